//! The 3-D edges that creases become on one segment of a profile.

use std::f64::consts::PI;

use perfuse_core::Vector;

use super::brep::{Brep, Coedge};
use super::geometry::{Curve, Direction};
use super::spline::{Spline, TOLERANCE};
use crate::solid::error::SolidError;
use crate::solid::meshing::surface::{Point3, at_height};
use crate::solid::section::profile::Level;
use crate::solid::wavefront::crease::Crease;
use crate::solid::wavefront::element::{Element, OffsetVertex};
use crate::solid::wavefront::trajectory::Trajectory;

/// An ellipse longer than this many widths is written as a spline: CAD misplaces points on it.
const LONGEST_ELLIPSE: f64 = 100.0;

/// A line or an arc of a profile, between two of its vertices.
#[derive(Clone, Copy)]
pub struct ProfileSegment {
    pub from: Level,
    pub to: Level,
    /// Whether it is the circle from the section's top; it is straight otherwise.
    pub is_round: bool,
}

impl ProfileSegment {
    fn height(&self, distance: f64) -> f64 {
        let ProfileSegment { from, to, .. } = self;
        if distance == from.distance {
            from.height
        } else if distance == to.distance {
            to.height
        } else if self.is_round {
            (from.height.powi(2) - distance.powi(2)).max(0.0).sqrt()
        } else {
            let fraction = (distance - from.distance) / (to.distance - from.distance);
            from.height + fraction * (to.height - from.height)
        }
    }

    /// The height at which a crease ends. A vertical segment has both its heights at one distance.
    fn end_height(&self, crease: &Crease) -> f64 {
        if crease.is_open { self.to.height } else { self.height(crease.to.distance) }
    }

    /// How far the straight line between two points on the face of `element` strays from it.
    fn sag(&self, element: Element, from: Point3, to: Point3) -> f64 {
        let [from, middle, to] = [from, nalgebra::center(&from, &to), to].map(|position| {
            let distance = element.distance(position.xy()).unwrap_or(0.0);
            if self.is_round { distance.hypot(position.z) } else { distance }
        });
        ((from + to) / 2.0 - middle).abs()
    }
}

pub fn horizontal(vector: Vector) -> Direction {
    vector.push(0.0)
}

/// The edge along a crease, unless it has no length, with heights multiplied by `sign`. If it runs
/// `through` a tube's equator, it ends at the mirror image of its start.
pub fn crease_edge(
    brep: &mut Brep,
    crease: &Crease,
    between: [Element; 2],
    segment: &ProfileSegment,
    sign: f64,
    through: bool,
) -> Result<Option<Coedge>, SolidError> {
    let from = at_height(crease.from.at, sign * segment.height(crease.from.distance));
    let to = if through {
        at_height(from.xy(), -from.z)
    } else {
        at_height(crease.to.at, sign * segment.end_height(crease))
    };
    if from == to {
        return Ok(None);
    }
    // A nearly straight curve becomes a line: it may be too short or too flat to fit.
    if between.iter().all(|&element| segment.sag(element, from, to) < TOLERANCE) {
        return Ok(Some(brep.line(from, to)));
    }
    let curve = match crease.path {
        Trajectory::Straight { origin, velocity }
            if segment.is_round && velocity.norm() < LONGEST_ELLIPSE =>
        {
            Curve::Ellipse {
                centre: at_height(origin, 0.0),
                major: horizontal(velocity) * segment.from.height,
                minor: Direction::z() * (-sign * segment.from.height),
            }
        }
        Trajectory::Bisector { middle, onward, half_gap } if segment.is_round => {
            let radius = (segment.from.height.powi(2) - half_gap.powi(2)).sqrt();
            let (major, minor) = (horizontal(onward) * radius, Direction::z() * (-sign * radius));
            Curve::Ellipse { centre: at_height(middle, 0.0), major, minor }
        }
        Trajectory::Straight { .. } if !segment.is_round => return Ok(Some(brep.line(from, to))),
        Trajectory::HeadOn { .. } => return Ok(Some(brep.line(from, to))),
        _ => {
            let spline = curved_crease(crease, segment, sign, through);
            Curve::Spline(spline.ok_or(SolidError::Merged(crease.from.at))?)
        }
    };
    // Several creases can run round the equator between the same two points.
    Ok(Some(if through { brep.own_curve(from, to, curve) } else { brep.curve(from, to, curve) }))
}

/// A spline along a crease. With d the distance from the border, position goes as √(d − least) near
/// the apex, and a round section's height as √(radius − d) near the equator. Both are smooth in s,
/// where d = least + (radius − least) sin² s, or d = least + s² on a straight segment.
fn curved_crease(
    crease: &Crease,
    segment: &ProfileSegment,
    sign: f64,
    through: bool,
) -> Option<Spline> {
    let (least, radius) = (crease.path.least_distance(), segment.from.height);
    let parameter = |vertex: OffsetVertex| {
        let root = crease.path.beyond_least(vertex).sqrt();
        if segment.is_round { root.atan2((radius - vertex.distance).max(0.0).sqrt()) } else { root }
    };
    let place = |distance: f64| match *crease {
        // Interpolated between its ends, since a fast trajectory amplifies errors in distance.
        Crease { path: Trajectory::Straight { .. }, from, to, .. } => {
            from.at.lerp(&to.at, (distance - from.distance) / (to.distance - from.distance))
        }
        Crease { path, .. } => path.at(distance),
    };
    let position = |s: f64| -> Point3 {
        let (distance, height) = if segment.is_round {
            let distance = least + (radius - least) * s.sin().powi(2);
            (distance, s.cos() * ((radius - least) * (radius + distance)).sqrt())
        } else {
            (least + s * s, segment.height(least + s * s))
        };
        at_height(place(distance), sign * height)
    };
    let start = parameter(crease.from);
    let end = if through { PI - start } else { parameter(crease.to) };
    Spline::through(|t| position(start + t * (end - start)))
}
