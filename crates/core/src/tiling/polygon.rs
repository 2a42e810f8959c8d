//! A face as a polygon, and the test that it is simple.

use super::topology::{Tiling, TilingFace};
use crate::geometry::{Point, Segment, sides, signed_area};

/// A face whose corner comes nearer than this to one of its sides has folded, in mm. It is chosen
/// far above rounding error and far below any printable size.
pub(super) const CLEARANCE: f64 = 1e-5;
/// Two sides that are not neighbours touch when they are nearer than this, in mm. It is chosen well
/// below `CLEARANCE`, so that the two sides at the ends of a shortest link do not count.
const TOUCHING: f64 = CLEARANCE / 100.0;

/// Where a polygon's vertex comes from in the tiling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PolygonVertex {
    /// The face's corner that it is, or that it follows if it is a bend of the ring.
    pub corner: usize,
    /// Its node, unless it is a bend of the ring.
    pub node: Option<usize>,
    /// Whether the side that leaves it is part of a ring.
    pub on_ring: bool,
}

/// One or more faces' vertices, with the rings' bends filled in.
#[derive(Default)]
pub(crate) struct FacePolygon {
    pub points: Vec<Point>,
    pub vertices: Vec<PolygonVertex>,
}

impl FacePolygon {
    /// Replaces its contents with the polygon of `face`.
    pub fn trace(&mut self, tiling: &Tiling, face: &TilingFace) -> &Self {
        self.points.clear();
        self.vertices.clear();
        self.append(tiling, face);
        self
    }

    pub fn append(&mut self, tiling: &Tiling, face: &TilingFace) {
        for (corner, (from, to)) in face.sides().enumerate() {
            self.points.push(tiling.nodes[from.node].at);
            self.vertices.push(PolygonVertex {
                corner,
                node: Some(from.node),
                on_ring: from.follows_ring,
            });
            if let Some((path, start, end)) = tiling.ring_interval(from, to) {
                self.points.extend(path.bends_between(start, end));
                self.vertices
                    .resize(self.points.len(), PolygonVertex { corner, node: None, on_ring: true });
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
        let bounds: Vec<_> =
            sides.iter().map(|side| side.bounds().grown(CLEARANCE / 2.0)).collect();
        let folds_back = |a: &Segment, b: &Segment| {
            a.along().dot(&b.along()) < 0.0 && a.distance(b.to).min(b.distance(a.from)) < CLEARANCE
        };
        let touch = |i: usize, j: usize| {
            let (a, b) = (&sides[i], &sides[j]);
            match ((i + 1) % count == j, (j + 1) % count == i) {
                (true, _) => folds_back(a, b),
                (_, true) => folds_back(b, a),
                _ => a.gap(b).length() < TOUCHING,
            }
        };
        // A sweep from left to right. A ring does not touch itself, so only links need looking at.
        let is_link = |i: usize| !self.vertices[i].on_ring;
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_unstable_by(|&i, &j| bounds[i].min.x.total_cmp(&bounds[j].min.x));
        !order.iter().enumerate().any(|(rank, &i)| {
            let mut near =
                order[rank + 1..].iter().take_while(|&&j| bounds[j].min.x <= bounds[i].max.x);
            is_link(i) && sides[i].length() < CLEARANCE
                || near.any(|&j| {
                    (is_link(i) || is_link(j)) && bounds[i].overlaps(&bounds[j]) && touch(i, j)
                })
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
