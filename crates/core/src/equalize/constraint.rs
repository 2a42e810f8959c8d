//! Inequality constraints as quadratic penalties.
//!
//! A constraint `value ≥ limit` has the residual `r = weight · (value / (margin · limit) − 1)`, and
//! adds `min(r, 0)²` to the cost.

use super::residuals::Residuals;
use crate::geometry::Vector;
use crate::tiling::FaceShape;

/// A measure above this multiple of `margin · limit` is unlikely to be violated within one step,
/// and gets no row. Empirical: more gives better steps from larger systems.
const CUTOFF_FACTOR: f64 = 1.8;

/// A limit on the shape of faces, which the solver keeps as a one-sided penalty.
pub trait Constraint: Sync {
    /// Reports each measure of `face` that has a lower limit.
    fn measure(&self, face: &FaceShape, penalties: &mut Penalties);
}

/// The change of topology that would ease a measure which cannot otherwise reach its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// None is known.
    None,
    /// Collapse this side of the face and reopen it crosswise, as in the T1 transition of a foam.
    Flip(usize),
    /// Split the junction at this vertex in two.
    Split(usize),
    /// Give the face another side.
    Grow,
}

/// The constraint that a penalty came from, and the edit that would relieve it.
#[derive(Clone, Copy)]
pub(super) struct PenaltyOrigin {
    /// By position in the solver's list; `None` for its own degeneracy penalty.
    pub constraint: Option<usize>,
    /// Indexed by the face's corners, which leave out the rings' bends.
    pub remedy: Remedy,
}

/// A penalty on the network as a whole: on its length, or on the flow in a channel.
pub(super) struct NetworkWideRow {
    pub residual: f64,
    /// By node, per mm.
    pub gradient: Vec<Vector>,
}

/// The measures that are near or below their limits.
pub struct Penalties {
    pub(super) rows: Residuals,
    pub(super) origins: Vec<PenaltyOrigin>,
    pub(super) network_wide: Vec<NetworkWideRow>,
    pub(super) cost: f64,
    /// Whether every constraint that a movable node affects is satisfied.
    pub(super) kept: bool,
    /// The largest fraction of its limit by which a measure of a face falls short.
    pub(super) worst_violation: f64,
    /// The same for the shear in a channel.
    pub(super) shear_violation: f64,
    pub(super) constraint: Option<usize>,
    /// The multiple of a limit, a little over one, at which its penalty starts.
    margin: f64,
    /// The size of the residual when a measure is zero.
    weight: f64,
}

impl Penalties {
    pub(super) fn new(margin: f64, weight: f64) -> Self {
        Self {
            rows: Residuals::default(),
            origins: Vec::new(),
            network_wide: Vec::new(),
            cost: 0.0,
            kept: true,
            worst_violation: 0.0,
            shear_violation: 0.0,
            constraint: None,
            margin,
            weight,
        }
    }

    /// A measure above this is too far from `limit` to matter, so it need not be reported.
    pub fn cutoff(&self, limit: f64) -> f64 {
        limit * self.margin * CUTOFF_FACTOR
    }

    /// Asks that a measure of `face`, now `value`, be at least `limit`. `gradient` is its
    /// derivative by the position of each vertex, per mm.
    ///
    /// The penalty starts a little above `limit`, because the minimum under a quadratic penalty
    /// lies slightly on its violated side. For an upper limit, give the reciprocals of both.
    pub fn at_least(
        &mut self,
        face: &FaceShape,
        (value, gradient): (f64, impl IntoIterator<Item = (usize, Vector)>),
        limit: f64,
        remedy: Remedy,
    ) {
        if limit <= 0.0 || value >= self.cutoff(limit) {
            return;
        }
        let scale = self.weight / (limit * self.margin);
        let residual = scale * value - self.weight;
        if self.rows.push(
            face,
            residual,
            gradient.into_iter().map(|(vertex, by)| (vertex, by * scale)),
            false,
        ) {
            let remedy = match remedy {
                Remedy::Flip(side) => Remedy::Flip(face.vertices[side].corner),
                Remedy::Split(vertex) => Remedy::Split(face.vertices[vertex].corner),
                other => other,
            };
            self.origins.push(PenaltyOrigin { constraint: self.constraint, remedy });
            self.cost += residual.min(0.0).powi(2);
            self.kept &= value >= limit || self.constraint.is_none();
            self.worst_violation = self.worst_violation.max(1.0 - value / limit);
        }
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `cutoff`")]
    pub fn reach(&self, limit: f64) -> f64 {
        self.cutoff(limit)
    }
}
