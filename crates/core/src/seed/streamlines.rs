//! Streamlines that keep their distance from each other, and end in a junction where they cannot.
//!
//! The placement is that of Jobard and Lefer, "Creating evenly-spaced streamlines of arbitrary
//! density", 1997.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use super::clip::Lines;
use super::potential::PotentialFlow;
use crate::geometry::{Point, Segment, Vector, left_of};
use crate::tiling::RingPaths;

/// A streamline is traced in steps of this many pitches.
const STEP: f64 = 0.4;

/// The lanes so far.
pub(super) struct Streamlines<'a> {
    paths: &'a RingPaths,
    flow: &'a PotentialFlow,
    /// In mm.
    step: f64,
    pub lines: Lines,
    /// The same, by their places in `lines`.
    tree: RTree<GeomWithData<Line<[f64; 2]>, usize>>,
    /// The points of each lane in the order of the flow, without its two junctions.
    pub lanes: Vec<Vec<Point>>,
    /// Of them all, in mm.
    pub length: f64,
}

/// Where a lane meets what was there before it.
#[derive(Clone, Copy)]
struct Junction {
    at: Point,
    /// Its place among the points, unless it is on a ring.
    point: Option<usize>,
}

impl<'a> Streamlines<'a> {
    pub fn new(paths: &'a RingPaths, flow: &'a PotentialFlow, pitch: f64) -> Self {
        let (lines, tree, lanes) = (Lines::default(), RTree::new(), Vec::new());
        Self { paths, flow, step: STEP * pitch, lines, tree, lanes, length: 0.0 }
    }

    fn nearest_line(&self, point: Point) -> Option<(usize, f64)> {
        let (line, squared) =
            self.tree.nearest_neighbor_iter_with_distance_2(point.into()).next()?;
        Some((line.data, squared.sqrt()))
    }

    /// The distance from `point` to the nearest lane or ring, in mm.
    pub fn clearance(&self, point: Point) -> f64 {
        let to_lane = self.nearest_line(point).map_or(f64::INFINITY, |(_, distance)| distance);
        to_lane.min(self.paths.index.distance(point))
    }

    /// The unit vector across the flow at `point`.
    pub fn across(&self, point: Point) -> Option<Vector> {
        self.flow.direction(point).map(left_of)
    }

    /// The streamline through `seed`, as far as it stays `clearance` mm from all else.
    pub fn trace(&self, seed: Point, clearance: f64) -> Vec<Point> {
        let most_steps = (self.paths.length() / self.step) as usize;
        let half = |sign: f64| {
            // The midpoint method. A step that turns back has reached a stagnation point.
            let next = move |&at: &Point| {
                let first = self.flow.direction(at)?;
                let middle = self.flow.direction(at + first * (sign * self.step / 2.0))?;
                let next = at + middle * (sign * self.step);
                let is_onward =
                    first.dot(&middle).min(middle.dot(&self.flow.direction(next)?)) > 0.0;
                (is_onward && self.clearance(next) >= clearance.max(0.6 * self.step))
                    .then_some(next)
            };
            std::iter::successors(Some(seed), next).take(most_steps)
        };
        let mut points: Vec<Point> = half(-1.0).collect();
        points.reverse();
        points.extend(half(1.0).skip(1));
        points
    }

    /// Adds the lane through `points`, joined at both ends, and says whether that could be done.
    pub fn add(&mut self, points: Vec<Point>) -> bool {
        let ([first, second, ..], [.., before, last]) = (&points[..], &points[..]) else {
            return false;
        };
        let (Some(start), Some(end)) =
            (self.junction(*first, first - second), self.junction(*last, last - before))
        else {
            return false;
        };
        if Segment::new(start.at, *first).meets(&Segment::new(*last, end.at)) {
            return false;
        }
        let own = points.iter().map(|&at| Junction { at, point: None });
        let mut previous: Option<usize> = None;
        for Junction { at, point } in [start].into_iter().chain(own).chain([end]) {
            let here = point.unwrap_or_else(|| {
                self.lines.points.push(at);
                self.lines.points.len() - 1
            });
            if let Some(previous) = previous.replace(here) {
                let from = self.lines.points[previous];
                let line = Line::new(from.into(), at.into());
                self.tree.insert(GeomWithData::new(line, self.lines.ends.len()));
                self.lines.ends.push([previous, here]);
                self.length += (at - from).norm();
            }
        }
        self.lanes.push(points);
        true
    }

    /// Where a lane that ends at `end`, heading `onward`, is to join. It looks ahead by its
    /// clearance, so that it meets a parallel neighbour at about 45°.
    fn junction(&self, end: Point, onward: Vector) -> Option<Junction> {
        let ahead = end + onward.normalize() * self.clearance(end);
        [ahead, end].into_iter().find_map(|aim| {
            let (_, on_ring) = self.paths.index.nearest(aim)?;
            let junction = match self.nearest_line(aim) {
                Some((line, distance)) if distance < (on_ring - aim).norm() => {
                    let [a, b] =
                        self.lines.ends[line].map(|p| (p, (self.lines.points[p] - aim).norm()));
                    let point = if a.1 < b.1 { a.0 } else { b.0 };
                    Junction { at: self.lines.points[point], point: Some(point) }
                }
                _ => Junction { at: on_ring, point: None },
            };
            self.is_clear(Segment::new(end, junction.at)).then_some(junction)
        })
    }

    /// Whether `link` meets nothing short of its end.
    fn is_clear(&self, link: Segment) -> bool {
        let most = Segment::new(link.from, link.at(0.99));
        let bounds = most.bounds();
        let envelope = AABB::from_corners(bounds.min.into(), bounds.max.into());
        let lanes =
            self.tree.locate_in_envelope_intersecting(envelope).map(|l| self.lines.segment(l.data));
        let rings =
            self.paths.index.overlapping(bounds).map(|side| self.paths.index.segments()[side]);
        !lanes.chain(rings).any(|other| other.meets(&most))
    }
}
