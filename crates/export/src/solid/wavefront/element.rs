//! The elements of a wavefront: the offsets of a border's sides, corners and flat ends.

use perfuse_core::geometry::{left_of, turn};
use perfuse_core::{Point, Vector};

/// Vertices nearer than this are merged, in mm. A STEP file declares it as its accuracy.
pub const MERGE_DISTANCE: f64 = 1e-5;
/// A corner this near a side's line is on it, in mm.
pub const ON_LINE: f64 = 1e-9;

/// A point that the wavefront reaches at `distance` from the border.
#[derive(Clone, Copy, Debug)]
pub struct OffsetVertex {
    pub at: Point,
    pub distance: f64,
}

/// The part of a border that one stretch of the wavefront is offset from. Directions are unit
/// vectors.
#[derive(Clone, Copy, Debug)]
pub enum Element {
    Side {
        from: Point,
        along: Vector,
    },
    /// An outer corner. Its offset is a clockwise arc of at most `sweep` radians.
    Corner {
        centre: Point,
        bisector: Vector,
        sweep: f64,
    },
    /// The flat end of a lead. It widens with the offset, but does not advance.
    End {
        tip: Point,
        outward: Vector,
    },
}

impl Element {
    /// Its length between two points of the wavefront; negative once its ends have passed each
    /// other.
    pub fn length(self, from: Point, to: Point) -> f64 {
        self.length_after([from, to], [from, to])
    }

    /// Its length once its ends have moved from `now` to `then`. An arc's end angles are
    /// accumulated from `now`, since they may pass ±π from the bisector.
    pub fn length_after(self, now: [Point; 2], then: [Point; 2]) -> f64 {
        match self {
            Element::Side { along, .. } => (then[1] - then[0]).dot(&along),
            Element::End { outward, .. } => (then[0] - then[1]).dot(&left_of(outward)),
            Element::Corner { centre, bisector, .. } => {
                let [start, end] = [0, 1].map(|k| {
                    let heading = self.heading(now[k]);
                    turn(bisector, heading) + turn(heading, then[k] - centre)
                });
                (start - end) * (then[1] - centre).norm()
            }
        }
    }

    /// The offset at which its unbounded line or circle passes through `point`. A flat end has
    /// none.
    pub fn distance(self, point: Point) -> Option<f64> {
        match self {
            Element::Side { from, along } => Some(along.perp(&(point - from))),
            Element::Corner { centre, .. } => Some((point - centre).norm()),
            Element::End { .. } => None,
        }
    }

    /// The direction in which its offset moves at `point`.
    pub fn heading(self, point: Point) -> Vector {
        match self {
            Element::Side { along, .. } => left_of(along),
            Element::Corner { centre, bisector, .. } => {
                (point - centre).try_normalize(ON_LINE).unwrap_or(bisector)
            }
            Element::End { .. } => Vector::zeros(),
        }
    }
}
