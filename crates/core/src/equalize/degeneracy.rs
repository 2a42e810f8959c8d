//! The solver's own penalties, which keep faces from degenerating.

use std::f64::consts::TAU;

use super::constraint::{Constraint, Penalties, Remedy};
use crate::tiling::FaceShape;

/// Keeps faces from degenerating where no rule does. It is never a reason to go on.
pub(super) struct Guard {
    /// In mm.
    pub shortest_link: f64,
}

impl Guard {
    const SHARPEST: f64 = 8.0 / 360.0 * TAU;
    /// A junction that pokes further into a face leads the solver into tangles.
    const WIDEST: f64 = 235.0 / 360.0 * TAU;
}

impl Constraint for Guard {
    fn measure(&self, face: &FaceShape, penalties: &mut Penalties) {
        let reach = penalties.reach(self.shortest_link);
        for i in (0..face.points().len()).filter(|&i| !face.is_ring_bend(i)) {
            if face.side(i).along().norm_squared() < reach * reach
                && !face.is_ring_bend(face.next(i))
            {
                let length = (face.side(i).length(), face.length_slope(i, 1.0));
                penalties.at_least(face, length, self.shortest_link, Remedy::Flip(i));
            }
            if face.is_junction(i) && !face.is_blunt(i) {
                let (angle, slope) = face.angle(i, self.shortest_link);
                penalties.at_least(face, (angle, slope), Self::SHARPEST, Remedy::Split(i));
                let outside = (TAU - angle, slope.map(|(vertex, by)| (vertex, -by)));
                penalties.at_least(face, outside, TAU - Self::WIDEST, Remedy::None);
            }
        }
    }
}
