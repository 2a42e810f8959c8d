//! Faces as polygons, with the measures that rules and objectives take of them.

use std::f64::consts::TAU;

use super::polygon::{Polygon, Vertex};
use super::topology::Tiling;
use super::wiring::Wiring;
use crate::geometry::{Point, Segment, Vector, left_of, perimeter, signed_area, sweep};

/// Every face of a tiling as it stands.
pub(crate) struct Shapes<'a> {
    pub tiling: &'a Tiling,
    pub wiring: &'a Wiring,
    polygons: Polygon,
    /// Where each face's vertices and sides begin.
    starts: Vec<(usize, usize)>,
}

impl<'a> Shapes<'a> {
    pub fn new(tiling: &'a Tiling, wiring: &'a Wiring) -> Self {
        let (mut polygons, mut starts) = (Polygon::default(), vec![(0, 0)]);
        for face in &tiling.faces {
            polygons.append(tiling, face);
            starts.push((polygons.points.len(), starts[starts.len() - 1].1 + face.corners.len()));
        }
        Self { tiling, wiring, polygons, starts }
    }

    pub fn faces(&self) -> impl ExactSizeIterator<Item = FaceShape<'_>> {
        self.starts.windows(2).enumerate().map(|(index, range)| FaceShape {
            index,
            tiling: self.tiling,
            wiring: self.wiring,
            points: &self.polygons.points[range[0].0..range[1].0],
            vertices: &self.polygons.vertices[range[0].0..range[1].0],
            links: &self.wiring.links.of_side[range[0].1..range[1].1],
        })
    }
}

/// One face while it is being moved: an anticlockwise polygon whose side `i` leaves vertex `i`.
///
/// Each measure comes with its slope: how it changes, per mm, as each vertex moves.
#[derive(Clone, Copy)]
pub struct FaceShape<'a> {
    pub(crate) index: usize,
    pub(crate) tiling: &'a Tiling,
    wiring: &'a Wiring,
    points: &'a [Point],
    pub(crate) vertices: &'a [Vertex],
    links: &'a [usize],
}

impl<'a> FaceShape<'a> {
    /// Its vertices: junctions and bends.
    pub fn points(&self) -> &'a [Point] {
        self.points
    }

    /// The vertex after `vertex`.
    pub fn next(&self, vertex: usize) -> usize {
        if vertex + 1 == self.points.len() { 0 } else { vertex + 1 }
    }

    /// The vertex before `vertex`.
    pub fn previous(&self, vertex: usize) -> usize {
        if vertex == 0 { self.points.len() - 1 } else { vertex - 1 }
    }

    /// One of its sides.
    pub fn side(&self, side: usize) -> Segment {
        Segment::new(self.points[side], self.points[self.next(side)])
    }

    /// Whether a channel ends at `vertex`.
    pub fn is_junction(&self, vertex: usize) -> bool {
        self.vertices[vertex].joint.is_some_and(|joint| self.wiring.is_junction[joint])
    }

    /// Whether `vertex` is a bend of a ring, which never moves.
    pub fn is_ring_bend(&self, vertex: usize) -> bool {
        self.vertices[vertex].joint.is_none()
    }

    /// Whether `side` is part of a ring.
    pub fn is_on_ring(&self, side: usize) -> bool {
        self.vertices[side].on_ring
    }

    /// The channel that `side` is part of, by its number in the wiring.
    pub(crate) fn channel(&self, side: usize) -> usize {
        self.wiring.channel_of_link(self.links[self.vertices[side].corner])
    }

    /// Its area, in mm².
    pub fn area(&self) -> f64 {
        signed_area(self.points)
    }

    /// The slope of its area, times `scale`.
    pub fn area_slope(&self, scale: f64) -> impl Iterator<Item = (usize, Vector)> + use<'a> {
        let face = *self;
        (0..self.points.len()).map(move |i| {
            (i, left_of(face.points[face.previous(i)] - face.points[face.next(i)]) * (scale / 2.0))
        })
    }

    /// The length around it, in mm.
    pub fn perimeter(&self) -> f64 {
        perimeter(self.points)
    }

    /// The slope of one side's length, times `scale`.
    pub fn length_slope(&self, side: usize, scale: f64) -> [(usize, Vector); 2] {
        let along = self.side(side).along().normalize() * scale;
        [(side, -along), (self.next(side), along)]
    }

    /// The slope of the logarithm of its area over its perimeter, times `scale`.
    pub fn thickness_slope(&self, scale: f64) -> impl Iterator<Item = (usize, Vector)> + use<'a> {
        let (face, by_length) = (*self, -scale / self.perimeter());
        let lengths =
            (0..self.points.len()).flat_map(move |side| face.length_slope(side, by_length));
        self.area_slope(scale / self.area()).chain(lengths)
    }

    /// The distance from `vertex` to `side` in mm, and its slope.
    pub fn gap(&self, vertex: usize, side: usize) -> (f64, [(usize, Vector); 3]) {
        let segment = self.side(side);
        let foot = segment.foot(self.points[vertex]);
        let gap = self.points[vertex] - segment.at(foot);
        let distance = gap.norm();
        let away = gap / distance;
        (distance, [(vertex, away), (side, away * (foot - 1.0)), (self.next(side), away * -foot)])
    }

    fn arms(&self, vertex: usize) -> (Vector, Vector) {
        let at = self.points[vertex];
        (self.points[self.next(vertex)] - at, self.points[self.previous(vertex)] - at)
    }

    /// Whether the angle at `vertex` is certainly between 60° and 180°: a cheap test that saves
    /// measuring most corners.
    pub fn is_blunt(&self, vertex: usize) -> bool {
        let (out, back) = self.arms(vertex);
        let (dot, off_ring) =
            (out.dot(&back), !self.is_on_ring(vertex) && !self.is_on_ring(self.previous(vertex)));
        off_ring
            && out.perp(&back) > 0.0
            && (dot < 0.0 || 4.0 * dot * dot < out.norm_squared() * back.norm_squared())
    }

    /// The inside angle at `vertex` in radians, and its slope. Where a link meets a ring, bends
    /// within `reach` mm count too: they could hide a sharp wedge behind a short edge.
    pub fn angle(&self, vertex: usize, reach: f64) -> (f64, [(usize, Vector); 3]) {
        let ((out, back), previous) = (self.arms(vertex), self.previous(vertex));
        let turning = |side: usize, arm: Vector| {
            if self.is_on_ring(side) { Vector::zeros() } else { left_of(arm) / arm.norm_squared() }
        };
        let (by_next, by_previous) = (-turning(vertex, out), turning(previous, back));
        let (mut angle, mut by_own) = (sweep(out, back), -by_next - by_previous);
        if self.is_on_ring(vertex) != self.is_on_ring(previous)
            && let Some(rail) = self.vertices[vertex].joint.and_then(|j| self.tiling.joints[j].rail)
        {
            let track = &self.tiling.tracks.all[rail.ring];
            let (narrowing, rate) = track.narrowing(rail.along, self.is_on_ring(vertex), reach);
            angle -= narrowing;
            by_own -= track.tangent(rail.along) * rate;
        }
        (angle.min(TAU), [(vertex, by_own), (self.next(vertex), by_next), (previous, by_previous)])
    }

    /// The unit vector that halves the angle at `vertex`, pointing out of the face.
    pub(crate) fn outward_bisector(&self, vertex: usize) -> Vector {
        let (out, back) = self.arms(vertex);
        -(nalgebra::Rotation2::new(sweep(out, back) / 2.0) * out.normalize())
    }
}
