//! Turns the local rule's forces into moves that neither overshoot nor fold a face.
//!
//! The paper does not give a step size, and its square has no concave ring for a channel to run
//! into. So all the constants here are empirical. Larger steps converge faster, until they
//! oscillate.

use crate::geometry::{Point, Vector};
use crate::tiling::{FaceShape, FaceShapes, Tiling};

/// A vertex moves at most this many face widths per unit of force, in units of the mean uptake
/// density.
const STEP: f64 = 0.14;
/// All moves are scaled down so that the longest is at most this many face widths.
const LONGEST_MOVE: f64 = 0.02;
/// Multiplies a node's step size when its force reverses.
const AFTER_REVERSAL: f64 = 0.5;
/// Multiplies it otherwise, up to `STEP`.
const RECOVERY: f64 = 1.1;
/// Its lower bound, from which it can still recover.
const MIN_STEP: f64 = 0.01 * STEP;
/// A vertex this many face widths from a side of its face comes no nearer.
const CONTACT: f64 = 0.03;
/// A channel that meets a ring at this angle, in radians, closes on it no further.
const GRAZING: f64 = 0.05;
/// How many blocked nodes are moved one at a time in a step. Each costs a pass over the tiling.
const MAX_RETRIES: usize = 32;

/// Each node's step size and last force. A thin face's uptake is so sensitive to its corners that
/// they would oscillate under one fixed step size.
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

/// Moves the nodes. A face that would fold blocks all of its nodes, so those are then moved one at
/// a time.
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

/// Where `face` is within `contact` mm of touching itself, removes the part of `moves` that would
/// close the gap.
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

/// If `moves` would lower a measure of `face` that has this `gradient`, projects them onto the
/// plane on which it stays constant.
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
