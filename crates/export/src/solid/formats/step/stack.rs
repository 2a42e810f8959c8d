//! The faces of a stack: copies of one layer, the risers' walls between them, and the leads.

use std::f64::consts::PI;

use perfuse_core::geometry::{Segment, left_of, sweep, turn};
use perfuse_core::{Graph, Point, SegmentIndex, Stack};

use super::brep::{Brep, Coedge, backward};
use super::edges::horizontal;
use super::geometry::{Axes, Curve, Direction, FaceSurface};
use super::horizontal_face;
use super::riser_cut::{Cutter, Rim};
use super::spline::Spline;
use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::surface::{Point3, at_height};
use crate::solid::parts::stack::check;
use crate::solid::wavefront::element::MERGE_DISTANCE;

/// A vertex within this of the channels' top is on it, in mm.
const ON_TOP: f64 = 1e-9;
/// A seam of a riser's wall keeps this far from the opening of its lead, in radians.
const SEAM_CLEARANCE: f64 = 0.02;

/// The stack of `graph`, whose one `layer` has been built without its leads.
pub fn stacked(
    job: Job,
    stack: &Stack,
    graph: &Graph,
    mut layer: Brep,
) -> Result<Brep, SolidError> {
    check(job, stack, graph)?;
    let (lines, mut rims) = (SegmentIndex::new(graph.segments()), Vec::new());
    for (centre, radius) in job.risers() {
        rims.push(
            Cutter { centre, radius, lines: &lines, half_width: job.radius() }.cut(&mut layer)?,
        );
    }
    let mut brep = Brep::default();
    let copies: Vec<_> =
        stack.heights.iter().map(|&height| brep.add_raised(&layer, height)).collect();
    for ((port, rim), (centre, radius)) in graph.ports().iter().zip(&rims).zip(job.risers()) {
        let in_layer = |copy: &dyn Fn(&Coedge) -> Coedge| Rim {
            upper: rim.upper.iter().map(copy).collect(),
            lower: rim.lower.iter().map(copy).collect(),
        };
        let rims: Vec<Rim> = copies.iter().map(|copy| in_layer(copy)).collect();
        let is_crest = rim.upper.iter().map(|edge| edge.from.z > job.half_height() - ON_TOP);
        let riser = Riser { centre, radius, is_crest: is_crest.collect() };
        let [floor, top] = job.span();
        riser.cap(&mut brep, &rims[0].lower, floor, false);
        riser.cap(&mut brep, &rims[rims.len() - 1].upper, top, true);
        for (layer, pair) in rims.windows(2).enumerate() {
            let lead = port.lead_to.filter(|_| layer == stack.under_leads());
            let hole = lead.map(|tip| riser.lead(&mut brep, stack, tip)).transpose()?;
            riser.band(&mut brep, &pair[0].upper, &pair[1].lower, hole)?;
        }
    }
    Ok(brep)
}

struct Riser {
    centre: Point,
    radius: f64,
    /// Whether each edge of a rim starts on the channels' top.
    is_crest: Vec<bool>,
}

/// The opening of a lead in a riser's wall.
struct Hole {
    /// Clockwise when seen from outside.
    edges: Vec<Coedge>,
    lead: Segment,
    /// Half of what it spans around the riser, in radians.
    half_angle: f64,
}

impl Riser {
    /// The stretches of a `rim` between seams, as the numbers of their edges. The seams are at the
    /// crests that `may_seam`, or if there are too few, at all vertices that may, but for those
    /// straight under or over a crest.
    fn stretches(&self, rim: &[Coedge], may_seam: impl Fn(Point3) -> bool) -> Vec<Vec<usize>> {
        let is_upright = |i: usize| {
            let edge = rim[i % rim.len()];
            (edge.from.xy() - edge.to.xy()).norm() < MERGE_DISTANCE
        };
        let is_foot =
            |i: usize| !self.is_crest[i] && (is_upright(i) || is_upright(i + rim.len() - 1));
        let all: Vec<usize> =
            (0..rim.len()).filter(|&i| may_seam(rim[i].from) && !is_foot(i)).collect();
        let crests: Vec<usize> = all.iter().copied().filter(|&i| self.is_crest[i]).collect();
        let seams = if crests.len() > 1 { crests } else { all };
        let stretch = |(&from, &to): (&usize, &usize)| {
            (from..if to > from { to } else { to + rim.len() }).map(|i| i % rim.len()).collect()
        };
        seams.iter().zip(seams.iter().cycle().skip(1)).map(stretch).collect()
    }

