//! Faces as polygons, with the measures that rules and objectives take of them.

use std::f64::consts::TAU;

use super::connectivity::Connectivity;
use super::polygon::{FacePolygon, PolygonVertex};
use super::topology::Tiling;
use crate::geometry::{Point, Segment, Vector, left_of, perimeter, signed_area, sweep};

/// The polygons of all the faces of a tiling, at one state.
pub(crate) struct FaceShapes<'a> {
    pub tiling: &'a Tiling,
    pub connectivity: &'a Connectivity,
    polygons: FacePolygon,
    /// Where each face's vertices and sides begin.
    starts: Vec<(usize, usize)>,
}

impl<'a> FaceShapes<'a> {
    pub fn new(tiling: &'a Tiling, connectivity: &'a Connectivity) -> Self {
        let (mut polygons, mut starts) = (FacePolygon::default(), vec![(0, 0)]);
        for face in &tiling.faces {
            polygons.append(tiling, face);
            starts.push((polygons.points.len(), starts[starts.len() - 1].1 + face.corners.len()));
        }
        Self { tiling, connectivity, polygons, starts }
    }

    pub fn faces(&self) -> impl ExactSizeIterator<Item = FaceShape<'_>> {
        self.starts.windows(2).enumerate().map(|(index, range)| FaceShape {
            index,
            tiling: self.tiling,
            connectivity: self.connectivity,
            points: &self.polygons.points[range[0].0..range[1].0],
            vertices: &self.polygons.vertices[range[0].0..range[1].0],
            links: &self.connectivity.links.of_side[range[0].1..range[1].1],
        })
    }
}

/// One face while it is being moved: an anticlockwise polygon whose side `i` leaves vertex `i`.
///
/// A gradient is a list of vertices, each with the measure's derivative by its position, per mm. A
/// vertex may appear more than once, and its entries then add.
#[derive(Clone, Copy)]
pub struct FaceShape<'a> {
    pub(crate) index: usize,
    pub(crate) tiling: &'a Tiling,
    connectivity: &'a Connectivity,
    points: &'a [Point],
    pub(crate) vertices: &'a [PolygonVertex],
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
        self.vertices[vertex].node.is_some_and(|node| self.connectivity.is_junction[node])
    }

    /// Whether a port is at `vertex`.
    pub fn is_port(&self, vertex: usize) -> bool {
        self.vertices[vertex].node.is_some_and(|node| self.tiling.nodes[node].port.is_some())
    }

    /// Whether `vertex` is a bend of a ring, which never moves.
    pub fn is_ring_bend(&self, vertex: usize) -> bool {
        self.vertices[vertex].node.is_none()
    }

    /// Whether `side` is part of a ring.
    pub fn is_on_ring(&self, side: usize) -> bool {
        self.vertices[side].on_ring
    }

    /// The channel that `side` is part of, by its number in the connectivity.
    pub(crate) fn channel(&self, side: usize) -> usize {
        self.connectivity.channel_of_link(self.links[self.vertices[side].corner])
    }

    /// Its area, in mm².
    pub fn area(&self) -> f64 {
        signed_area(self.points)
    }

    /// The gradient of its area, times `scale`.
    pub fn area_gradient(&self, scale: f64) -> impl Iterator<Item = (usize, Vector)> + use<'a> {
        let face = *self;
        (0..self.points.len()).map(move |i| {
            (i, left_of(face.points[face.previous(i)] - face.points[face.next(i)]) * (scale / 2.0))
        })
    }

    /// The length around it, in mm.
    pub fn perimeter(&self) -> f64 {
        perimeter(self.points)
    }

    /// The gradient of one side's length, times `scale`.
    pub fn length_gradient(&self, side: usize, scale: f64) -> [(usize, Vector); 2] {
        let along = self.side(side).along().normalize() * scale;
        [(side, -along), (self.next(side), along)]
    }

    /// The gradient of the logarithm of its area over its perimeter, times `scale`.
    pub fn log_area_per_perimeter_gradient(
        &self,
        scale: f64,
    ) -> impl Iterator<Item = (usize, Vector)> + use<'a> {
        let (face, by_length) = (*self, -scale / self.perimeter());
        let lengths =
            (0..self.points.len()).flat_map(move |side| face.length_gradient(side, by_length));
        self.area_gradient(scale / self.area()).chain(lengths)
    }

    /// The distance from `vertex` to `side` in mm, and its gradient.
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
        // An acute angle is over 60° if its cosine squared is under 1/4.
        off_ring
            && out.perp(&back) > 0.0
            && (dot < 0.0 || 4.0 * dot * dot < out.norm_squared() * back.norm_squared())
    }

    /// The interior angle at `vertex` in radians, and its gradient. Where a link meets a ring, the
    /// ring's bends within `reach` mm narrow it too, since a short edge could otherwise hide a
    /// sharp wedge.
    pub fn angle(&self, vertex: usize, reach: f64) -> (f64, [(usize, Vector); 3]) {
        let ((out, back), previous) = (self.arms(vertex), self.previous(vertex));
        let turning = |side: usize, arm: Vector| {
            if self.is_on_ring(side) { Vector::zeros() } else { left_of(arm) / arm.norm_squared() }
        };
        let (by_next, by_previous) = (-turning(vertex, out), turning(previous, back));
        let (mut angle, mut by_own) = (sweep(out, back), -by_next - by_previous);
        if self.is_on_ring(vertex) != self.is_on_ring(previous)
            && let Some(ring_position) =
                self.vertices[vertex].node.and_then(|j| self.tiling.nodes[j].ring_position)
        {
            let path = &self.tiling.paths.all[ring_position.ring];
            let (narrowing, rate) =
                path.narrowing(ring_position.along, self.is_on_ring(vertex), reach);
            angle -= narrowing;
            by_own -= path.tangent(ring_position.along) * rate;
        }
        (angle.min(TAU), [(vertex, by_own), (self.next(vertex), by_next), (previous, by_previous)])
    }

    /// The unit vector that halves the angle at `vertex`, pointing out of the face.
    pub(crate) fn outward_bisector(&self, vertex: usize) -> Vector {
        let (out, back) = self.arms(vertex);
        -(nalgebra::Rotation2::new(sweep(out, back) / 2.0) * out.normalize())
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `area_gradient`")]
    pub fn area_slope(&self, scale: f64) -> impl Iterator<Item = (usize, Vector)> + use<'a> {
        self.area_gradient(scale)
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `length_gradient`")]
    pub fn length_slope(&self, side: usize, scale: f64) -> [(usize, Vector); 2] {
        self.length_gradient(side, scale)
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `log_area_per_perimeter_gradient`")]
    pub fn thickness_slope(&self, scale: f64) -> impl Iterator<Item = (usize, Vector)> + use<'a> {
        self.log_area_per_perimeter_gradient(scale)
    }
}
