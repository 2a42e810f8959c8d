//! The solver's own penalties, which keep faces from degenerating.

use std::f64::consts::TAU;

use super::constraint::{Constraint, Penalties, Remedy};
use crate::tiling::FaceShape;

/// Keeps faces from degenerating where no rule does. It is never a reason to go on.
pub(super) struct DegeneracyPenalty {
    /// In mm.
    pub shortest_link: f64,
}

impl DegeneracyPenalty {
    const SHARPEST: f64 = 8.0 / 360.0 * TAU;
    /// A junction that pokes further into a face leads the solver into tangles.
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
