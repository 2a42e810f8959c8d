//! The interface between the constrained solver and what it minimizes.

use super::coupling::FlowCoupling;
use super::error::EqualizeError;
use super::residuals::Residuals;
use crate::geometry::Vector;
use crate::monitor::Monitor;
use crate::numerics::Singular;
use crate::tiling::FaceShapes;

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

    /// Called before each open-ended descent, since the topology may have changed.
    fn restart(&mut self, _: Detail) {}

    /// Called when the state last evaluated becomes the one that later costs are compared with.
    fn accept(&mut self) {}
}

/// How closely an open-ended objective looks.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Detail {
    /// Of a soft minimum, times the spread of what it is taken over.
    pub sharpness: f64,
    /// Between the vertices of a mesh, in pitches.
    pub mesh_spacing: f64,
    /// Between the bends of a channel that may curve, in pitches.
    pub bend_spacing: f64,
}

/// An objective's value, and its derivatives. A cost that tends to zero is the sum of the squares
/// of its `rows`. One that does not is `open_ended`.
#[derive(Default)]
pub(super) struct ObjectiveValue {
    pub cost: f64,
    /// What is reported as [`Progress::figure`](super::Progress::figure).
    pub figure: f64,
    /// Whether the goal is met; `None` while there is no target value.
    pub met: Option<bool>,
    pub rows: Residuals,
    /// Whether the residuals have their mean subtracted, so that their changes must too.
    pub is_centred: bool,
    pub open_ended: OpenEnded,
}

/// The derivatives of a cost that is not a sum of squares.
#[derive(Default)]
pub(super) struct OpenEnded {
    /// Half its gradient by node, per mm.
    pub half_gradient: Vec<Vector>,
    /// Rows whose outer products add up to roughly half its Hessian: each a gradient by a few nodes.
    pub curvature: Vec<[(usize, Vector); 4]>,
    /// What it would cost to lose all that there is to gain. Tolerances are fractions of this.
    pub scale: f64,
    /// The measure that is maximized, and how much of it there is to gain.
    pub level: f64,
    pub range: f64,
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
