//! The nodes and faces of a tiling.

use std::sync::Arc;

use super::ring_path::{RingPath, RingPaths, RingPosition};
use crate::geometry::{Point, Vector};
use crate::network::{FaceId, Port};

/// A junction, a port, or a bend that is not on a ring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TilingNode {
    pub at: Point,
    /// Its place on a ring, if it is on one.
    pub ring_position: Option<RingPosition>,
    /// Its port. That port's `node` field holds its index among the ports here.
    pub port: Option<Port>,
    /// Whether it is fixed at a bend of its ring.
    pub pinned: bool,
}

impl TilingNode {
    pub fn free(at: Point) -> Self {
        Self { at, ring_position: None, port: None, pinned: false }
    }

    pub fn at_ring_position(paths: &RingPaths, ring_position: RingPosition) -> Self {
        Self { ring_position: Some(ring_position), ..Self::free(paths.point(ring_position)) }
    }

    /// In how many directions it can move.
    pub fn degrees_of_freedom(&self) -> usize {
        if self.port.is_some() || self.pinned {
            0
        } else {
            2 - usize::from(self.ring_position.is_some())
        }
    }
}

/// A half-edge: a face's corner at a node, and the side that leaves it anticlockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FaceCorner {
    pub node: usize,
    pub follows_ring: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct TilingFace {
    pub corners: Vec<FaceCorner>,
    /// Which face it was at the start.
    pub origin: FaceId,
}

impl TilingFace {
    /// Each corner with the node that its side leads to.
    pub fn sides(&self) -> impl Iterator<Item = (FaceCorner, usize)> + Clone + '_ {
        let next = self.corners.iter().skip(1).chain(self.corners.first());
        self.corners.iter().zip(next).map(|(&corner, next)| (corner, next.node))
    }

    /// The corner `steps` on from corner `i`.
    pub fn corner(&self, i: usize, steps: isize) -> FaceCorner {
        self.corners[(i as isize + steps).rem_euclid(self.corners.len() as isize) as usize]
    }

    pub fn position(&self, node: usize) -> Option<usize> {
        self.corners.iter().position(|corner| corner.node == node)
    }

    /// Drops the corners that an edit has made redundant: the tips of dangling links, and nodes on
    /// a ring that no other link meets.
    pub fn drop_redundant_corners(&mut self, nodes: &[TilingNode]) {
        let mut i = 0;
        while i < self.corners.len() && self.corners.len() > 1 {
            let (before, here, after) = (self.corner(i, -1), self.corners[i], self.corner(i, 1));
            let is_port = nodes[here.node].port.is_some();
            if !is_port && before.follows_ring && here.follows_ring {
                self.corners.remove(i);
            } else if !is_port
                && before.node == after.node
                && !before.follows_ring
                && !here.follows_ring
            {
                let count = self.corners.len();
                self.corners.rotate_left((i + count - 1) % count);
                self.corners.drain(..2);
                i = 0;
            } else {
                i += 1;
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Tiling {
    pub paths: Arc<RingPaths>,
    pub nodes: Vec<TilingNode>,
    pub faces: Vec<TilingFace>,
}

impl Tiling {
    /// The face width: the side of a square with a face's mean area, in mm.
    pub fn spacing(&self) -> f64 {
        (self.paths.region.area() / self.faces.len() as f64).sqrt()
    }

    /// The pitch: the distance between parallel channels of the same length in all, in mm.
    pub fn pitch(&self) -> f64 {
        self.paths.pitch(self.total_length().0)
    }

    /// How many faces a square grid of the same length would have: a measure of size that
    /// does not depend on how the channels are joined.
    pub fn grid_cells(&self) -> f64 {
        self.paths.region.area() / (2.0 * self.pitch()).powi(2)
    }

    /// For a side that follows a ring: that ring, and the arc lengths of the side's two ends.
    pub fn ring_interval(&self, from: FaceCorner, to: usize) -> Option<(&RingPath, f64, f64)> {
        let start = self.nodes[from.node].ring_position.filter(|_| from.follows_ring)?;
        Some((&self.paths.all[start.ring], start.along, self.nodes[to].ring_position?.along))
    }

    pub fn side_length(&self, from: FaceCorner, to: usize) -> f64 {
        match self.ring_interval(from, to) {
            Some((path, start, end)) => path.distance(start, end),
            None => (self.nodes[to].at - self.nodes[from.node].at).norm(),
        }
    }

    /// The direction in which a node on a ring slides.
    pub fn tangent(&self, node: usize) -> Option<Vector> {
        self.nodes[node]
            .ring_position
            .map(|ring_position| self.paths.all[ring_position.ring].tangent(ring_position.along))
    }

    /// The direction of a link at its start and at its end.
    pub fn link_directions(&self, from: FaceCorner, to: usize) -> [Vector; 2] {
        let chord = (self.nodes[to].at - self.nodes[from.node].at).normalize();
        [from.node, to]
            .map(|node| self.tangent(node).filter(|_| from.follows_ring).unwrap_or(chord))
    }

    /// A node `distance` mm further along the ring.
    pub fn moved_along_ring(&self, ring_position: RingPosition, distance: f64) -> TilingNode {
        let along = (ring_position.along + distance)
            .rem_euclid(self.paths.all[ring_position.ring].length());
        TilingNode::at_ring_position(&self.paths, RingPosition { along, ..ring_position })
    }

    /// Removes faces with no corners and nodes on no face, and renumbers the nodes face by face.
    pub fn compact(&mut self) {
        self.faces.retain(|face| !face.corners.is_empty());
        let (mut numbers, mut kept) = (vec![None; self.nodes.len()], Vec::new());
        for corner in self.faces.iter_mut().flat_map(|face| &mut face.corners) {
            corner.node = *numbers[corner.node].get_or_insert_with(|| {
                kept.push(self.nodes[corner.node]);
                kept.len() - 1
            });
        }
        self.nodes = kept;
    }
}
