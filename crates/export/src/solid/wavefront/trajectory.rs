//! The curve along which two elements of a wavefront meet: the bisector of their Voronoi sites.

use perfuse_core::geometry::left_of;
use perfuse_core::{Point, Vector};

use super::element::{Element, ON_LINE, OffsetVertex};

/// Facing sides at a smaller angle than this are parallel, in radians.
const PARALLEL: f64 = 1e-7;
/// How many samples [`first_negative`] takes to bracket a change of sign.
const SAMPLES: u32 = 8;
/// Halvings of that bracket: enough to reach about the precision of an `f64`.
const BISECTIONS: u32 = 50;

/// Where two elements meet, as a function of the wavefront's distance from the border.
#[derive(Clone, Copy, Debug)]
pub enum Trajectory {
    /// Between two sides, or a side and its own corner or end.
    Straight { origin: Point, velocity: Vector },
    /// Between a side and a corner that is `gap` from the side's point `foot`.
    Parabola { foot: Point, onward: Vector, normal: Vector, gap: f64 },
    /// Between two corners that are `half_gap` from `middle`.
    Bisector { middle: Point, onward: Vector, half_gap: f64 },
    /// Between two parallel sides that face each other, and so meet along their length at one
    /// distance.
    HeadOn { from: Point },
}

impl Trajectory {
    /// The path from `vertex` on which `first` ends and `second` starts.
    pub fn between(first: Element, second: Element, vertex: OffsetVertex) -> Self {
        use Element::{Corner, End, Side};
        let straight = |velocity: Vector| Trajectory::Straight {
            origin: vertex.at - velocity * vertex.distance,
            velocity,
        };
        // Facing elements may meet at the apex, where only their order gives the direction. Others
        // may form a mitre, which runs against that order, so they move away from the apex.
        let are_facing = first.heading(vertex.at).dot(&second.heading(vertex.at)) < 0.0;
        let onward = |by_order: Vector, apex: Point| {
            if are_facing {
                by_order
            } else {
                by_order * (vertex.at - apex).dot(&by_order).signum()
            }
        };
        match (first, second) {
            (Side { along: a, .. }, Side { along: b, .. }) => match a.perp(&b) {
                _ if !are_facing => straight(left_of(a + b) / (1.0 + a.dot(&b))),
                sine if sine < PARALLEL => Trajectory::HeadOn { from: vertex.at },
                sine => straight((b - a) / sine),
            },
            (Side { along, .. }, End { .. }) | (End { .. }, Side { along, .. }) => {
                straight(left_of(along))
            }
            (Side { from, along }, Corner { centre, .. })
            | (Corner { centre, .. }, Side { from, along }) => {
                let (normal, gap) = (left_of(along), along.perp(&(centre - from)));
                let foot = centre - normal * gap;
                if gap < ON_LINE {
                    return Trajectory::Straight { origin: foot, velocity: normal };
                }
                let by_order = if matches!(first, Side { .. }) { -along } else { along };
                Trajectory::Parabola { foot, onward: onward(by_order, foot), normal, gap }
            }
            (Corner { centre: a, .. }, Corner { centre: b, .. }) => {
                let middle = nalgebra::center(&a, &b);
                let onward = onward(left_of(b - a).normalize(), middle);
                Trajectory::Bisector { middle, onward, half_gap: (b - a).norm() / 2.0 }
            }
            // Only an end inside another channel meets anything but its own sides;
            // `Wavefront::check` refuses that.
            (End { .. }, _) | (_, End { .. }) => straight(Vector::zeros()),
        }
    }

    pub fn at(self, distance: f64) -> Point {
        let beyond = (distance - self.least_distance()).max(0.0);
        match self {
            Trajectory::Straight { origin, velocity } => origin + velocity * distance,
            Trajectory::Parabola { foot, onward, normal, gap } => {
                foot + normal * distance + onward * (2.0 * gap * beyond).sqrt()
            }
            Trajectory::Bisector { middle, onward, half_gap } => {
                middle + onward * (beyond * (distance + half_gap)).sqrt()
            }
            Trajectory::HeadOn { from } => from,
        }
    }

    /// The distance at its apex, where the two elements' unbounded offsets first touch.
    pub fn least_distance(self) -> f64 {
        match self {
            Trajectory::Straight { .. } | Trajectory::HeadOn { .. } => 0.0,
            Trajectory::Parabola { gap, .. } => gap / 2.0,
            Trajectory::Bisector { half_gap, .. } => half_gap,
        }
    }

    /// The distance of `vertex` less [`Self::least_distance`]. Near the apex that difference loses
    /// its digits, so it is computed from the vertex's position.
    pub fn beyond_least(self, vertex: OffsetVertex) -> f64 {
        let least = self.least_distance();
        match self {
            Trajectory::Parabola { foot, onward, gap, .. } if vertex.distance < 2.0 * least => {
                (vertex.at - foot).dot(&onward).powi(2) / (2.0 * gap)
            }
            Trajectory::Bisector { middle, onward, .. } if vertex.distance < 2.0 * least => {
                let across = (vertex.at - middle).dot(&onward);
                across.powi(2) / (across.hypot(least) + least)
            }
            _ => (vertex.distance - least).max(0.0),
        }
    }
}

/// The first distance from `from` to `to` at which `value` turns negative.
pub fn first_negative(from: f64, to: f64, value: impl Fn(f64) -> f64) -> Option<f64> {
    let sample = |k: u32| from + (to - from) * f64::from(k) / f64::from(SAMPLES);
    let k = (1..=SAMPLES).find(|&k| value(sample(k)) < 0.0)?;
    let (mut before, mut after) = (sample(k - 1), sample(k));
    for _ in 0..BISECTIONS {
        let middle = (before + after) / 2.0;
        *if value(middle) < 0.0 { &mut after } else { &mut before } = middle;
    }
    Some(after.min(to))
}
