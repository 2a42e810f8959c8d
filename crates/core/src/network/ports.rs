//! Joins the ports that a user asks for to the ring.
//!
//! The tolerances are empirical: larger ones forgive rougher coordinates, and move a port further.

use super::graph::{EdgeId, Entry, Graph, GraphError, NodeId, Port};
use crate::chip::{Chip, SHORTEST_EDGE};
use crate::geometry::{Place, Point, Segment, SegmentIndex, Vector, convex_hull, sides};
use crate::needle::Needle;

/// A side port may be typed this far from the outline, in mm, and is then moved onto it.
const OFF_OUTLINE: f64 = 0.5;
/// Nearer than this, a port is on the outline or on the ring as typed, in mm.
const ON_LINE: f64 = 0.02;
/// Within this fraction of the diameter, a port is on the ring and a lead is in the gel.
const WITHIN_CHANNEL: f64 = 2.0 * SHORTEST_EDGE;
/// The default ports are chosen among at most this many corners of the ring.
const MAX_CANDIDATES: usize = 2000;
/// The shift that decides between two equally near sides, in mm.
const TIE_BREAK_SHIFT: f64 = 1e-4;
/// The relative bias that decides between two equally long diagonals.
const TIE_BREAK_BIAS: f64 = 1e-6;

/// A port as a user asks for it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PortRequest {
    /// Where it meets the outline or, from the top, the place that it is nearest.
    pub at: Point,
    /// In mm³/s: positive at an inlet, negative at an outlet.
    pub flow: f64,
    /// How the needle reaches it.
    pub entry: Entry,
    /// Its needle, if one was chosen.
    pub needle: Option<Needle>,
}

/// Why a port has no place. Ports are counted from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum PortError {
    #[error(
        "port {number} is {distance:.2} mm from the outline; a side port must be on it, and the \
         nearest point is {}. To come in from above, set entry = \"top\"", Place(*nearest)
    )]
    OffOutline { number: usize, distance: f64, nearest: Point },
    #[error(
        "the lead of port {number} would leave the gel or cross a hole on its way to the ring at \
         {}; move the port", Place(*ring)
    )]
    Blocked { number: usize, ring: Point },
    #[error(
        "ports {first} and {second} join the ring within a diameter of each other, at {}; move \
         them apart", Place(*at)
    )]
    Together { first: usize, second: usize, at: Point },
    #[error("port {number} breaks a printer's rule in any network: {fault}; move the port")]
    Unprintable { number: usize, fault: String },
}

impl PortRequest {
    /// A side port.
    pub fn new(at: Point, flow: f64) -> Self {
        Self { at, flow, entry: Entry::Side, needle: None }
    }

    /// A port with the flow, entry and needle of `port`.
    #[doc(hidden)]
    pub fn like(port: &Port, at: Point) -> Self {
        Self { at, flow: port.flow, entry: port.entry, needle: port.needle }
    }