    /// Adds the face of its wall between two anticlockwise runs of edges.
    fn wall(&self, brep: &mut Brep, lower: &[Coedge], upper: &[Coedge], hole: Option<&Hole>) {
        let [from, to] = [lower[0].from, lower[lower.len() - 1].to];
        let [start, end] = [upper[0].from, upper[upper.len() - 1].to];
        let mut seam =
            |from: Point3, to: Point3| Vec::from_iter((from != to).then(|| brep.line(from, to)));
        let outer = [lower.to_vec(), seam(to, end), backward(upper), seam(start, from)].concat();
        let [first, last] = [from, to].map(|end| end.xy() - self.centre);
        let spanned = sweep(first, last);
        let hole = hole.filter(|hole| sweep(first, hole.lead.along()) < spanned);
        let behind = nalgebra::Rotation2::new(spanned / 2.0 + PI) * first;
        let axes = Axes {
            origin: at_height(self.centre, 0.0),
            axis: Direction::z(),
            seam: horizontal(behind),
        };
        let loops: Vec<_> =
            [outer].into_iter().chain(hole.map(|hole| hole.edges.clone())).collect();
        brep.face(&FaceSurface::Cylinder { axes, radius: self.radius }, true, &loops);
    }

    /// Adds its wall between the rims of two layers.
    fn band(
        &self,
        brep: &mut Brep,
        lower: &[Coedge],
        upper: &[Coedge],
        hole: Option<Hole>,
    ) -> Result<(), SolidError> {
        let misses = |at: Point3, hole: &Hole| {
            turn(hole.lead.along(), at.xy() - self.centre).abs() > hole.half_angle + SEAM_CLEARANCE
        };
        let stretches =
            self.stretches(lower, |at| hole.as_ref().is_none_or(|hole| misses(at, hole)));
        if stretches.len() < 2 {
            return Err(SolidError::Merged(self.centre));
        }
        for stretch in stretches {
            let [lower, upper] =
                [lower, upper].map(|rim| stretch.iter().map(|&i| rim[i]).collect::<Vec<_>>());
            self.wall(brep, &lower, &upper, hole.as_ref());
        }
        Ok(())
    }

    /// Adds its flat end at height `z`, which is flush with the crests of `rim`, and the wall up to it.
    fn cap(&self, brep: &mut Brep, rim: &[Coedge], z: f64, is_top: bool) {
        let flush = |i: usize| match self.is_crest[i % rim.len()] {
            true => rim[i % rim.len()].from,
            false => at_height(rim[i % rim.len()].from.xy(), z),
        };
        let mut edge = Vec::new();
        for stretch in self.stretches(rim, |_| true) {
            let run: Vec<Coedge> = stretch.iter().map(|&i| rim[i]).collect();
            let [from, to] = [stretch[0], stretch[stretch.len() - 1] + 1].map(flush);
            // The flat top of a square channel runs on into the cap.
            if run.len() == 1 && [from, to] == [run[0].from, run[0].to] {
                edge.push(run[0]);
                continue;
            }
            let arc =
                [brep.own_curve(from, to, Curve::circle(at_height(self.centre, z), self.radius))];
            let [lower, upper] = if is_top { [&run[..], &arc] } else { [&arc, &run[..]] };
            self.wall(brep, lower, upper, None);
            edge.extend(arc);
        }
        match is_top {
            true => horizontal_face(brep, z, Direction::z(), &[edge]),
            false => horizontal_face(brep, z, -Direction::z(), &[backward(&edge)]),
        }
    }

    /// Adds a lead to `tip`: two half cylinders, and its flat end.
    fn lead(&self, brep: &mut Brep, stack: &Stack, tip: Point) -> Result<Hole, SolidError> {
        let (lead, radius, height) =
            (Segment::new(self.centre, tip), stack.lead / 2.0, stack.lead_height());
        let (onward, end) = (lead.along().normalize(), at_height(tip, height));
        let (up, left) = (Direction::z() * radius, horizontal(left_of(onward)) * radius);
        let root = |angle: f64| {
            let out = (self.radius.powi(2) - (radius * angle.sin()).powi(2)).sqrt();
            at_height(self.centre + onward * out, height) + up * angle.cos() + left * angle.sin()
        };
        let (roots, tips) = ([root(0.0), root(PI)], [end + up, end - up]);
        let (mut edges, mut rim) = (Vec::new(), Vec::new());
        for (half, [first, last]) in [[0, 1], [1, 0]].into_iter().enumerate() {
            let spline =
                Spline::through(|t| root(PI * (half as f64 + t))).ok_or(SolidError::Merged(tip))?;
            let opening = brep.own_curve(roots[first], roots[last], Curve::Spline(spline));
            let arc = brep.own_curve(
                tips[first],
                tips[last],
                Curve::Ellipse { centre: end, major: up, minor: left },
            );
            let sides =
                [brep.line(roots[first], tips[first]), arc, brep.line(tips[last], roots[last])];
            let axes = Axes {
                origin: end,
                axis: horizontal(onward),
                seam: if half == 0 { -left } else { left },
            };
            brep.face(
                &FaceSurface::Cylinder { axes, radius },
                true,
                &[[backward(&[opening]), sides.to_vec()].concat()],
            );
            edges.push(opening);
            rim.push(arc);
        }
        brep.face(
            &FaceSurface::Plane { origin: end, normal: horizontal(onward) },
            true,
            &[backward(&rim)],
        );
        Ok(Hole { edges, lead, half_angle: (radius / self.radius).asin() })
    }
}
