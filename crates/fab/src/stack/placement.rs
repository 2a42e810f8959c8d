//! The heights of the layers.
//!
//! In a sealed block, layers at a pitch of thickness / N each feed a slab that thick, as no oxygen
//! crosses the planes midway between them. An open surface feeds some depth by itself, and the
//! layers share the rest in the same way.

use perfuse_core::oxygen::{AMPLE_MARGIN, Ideal, threshold};
use perfuse_core::{Chip, Singular};

use super::stacking::wall;
use crate::design::{Length, Problem};
use crate::estimate::REAL_OVER_IDEAL;

/// Damped iterations on the depths, which depend on the worst point as it does on them.
const ITERATIONS: usize = 5;
/// The mean of a parabola is this fraction of the way up from its lowest point.
const PARABOLA_MEAN: f64 = 1.0 / 3.0;
/// Heights are whole numbers of this many parts of a mm.
const STEPS_PER_MM: f64 = 1e6;

/// How much of the block its bottom and its top feed by themselves, in mm. It is negative for a
/// surface that draws oxygen out.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct FedDepths(pub [f64; 2]);

impl Problem {
    /// For the problem's number of layers.
    pub(super) fn fed_depths(&self) -> Result<FedDepths, Singular> {
        let (gel, mut depths) = (&self.chip.tissue, FedDepths::default());
        if (gel.top, gel.bottom) == (0.0, 0.0) || self.ports.is_empty() {
            return Ok(depths);
        }
        let (ambient, hypoxia) = (self.chip.ambient_fraction(), threshold(&self.chip));
        for _ in 0..ITERATIONS {
            let ideal = self.ideal_between(depths)?;
            let worst = match self.length {
                Some(Length::Least) => hypoxia + AMPLE_MARGIN,
                None if self.fewest_faces => hypoxia,
                _ => ideal.worst_point(self.nominal_length() / REAL_OVER_IDEAL).max(hypoxia),
            };
            let mean = worst + PARABOLA_MEAN * (ambient - worst).max(0.0);
            let fall = (ambient - worst) / ideal.consumption(mean).max(f64::MIN_POSITIVE);
            for (depth, transfer) in depths.0.iter_mut().zip([gel.bottom, gel.top]) {
                let most = self.chip.thickness();
                *depth =
                    depth.midpoint(fed_depth(fall, transfer, gel.diffusivity).clamp(-most, most));
            }
        }
        Ok(depths)
    }

    /// The ideal network of one layer.
    pub(crate) fn ideal_of_layer(&self) -> Result<Ideal, Singular> {
        self.ideal_between(self.fed_depths()?)
    }

    fn ideal_between(&self, depths: FedDepths) -> Result<Ideal, Singular> {
        let mut ideal = Ideal::new(&self.slab(depths), self.inflow(), self.tightest_pitch())?;
        ideal.layers = self.stacking.layers;
        Ok(ideal)
    }

    /// The sealed flat chip that one layer feeds.
    pub(super) fn slab(&self, depths: FedDepths) -> Chip {
        self.chip.sealed_slab(self.share_of_depth(depths))
    }

    /// In mm. A surface that draws oxygen out leaves each layer its even share.
    fn share_of_depth(&self, FedDepths([bottom, top]): FedDepths) -> f64 {
        let left = self.chip.thickness() - bottom.max(0.0) - top.max(0.0);
        (left / self.stacking.layers as f64).max(self.least_pitch())
    }

    fn least_pitch(&self) -> f64 {
        self.chip.cross_section().height + wall(&self.chip, self.printer.limits)
    }

    /// Evenly spaced between the `depths`, and drawn together as far as the walls under the surfaces
    /// demand. In mm above the middle of the block.
    pub(super) fn heights(&self, FedDepths([bottom, top]): FedDepths) -> Vec<f64> {
        let (chip, count) = (&self.chip, self.stacking.layers as f64);
        let reach = (chip.thickness() + chip.cross_section().height) / 2.0 - self.least_pitch();
        let pitch = ((chip.thickness() - bottom - top) / count).max(self.least_pitch());
        let half_span = (pitch * (count - 1.0) / 2.0).min(reach);
        let middle = ((bottom - top) / 2.0).clamp(half_span - reach, reach - half_span);
        let height = |layer: usize| middle + half_span * (2.0 * layer as f64 / (count - 1.0) - 1.0);
        let rounded = |height: f64| (height * STEPS_PER_MM).round() / STEPS_PER_MM + 0.0;
        (0..self.stacking.layers).map(height).map(rounded).collect()
    }
}

/// The depth a in mm that a surface feeds, from `a / transfer + a² / 2D = fall`. That is the fall
/// from beyond the surface to the worst point over the consumption, in s.
fn fed_depth(fall: f64, transfer: f64, diffusivity: f64) -> f64 {
    match transfer {
        0.0 => 0.0,
        _ if fall < 0.0 => fall * transfer,
        _ => {
            2.0 * fall / (transfer.recip() + (transfer.powi(-2) + 2.0 * fall / diffusivity).sqrt())
        }
    }
}