    /// An inlet and an outlet for `flow` mm³/s, as far apart as the ring allows: on a rectangle,
    /// at the lower left and the upper right.
    pub fn far_apart(chip: &Chip, flow: f64) -> Vec<Self> {
        let (hull, borders) = (convex_hull(chip.rings.outer()), LeadBounds::of(chip));
        let outer = SegmentIndex::new(sides(chip.outline.outer()));
        let on_outline = |node: Point, outward: Vector| {
            // A corner is equally near two sides. The shift picks the chip's end, where tubing
            // comes in.
            let nudge = if outward.x.abs() >= outward.y.abs() { Vector::x() } else { Vector::y() };
            let nudged = node + nudge * (TIE_BREAK_SHIFT * nudge.dot(&outward).signum());
            outer.nearest(nudged).map_or(node, |(side, _)| outer.segments()[side].nearest(node))
        };
        let corners = hull.iter().copied().step_by(hull.len().div_ceil(MAX_CANDIDATES).max(1));
        let is_open = |&corner: &Point| {
            let at = on_outline(corner, corner - chip.rings.bounds().centre());
            borders.outside(Segment::new(at, borders.join(at).0)).is_none()
        };
        let open: Vec<Point> = corners.clone().filter(is_open).collect();
        let corners = if open.len() > 1 { open } else { corners.collect() };
        // Ties go to the pair that rises to the right. The 0.7 is arbitrary: under 1, so that the
        // two directions along a falling diagonal differ too.
        let reach = |(a, b): &(Point, Point)| {
            (b - a).norm() + TIE_BREAK_BIAS * (b - a).dot(&Vector::new(1.0, 0.7))
        };
        let pairs = corners.iter().flat_map(|&a| corners.iter().map(move |&b| (a, b)));
        let (first, last) = pairs.max_by(|p, q| reach(p).total_cmp(&reach(q))).unwrap_or_default();
        vec![
            Self::new(on_outline(first, first - last), flow),
            Self::new(on_outline(last, last - first), -flow),
        ]
    }
}

impl Needle {
    /// The needle at `port`: its own, else `usual`, else the finest that plugs the channel.
    pub fn at(port: &Port, usual: Option<Needle>, diameter: f64) -> Needle {
        port.needle.or(usual).unwrap_or_else(|| Needle::plugging(diameter))
    }
}

/// The two borders that a lead runs between.
pub(super) struct LeadBounds<'a> {
    chip: &'a Chip,
    outline: SegmentIndex,
    rings: SegmentIndex,
}

impl<'a> LeadBounds<'a> {
    pub(super) fn of(chip: &'a Chip) -> Self {
        let [outline, rings] = [&chip.outline, &chip.rings].map(|o| SegmentIndex::new(o.sides()));
        Self { chip, outline, rings }
    }

    /// Where a port at `at` joins a ring, and whether it is far enough away to need a lead.
    fn join(&self, at: Point) -> (Point, bool) {
        let diameter = self.chip.tube.diameter;
        let (side, foot) = self.rings.nearest(at).unwrap_or((0, at));
        let Segment { from, to } = self.rings.segments()[side];
        let bend = [from, to].into_iter().find(|b| (b - foot).norm() < SHORTEST_EDGE * diameter);
        (bend.unwrap_or(foot), (at - foot).norm() > ON_LINE.max(WITHIN_CHANNEL * diameter))
    }

    /// A place where `lead` lies outside the gel, and does not merely graze its edge.
    pub(super) fn outside(&self, lead: Segment) -> Option<Point> {
        let near = self.outline.overlapping(lead.bounds()).map(|i| &self.outline.segments()[i]);
        let crossings = near.filter(|side| lead.meets(side)).filter_map(|s| lead.line_crossing(s));
        let mut cuts: Vec<f64> = crossings.map(|(t, _)| t).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        let graze = ON_LINE.max(WITHIN_CHANNEL * self.chip.tube.diameter);
        let mut middles = cuts.windows(2).map(|pair| lead.at(pair[0].midpoint(pair[1])));
        middles.find(|&at| self.outline.distance(at) > graze && !self.chip.outline.contains(at))
    }
}

/// Each port with its place on a ring. Its `node` field holds its index among the ports.
pub(crate) fn place_ports(
    chip: &Chip,
    requests: &[PortRequest],
) -> Result<Vec<(Point, Port)>, PortError> {
    let borders = LeadBounds::of(chip);
    let mut placed: Vec<(Point, Port)> = Vec::new();
    for (request, number) in requests.iter().zip(1..) {
        let PortRequest { mut at, flow, entry, needle } = *request;
        if let (Entry::Side, Some((_, nearest))) = (entry, borders.outline.nearest(at)) {
            match (at - nearest).norm() {
                ..=ON_LINE => {}
                ..=OFF_OUTLINE => at = nearest,
                distance => return Err(PortError::OffOutline { number, distance, nearest }),
            }
        }
        let (node, is_apart) = borders.join(at);
        let lead_to = (entry == Entry::Side && is_apart).then_some(at);
        if lead_to.is_some() && borders.outside(Segment::new(at, node)).is_some() {
            return Err(PortError::Blocked { number, ring: node });
        }
        if let Some(other) = placed.iter().position(|(p, _)| (p - node).norm() < chip.tube.diameter)
        {
            return Err(PortError::Together { first: other + 1, second: number, at: node });
        }
        placed.push((node, Port { node: NodeId(number - 1), flow, lead_to, entry, needle }));
    }
    Ok(placed)
}

