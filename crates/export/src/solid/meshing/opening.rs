//! Cuts a round opening over a node: in the top of the channels, or wider than they are.

use std::f64::consts::TAU;

use perfuse_core::geometry::{Bounds, Segment, sweep};
use perfuse_core::{Point, Vector};

use super::surface::{Point3, Surface, at_height, ring_edges};
use super::triangulation::PlanarRegion;
use crate::solid::error::SolidError;

/// The opening's radius over the channel's, at most: a tube's sides grow steep beyond it.
pub const MAX_RADIUS: f64 = 0.8;
/// The opening's edge keeps this fraction of the channel's radius from any vertex, if it can.
const CLEARANCE: f64 = 0.004;
/// Its corners are at most this far apart, in radians.
const MAX_ANGLE_STEP: f64 = TAU / 24.0;
/// How many radii are tried, each a [`CLEARANCE`] from the last.
const RADIUS_TRIES: i32 = 50;

/// A corner of the edge of an opening. They run anticlockwise from above.
#[derive(Clone, Copy)]
pub struct RimCorner {
    pub at: Point3,
    /// Whether the edge runs beside the channels from here to the next, and not over one.
    pub is_gap: bool,
}

/// Opens `top` over `centre`, and returns the opening's edge, anticlockwise from above.
pub fn cut(
    top: &mut Surface,
    centre: Point,
    channel_radius: f64,
) -> Result<Vec<Point3>, SolidError> {
    let step = CLEARANCE * channel_radius;
    let patch = take_patch(top, centre, MAX_RADIUS * channel_radius + step);
    let disc = Disc::clear_of(patch.as_flattened(), centre, MAX_RADIUS * channel_radius, -step);
    let rim = disc.open(top, &patch, MAX_ANGLE_STEP)?;
    Ok(rim.into_iter().map(|corner| corner.at).collect())
}

/// Removes from `top`, and from the upper edges of its `walls`, a disc that is wider than the
/// channels. Its corners are at most `angle_step` apart.
pub fn cut_through(
    top: &mut Surface,
    walls: &mut Vec<[Point3; 2]>,
    centre: Point,
    radius: f64,
    angle_step: f64,
) -> Result<Vec<RimCorner>, SolidError> {
    let step = CLEARANCE * radius;
    let patch = take_patch(top, centre, radius + step * f64::from(RADIUS_TRIES + 1));
    let disc = Disc::clear_of(patch.as_flattened(), centre, radius, step);
    let rim = disc.open(top, &patch, angle_step)?;
    let mut corners: Vec<Point3> = rim.iter().map(|corner| corner.at).collect();
    *walls = walls.iter().flat_map(|&wall| disc.outside(wall, &mut corners)).collect();
    Ok(rim)
}

/// Takes out of `top` the triangles that come within `reach` of `centre`.
fn take_patch(top: &mut Surface, centre: Point, reach: f64) -> Vec<[Point3; 3]> {
    let (triangles, around) =
        (std::mem::take(&mut top.triangles), Bounds::around([centre]).grown(reach));
    let is_touched = |&triangle: &[u32; 3]| {
        let corners = top.corners(triangle);
        let near = |edge| plan(edge).distance(centre) < reach;
        Bounds::around(corners.map(|c| c.xy())).overlaps(&around) && ring_edges(&corners).any(near)
    };
    let (touched, rest): (Vec<_>, Vec<_>) = triangles.into_iter().partition(is_touched);
    top.triangles = rest;
    touched.iter().map(|&triangle| top.corners(triangle)).collect()
}

fn plan([from, to]: [Point3; 2]) -> Segment {
    Segment::new(from.xy(), to.xy())
}

struct Disc {
    centre: Point,
    radius: f64,
}

impl Disc {
    /// The first disc whose edge keeps a `step` from all of `positions`, from `radius` on by such
    /// steps.
    fn clear_of(positions: &[Point3], centre: Point, radius: f64, step: f64) -> Self {
        let is_clear = |radius: &f64| {
            positions
                .iter()
                .all(|position| ((position.xy() - centre).norm() - radius).abs() > step.abs())
        };
        let mut radii = (0..RADIUS_TRIES).map(|i| radius + f64::from(i) * step);
        Self { centre, radius: radii.find(is_clear).unwrap_or(radius) }
    }

