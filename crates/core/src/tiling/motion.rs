//! Moves the nodes of a tiling without letting a face fold.

use super::polygon::{CLEARANCE, FacePolygon};
use super::topology::{FaceCorner, Tiling, TilingNode};
use crate::geometry::Vector;

/// After this many halvings of its move, a node whose face still folds stays where it is.
/// Empirical: each costs another test of its faces.
const MAX_HALVINGS: usize = 6;

impl Tiling {
    /// Moves each node by its entry in `moves`, as far as it is free to: a node on a ring slides
    /// by the part along it. Where a face would fold, its nodes move less, or not at all.
    pub fn advance(&mut self, moves: &[Vector]) {
        let start = self.nodes.clone();
        let slides: Vec<f64> =
            (0..start.len()).map(|j| self.tangent(j).map_or(0.0, |t| t.dot(&moves[j]))).collect();
        let mut scales: Vec<f64> =
            start.iter().map(|node| f64::from(node.degrees_of_freedom() > 0)).collect();
        let (mut changed, mut polygon) = (vec![true; start.len()], FacePolygon::default());
        loop {
            for j in (0..start.len()).filter(|&j| changed[j]) {
                self.nodes[j] = match start[j].ring_position {
                    _ if scales[j] == 0.0 => start[j],
                    Some(ring_position) => {
                        self.moved_along_ring(ring_position, scales[j] * slides[j])
                    }
                    None => TilingNode::free(start[j].at + moves[j] * scales[j]),
                };
            }
            let overtakes = |(from, to): (FaceCorner, usize)| {
                let (Some(a), Some(b), true) =
                    (start[from.node].ring_position, start[to].ring_position, from.follows_ring)
                else {
                    return false;
                };
                let gained = scales[to] * slides[to] - scales[from.node] * slides[from.node];
                self.paths.all[a.ring].distance(a.along, b.along) + gained < CLEARANCE
            };
            let mut folded = vec![false; start.len()];
            for face in self.faces.iter().filter(|f| f.corners.iter().any(|c| changed[c.node])) {
                if face.sides().any(overtakes) || !polygon.trace(self, face).is_simple() {
                    face.corners.iter().for_each(|c| folded[c.node] = scales[c.node] > 0.0);
                }
            }
            if !folded.contains(&true) {
                return;
            }
            for (scale, _) in scales.iter_mut().zip(&folded).filter(|(_, folded)| **folded) {
                *scale =
                    if *scale > 0.5_f64.powi(MAX_HALVINGS as i32) { *scale / 2.0 } else { 0.0 };
            }
            changed = folded;
        }
    }

    /// Moves each node that is within `reach` of a bend of its ring onto the bend, and holds it
    /// there. Says whether any node is newly pinned.
    pub fn pin_at_bends(&mut self, reach: f64) -> bool {
        let offset = |j: usize| {
            let ring_position =
                self.nodes[j].ring_position.filter(|_| self.nodes[j].degrees_of_freedom() > 0)?;
            let offset = self.paths.all[ring_position.ring].to_nearest_bend(ring_position.along);
            self.tangent(j).filter(|_| offset.abs() < reach).map(|tangent| tangent * offset)
        };
        let moves: Vec<Option<Vector>> = (0..self.nodes.len()).map(offset).collect();
        if moves.iter().all(Option::is_none) {
            return false;
        }
        self.advance(&moves.iter().map(|step| step.unwrap_or_default()).collect::<Vec<_>>());
        for (node, step) in self.nodes.iter_mut().zip(&moves) {
            node.pinned |= step.is_some();
        }
        true
    }

    pub fn unpin_all(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.pinned = false);
    }
}
