//! Moves the joints of a tiling without letting a face fold.

use super::polygon::{CLEARANCE, Polygon};
use super::topology::{Corner, Joint, Tiling};
use crate::geometry::Vector;

/// After this many halvings of its step, a joint whose face still folds stays where it is.
const MOST_HALVINGS: usize = 6;

impl Tiling {
    /// Moves each joint by its entry in `moves`, as far as it is free to: a joint on a ring slides
    /// by the part along it. Where a face would fold, its joints move less, or not at all.
    pub fn advance(&mut self, moves: &[Vector]) {
        let start = self.joints.clone();
        let slides: Vec<f64> =
            (0..start.len()).map(|j| self.tangent(j).map_or(0.0, |t| t.dot(&moves[j]))).collect();
        let mut scales: Vec<f64> =
            start.iter().map(|joint| f64::from(joint.freedom() > 0)).collect();
        let (mut changed, mut polygon) = (vec![true; start.len()], Polygon::default());
        loop {
            for j in (0..start.len()).filter(|&j| changed[j]) {
                self.joints[j] = match start[j].rail {
                    _ if scales[j] == 0.0 => start[j],
                    Some(rail) => self.slid(rail, scales[j] * slides[j]),
                    None => Joint::free(start[j].at + moves[j] * scales[j]),
                };
            }
            let overtakes = |(from, to): (Corner, usize)| {
                let (Some(a), Some(b), true) =
                    (start[from.joint].rail, start[to].rail, from.follows_ring)
                else {
                    return false;
                };
                let gained = scales[to] * slides[to] - scales[from.joint] * slides[from.joint];
                self.tracks.all[a.ring].distance(a.along, b.along) + gained < CLEARANCE
            };
            let mut folded = vec![false; start.len()];
            for face in self.faces.iter().filter(|f| f.corners.iter().any(|c| changed[c.joint])) {
                if face.sides().any(overtakes) || !polygon.trace(self, face).is_simple() {
                    face.corners.iter().for_each(|c| folded[c.joint] = scales[c.joint] > 0.0);
                }
            }
            if !folded.contains(&true) {
                return;
            }
            for (scale, _) in scales.iter_mut().zip(&folded).filter(|(_, folded)| **folded) {
                *scale =
                    if *scale > 0.5_f64.powi(MOST_HALVINGS as i32) { *scale / 2.0 } else { 0.0 };
            }
            changed = folded;
        }
    }

    /// Moves each joint that is within `reach` of a bend of its ring onto the bend, and holds it
    /// there. Says whether any joint is newly held.
    pub fn hold_at_bends(&mut self, reach: f64) -> bool {
        let offset = |j: usize| {
            let rail = self.joints[j].rail.filter(|_| self.joints[j].freedom() > 0)?;
            let offset = self.tracks.all[rail.ring].to_nearest_bend(rail.along);
            self.tangent(j).filter(|_| offset.abs() < reach).map(|tangent| tangent * offset)
        };
        let moves: Vec<Option<Vector>> = (0..self.joints.len()).map(offset).collect();
        if moves.iter().all(Option::is_none) {
            return false;
        }
        self.advance(&moves.iter().map(|step| step.unwrap_or_default()).collect::<Vec<_>>());
        for (joint, step) in self.joints.iter_mut().zip(&moves) {
            joint.held |= step.is_some();
        }
        true
    }

    pub fn release(&mut self) {
        self.joints.iter_mut().for_each(|joint| joint.held = false);
    }
}
