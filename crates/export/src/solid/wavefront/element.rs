//! The elements of a wavefront: the offsets of a border's sides, corners and flat ends.

use perfuse_core::geometry::{left_of, turn};
use perfuse_core::{Point, Vector};

/// Corners nearer than this are one, in mm.
pub const MERGE_DISTANCE: f64 = 1e-5;
/// A corner this near a side's line is on it, in mm.
pub const ON_LINE: f64 = 1e-9;

/// A place that the front reaches at `distance` from the border.
#[derive(Clone, Copy, Debug)]
pub struct OffsetVertex {
    pub at: Point,
    pub distance: f64,
}

/// The part of a border that a stretch of the front keeps its distance from. Directions are units.
#[derive(Clone, Copy, Debug)]
pub enum Element {
    Side {
        from: Point,
        along: Vector,
    },
    /// The front is a clockwise arc around it, of `sweep` radians at most.
    Corner {
        centre: Point,
        bisector: Vector,
        sweep: f64,
    },
    /// The flat end of a lead, which widens and does not move.
    End {
        tip: Point,
        outward: Vector,
    },
}

impl Element {
    /// Its length on the front: negative once its ends have passed each other.
    pub fn length(self, from: Point, to: Point) -> f64 {
        self.length_after([from, to], [from, to])
    }

    /// Its length once its ends have moved from `now` to `then`. That may take them more than half
    /// way round a corner from its bisector, so their angles are counted on from where they are.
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

    /// The distance at which its front, if endless, passes `point`. A flat end has none.
    pub fn distance(self, point: Point) -> Option<f64> {
        match self {
            Element::Side { from, along } => Some(along.perp(&(point - from))),
            Element::Corner { centre, .. } => Some((point - centre).norm()),
            Element::End { .. } => None,
        }
    }

    /// The way its front moves as it passes `point`.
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
