//! Leads whose flat ends stand clear of every other channel.

use perfuse_core::geometry::{Segment, left_of};
use perfuse_core::{Graph, Port};

use crate::solid::error::SolidError;

/// A lead's end keeps this fraction of its half width from the next channel's wall.
const CLEARANCE: f64 = 0.02;
/// A lead grows by at most this many half widths, which clears a channel at 4° to it.
const MOST_GROWTH: f64 = 30.0;

/// `graph` with `ports` in place of its own. Each lead is lengthened until its flat end, `reach` mm
/// to either side, lies outside every other channel.
pub fn cleared(graph: &Graph, ports: &[Port], reach: f64) -> Result<Graph, SolidError> {
    let lead_of = |port: &Port| Some(Segment::new(graph.point(port.node), port.lead_to?));
    let mut ports = ports.to_vec();
    for i in 0..ports.len() {
        let Some(lead) = lead_of(&ports[i]) else { continue };
        let others = ports.iter().enumerate().filter(|&(j, _)| j != i);
        let around = lead.bounds().grown((MOST_GROWTH + 3.0) * reach);
        let near: Vec<Segment> = (graph.segments())
            .chain(others.filter_map(|(_, port)| lead_of(port)))
            .filter(|line| line.bounds().overlaps(&around))
            .collect();
        let grown = grow(lead, &near, reach).ok_or(SolidError::BuriedLead(lead.to))?;
        ports[i].lead_to = Some(grown.to);
    }
    Graph::new(graph.nodes().to_vec(), graph.edges().to_vec(), ports)
        .map_err(|error| SolidError::Unsound(error.to_string()))
}

/// The shortest extension of `lead` whose end clears `others`, unless it would cross one of them.
fn grow(lead: Segment, others: &[Segment], reach: f64) -> Option<Segment> {
    let outward = lead.along().normalize() * reach;
    let mut tips = (0..=(MOST_GROWTH / CLEARANCE) as usize)
        .map(|step| lead.to + outward * (step as f64 * CLEARANCE));
    let tip = tips.find(|&tip| {
        let end = Segment::new(tip + left_of(outward), tip - left_of(outward));
        others.iter().all(|line| end.gap(line).length() > reach * (1.0 + CLEARANCE))
    })?;
    let grown = Segment::new(lead.from, tip);
    let apart = |line: &&Segment| line.from != lead.from && line.to != lead.from;
    (!others.iter().filter(apart).any(|line| line.meets(&grown))).then_some(grown)
}
