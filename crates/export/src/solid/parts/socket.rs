//! Where the needles go: a bore in line with each lead, or straight down onto a node.

use std::f64::consts::TAU;

use geo::Intersects;
use geo_types::{MultiPolygon, Polygon};
use perfuse_core::footprint::Border;
use perfuse_core::geometry::{Bounds, Segment, encloses, left_of, sides, sweep};
use perfuse_core::{CrossSection, Entry, Graph, Point, Port, Vector, to_line_string};

use super::leads;
use super::plan_view::{around_circle, polygon};
use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::surface::{Point3, Surface, at_height, loft};

/// A taper's length over its change in radius: cot 30°, for a cone of 30° to its axis.
const TAPER_RATIO: f64 = 1.732;
/// A socket that would open inside the part is deepened in steps of this, in mm.
const DEEPENING: f64 = 0.25;
/// The most such steps.
const MOST_DEEPENINGS: usize = 200;
/// A bore is a polygon of 12 sides or more, so its corners lie within this many needle radii.
const BORE_CORNER: f64 = 1.04;
/// Bores keep this many times the sum of their radii apart: just over [`BORE_CORNER`].
const BORE_CLEARANCE: f64 = 1.05;
/// A boss reaches this fraction of the way to the next mouth: over half, so that neighbours
/// overlap.
const BOSS_SHARE: f64 = 0.55;
/// How far inside a hole's contour its test point lies, in mm.
const HOLE_INSET: f64 = 0.01;
/// Angles that differ by less than this are equal, in radians.
const SAME_ANGLE: f64 = 1e-9;

/// A level bore.
#[derive(Clone, Copy, Debug)]
pub struct SideSocket {
    pub node: Point,
    /// Where the lead ends and the taper starts.
    pub start: Point,
    pub outward: Vector,
    /// Of its axis, in mm.
    pub height: f64,
    /// The lead's section.
    pub lead: CrossSection,
    /// The needle's outside radius, in mm.
    pub radius: f64,
    /// The length of the taper, in mm.
    pub taper: f64,
    /// From the start to the mouth, in mm.
    pub length: f64,
}

/// An upright bore over a node.
#[derive(Clone, Copy, Debug)]
pub struct TopSocket {
    pub node: Point,
    /// Half the width of the channel or the riser under it, in mm.
    pub channel_radius: f64,
    /// The needle's outside radius, in mm.
    pub radius: f64,
}

/// A socket for every port, and the graph whose leads reach them.
pub struct Sockets {
    pub graph: Graph,
    pub sides: Vec<SideSocket>,
    pub tops: Vec<TopSocket>,
    /// One length serves every taper, so that the pads on one side of a part are flush.
    pub taper: f64,
}

impl Sockets {
    /// Each lead's end stands clear of other channels by `reach`.
    pub fn new(job: Job, reach: f64) -> Result<Self, SolidError> {
        let ports = entries(job);
        let graph = leads::cleared(job, &ports, reach)?;
        let flare = ports.iter().map(|port| flare(job, port)).fold(0.0, f64::max);
        let taper = (flare * TAPER_RATIO).max(job.radius());
        let side = |(port, lead): (&Port, Segment)| SideSocket {
            node: lead.from,
            start: lead.to,
            outward: lead.along().normalize(),
            height: job.chip.lead_height(),
            lead: job.port_section(port.node),
            radius: job.needle_radius(port),
            taper,
            length: taper + job.tooling.socket,
        };
        let top = |port: &Port| TopSocket {
            node: graph.point(port.node),
            channel_radius: radius_under(job, port),
            radius: job.needle_radius(port),
        };
        let tops = ports.iter().filter(|port| port.lead_to.is_none()).map(top).collect();
        Ok(Self { sides: graph.leads().map(side).collect(), tops, taper, graph })
    }

    /// The radius of the widest needle that enters from the side.
    fn widest_side(&self) -> f64 {
        self.sides.iter().map(|socket| socket.radius).fold(0.0, f64::max)
    }

    /// Half the height of a chip or a frame, in mm: enough for the tissue, and for a wall over every
    /// bore.
    pub fn half_height(&self, job: Job) -> f64 {
        let bore = job.half_height().max(BORE_CORNER * self.widest_side());
        (job.chip.thickness() / 2.0).max(job.chip.lead_height().abs() + bore + job.tooling.wall)
    }

