//! The elements of a wavefront, and the paths along which two of them meet.

use perfuse_core::geometry::left_of;
use perfuse_core::{Point, Vector};

use super::element::{Element, ON_LINE, OffsetVertex};

/// Sides that face each other at less than this meet all at once, in radians.
const PARALLEL: f64 = 1e-7;
/// A path is looked at this many times on its way, to find where something first happens on it.
const SAMPLES: u32 = 8;

/// Where two elements meet, as a function of the front's distance from the border.
#[derive(Clone, Copy, Debug)]
pub enum Trajectory {
    /// Between two sides, or a side and its own corner or end.
    Straight { origin: Point, velocity: Vector },
    /// Between a side and a corner that is `gap` from the side's point `foot`.
    Parabola { foot: Point, onward: Vector, normal: Vector, gap: f64 },
    /// Between two corners that are `half_gap` from `middle`.
    Bisector { middle: Point, onward: Vector, half_gap: f64 },
    /// Between two parallel sides that face each other. It runs its whole length in no time.
    HeadOn { from: Point },
}

impl Trajectory {
    /// The path from `joint` on which `first` ends and `second` starts.
    pub fn between(first: Element, second: Element, vertex: OffsetVertex) -> Self {
        use Element::{Corner, End, Side};
        let straight = |velocity: Vector| Trajectory::Straight {
            origin: vertex.at - velocity * vertex.distance,
            velocity,
        };
        // Fronts that face each other may be at the apex of their path, where only their order
        // tells the way on. Others may be a mitre, which runs against that order.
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
            // Only a buried end meets anything but its sides, and the front's check refuses that.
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

    /// The distance at which the two elements' fronts, if endless, would first touch.
    pub fn least_distance(self) -> f64 {
        match self {
            Trajectory::Straight { .. } | Trajectory::HeadOn { .. } => 0.0,
            Trajectory::Parabola { gap, .. } => gap / 2.0,
            Trajectory::Bisector { half_gap, .. } => half_gap,
        }
    }

    /// How far beyond its least distance it passes `joint`. Near its apex it moves so fast that
    /// the joint's place says this better than the joint's distance.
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
    for _ in 0..50 {
        let middle = (before + after) / 2.0;
        *if value(middle) < 0.0 { &mut after } else { &mut before } = middle;
    }
    Some(after.min(to))
}
