//! How fast the cells consume oxygen.

use crate::chip::Chip;

/// A sharper switch from consuming to starving changes no result, and only slows the solve.
const MIN_HALF_SATURATION: f64 = 1e-5;

/// Michaelis–Menten consumption. It runs on straight below zero, where an obtuse triangle can
/// push a point that has starved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kinetics {
    /// With plenty of oxygen, in 1/s.
    demand: f64,
    half_saturation: f64,
}

impl Kinetics {
    /// Those of `chip`, with its demand multiplied by `demand_factor`.
    pub fn new(chip: &Chip, demand_factor: f64) -> Self {
        let (gel, inlet) = (&chip.tissue, chip.perfusion.concentration);
        let half_saturation = (gel.half_saturation / inlet).max(MIN_HALF_SATURATION);
        Self { demand: demand_factor * gel.demand / inlet, half_saturation }
    }

    pub fn rate(&self, oxygen: f64) -> f64 {
        self.demand * oxygen / (self.half_saturation + oxygen.max(0.0))
    }

    pub fn derivative(&self, oxygen: f64) -> f64 {
        self.demand * self.half_saturation / (self.half_saturation + oxygen.max(0.0)).powi(2)
    }
}
