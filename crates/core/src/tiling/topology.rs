//! The joints and faces of a tiling.

use std::sync::Arc;

use super::track::{Rail, Track, Tracks};
use crate::geometry::{Point, Vector};
use crate::network::{FaceId, Port};

/// A junction, a port, or a bend that is not on a ring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    pub at: Point,
    /// Its place on a ring, if it is on one.
    pub rail: Option<Rail>,
    /// Its port, whose `node` here is its rank among the ports.
    pub port: Option<Port>,
    /// Whether it is held on a bend of its ring.
    pub held: bool,
}

impl Joint {
    pub fn free(at: Point) -> Self {
        Self { at, rail: None, port: None, held: false }
    }

    pub fn on_rail(tracks: &Tracks, rail: Rail) -> Self {
        Self { rail: Some(rail), ..Self::free(tracks.point(rail)) }
    }

    /// In how many directions it can move.
    pub fn freedom(&self) -> usize {
        if self.port.is_some() || self.held { 0 } else { 2 - usize::from(self.rail.is_some()) }
    }
}

/// A face's corner at a joint, and the side that leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Corner {
    pub joint: usize,
    pub follows_ring: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub corners: Vec<Corner>,
    /// Which face it was at the start.
    pub origin: FaceId,
}

impl Face {
    /// Each corner with the joint that its side leads to.
    pub fn sides(&self) -> impl Iterator<Item = (Corner, usize)> + Clone + '_ {
        let next = self.corners.iter().skip(1).chain(self.corners.first());
        self.corners.iter().zip(next).map(|(&corner, next)| (corner, next.joint))
    }

    /// The corner `steps` on from corner `i`.
    pub fn corner(&self, i: usize, steps: isize) -> Corner {
        self.corners[(i as isize + steps).rem_euclid(self.corners.len() as isize) as usize]
    }

    pub fn position(&self, joint: usize) -> Option<usize> {
        self.corners.iter().position(|corner| corner.joint == joint)
    }

    /// Drops corners that an edit has left without a purpose: spikes, and mere points on a ring.
    pub fn drop_idle_corners(&mut self, joints: &[Joint]) {
        let mut i = 0;
        while i < self.corners.len() && self.corners.len() > 1 {
            let (before, here, after) = (self.corner(i, -1), self.corners[i], self.corner(i, 1));
            let is_port = joints[here.joint].port.is_some();
            if !is_port && before.follows_ring && here.follows_ring {
                self.corners.remove(i);
            } else if !is_port
                && before.joint == after.joint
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
    pub tracks: Arc<Tracks>,
    pub joints: Vec<Joint>,
    pub faces: Vec<Face>,
}

impl Tiling {
    /// The side of a square with a face's mean area, in mm.
    pub fn spacing(&self) -> f64 {
        (self.tracks.region.area() / self.faces.len() as f64).sqrt()
    }

    /// The track and the two places on it of a side that follows a ring.
    pub fn stretch(&self, from: Corner, to: usize) -> Option<(&Track, f64, f64)> {
        let start = self.joints[from.joint].rail.filter(|_| from.follows_ring)?;
        Some((&self.tracks.all[start.ring], start.along, self.joints[to].rail?.along))
    }

    pub fn side_length(&self, from: Corner, to: usize) -> f64 {
        match self.stretch(from, to) {
            Some((track, start, end)) => track.distance(start, end),
            None => (self.joints[to].at - self.joints[from.joint].at).norm(),
        }
    }

    /// The direction in which a joint on a ring slides.
    pub fn tangent(&self, joint: usize) -> Option<Vector> {
        self.joints[joint].rail.map(|rail| self.tracks.all[rail.ring].tangent(rail.along))
    }

    /// The direction of a link at its start and at its end.
    pub fn link_directions(&self, from: Corner, to: usize) -> [Vector; 2] {
        let chord = (self.joints[to].at - self.joints[from.joint].at).normalize();
        [from.joint, to]
            .map(|joint| self.tangent(joint).filter(|_| from.follows_ring).unwrap_or(chord))
    }

    pub fn slid(&self, rail: Rail, distance: f64) -> Joint {
        let along = (rail.along + distance).rem_euclid(self.tracks.all[rail.ring].length());
        Joint::on_rail(&self.tracks, Rail { along, ..rail })
    }

    /// Forgets faces with no corners and joints on no face, and numbers joints face by face.
    pub fn compact(&mut self) {
        self.faces.retain(|face| !face.corners.is_empty());
        let (mut numbers, mut kept) = (vec![None; self.joints.len()], Vec::new());
        for corner in self.faces.iter_mut().flat_map(|face| &mut face.corners) {
            corner.joint = *numbers[corner.joint].get_or_insert_with(|| {
                kept.push(self.joints[corner.joint]);
                kept.len() - 1
            });
        }
        self.joints = kept;
    }
}
