//! Creases: the curves that a wavefront's vertices trace.

use std::collections::HashMap;

use super::element::{MERGE_DISTANCE, OffsetVertex};
use super::trajectory::Trajectory;

/// A stretch of the trajectory along which two elements meet.
#[derive(Clone, Copy, Debug)]
pub struct Crease {
    pub path: Trajectory,
    pub from: OffsetVertex,
    pub to: OffsetVertex,
    /// The element that ends on it, and the one that starts on it.
    pub between: [usize; 2],
    /// Whether `to` is on the current wavefront, so that the crease goes on beyond it.
    pub is_open: bool,
}

/// Collapses each crease shorter than [`MERGE_DISTANCE`] to one of its ends, the shortest first.
/// Vertices on the wavefront, as it was at the distance `start` or as it is now, do not move.
pub fn collapse_short_creases(creases: &mut [Crease], start: f64) {
    let key = |vertex: OffsetVertex| [vertex.at.x, vertex.at.y, vertex.distance].map(f64::to_bits);
    let length = |[from, to]: [OffsetVertex; 2]| (to.at - from.at).norm();
    let mut is_fixed: HashMap<_, bool> = HashMap::new();
    for crease in creases.iter() {
        *is_fixed.entry(key(crease.from)).or_default() |= crease.from.distance == start;
        *is_fixed.entry(key(crease.to)).or_default() |= crease.is_open;
    }
    let stays = |vertex: OffsetVertex| is_fixed[&key(vertex)];
    loop {
        let short = (creases.iter().map(|crease| [crease.from, crease.to]))
            .filter(|&ends| length(ends) < MERGE_DISTANCE && key(ends[0]) != key(ends[1]))
            .filter(|ends| !ends.iter().all(|&vertex| stays(vertex)));
        let Some([from, to]) = short.min_by(|&a, &b| length(a).total_cmp(&length(b))) else {
            return;
        };
        let (gone, kept) = if stays(to) { (from, to) } else { (to, from) };
        let vertices = creases.iter_mut().flat_map(|crease| [&mut crease.from, &mut crease.to]);
        vertices.filter(|vertex| key(**vertex) == key(gone)).for_each(|vertex| *vertex = kept);
    }
}
