//! Faces as polygons, with the measures that rules and objectives take of them.

use std::f64::consts::TAU;

use super::wiring::Wiring;
use super::{Face, Tiling};
use crate::geometry::{Point, Segment, Vector, left_of, perimeter, sides, signed_area, sweep};

/// A face whose corner comes nearer than this to one of its sides has folded, in mm.
pub(super) const CLEARANCE: f64 = 1e-5;

/// What a polygon's vertex is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    /// The face's corner that it is, or that it follows if it is a bend of the ring.
    pub corner: usize,
    /// Its joint, unless it is a bend of the ring.
    pub joint: Option<usize>,
    /// Whether the side that leaves it is part of a ring.
    pub on_ring: bool,
}

/// One or more faces' vertices, with the rings' bends filled in.
#[derive(Default)]
pub(crate) struct Polygon {
    pub points: Vec<Point>,
    vertices: Vec<Vertex>,
}

impl Polygon {
    /// Becomes the polygon of `face`.
    pub fn trace(&mut self, tiling: &Tiling, face: &Face) -> &Self {
        self.points.clear();
        self.vertices.clear();
        self.append(tiling, face);
        self
    }

    fn append(&mut self, tiling: &Tiling, face: &Face) {
        for (corner, (from, to)) in face.sides().enumerate() {
            self.points.push(tiling.joints[from.joint].at);
            self.vertices.push(Vertex {
                corner,
                joint: Some(from.joint),
                on_ring: from.follows_ring,
            });
            if let Some((track, start, end)) = tiling.stretch(from, to) {
                self.points.extend(track.bends_between(start, end));
                self.vertices
                    .resize(self.points.len(), Vertex { corner, joint: None, on_ring: true });
            }
        }
    }

    /// Whether it runs anticlockwise and does not touch itself.
    pub fn is_simple(&self) -> bool {
        let (points, count) = (&self.points, self.points.len());
        let is_anticlockwise = count >= 3 && signed_area(points) > 0.0;
        if !is_anticlockwise {
            return false;
        }
        if self.is_plainly_convex() {
            return true;
        }
        let sides: Vec<Segment> = sides(points).collect();
        let touch = |i: usize, j: usize| {
            let (a, b) = (&sides[i], &sides[j]);
            if (i + 1) % count == j {
                a.distance(b.to).min(b.distance(a.from)) < CLEARANCE
                    && a.along().dot(&b.along()) < 0.0
            } else {
                (j + 1) % count != i
                    && a.bounds().grown(CLEARANCE).overlaps(&b.bounds())
                    && a.gap(b).length() < CLEARANCE / 100.0
            }
        };
        // A ring does not touch itself, so only links need looking at.
        let mut links = (0..count).filter(|&i| !self.vertices[i].on_ring);
        !links.any(|i| {
            sides[i].length() < CLEARANCE
                || (0..count).any(|j| j != i && (touch(i, j) || touch(j, i)))
        })
    }

    /// Whether it turns left at every vertex, by far more than rounding, and goes round once.
    fn is_plainly_convex(&self) -> bool {
        let mut before = self.points[0] - self.points[self.points.len() - 1];
        let mut reversals = 0;
        for side in sides(&self.points) {
            let after = side.along();
            if before.perp(&after) < CLEARANCE * (before.abs().sum() + after.abs().sum()) {
                return false;
            }
            reversals += usize::from((before.x > 0.0) != (after.x > 0.0));
            before = after;
        }
        reversals <= 2
    }
}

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
