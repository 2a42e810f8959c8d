//! From the local rule's forces to moves that neither overshoot nor fold a face.
//!
//! The paper leaves its step open, beyond that edges may not overlap. Its square has no concave
//! ring for a channel to run into.

use crate::geometry::{Point, Vector};
use crate::tiling::{FaceShape, FaceShapes, Tiling};

/// A vertex moves at most this many face widths per unit of force, in units of the mean uptake
/// density.
const STEP: f64 = 0.14;
/// All moves are scaled down so that the longest is at most this many face widths.
const LONGEST_MOVE: f64 = 0.02;
/// A vertex's step changes by the first factor when its force turns back, and else by the second.
const AFTER_REVERSAL: f64 = 0.5;
const RECOVERY: f64 = 1.1;
const MIN_STEP: f64 = 0.01 * STEP;
/// A vertex this many face widths from a side of its face comes no nearer.
const CONTACT: f64 = 0.03;
/// A channel that meets a ring at this angle, in radians, closes on it no further.
const GRAZING: f64 = 0.05;
/// How many stopped nodes try again alone in one step. Each costs a pass over the tiling.
const MAX_RETRIES: usize = 32;

/// Each node's step and last force. The uptake of a thin face answers so sharply to a move that
/// under one step for all, its corners would rock for ever.
#[derive(Default)]
pub(super) struct StepSizes(Vec<(f64, Vector)>);

impl StepSizes {
    /// How far each node is to move under `forces`, among faces `spacing` mm wide.
    pub fn moves(&mut self, shapes: &FaceShapes, forces: &[Vector], spacing: f64) -> Vec<Vector> {
        self.0.resize(forces.len(), (STEP, Vector::zeros()));
        let mut moves = Vec::with_capacity(forces.len());
        for (node, (step, last)) in self.0.iter_mut().enumerate() {
            let force = free_part(shapes.tiling, node, forces[node]);
            let change = if last.dot(&force) < 0.0 { AFTER_REVERSAL } else { RECOVERY };
            (*step, *last) = ((*step * change).clamp(MIN_STEP, STEP), force);
            moves.push(force * *step);
        }
        let longest = moves.iter().map(Vector::norm).fold(0.0, f64::max);
        let scale = spacing * (LONGEST_MOVE / longest).min(1.0);
        moves.iter_mut().for_each(|step| *step *= scale);
        shapes.faces().for_each(|face| prevent_contact(&face, CONTACT * spacing, &mut moves));
        moves
    }
}

/// Moves the nodes. A face that would fold stops all of its nodes, so those then try alone.
pub(super) fn advance(tiling: &mut Tiling, moves: &[Vector]) {
    let start: Vec<Point> = tiling.nodes.iter().map(|node| node.at).collect();
    tiling.advance(moves);
    let is_stopped = |&j: &usize| tiling.nodes[j].at == start[j] && start[j] + moves[j] != start[j];
    let stopped: Vec<usize> = (0..start.len()).filter(is_stopped).take(MAX_RETRIES).collect();
    for node in stopped {
        let mut alone = vec![Vector::zeros(); moves.len()];
        alone[node] = moves[node];
        tiling.advance(&alone);
    }
}

/// The part of `vector` that `node` is free to follow.
fn free_part(tiling: &Tiling, node: usize, vector: Vector) -> Vector {
    let along_ring = tiling.tangent(node).map_or(vector, |tangent| tangent * tangent.dot(&vector));
    along_ring * f64::from(tiling.nodes[node].degrees_of_freedom() > 0)
}

/// Where `face` is about to touch itself in a way that no collapse has cured, lets its nodes
/// slide along the contact but not into it.
fn prevent_contact(face: &FaceShape, contact: f64, moves: &mut [Vector]) {
    let (points, all) = (face.points(), 0..face.points().len());
    let is_reflex =
        |&i: &usize| face.side(face.previous(i)).along().perp(&face.side(i).along()) < 0.0;
    let reflex: Vec<usize> = all.clone().filter(is_reflex).collect();
    let (bends, nodes): (Vec<usize>, Vec<usize>) =
        reflex.iter().partition(|&&i| face.is_ring_bend(i));
    for side in all.clone() {
        let ends = [side, face.next(side)];
        let bends = if face.is_on_ring(side) { &[] } else { &bends[..] };
        for &vertex in nodes.iter().chain(bends).filter(|vertex| !ends.contains(vertex)) {
            let (gap, gradient) = face.gap(vertex, side);
            // A node that slides past a bend brings its links near it, and must be let through.
            let is_passing = |&end: &usize| gap >= GRAZING * (points[end] - points[vertex]).norm();
            if gap < contact && !(face.is_ring_bend(vertex) && ends.iter().any(is_passing)) {
                project_out(face, gradient, moves);
            }
        }
    }
    for vertex in all.filter(|&i| face.is_on_ring(i) != face.is_on_ring(face.previous(i))) {
        let (angle, gradient) = face.angle(vertex, contact);
        if angle < GRAZING {
            project_out(face, gradient, moves);
        }
    }
}

/// Takes out of `moves` what would lower a measure of `face` that has this `gradient`.
fn project_out(face: &FaceShape, gradient: [(usize, Vector); 3], moves: &mut [Vector]) {
    let free = |(vertex, by): (usize, Vector)| {
        face.vertices[vertex].node.map(|node| (node, free_part(face.tiling, node, by)))
    };
    let gradient = gradient.map(free).into_iter().flatten();
    let opening: f64 = gradient.clone().map(|(node, by)| by.dot(&moves[node])).sum();
    let weight: f64 = gradient.clone().map(|(_, by)| by.norm_squared()).sum();
    if opening < 0.0 {
        gradient.for_each(|(node, by)| moves[node] -= by * (opening / weight));
    }
}
