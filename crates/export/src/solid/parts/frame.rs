//! The frame: a wall around the gel that holds each needle in line with its lead.

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::{BooleanOps, Buffer, Contains};
use geo_types::{MultiPolygon, Polygon};
use perfuse_core::geometry::{Segment, left_of, sides};
use perfuse_core::{Point, SegmentIndex};

use super::plan_view::{PlanContours, disc, outline_clearing, polygon, unite};
use super::socket::{SideSocket, Sockets, TopSocket};
use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::extrusion::{CellLayers, LayeredExtrusion};
use crate::solid::meshing::mesh::Mesh;
use crate::solid::meshing::surface::Surface;
use crate::solid::meshing::verify::verified_mesh;

/// The flat pad that a lead ends on is this many times as wide as the lead.
const PAD: f64 = 1.25;
/// The angle of one chord on a rounded corner of the wall, in radians.
const CORNER_STEP: f64 = 0.2;
/// The gel reaches this many needle radii around a top port, so that the wall misses the needle.
const GUIDE_CLEARANCE: f64 = 1.1;
/// The recess for a lead runs this fraction of the taper past its pad. The sleeve cuts it back, so
/// that no two edges coincide.
const RECESS_OVERSHOOT: f64 = 0.1;
/// The recess's width as a fraction of the pad's, for the same reason.
const RECESS_WIDTH: f64 = 0.95;
/// An arm's wall starts at this many needle radii: just outside the corners of its guide hole.
const ARM_CLEARANCE: f64 = 1.05;
/// An arm overlaps this fraction of the frame's wall, so that it ends short of the outer face.
const ARM_OVERLAP: f64 = 0.9;
/// How far past a lead's end to test for gel, in mm, since the end may lie exactly on the gel's
/// edge.
const PROBE_DISTANCE: f64 = 1e-3;

/// The frame's sizes, before it is meshed.
pub struct Frame<'a> {
    job: Job<'a>,
    pub sockets: Sockets,
    /// The gel and the walls together.
    pub plan: PlanContours,
    gel: PlanContours,
    /// The wall reaches this far above and below z = 0.
    pub half_height: f64,
}

impl<'a> Frame<'a> {
    pub fn new(job: Job<'a>) -> Result<Self, SolidError> {
        let tooling = job.tooling;
        let mut sockets = Sockets::new(job, PAD * job.side_port_radius())?;
        let guides = sockets
            .tops
            .iter()
            .map(|top| disc(top.node, GUIDE_CLEARANCE * top.radius, job.chord_error()));
        let gel = unite(outline_clearing(job, 0.0)?, guides.map(|guide| polygon(&guide)));
        sockets.sides.iter_mut().for_each(|socket| start_at_edge(socket, &gel));

        let recesses = sockets
            .sides
            .iter()
            .map(|s| s.strip(RECESS_OVERSHOOT * s.taper, RECESS_WIDTH * PAD * s.lead_radius()));
        let gel = unite(gel, recesses);
        let rounded = BufferStyle::new(tooling.rim).line_join(LineJoin::Round(CORNER_STEP));
        let body = gel.buffer_with_style(rounded);
        for socket in &mut sockets.sides {
            socket.deepen_until_outside(&body, socket.radius + tooling.wall)?;
        }
        sockets.check_apart()?;
        let sleeves: Result<Vec<_>, _> =
            sockets.sides.iter().map(|s| sleeve(job, &sockets, s)).collect();
        let gel = gel.difference(&unite(MultiPolygon::empty(), sleeves?));
        Ok(Self {
            job,
            plan: PlanContours::new(&unite(body, sockets.bosses(job)), job.resolution()),
            gel: PlanContours::new(&gel, job.resolution()),
            half_height: sockets.half_height(job),
            sockets,
        })
    }

    /// Whether a floor is needed to carry the posts that fill the outline's holes.
    pub fn has_floor(&self) -> bool {
        !self.gel.holes.is_empty()
    }

    /// The heights of the floor's underside, the wall's foot and top, and the arms' top.
    pub fn heights(&self) -> [f64; 4] {
        let (half, tooling) = (self.half_height, self.job.tooling);
        let floor = if self.has_floor() { tooling.plate } else { 0.0 };
        let arms = if self.sockets.tops.is_empty() { 0.0 } else { tooling.socket };
        [-half - floor, -half, half, half + arms]
    }