    /// Checks that no bore meets another.
    pub fn check_apart(&self) -> Result<(), SolidError> {
        let level = self.sides.iter().map(|s| (Segment::new(s.start, s.at(s.length)), s.radius));
        let tops = self.tops.iter().map(|top| (Segment::new(top.node, top.node), top.radius));
        let bores: Vec<(Segment, f64)> = level.chain(tops).collect();
        for (i, (axis, radius)) in bores.iter().enumerate() {
            let meets = |(other, width): &(Segment, f64)| {
                axis.gap(other).length() < BORE_CLEARANCE * (radius + width)
            };
            if bores[..i].iter().any(meets) {
                return Err(SolidError::NoRoom(axis.from));
            }
        }
        Ok(())
    }

    /// Whether `plan` stays off every channel but the socket's own lead.
    pub fn is_off_channels(&self, job: Job, socket: &SideSocket, plan: &[Point]) -> bool {
        let around = Bounds::around(plan.iter().copied());
        let lines = self.graph.centre_lines().zip(job.radii(&self.graph));
        let others = lines.filter(|(line, _)| line.from != socket.node || !socket.is_along(line));
        let drawn = self.graph.walls().into_iter().flat_map(|walls| &walls.contours);
        let walls = drawn.flat_map(|contour| sides(contour)).map(|wall| (wall, 0.0));
        (others.chain(walls))
            .filter(|(line, radius)| line.bounds().overlaps(&around.grown(*radius)))
            .all(|(line, radius)| sides(plan).all(|side| side.gap(&line).length() > radius))
    }

    /// The plans of the bosses that hold the side sockets. Neighbours share the room between their
    /// mouths, so that neither covers the other's.
    pub fn bosses(&self, job: Job) -> Vec<Polygon> {
        let mouth = |socket: &SideSocket| socket.at(socket.length);
        let boss = |socket: &SideSocket| {
            let others = self.sides.iter().filter(|other| other.node != socket.node);
            let room = others.map(|other| BOSS_SHARE * (mouth(other) - mouth(socket)).norm());
            let bore = socket.radius.max(socket.lead_radius());
            let half_width =
                room.fold(bore + job.tooling.rim, f64::min).max(bore + job.tooling.wall);
            socket.strip(socket.length, half_width)
        };
        self.sides.iter().map(boss).collect()
    }
}

/// Half the width of what a needle from above meets at `port`, in mm.
fn radius_under(job: Job, port: &Port) -> f64 {
    job.risers().next().map_or(job.port_section(port.node).width / 2.0, |(_, radius)| radius)
}

/// The most that the radius of a port's bore changes along its taper, in mm.
fn flare(job: Job, port: &Port) -> f64 {
    let (needle, section) = (job.needle_radius(port), job.port_section(port.node));
    let [across, upward] = [section.width, section.height].map(|size| needle - size / 2.0);
    match port.lead_to {
        Some(_) => across.abs().max(upward.abs()),
        None if job.has_one_width() => (needle - radius_under(job, port)).abs(),
        // Its opening is then no wider than its needle.
        None => across.max(0.0),
    }
}

/// The ports as the chip and the frame enter them: from the side if and only if they have a lead.
///
/// A side port without one gets a stub along the bisector of the gap that faces out of the
/// network or into a hole. If no gap does, it is entered from the top.
pub fn entries(job: Job) -> Vec<Port> {
    let graph = job.network.graph();
    let lacks_lead = |port: &Port| port.entry == Entry::Side && port.lead_to.is_none();
    let mut open = if graph.ports().iter().any(lacks_lead) { Border::all(graph) } else { vec![] };
    let mut is_first = true;
    open.retain(|border| {
        let holds = |hole: &Vec<Point>| encloses(&border.corners, inside(hole));
        std::mem::take(&mut is_first) || job.chip.outline.holes().iter().any(holds)
    });
    let entered = |&(mut port): &Port| {
        let node = graph.point(port.node);
        if lacks_lead(&port) {
            let outward = open.iter().find_map(|border| bisector(&border.corners, node));
            port.lead_to = outward.map(|outward| node + outward * job.radius());
        } else if port.entry != Entry::Side {
            port.lead_to = None;
        }
        port
    };
    graph.ports().iter().map(entered).collect()
}

/// A point just inside a hole, whose contour runs clockwise and may lie on a centre line.
fn inside(hole: &[Point]) -> Point {
    let side = Segment::new(hole[0], hole[1]);
    side.at(0.5) - left_of(side.along().normalize()) * HOLE_INSET
}

