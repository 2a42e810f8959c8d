//! Leads whose flat ends stand clear of every other channel.

use perfuse_core::geometry::{Segment, left_of, sides};
use perfuse_core::{Graph, Point, Port};

use crate::solid::error::SolidError;
use crate::solid::footprint;
use crate::solid::job::Job;

/// A lead's end keeps this fraction of its half width from the next channel's wall.
const CLEARANCE: f64 = 0.02;
/// A lead grows by at most this many half widths, which clears a channel at 4° to it.
const MOST_GROWTH: f64 = 30.0;
/// Rounding may put a line through a corner this fraction of a side beyond its end.
const AT_CORNER: f64 = 1e-9;

/// The network's graph with `ports` in place of its own. Each lead is lengthened until its flat end,
/// `reach` mm to either side, lies outside every other channel and riser.
pub fn cleared(job: Job, ports: &[Port], reach: f64) -> Result<Graph, SolidError> {
    let graph = job.network.graph();
    let drawn = graph.walls().map_or(&[][..], |walls| &walls.contours);
    let lead_of = |port: &Port| Some(Segment::new(graph.point(port.node), port.lead_to?));
    let (mut ports, radii) = (ports.to_vec(), job.radii(graph));
    // On a plate, every channel's foot is as wide as a lead's. A stack's leads are wider than its channels.
    let least = reach - (job.lead_radius() - job.radius()).max(0.0);
    for i in 0..ports.len() {
        let Some(lead) = lead_of(&ports[i]).map(|lead| out_of(drawn, lead)) else { continue };
        let others = ports.iter().enumerate().filter(|&(j, _)| j != i);
        let around = lead.bounds().grown((MOST_GROWTH + 2.0) * reach);
        let is_near = |&(line, half): &(Segment, f64)| line.bounds().grown(half).overlaps(&around);
        let lines: Vec<_> = (graph.segments().zip(radii.iter().map(|radius| radius.max(least))))
            .chain(others.filter_map(|(_, port)| Some((lead_of(port)?, reach))))
            .chain(job.risers().map(|(at, radius)| (Segment::new(at, at), radius)))
            .filter(is_near)
            .collect();
        let walls = drawn.iter().flat_map(|own| sides(own)).map(|wall| (wall, CLEARANCE * reach));
        let near: Vec<_> = walls.filter(is_near).chain(lines.iter().copied()).collect();
        let mut apart =
            lines.iter().filter(|(own, _)| own.from != lead.from && own.to != lead.from);
        let grown = grow(lead, &near, reach).filter(|own| !apart.any(|(line, _)| line.meets(own)));
        ports[i].lead_to = Some(grown.ok_or(SolidError::BuriedLead(lead.to))?.to);
    }
    graph.with_ports_replaced(ports).map_err(|error| SolidError::Unsound(error.to_string()))
}

/// `lead`, extended to the next wall if it ends within the `drawn` ones.
fn out_of(drawn: &[Vec<Point>], lead: Segment) -> Segment {
    if footprint::depth(drawn, lead.to) <= 0.0 {
        return lead;
    }
    let crossings = drawn.iter().flat_map(|own| sides(own)).filter_map(|w| lead.line_crossing(&w));
    let exits = crossings.filter(|&(t, u)| t >= 1.0 && (u - 0.5).abs() <= 0.5 + AT_CORNER);
    Segment::new(lead.from, lead.at(exits.map(|(t, _)| t).reduce(f64::min).unwrap_or(1.0)))
}

/// The shortest extension of `lead` whose end clears each of `others` by its half width.
fn grow(lead: Segment, others: &[(Segment, f64)], reach: f64) -> Option<Segment> {
    let outward = lead.along().normalize() * reach;
    let mut tips = (0..=(MOST_GROWTH / CLEARANCE) as usize)
        .map(|step| lead.to + outward * (step as f64 * CLEARANCE));
    let tip = tips.find(|&tip| {
        let end = Segment::new(tip + left_of(outward), tip - left_of(outward));
        others.iter().all(|(line, half)| end.gap(line).length() > half * (1.0 + CLEARANCE))
    })?;
    Some(Segment::new(lead.from, tip))
}