impl Graph {
    /// The graph with `requests` in place of its ports, each joined to the nearest point of its
    /// edges, or to a node within `snap` mm of that.
    pub fn with_ports(&self, requests: &[PortRequest], snap: f64) -> Result<Graph, GraphError> {
        let (mut nodes, mut edges, mut ports) =
            (self.nodes().to_vec(), self.edges().to_vec(), Vec::new());
        let mut origins: Vec<EdgeId> = (0..edges.len()).map(EdgeId).collect();
        for &PortRequest { at, flow, entry, needle } in requests {
            let feet = edges.iter().map(|&[a, b]| Segment::new(nodes[a.0], nodes[b.0]).nearest(at));
            let nearer = |a: &(usize, Point), b: &(usize, Point)| {
                (a.1 - at).norm().total_cmp(&(b.1 - at).norm())
            };
            let (edge, foot) = feet.enumerate().min_by(nearer).ok_or(GraphError::Empty)?;
            let node = edges[edge]
                .into_iter()
                .filter(|end| (nodes[end.0] - foot).norm() < snap)
                .min_by_key(|end| (nodes[end.0] - foot).norm().to_bits())
                .unwrap_or_else(|| {
                    let added = NodeId(nodes.len());
                    nodes.push(foot);
                    let far = std::mem::replace(&mut edges[edge][1], added);
                    edges.push([added, far]);
                    origins.push(origins[edge]);
                    added
                });
            let has_lead = entry == Entry::Side && (at - foot).norm() > ON_LINE;
            ports.push(Port { node, flow, lead_to: has_lead.then_some(at), entry, needle });
        }
        self.rebuilt(nodes, (edges, &origins), ports)
    }

    /// The graph with one of its ports, counted from 0, joined to a ring of `chip` where `request`
    /// asks. The port keeps its flow.
    pub fn with_port_moved(
        &self,
        chip: &Chip,
        index: usize,
        request: PortRequest,
    ) -> Result<Graph, PortError> {
        let staying = |port: &Port| PortRequest {
            entry: Entry::Top,
            ..PortRequest::new(self.point(port.node), port.flow)
        };
        let mut requests: Vec<PortRequest> = self.ports().iter().map(staying).collect();
        let Some(&own) = requests.get(index) else { return Ok(self.clone()) };
        requests[index] = PortRequest { flow: own.flow, ..request };
        let (on_ring, moved) = place_ports(chip, &requests)?[index];
        requests[index] = PortRequest { at: on_ring, ..own };
        let joined = self.with_ports(&requests, chip.tube.diameter).and_then(|joined| {
            let mut ports = self.ports().to_vec();
            ports[index] = Port { node: joined.ports()[index].node, ..moved };
            joined.with_ports_replaced(ports)
        });
        joined
            .map_err(|fault| PortError::Unprintable { number: index + 1, fault: fault.to_string() })
    }

    /// Its ports, as they would be asked for again.
    pub fn port_requests(&self) -> Vec<PortRequest> {
        let request = |port: &Port| PortRequest {
            at: port.lead_to.unwrap_or(self.point(port.node)),
            flow: port.flow,
            entry: if port.lead_to.is_some() { Entry::Side } else { Entry::Top },
            needle: port.needle,
        };
        self.ports().iter().map(request).collect()
    }
}
