//! A network that can move: the region between the rings, tiled with faces.
//!
//! Each face is a cycle of joints. Between two joints it follows a straight link or the ring,
//! whose bends are not joints and never move. While every face is a simple anticlockwise polygon
//! and the joints keep their order on the rings, no edges cross; so every check is local.

mod convert;
mod edit;
mod shape;
mod springs;
mod track;
mod wiring;

use std::sync::Arc;

pub use convert::Hanging;
pub(crate) use edit::Editor;
pub use shape::FaceShape;
pub(crate) use shape::{Polygon, Shapes};
pub(crate) use track::{Rail, Track, Tracks};
pub(crate) use wiring::{Links, Wiring};

use crate::geometry::{Point, Vector};
use crate::network::{FaceId, Port};

/// After this many halvings of its step, a joint whose face still folds stays where it is.
const MOST_HALVINGS: usize = 6;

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
                self.tracks.all[a.ring].distance(a.along, b.along) + gained < shape::CLEARANCE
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

    pub fn slid(&self, rail: Rail, distance: f64) -> Joint {
        let along = (rail.along + distance).rem_euclid(self.tracks.all[rail.ring].length());
        Joint::on_rail(&self.tracks, Rail { along, ..rail })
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
