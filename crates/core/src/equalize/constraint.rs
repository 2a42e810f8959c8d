//! What a constraint must offer the solver, and the few that the solver keeps for its own sake.

use super::residuals::Residuals;
use crate::geometry::Vector;
use crate::tiling::FaceShape;

/// A measure beyond this multiple of its aim cannot reach it in one step, and is left out.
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
    /// Turn this side of the face into a channel between the faces at its ends.
    Flip(usize),
    /// Split the junction at this vertex in two.
    Split(usize),
    /// Give the face another side.
    Grow,
}

/// Where a penalty came from.
#[derive(Clone, Copy)]
pub(super) struct PenaltyOrigin {
    /// By position in the list; `None` for the solver's own guard.
    pub constraint: Option<usize>,
    /// With corners of the face in place of its vertices.
    pub remedy: Remedy,
}

/// The measures that are near or below their limits.
pub struct Penalties {
    pub(super) rows: Residuals,
    pub(super) origins: Vec<PenaltyOrigin>,
    pub(super) cost: f64,
    /// Whether every constraint that can be kept is.
    pub(super) kept: bool,
    pub(super) constraint: Option<usize>,
    margin: f64,
    weight: f64,
}

impl Penalties {
    pub(super) fn new(margin: f64, weight: f64) -> Self {
        Self {
            rows: Residuals::default(),
            origins: Vec::new(),
            cost: 0.0,
            kept: true,
            constraint: None,
            margin,
            weight,
        }
    }

    /// A measure above this is too far from `limit` to matter, so it need not be reported.
    pub fn cutoff(&self, limit: f64) -> f64 {
        limit * self.margin * CUTOFF_FACTOR
    }

    /// Asks that a measure of `face`, now `value`, be at least `limit`. The solver aims a little
    /// higher, so that the penalty's soft optimum still keeps the limit.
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
        }
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `cutoff`")]
    pub fn reach(&self, limit: f64) -> f64 {
        self.cutoff(limit)
    }
}
