//! The interface between the constrained solver and what it minimizes.

use super::coupling::FlowCoupling;
use super::error::EqualizeError;
use super::residuals::Residuals;
use crate::geometry::Vector;
use crate::monitor::Monitor;
use crate::numerics::Singular;
use crate::tiling::FaceShapes;

/// Steps times faces, which roughly bounds the time of a run. Empirical, as are the bounds on the
/// quotient: more solves harder cases, and takes longer to give up.
const STEP_BUDGET: usize = 200_000;
/// The same for rounds of rearrangement that bring no gain.
const IDLE_ROUND_BUDGET: usize = 2000;

/// A cost that the solver minimizes, together with the penalties. For scale, a measure 10% short of
/// its aim costs `(0.1 · weight)²`, which is 0.01 to 0.09 in all but the stiff phase.
pub(super) trait ObjectiveFunction {
    /// Measures the tiling. `shapes.tiling.network()` gives it as a network, with the same order
    /// of faces and with the nodes as its first nodes.
    fn evaluate(
        &mut self,
        shapes: &FaceShapes,
        monitor: &dyn Monitor,
    ) -> Result<ObjectiveValue, EqualizeError>;

    /// The part of the Jacobian that couples different faces, for an objective with one row per
    /// face.
    fn coupling<'a>(&self, _: &'a FaceShapes) -> Result<Option<FlowCoupling<'a>>, Singular> {
        Ok(None)
    }

    /// How long it is worth trying, given the number of faces.
    fn work_limits(&self, faces: usize) -> WorkLimits {
        WorkLimits {
            steps: (STEP_BUDGET / faces).clamp(150, 2500),
            idle_rounds: (IDLE_ROUND_BUDGET / faces).clamp(3, 12),
        }
    }
}

/// Limits on the solver's work.
#[derive(Clone, Copy)]
pub(super) struct WorkLimits {
    /// The most steps in all, accepted or not.
    pub steps: usize,
    /// How many rounds of rearrangement in a row may bring no gain. With none, it never rearranges.
    pub idle_rounds: usize,
}

/// An objective's value, and its quadratic model. After a step u, the cost is predicted to be
/// `cost + 2 half_gradient·u + Σ ((residual + gradient·u)² − residual²)`, summed over the rows.
#[derive(Default)]
pub(super) struct ObjectiveValue {
    pub cost: f64,
    /// What is reported as [`Progress::figure`](super::Progress::figure).
    pub figure: f64,
    /// Whether the goal is met; `None` while there is no target value.
    pub met: Option<bool>,
    /// For a cost that does not tend to zero: the descent has stalled when a few steps lower it by
    /// less than this. Without one, the test is relative.
    pub absolute_tolerance: Option<f64>,
    pub rows: Residuals,
    /// Whether the residuals have their mean subtracted, so that their changes must too.
    pub is_centred: bool,
    /// Half the cost's gradient by node, per mm; empty for a pure least-squares cost.
    pub half_gradient: Vec<Vector>,
}

/// Costs nothing and is always met, so that only the penalties act.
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