    /// Adds to `top` what is outside it of `patch`, and returns its edge.
    fn open(
        &self,
        top: &mut Surface,
        patch: &[[Point3; 3]],
        angle_step: f64,
    ) -> Result<Vec<RimCorner>, SolidError> {
        let edges: Vec<[Point3; 2]> =
            patch.iter().flat_map(|corners| ring_edges(corners)).collect();
        let is_flat = patch.as_flattened().iter().all(|corner| corner.z == patch[0][0].z);
        let (mut region, mut rim) = (PlanarRegion::default(), Vec::new());
        for (i, &[from, to]) in edges.iter().enumerate() {
            match edges.iter().position(|&other| other == [to, from]) {
                None => region.boundary.extend(self.outside([from, to], &mut rim)),
                // Contours of equal height define the shape and are kept; other inner edges are not.
                Some(twin) if twin > i && from.z == to.z && !is_flat => {
                    region.breaklines.extend(self.outside([from, to], &mut rim));
                }
                Some(_) => {}
            }
        }
        // The channels are on the left of their edge, so a gap follows where that runs in.
        let is_gap = |at: Point3| {
            let [leaves, arrives] =
                [0, 1].map(|end| region.boundary.iter().any(|edge| edge[end] == at));
            arrives && !leaves
        };
        let rim = self.complete(rim, patch, angle_step, is_gap);
        let over = rim.iter().zip(rim.iter().cycle().skip(1)).filter(|(from, _)| !from.is_gap);
        region.boundary.extend(over.map(|(from, to)| [to.at, from.at]));
        top.add(&region.triangulate()?);
        Ok(rim)
    }

    /// The parts of a horizontal edge outside the disc. Its crossings of the circle are added to
    /// `rim`.
    fn outside(&self, [from, to]: [Point3; 2], rim: &mut Vec<Point3>) -> Vec<[Point3; 2]> {
        let line = plan([from, to]);
        if line.distance(self.centre) >= self.radius {
            return vec![[from, to]];
        }
        let nearest = (self.centre - line.from).dot(&line.along()) / line.along().norm_squared();
        let gap = (line.at(nearest) - self.centre).norm();
        let half = (self.radius.powi(2) - gap.powi(2)).max(0.0).sqrt() / line.length();
        let mut meet = |t: f64| {
            let position = at_height(line.at(t), from.z);
            let known =
                rim.iter().find(|known| (*known - position).norm() < CLEARANCE * self.radius);
            known.copied().unwrap_or_else(|| {
                rim.push(position);
                position
            })
        };
        let before = (nearest - half > 0.0).then(|| [from, meet(nearest - half)]);
        let after = (nearest + half < 1.0).then(|| [meet(nearest + half), to]);
        before.into_iter().chain(after).collect()
    }

    /// `rim` in order of angle, with corners added so that none is more than `angle_step` from the
    /// next. They are on `patch`, or level where `is_gap` says that a gap starts.
    fn complete(
        &self,
        mut rim: Vec<Point3>,
        patch: &[[Point3; 3]],
        angle_step: f64,
        is_gap: impl Fn(Point3) -> bool,
    ) -> Vec<RimCorner> {
        let angle = |position: &Point3| sweep(Vector::x(), position.xy() - self.centre);
        let on_edge =
            |angle: f64| self.centre + Vector::new(angle.cos(), angle.sin()) * self.radius;
        if rim.is_empty() {
            rim.push(at_height(on_edge(0.0), height(patch, on_edge(0.0))));
        }
        rim.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        let mut complete = Vec::new();
        for [from, to] in ring_edges(&rim) {
            let (span, is_gap) = (TAU - (angle(&from) - angle(&to)).rem_euclid(TAU), is_gap(from));
            let count = (span / angle_step).ceil();
            complete.push(RimCorner { at: from, is_gap });
            complete.extend((1..count as u32).map(|i| {
                let point = on_edge(angle(&from) + span * f64::from(i) / count);
                RimCorner {
                    at: at_height(point, if is_gap { from.z } else { height(patch, point) }),
                    is_gap,
                }
            }));
        }
        complete
    }
}

/// The height of `patch` over `point`, interpolated in the triangle whose least barycentric
/// coordinate is largest.
fn height(patch: &[[Point3; 3]], point: Point) -> f64 {
    let barycentric = |corners: &[Point3; 3]| {
        let [a, b, c] = corners.map(|corner| corner.xy() - point);
        let weights = nalgebra::Vector3::new(b.perp(&c), c.perp(&a), a.perp(&b));
        let weights = weights / weights.sum();
        (
            weights.min(),
            corners[0].z + (1..3).map(|i| weights[i] * (corners[i].z - corners[0].z)).sum::<f64>(),
        )
    };
    let candidates = patch.iter().map(barycentric).filter(|(_, z)| z.is_finite());
    candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, z)| z)
}
