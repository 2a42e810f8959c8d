//! The solver's own penalties, which keep faces from degenerating.

use std::f64::consts::TAU;

use super::constraint::{Constraint, Penalties, Remedy};
use crate::tiling::FaceShape;

/// Penalizes very short links and extreme angles, even where no constraint does. It adds to the
/// cost, but violating it does not make a result infeasible.
#[derive(Clone, Copy)]
pub(super) struct DegeneracyPenalty {
    /// In mm.
    pub shortest_link: f64,
}

impl DegeneracyPenalty {
    /// The least corner angle, in radians. Empirical: more keeps the gradients better conditioned,
    /// and restricts the faces more.
    const SHARPEST: f64 = 8.0 / 360.0 * TAU;
    /// The greatest corner angle, in radians. Empirical, with the same trade: a face with a deeper
    /// reflex corner tends to fold.
    const WIDEST: f64 = 235.0 / 360.0 * TAU;
}

impl Constraint for DegeneracyPenalty {
    fn measure(&self, face: &FaceShape, penalties: &mut Penalties) {
        let cutoff = penalties.cutoff(self.shortest_link);
        for i in (0..face.points().len()).filter(|&i| !face.is_ring_bend(i)) {
            if face.side(i).along().norm_squared() < cutoff * cutoff
                && !face.is_ring_bend(face.next(i))
            {
                let length = (face.side(i).length(), face.length_gradient(i, 1.0));
                penalties.at_least(face, length, self.shortest_link, Remedy::Flip(i));
            }
            if face.is_junction(i) && !face.is_blunt(i) {
                let (angle, gradient) = face.angle(i, self.shortest_link);
                penalties.at_least(face, (angle, gradient), Self::SHARPEST, Remedy::Split(i));
                let outside = (TAU - angle, gradient.map(|(vertex, by)| (vertex, -by)));
                penalties.at_least(face, outside, TAU - Self::WIDEST, Remedy::None);
            }
        }
    }
}
