//! Points, segments and polygons in the plane of the chip.
//!
//! Lengths are millimetres, x runs right and y up, and anticlockwise areas are positive.

mod half_edges;
pub(crate) mod outline;
mod plane;
pub(crate) mod segment_index;
mod triangulation;

pub use plane::{
    Bounds, MAX_COORDINATE, Place, Point, Segment, Vector, barycentric, centroid, chord_count,
    encloses, in_range, left_of, orientation, perimeter, sides, signed_area, sweep, turn,
};

pub(crate) use half_edges::RotationSystem;
pub(crate) use outline::{
    Outline, OutlineError, convex_hull, from_line_string, shared_area, to_line_string,
};
pub(crate) use plane::crosses_ray;
pub(crate) use segment_index::SegmentIndex;
pub(crate) use triangulation::RegionTriangulation;

/// The former name of [`orientation`].
#[doc(hidden)]
#[deprecated(note = "renamed to `orientation`")]
pub fn side(a: Point, b: Point, c: Point) -> std::cmp::Ordering {
    orientation(a, b, c)
}
