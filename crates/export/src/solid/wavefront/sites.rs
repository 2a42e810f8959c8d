//! The Voronoi sites of a border, which are its sides and corners, and the search for places where
//! their offsets collide.

use std::f64::consts::PI;

use perfuse_core::geometry::{Bounds, Segment, sides, turn};
use perfuse_core::{Point, SegmentIndex};

use super::element::{Element, MERGE_DISTANCE, OffsetVertex};
use super::trajectory::{Trajectory, first_negative};

/// A bend of less than this is mitred, not rounded, in radians: it bulges by 0.04% of the radius.
const MAX_MITRE_ANGLE: f64 = 3.2 * PI / 180.0;

/// A place where a convex part of the wavefront would hit another element and split the wavefront,
/// if both still exist by then.
#[derive(Clone, Copy, Debug)]
pub struct SplitEvent {
    pub vertex: OffsetVertex,
    /// The two elements of the mitre that hits, or the same element twice for an arc.
    pub between: [usize; 2],
    /// The element that is hit.
    pub hit: usize,
}

pub struct Sites {
    pub elements: Vec<Element>,
    /// Where each element lies.
    index: SegmentIndex,
}

impl Sites {
    /// The sites on the left of a closed walk. `is_tip` says which corners are flat ends.
    pub fn new(corners: &[Point], is_tip: impl Fn(usize) -> bool) -> Self {
        let (mut elements, mut sites) = (Vec::new(), Vec::new());
        for (i, side) in sides(corners).enumerate() {
            let back = corners[(i + corners.len() - 1) % corners.len()];
            let (before, along) = ((side.from - back).normalize(), side.along().normalize());
            let bend = if back == side.to { -PI } else { turn(before, along) };
            if is_tip(i) {
                elements.push(Element::End { tip: side.from, outward: before });
            } else if bend < -MAX_MITRE_ANGLE {
                let bisector = (before - along).normalize();
                elements.push(Element::Corner { centre: side.from, bisector, sweep: -bend });
            }
            sites.resize(elements.len(), Segment::new(side.from, side.from));
            elements.push(Element::Side { from: side.from, along });
            sites.push(side);
        }
        Self { elements, index: SegmentIndex::new(sites) }
    }

    /// Where an element starts on the border.
    pub fn start(&self, element: usize) -> Point {
        self.index.segments()[element].from
    }

    /// If `element` is a corner, where its arc first touches each other element, up to the distance
    /// `goal`.
    pub fn arc_split_events(&self, element: usize, goal: f64) -> Vec<SplitEvent> {
        let Element::Corner { centre, bisector, sweep } = self.elements[element] else {
            return Vec::new();
        };
        let event = |hit: usize| {
            let other = self.elements[hit];
            let (distance, toward) = (other.distance(centre)? / 2.0, -other.heading(centre));
            let is_ahead = distance > MERGE_DISTANCE
                && turn(bisector, toward).abs() < sweep / 2.0 + MAX_MITRE_ANGLE;
            let vertex = OffsetVertex { at: centre + toward * distance, distance };
            (is_ahead && distance <= goal).then_some(SplitEvent {
                vertex,
                between: [element; 2],
                hit,
            })
        };
        self.near(centre, 2.0 * (goal + MERGE_DISTANCE)).filter_map(event).collect()
    }

    /// If the vertex `between` two elements is a mitre, where it hits other elements on its `path`
    /// from `start` to the distance `goal`.
    pub fn mitre_split_events(
        &self,
        between: [usize; 2],
        path: Trajectory,
        start: OffsetVertex,
        goal: f64,
    ) -> Vec<SplitEvent> {
        let [before, after] = between.map(|element| self.elements[element].heading(start.at));
        if before.perp(&after) >= 0.0 || before.dot(&after) <= 0.0 {
            return Vec::new();
        }
        let event = |hit: usize| {
            let other = self.elements[hit];
            let clearance =
                |d: f64| other.distance(path.at(d)).map_or(f64::INFINITY, |own| own - d);
            if other.heading(start.at).dot(&before) >= 0.0
                || clearance(start.distance) < -MERGE_DISTANCE
            {
                return None;
            }
            // The two sides of one centre line coincide at distance zero, which is no collision.
            let distance =
                first_negative(start.distance, goal, clearance).filter(|&d| d > MERGE_DISTANCE)?;
            Some(SplitEvent {
                vertex: OffsetVertex { at: path.at(distance), distance },
                between,
                hit,
            })
        };
        // Only an element that faces the mitre can be hit, so a narrow box ahead of it is searched.
        let reach = [2.0 * start.distance, 2.0 * goal];
        let ahead = reach.map(|far| start.at + before * (far - start.distance));
        let ahead = Bounds::around(ahead).grown(4.0 * MAX_MITRE_ANGLE * goal);
        self.index.overlapping(ahead).filter_map(event).collect()
    }

    /// Whether a vertex is at its distance from the border, to within `tolerance`.
    pub fn is_at_its_distance(
        &self,
        OffsetVertex { at, distance }: OffsetVertex,
        tolerance: f64,
    ) -> bool {
        let is_right = |found: f64| (found - distance).abs() <= tolerance;
        let each = || self.near(at, distance + tolerance).filter_map(|i| self.gap(i, at));
        // The index is fast but ignores flat ends, so the slower test follows if it disagrees.
        is_right(self.index.distance(at)) || each().reduce(f64::min).is_some_and(is_right)
    }

    /// How far `point` is from `element`, if that is a side and `point` is not beyond its flat end.
    fn gap(&self, element: usize, point: Point) -> Option<f64> {
        let count = self.elements.len();
        let is_beyond = |neighbour: usize| match self.elements[neighbour % count] {
            Element::End { tip, outward } => (point - tip).dot(&outward) > MERGE_DISTANCE,
            _ => false,
        };
        let is_side = matches!(self.elements[element], Element::Side { .. });
        (is_side && !is_beyond(element + 1) && !is_beyond(element + count - 1))
            .then(|| self.index.segments()[element].distance(point))
    }

    fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> + '_ {
        self.index.overlapping(Bounds::around([point]).grown(reach))
    }
}
