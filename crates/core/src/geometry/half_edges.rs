//! Traces the faces of a plane graph, from the order of the half-edges around each node.

use super::plane::{Point, by_polar_angle};

/// One direction along an edge: `2 * edge` from its first end, `2 * edge + 1` from its second.
pub(crate) type HalfEdge = usize;

/// The half-edges that leave each node, in anticlockwise order.
pub(crate) struct RotationSystem {
    starts: Vec<usize>,
    halves: Vec<HalfEdge>,
}

impl RotationSystem {
    /// `toward` gives the first point that a half-edge passes after its node.
    pub fn new(nodes: &[Point], ends: &[[usize; 2]], toward: impl Fn(HalfEdge) -> Point) -> Self {
        let mut starts = vec![0; nodes.len() + 1];
        for &node in ends.as_flattened() {
            starts[node + 1] += 1;
        }
        for node in 0..nodes.len() {
            starts[node + 1] += starts[node];
        }
        let (mut free, mut halves) = (starts.clone(), vec![0; 2 * ends.len()]);
        for (half, &node) in ends.as_flattened().iter().enumerate() {
            halves[free[node]] = half;
            free[node] += 1;
        }
        for (node, &centre) in nodes.iter().enumerate() {
            halves[starts[node]..starts[node + 1]]
                .sort_by(|&a, &b| by_polar_angle(centre, toward(a), toward(b)));
        }
        Self { starts, halves }
    }

    /// That of a graph whose edges are straight.
    pub fn straight(nodes: &[Point], ends: &[[usize; 2]]) -> Self {
        Self::new(nodes, ends, |half| nodes[ends.as_flattened()[half ^ 1]])
    }

    pub fn around(&self, node: usize) -> &[HalfEdge] {
        &self.halves[self.starts[node]..self.starts[node + 1]]
    }

    /// Every closed walk that keeps one region on its left.
    pub fn walks(&self) -> Vec<Vec<HalfEdge>> {
        let mut next = vec![0; self.halves.len()];
        for node in 0..self.starts.len() - 1 {
            let fan = self.around(node);
            for (rank, &half) in fan.iter().enumerate() {
                next[half ^ 1] = fan[(rank + fan.len() - 1) % fan.len()];
            }
        }
        let (mut seen, mut walks) = (vec![false; next.len()], Vec::new());
        for first in 0..next.len() {
            let (mut walk, mut half) = (Vec::new(), first);
            while !std::mem::replace(&mut seen[half], true) {
                walk.push(half);
                half = next[half];
            }
            if !walk.is_empty() {
                walks.push(walk);
            }
        }
        walks
    }
}
