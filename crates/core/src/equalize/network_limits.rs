//! Limits on the network as a whole, as penalties: its length, and the shear in each channel.

use super::constraint::{NetworkWideRow, Penalties};
use super::phase::Phase;
use crate::chip::Chip;
use crate::numerics::Singular;
use crate::tiling::{Connectivity, Tiling, TilingFlow};

/// The length's residual is this many times the phase's weight, the root of the network's size and
/// the fraction by which it is too long. Empirical: more shortens the steps.
const LENGTH_WEIGHT: f64 = 2.0;
/// Its penalty starts short of the limit by this fraction, over the square of the phase's weight.
/// That is about twice the excess which an objective's pull leaves.
const LENGTH_MARGIN: f64 = 0.06;
/// A channel's flow gets a row once it is within this fraction of its limit.
const NEAR_FLOW: f64 = 0.05;
/// The most channels with a row of their own, which costs a solve. The others share one.
const MAX_FLOW_ROWS: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct NetworkLimits {
    /// In mm.
    max_length: Option<f64>,
    /// The flows that give the least and the most shear, in mm³/s.
    min_flow: Option<f64>,
    max_flow: Option<f64>,
}

impl NetworkLimits {
    pub fn new(chip: &Chip, max_length: Option<f64>) -> Self {
        let [min_flow, max_flow] = chip.flow_window();
        Self { max_length, min_flow, max_flow }
    }

    pub fn has_shear(&self) -> bool {
        self.min_flow.or(self.max_flow).is_some()
    }

    pub fn without_shear(self) -> Self {
        Self { min_flow: None, max_flow: None, ..self }
    }

    pub fn measure(
        &self,
        tiling: &Tiling,
        connectivity: &Connectivity,
        phase: Phase,
        penalties: &mut Penalties,
    ) -> Result<(), Singular> {
        if let Some(limit) = self.max_length {
            let lengths = connectivity.channel_lengths(tiling);
            let length: f64 = lengths.iter().sum();
            // The rings cannot shrink, so the margin is a fraction of the rest.
            let free = (limit - tiling.paths.length()).max(tiling.paths.pitch(limit));
            let aim = limit - free * LENGTH_MARGIN / phase.weight.powi(2);
            let size = tiling.paths.region.area() / (2.0 * tiling.paths.pitch(limit)).powi(2);
            let scale = LENGTH_WEIGHT * phase.weight * size.max(1.0).sqrt() / free;
            let gradient = connectivity.by_position(tiling, &vec![-scale; lengths.len()]);
            penalties
                .network_wide
                .push(NetworkWideRow { residual: scale * (aim - length), gradient });
            penalties.kept &= length <= limit;
        }
        if self.has_shear() {
            self.measure_flows(&TilingFlow::solve(tiling, connectivity)?, phase, penalties);
        }
        penalties.cost +=
            penalties.network_wide.iter().map(|row| row.residual.min(0.0).powi(2)).sum::<f64>();
        Ok(())
    }

    fn measure_flows(&self, flow: &TilingFlow, phase: Phase, penalties: &mut Penalties) {
        // Each is a residual, its channel, and its derivative by that channel's flow.
        let mut near: Vec<(f64, usize, f64)> = Vec::new();
        for (channel, &own) in flow.flows.iter().enumerate() {
            let limits = [(self.min_flow, 1.0), (self.max_flow, -1.0)];
            for (limit, side) in limits.into_iter().filter_map(|(limit, side)| Some((limit?, side)))
            {
                let aim = limit * phase.margin.powf(side);
                let slack = side * (own.abs() / aim - 1.0);
                if slack < NEAR_FLOW {
                    near.push((
                        phase.weight * slack,
                        channel,
                        phase.weight * side * own.signum() / aim,
                    ));
                }
                let violation = side * (1.0 - own.abs() / limit);
                penalties.kept &= violation <= 0.0;
                penalties.shear_violation = penalties.shear_violation.max(violation);
            }
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (own, shared) = near.split_at(near.len().min(MAX_FLOW_ROWS));
        let mut push = |residual: f64, terms: &mut dyn Iterator<Item = (usize, f64)>| {
            let mut by_flow = vec![0.0; flow.flows.len()];
            terms.for_each(|(channel, by)| by_flow[channel] += by);
            let gradient = flow.by_position(&by_flow);
            penalties.network_wide.push(NetworkWideRow { residual, gradient });
        };
        for &(residual, channel, by) in own {
            push(residual, &mut std::iter::once((channel, by)));
        }
        let rest = -shared.iter().map(|row| row.0.min(0.0).powi(2)).sum::<f64>().sqrt();
        if rest < 0.0 {
            push(
                rest,
                &mut shared.iter().map(|&(own, channel, by)| (channel, by * own.min(0.0) / rest)),
            );
        }
    }
}
