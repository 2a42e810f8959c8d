//! What the channels cover, seen from above, as exact lines and arcs.

mod contour;
mod offset;

use rayon::prelude::*;

pub use contour::{Arc, BorderPart, Contour, Span};
pub use offset::Border;

// A re-export, because a type alias would not let `use` name the variants.
#[doc(hidden)]
#[deprecated(note = "renamed to `BorderPart`")]
pub use contour::BorderPart as Source;

use crate::geometry::{Place, Point, RotationSystem, centroid, signed_area};
use crate::network::Graph;

/// The fewest borders that one thread offsets. Empirical: it affects only speed.
const MIN_BATCH: usize = 256;

impl Border {
    /// The borders of every region of a graph without crossings: clockwise around each piece,
    /// largest first, then anticlockwise around each loop. A walk goes out and back along a lead.
    pub fn all(graph: &Graph) -> Vec<Border> {
        let tips = graph.leads().map(|(_, lead)| lead.to);
        let points: Vec<Point> = graph.nodes().iter().copied().chain(tips).collect();
        let ends = graph.centre_line_ends();
        let border = |walk: &Vec<usize>| {
            let nodes = walk.iter().map(|&half| ends.as_flattened()[half]);
            Border {
                corners: nodes.clone().map(|node| points[node]).collect(),
                flat_ends: nodes.map(|node| node >= graph.nodes().len()).collect(),
                lines: walk.iter().map(|half| half / 2).collect(),
            }
        };
        let mut borders: Vec<Border> =
            RotationSystem::straight(&points, &ends).walks().iter().map(border).collect();
        // The key is in whole µm². Loops all have the key zero, and so keep their order.
        borders.sort_by_cached_key(|b| (signed_area(&b.corners).min(0.0) * 1e6) as i64);
        borders
    }
}

/// A footprint that does not have exactly one hole per loop.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FootprintFault {
    /// The channels around a loop leave no gel in it.
    #[error("the channels leave no gel in the loop at {}", Place(*.0))]
    Filled(Point),
    /// Channels touch across a region, and cut its gel in pieces.
    #[error("channels touch each other at {}", Place(*.0))]
    Pinched(Point),
}

/// The area within one radius of the centre lines, with flat ends on the leads.
///
/// Each contour has the gel on its left: the rim runs clockwise, and islands anticlockwise.
#[derive(Clone, Debug, PartialEq)]
pub struct Footprint {
    regions: Vec<(Border, Vec<Contour>)>,
}

impl Footprint {
    /// The footprint of a graph without crossings.
    pub fn new(graph: &Graph, radius: f64) -> Self {
        let with_contours = |border: Border| {
            let contours = border.offset(radius);
            (border, contours)
        };
        let borders = Border::all(graph).into_par_iter().with_min_len(MIN_BATCH);
        Self { regions: borders.map(with_contours).collect() }
    }

    /// Each region's border, as [`Border::all`] orders them, and the contours of its gel.
    pub fn regions(&self) -> &[(Border, Vec<Contour>)] {
        &self.regions
    }

    /// Every contour, those outside the network first.
    pub fn contours(&self) -> impl Iterator<Item = &Contour> {
        self.regions.iter().flat_map(|(_, contours)| contours)
    }

    /// Its area, in mm².
    pub fn area(&self) -> f64 {
        -self.contours().map(Contour::signed_area).sum::<f64>()
    }

    /// Each region whose gel is not in one piece.
    pub fn faults(&self) -> impl Iterator<Item = FootprintFault> + '_ {
        self.regions.iter().filter_map(|(border, contours)| match &contours[..] {
            [] => Some(FootprintFault::Filled(centroid(&border.corners))),
            [_] => None,
            [first, second, ..] => Some(FootprintFault::Pinched(first.closest_approach(second))),
        })
    }
}