    pub fn mesh(self) -> Result<Mesh, SolidError> {
        let (job, chord_error) = (self.job, self.job.chord_error());
        let (mut surface, mut mouths) = (Surface::default(), Vec::new());
        for socket in &self.sockets.sides {
            let within_lead = socket.lead.width.min(socket.lead.height) / 2.0;
            let inner = socket.ring(0.0, socket.radius.min(within_lead), chord_error);
            let (bore, outer) = socket.bore(&inner, chord_error);
            surface.add(&bore);
            mouths.extend([inner, outer]);
        }
        let (tops, floor, heights) = (&self.sockets.tops, self.has_floor(), self.heights());
        let openings = self.plan.holes.len() + if floor { 0 } else { self.gel.outers.len() };
        let gel = self.gel.contours();
        let walls = SegmentIndex::new(gel.iter().flat_map(|contour| sides(contour)));
        let arms = unite(MultiPolygon::empty(), tops.iter().flat_map(|top| arm(job, top, &walls)));
        let arms = PlanContours::new(&arms, job.resolution()).outers;
        let guides = tops.iter().map(|top| disc(top.node, top.radius, chord_error)).collect();

        let body = self.plan.contours();
        let genus =
            openings + self.sockets.sides.len() + tops.len() + extra_arm_loops(&arms, &body, &gel);
        let shapes = [body, gel, arms, guides];
        let extrusion = LayeredExtrusion { shapes, heights, mouths, resolution: job.resolution() };
        surface.add(&extrusion.surface(|[body, gel, arm, guide]| CellLayers {
            solid: [body && floor, body && !gel, arm && !guide],
            open: false,
        })?);
        verified_mesh(surface, genus)
    }
}

/// Moves a socket whose lead ends inside the gel out to the gel's edge.
fn start_at_edge(socket: &mut SideSocket, gel: &MultiPolygon) {
    let ahead = socket.at(PROBE_DISTANCE);
    if gel.contains(&geo_types::Point::new(ahead.x, ahead.y)) {
        let axis = Segment::new(socket.start, socket.at(1.0));
        let edges = geo::LinesIter::lines_iter(gel)
            .map(|l| Segment::new(Point::new(l.start.x, l.start.y), Point::new(l.end.x, l.end.y)));
        let exits = edges.filter_map(|edge| axis.line_crossing(&edge));
        let exits = exits.filter(|&(t, u)| t > 0.0 && (-1e-9..=1.0 + 1e-9).contains(&u));
        socket.start = socket.at(exits.map(|(t, _)| t).reduce(f64::min).unwrap_or(0.0));
    }
}

/// The plan of the wall around a bore, which juts into the gel where a lead is slanted. It is
/// thinner than `wall` only where a channel is in its way.
fn sleeve(job: Job, sockets: &Sockets, socket: &SideSocket) -> Result<Polygon, SolidError> {
    let radius = socket.lead_radius();
    let plan = |share: f64| {
        let widen = |bore: f64| (PAD * bore).max(bore + share * job.tooling.wall);
        socket.plan([radius, socket.radius.max(radius)].map(widen))
    };
    let mut plans = [1.0, 0.5, 0.25, 0.0].into_iter().map(plan);
    let clear = plans.find(|plan| sockets.is_off_channels(job, socket, plan));
    clear.map(|plan| polygon(&plan)).ok_or(SolidError::NoRoom(socket.start))
}

/// The plan of the arm that holds a guide over its node, from well into the nearest wall.
fn arm(job: Job, top: &TopSocket, walls: &SegmentIndex) -> Option<Polygon> {
    let (_, foot) = walls.nearest(top.node)?;
    let toward = (foot - top.node).try_normalize(0.0)?;
    let half_width = ARM_CLEARANCE * top.radius + job.tooling.wall;
    let across = left_of(toward) * half_width;
    let tip = top.node - toward * half_width;
    let root = foot + toward * (ARM_OVERLAP * job.tooling.rim);
    Some(polygon(&[tip + across, tip - across, root - across, root + across]))
}

/// The through-holes that the arms add: one for each contact with a wall or a post after an arm's
/// first.
fn extra_arm_loops(arms: &[Vec<Point>], body: &[Vec<Point>], gel: &[Vec<Point>]) -> usize {
    // By the even-odd rule, the contours of the body and of the gel together enclose the walls.
    let walls: MultiPolygon = body.iter().chain(gel).map(|contour| polygon(contour)).collect();
    let contacts = |arm: &Vec<Point>| walls.intersection(&polygon(arm)).0.len();
    arms.iter().map(|arm| contacts(arm).saturating_sub(1)).sum()
}
