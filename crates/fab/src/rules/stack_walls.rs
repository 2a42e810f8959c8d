//! `min_wall` in a stack: between the layers, under the surfaces, and around risers and leads.

use perfuse_core::equalize::{Constraint, FaceShape, Penalties, Remedy};
use perfuse_core::geometry::Segment;
use perfuse_core::{Channels, Chip, EdgeId, Graph, NodeId, SegmentIndex};

use super::definition::{Breach, Geometry};

/// Every breach in the geometry's stack, or in a layer that is to have risers.
pub(super) fn thin_walls(geometry: &Geometry, limit: f64) -> Vec<Breach> {
    let Some(riser) = geometry.riser else { return Vec::new() };
    let Geometry { graph, channels, diameter, .. } = geometry;
    let mut breaches = Vec::new();
    for (i, port) in graph.ports().iter().enumerate() {
        let at = graph.point(port.node);
        let axis = Segment::new(at, at);
        let gaps = apart_from(graph, channels, port.node).map(|edge| (axis.gap(&edge), *diameter));
        let others = graph.ports()[..i].iter().map(|other| graph.point(other.node));
        let gaps = gaps.chain(others.map(|other| (Segment::new(at, other), riser)));
        let wall =
            |(gap, other): (Segment, f64)| (gap.length() - riser.midpoint(other), gap.at(0.5));
        let thinnest = gaps.map(wall).min_by(|a, b| a.0.total_cmp(&b.0));
        breaches.extend(thinnest.and_then(|(wall, at)| Breach::if_below(wall, limit, at)));
    }
    let Some((chip, stack)) = geometry.block.and_then(|chip| Some((chip, chip.stack.as_ref()?)))
    else {
        return breaches;
    };
    let edge = SegmentIndex::new(chip.outline.sides());
    for at in graph.ports().iter().map(|port| graph.point(port.node)) {
        let inside = if chip.outline.contains(at) { edge.distance(at) } else { 0.0 };
        breaches.extend(Breach::if_below(inside - riser / 2.0, limit, at));
    }
    breaches.extend(thin_walls_at_leads(chip, graph, limit));
    let (height, centre) = (chip.cross_section().height, graph.bounds().centre());
    let through_depth = [
        (stack.pitch() - height, "the gel between two layers"),
        (stack.depth_in(chip.thickness()) - height / 2.0, "the gel under a surface"),
    ];
    let breach = |(wall, what)| Some(Breach::if_below(wall, limit, centre)?.of_whole_chip(what));
    breaches.extend(through_depth.into_iter().filter_map(breach));
    breaches
}

/// Where a lead of the stack in `chip` comes within `limit` mm of a channel that does not start at
/// its riser, or of another lead or riser.
pub(crate) fn thin_walls_at_leads(chip: &Chip, graph: &Graph, limit: f64) -> Vec<Breach> {
    let Some(stack) = &chip.stack else { return Vec::new() };
    let (channels, section) = (Channels::of(graph), chip.cross_section());
    let rise = stack.lead_height() - stack.heights[stack.under_leads()];
    let to_channel = |aside: f64| match section.is_round {
        true => aside.hypot(rise) - section.width / 2.0,
        false => (aside - section.width / 2.0).max(0.0).hypot(rise - section.height / 2.0),
    };
    let thinnest = graph.leads().filter_map(|(port, lead)| {
        let gaps = apart_from(graph, &channels, port.node).map(|edge| lead.gap(&edge));
        let mut walls: Vec<_> = gaps.map(|gap| (to_channel(gap.length()), gap)).collect();
        for other in graph.ports().iter().filter(|other| other.node != port.node) {
            let at = graph.point(other.node);
            for (end, width) in [(at, stack.riser), (other.lead_to.unwrap_or(at), stack.lead)] {
                let gap = lead.gap(&Segment::new(at, end));
                walls.push((gap.length() - width / 2.0, gap));
            }
        }
        walls.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    });
    thinnest
        .filter_map(|(wall, gap)| Breach::if_below(wall - stack.lead / 2.0, limit, gap.at(0.5)))
        .collect()
}

/// The edges of the channels that do not end at `node`.
fn apart_from<'a>(
    graph: &'a Graph,
    channels: &'a Channels,
    node: NodeId,
) -> impl Iterator<Item = Segment> + 'a {
    let is_apart =
        move |edge: &EdgeId| !channels.all()[channels.of_edge(*edge).0].ends().contains(&node);
    (0..graph.edges().len()).map(EdgeId).filter(is_apart).map(|edge| graph.segment(edge))
}

/// Keeps the channels of a face away from a riser on it, but for the two that start there.
pub(crate) struct RiserPenalty {
    /// From the riser's axis to their centre lines, in mm.
    pub apart: f64,
}

impl Constraint for RiserPenalty {
    fn measure(&self, face: &FaceShape, penalties: &mut Penalties) {
        for port in (0..face.points().len()).filter(|&vertex| face.is_port(vertex)) {
            let around = std::iter::successors(Some(port), |&vertex| Some(face.next(vertex)));
            let others: Vec<usize> = around.take(face.points().len()).skip(1).collect();
            let is_junction = |&vertex: &usize| face.is_junction(vertex);
            let Some(first) = others.iter().position(is_junction) else { continue };
            let last = others.iter().rposition(is_junction).unwrap_or(first);
            for &side in &others[first..last] {
                penalties.at_least(face, face.gap(port, side), self.apart, Remedy::None);
            }
        }
    }
}
