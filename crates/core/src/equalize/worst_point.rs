//! The objective that raises the worst point of the gel.

use super::error::EqualizeError;
use super::objective::{ObjectiveFunction, ObjectiveValue, WorkLimits};
use super::residuals::Residuals;
use crate::chip::Chip;
use crate::monitor::Monitor;
use crate::network::Network;
use crate::numerics::Singular;
use crate::oxygen::{
    FED_MARGIN, Field, FieldError, Settings, SoftMinimum, ok_unless_cancelled, oxygen_drop,
    threshold,
};
use crate::tiling::FaceShapes;

/// A coarser mesh makes steps cheaper, but its noise then stalls the descent.
const MESH: Settings = Settings { fineness: 0.75, pump: true };

/// Of the soft minimum, times the fall. A sharper one ends nearer the true optimum, but takes far
/// more steps to get there.
const SHARPNESS: f64 = 25.0;
/// The cost of the whole fall, for each face.
const COST_PER_FACE: f64 = 0.5;
/// A face's minimum falls by about this part of the fall as its area over its perimeter grows
/// e-fold.
const FACE_RESPONSE: f64 = 0.5;
/// Every face counts in the curvature with this fraction of an even weight, besides its own.
const MIN_WEIGHT: f64 = 0.5;
/// A gain below this part of the fall is lost in the mesh's noise.
const STALL_GAIN: f64 = 1e-3;

pub(super) struct WorstPoint<'a> {
    chip: &'a Chip,
    /// Whether it is met once no gel is hypoxic.
    until_fed: bool,
    /// From the richest gel to the poorest in the starting network: the scale of the cost.
    drop: Option<f64>,
}

impl<'a> WorstPoint<'a> {
    pub fn new(chip: &'a Chip, until_fed: bool) -> Self {
        Self { chip, until_fed, drop: None }
    }

    fn measure(
        &mut self,
        network: &Network,
        monitor: &dyn Monitor,
    ) -> Result<(SoftMinimum, f64), FieldError> {
        let drop = match self.drop {
            Some(drop) => drop,
            None => *self.drop.insert(oxygen_drop(self.chip, network, &MESH, monitor)?.max(1e-4)),
        };
        Ok((
            SoftMinimum::solve_monitored(self.chip, network, SHARPNESS / drop, MESH, monitor)?,
            drop,
        ))
    }

    /// The verdict of a full solve. A field that cannot be solved counts as not fed.
    fn is_fed(&self, network: &Network, monitor: &dyn Monitor) -> Result<bool, FieldError> {
        let field = Field::solve_monitored(self.chip, network, Settings::default(), monitor);
        Ok(ok_unless_cancelled(field)?.is_some_and(|field| field.is_fed()))
    }
}

impl ObjectiveFunction for WorstPoint<'_> {
    fn evaluate(
        &mut self,
        shapes: &FaceShapes,
        monitor: &dyn Monitor,
    ) -> Result<ObjectiveValue, EqualizeError> {
        let network = shapes.tiling.network().ok_or(Singular)?;
        let (soft, drop) = self.measure(&network, monitor).map_err(EqualizeError::from_field)?;
        let faces = network.faces().len() as f64;
        let (scale, mut rows) = (COST_PER_FACE * faces, Residuals::default());
        for (face, weight) in shapes.faces().zip(&soft.face_weights) {
            // A soft minimum curves as its sharpness times the weighted squares of its terms' gradients.
            let curvature = scale * SHARPNESS * (weight + MIN_WEIGHT / faces) / 2.0;
            rows.push(
                &face,
                0.0,
                face.log_area_per_perimeter_gradient(FACE_RESPONSE * curvature.sqrt()),
                false,
            );
        }
        let nodes = &soft.gradient[..shapes.tiling.nodes.len()];
        // This mesh only says when the verdict is worth asking for.
        let is_met = self.until_fed
            && soft.min >= threshold(self.chip) + FED_MARGIN
            && self.is_fed(&network, monitor).map_err(EqualizeError::from_field)?;
        Ok(ObjectiveValue {
            cost: scale * (1.0 - soft.value) / drop,
            figure: soft.min,
            // Until it is met there is no zero of cost to aim at, so it counts as having no end.
            met: is_met.then_some(true),
            stall_gain: scale * STALL_GAIN,
            rows,
            is_centred: false,
            half_gradient: nodes
                .iter()
                .map(|gradient| gradient * (-scale / (2.0 * drop)))
                .collect(),
        })
    }

    fn work_limits(&self, faces: usize) -> WorkLimits {
        WorkLimits { steps: (20_000 / faces).clamp(30, 90), idle_rounds: 3 }
    }
}
