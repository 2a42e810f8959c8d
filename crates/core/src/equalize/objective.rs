//! What the constrained solver can be asked to improve.

use super::coupling::FlowCoupling;
use super::error::EqualizeError;
use super::residuals::Residuals;
use crate::geometry::Vector;
use crate::monitor::Monitor;
use crate::numerics::Singular;
use crate::tiling::FaceShapes;

/// A cost that the solver lowers. It is added to the penalties' own, where a measure that is 10%
/// short of its aim costs about 0.04.
pub(super) trait ObjectiveFunction {
    /// Measures the tiling. `shapes.tiling.network()` gives it as a network, with the same order
    /// of faces and with the nodes as its first nodes.
    fn evaluate(
        &mut self,
        shapes: &FaceShapes,
        monitor: &dyn Monitor,
    ) -> Result<ObjectiveValue, EqualizeError>;

    /// The part of its rows' gradients that reaches beyond their own faces, if it has one row a face.
    fn coupling<'a>(&self, _: &'a FaceShapes) -> Result<Option<FlowCoupling<'a>>, Singular> {
        Ok(None)
    }

    /// How long it is worth trying, given the number of faces.
    fn work_limits(&self, faces: usize) -> WorkLimits {
        WorkLimits {
            steps: (200_000 / faces).clamp(150, 2500),
            idle_rounds: (2000 / faces).clamp(3, 12),
        }
    }
}

/// Limits on the solver's work.
#[derive(Clone, Copy)]
pub(super) struct WorkLimits {
    /// The most assessments in all.
    pub steps: usize,
    /// How many rounds of rearrangement in a row may bring no gain. With none, it never rearranges.
    pub idle_rounds: usize,
}

/// An objective's state, and its model of a step u:
/// the cost becomes `cost + 2 half_gradient·u + Σ ((residual + gradient·u)² − residual²)` over the rows.
#[derive(Default)]
pub(super) struct ObjectiveValue {
    pub cost: f64,
    /// The figure that a user follows.
    pub figure: f64,
    /// Whether it is good enough; `None` if better is always better.
    pub met: Option<bool>,
    /// For a cost that does not fall to zero: a gain below this, over a few steps, is a stall.
    pub stall_gain: f64,
    pub rows: Residuals,
    /// Whether only the rows' differences from their mean count.
    pub is_centred: bool,
    /// By node; empty if the rows say it all.
    pub half_gradient: Vec<Vector>,
}

pub(super) struct ZeroObjective;

impl ObjectiveFunction for ZeroObjective {
    fn evaluate(
        &mut self,
        _: &FaceShapes,
        _: &dyn Monitor,
    ) -> Result<ObjectiveValue, EqualizeError> {
        Ok(ObjectiveValue { met: Some(true), ..ObjectiveValue::default() })
    }
}