/// The direction that halves the angle on the left of a closed walk where it passes `node`. A walk
/// that goes all round the node, as on a tree, has its widest angle halved.
fn bisector(walk: &[Point], node: Point) -> Option<Vector> {
    let gap = |at: usize| {
        let [onward, back] = [1, walk.len() - 1].map(|step| walk[(at + step) % walk.len()] - node);
        (onward, if onward == back { TAU } else { sweep(onward, back) })
    };
    let gaps: Vec<_> = (0..walk.len()).filter(|&at| walk[at] == node).map(gap).collect();
    let is_all_round = gaps.iter().map(|gap| gap.1).sum::<f64>() > TAU - SAME_ANGLE;
    let is_better = |next: f64, best: f64| is_all_round && next > best + SAME_ANGLE;
    let (onward, angle) = gaps
        .into_iter()
        .reduce(|best, next| if is_better(next.1, best.1) { next } else { best })?;
    Some(nalgebra::Rotation2::new(angle / 2.0) * onward.normalize())
}

impl SideSocket {
    /// The point on its axis at `distance` from its start.
    pub fn at(&self, distance: f64) -> Point {
        self.start + self.outward * distance
    }

    /// Half the width of its lead, in mm.
    pub fn lead_radius(&self) -> f64 {
        self.lead.width / 2.0
    }

    /// The flat end of its lead.
    pub fn lead_end(&self) -> Segment {
        let [left, right] = self.across(0.0, self.lead_radius());
        Segment::new(left, right)
    }

    fn is_along(&self, line: &Segment) -> bool {
        (line.along().normalize() - self.outward).norm() < 1e-9
    }

    /// The points `half_width` to the left and right of its axis, at `distance` from its start.
    fn across(&self, distance: f64, half_width: f64) -> [Point; 2] {
        [1.0, -1.0].map(|side| self.at(distance) + left_of(self.outward) * (side * half_width))
    }

    /// The rectangle from its node to `distance` beyond its start.
    pub fn strip(&self, distance: f64, half_width: f64) -> Polygon {
        let [a, b] = self.across(-(self.start - self.node).norm(), half_width);
        let [d, c] = self.across(distance, half_width);
        polygon(&[a, b, c, d])
    }

    /// The bore's top view: `narrow` in half width at its start, and `wide` from the end of the
    /// taper on.
    pub fn plan(&self, [narrow, wide]: [f64; 2]) -> [Point; 6] {
        let ([a, b], [f, c]) = (self.across(0.0, narrow), self.across(self.taper, wide));
        let [e, d] = self.across(self.length, wide);
        [a, b, c, d, e, f]
    }

    /// Deepens it until its mouth, `half_width` to either side, stands outside `body`.
    pub fn deepen_until_outside(
        &mut self,
        body: &MultiPolygon,
        half_width: f64,
    ) -> Result<(), SolidError> {
        let mut lengths = (0..=MOST_DEEPENINGS).map(|step| self.length + step as f64 * DEEPENING);
        let is_clear = |&length: &f64| {
            let ([a, b], [d, c]) = (
                self.across(length - 0.1 * DEEPENING, half_width),
                self.across(length, half_width),
            );
            !body.intersects(&to_line_string(&[a, b, c, d]))
        };
        self.length = lengths.find(is_clear).ok_or(SolidError::NoRoom(self.start))?;
        Ok(())
    }

    /// A circle around its axis, anticlockwise when seen from outside.
    pub fn ring(&self, distance: f64, radius: f64, chord_error: f64) -> Vec<Point3> {
        let position = |v: Vector| {
            at_height(self.at(distance) + left_of(self.outward) * v.x, self.height + v.y)
        };
        around_circle(radius, chord_error).map(position).collect()
    }

    /// The wall of the bore from the ring `first` to the mouth, and the mouth.
    pub fn bore(&self, first: &[Point3], chord_error: f64) -> (Surface, Vec<Point3>) {
        let [seat, mouth] =
            [self.taper, self.length].map(|d| self.ring(d, self.radius, chord_error));
        let left = left_of(self.outward);
        let angle = |position: Point3| {
            (position.z - self.height).atan2((position.xy() - self.start).dot(&left))
        };
        (loft(&[first, &seat, &mouth], angle), mouth)
    }
}
