//! The objective that raises the least oxygen in the gel.
//!
//! The cost is `COST_PER_FACE · faces · (1 − soft minimum) / drop`, where the drop is from the
//! richest source to the worst point of the starting network. All the constants are empirical.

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

/// The mesh of each evaluation. A coarser one makes steps cheaper, but its noise stalls the
/// descent.
const MESH: Settings = Settings { fineness: 0.75, pump: true };

/// The soft minimum's sharpness times the drop. More ends nearer the true optimum, in more steps.
const SHARPNESS: f64 = 25.0;
/// Weighs the objective against the penalties, whose sum also grows with the number of faces.
const COST_PER_FACE: f64 = 0.5;
/// The assumed derivative of a face's minimum by ln(area / perimeter), in magnitude and as a
/// fraction of the drop. It only scales the approximate Hessian: more gives shorter steps.
const FACE_RESPONSE: f64 = 0.5;
/// Added to each face's weight in that Hessian, over the number of faces, so that a well-fed face
/// still resists deformation.
const MIN_WEIGHT: f64 = 0.5;
/// A gain below this fraction of the drop cannot be told from the noise of remeshing.
const STALL_GAIN: f64 = 1e-3;
/// A floor on the drop, which the cost divides by, as a fraction of the inlet's oxygen.
const MIN_DROP: f64 = 1e-4;
/// Steps times faces. Each step solves a field, so this and the bounds on the quotient trade the
/// last of the gain for time.
const STEP_BUDGET: usize = 20_000;

pub(super) struct WorstPoint<'a> {
    chip: &'a Chip,
    /// Whether it is met once no gel is hypoxic.
    until_fed: bool,
    /// The drop, once the first evaluation has found it.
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
            None => {
                *self.drop.insert(oxygen_drop(self.chip, network, &MESH, monitor)?.max(MIN_DROP))
            }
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
            // The Hessian of a soft minimum is about −sharpness · Σ weight · g gᵀ, where g is the
            // gradient of a face's minimum. Rows with zero residual supply it.
            let curvature = scale * SHARPNESS * (weight + MIN_WEIGHT / faces) / 2.0;
            rows.push(
                &face,
                0.0,
                face.log_area_per_perimeter_gradient(FACE_RESPONSE * curvature.sqrt()),
                false,
            );
        }
        let nodes = &soft.gradient[..shapes.tiling.nodes.len()];
        // The full solve is slow, so it runs only once this mesh finds the gel fed.
        let is_met = self.until_fed
            && soft.min >= threshold(self.chip) + FED_MARGIN
            && self.is_fed(&network, monitor).map_err(EqualizeError::from_field)?;
        Ok(ObjectiveValue {
            cost: scale * (1.0 - soft.value) / drop,
            figure: soft.min,
            // The cost does not tend to zero, so there is no target value until the gel is fed.
            met: is_met.then_some(true),
            absolute_tolerance: Some(scale * STALL_GAIN),
            rows,
            is_centred: false,
            half_gradient: nodes
                .iter()
                .map(|gradient| gradient * (-scale / (2.0 * drop)))
                .collect(),
        })
    }

    fn work_limits(&self, faces: usize) -> WorkLimits {
        WorkLimits { steps: (STEP_BUDGET / faces).clamp(30, 90), idle_rounds: 3 }
    }
}
