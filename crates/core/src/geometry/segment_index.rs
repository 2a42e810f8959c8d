//! Finds the segments near a place without looking at the rest.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use super::plane::{Bounds, Point, Segment};

/// An R-tree over segments, which it knows by their position in the list that it was given.
#[derive(Clone, Debug)]
pub struct SegmentIndex {
    segments: Vec<Segment>,
    tree: RTree<GeomWithData<Line<[f64; 2]>, usize>>,
}

impl SegmentIndex {
    /// Indexes `segments`, whose coordinates must be finite.
    pub fn new(segments: impl IntoIterator<Item = Segment>) -> Self {
        let segments: Vec<Segment> = segments.into_iter().collect();
        let entry = |(i, s): (usize, &Segment)| {
            // rstar's distance to a line of zero length is undefined, so such a line gets 1e-9 mm.
            let to = if s.from == s.to { Point::new(s.to.x + 1e-9, s.to.y) } else { s.to };
            GeomWithData::new(Line::new(s.from.into(), to.into()), i)
        };
        let tree = RTree::bulk_load(segments.iter().enumerate().map(entry).collect());
        Self { segments, tree }
    }

    /// The segments, in their given order.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The segments whose boxes overlap `bounds`.
    pub fn overlapping(&self, bounds: Bounds) -> impl Iterator<Item = usize> + '_ {
        let envelope = AABB::from_corners(bounds.min.into(), bounds.max.into());
        self.tree.locate_in_envelope_intersecting(envelope).map(|entry| entry.data)
    }

    /// The segment nearest to `point`, and its nearest point, if there is any segment.
    pub fn nearest(&self, point: Point) -> Option<(usize, Point)> {
        // `nearest_neighbor` prunes by a bound that rounding can put just under the true distance.
        let found = self.tree.nearest_neighbor_iter(point.into()).next()?.data;
        Some((found, self.segments[found].nearest(point)))
    }

    /// How far `point` is from the nearest segment.
    pub fn distance(&self, point: Point) -> f64 {
        self.nearest(point).map_or(f64::INFINITY, |(_, foot)| (point - foot).norm())
    }

    /// Each pair `(i, j)`, `i < j`, whose boxes come within `reach`, in ascending order of `i`.
    pub fn pairs_within(&self, reach: f64) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.segments.iter().enumerate().flat_map(move |(i, segment)| {
            let near = self.overlapping(segment.bounds().grown(reach));
            near.filter(move |&j| j > i).map(move |j| (i, j))
        })
    }
}
