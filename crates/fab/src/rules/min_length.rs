//! `min_length`: every channel, from junction to junction, is at least this long.

use perfuse_core::Channel;
use perfuse_core::equalize::{Constraint, FaceShape, Penalties, Remedy};

use super::definition::{Breach, Checked, Geometry, RuleDefinition, enabled};

pub(super) const RULE: RuleDefinition = RuleDefinition {
    applies_to_ports: true,
    penalty: Some(|limits, _| {
        Some(Box::new(LengthPenalty { limit: enabled(limits.min_length).ok()? }))
    }),
    tighten: Some(|by, raised| raised.min_length = by.limits.min_length * by.factor),
    ..RuleDefinition::new("min_length", "a channel is too short", "mm", check)
};

fn check(Geometry { graph, channels, printer, .. }: &Geometry) -> Checked {
    let limit = enabled(printer.limits.min_length)?;
    let judge = |channel: &Channel| {
        let middle = graph.segment(channel.edges[channel.edges.len() / 2]).at(0.5);
        Breach::if_below(channel.length(graph), limit, middle)
    };
    Ok(channels.all().iter().filter_map(judge).collect())
}

struct LengthPenalty {
    /// In mm.
    limit: f64,
}

impl Constraint for LengthPenalty {
    fn measure(&self, face: &FaceShape, penalties: &mut Penalties) {
        for first in (0..face.points().len()).filter(|&vertex| face.is_junction(vertex)) {
            let onward =
                |&edge: &usize| Some(face.next(edge)).filter(|&next| !face.is_junction(next));
            let edges = std::iter::successors(Some(first), onward);
            let length = edges.clone().map(|edge| face.side(edge).length()).sum();
            let gradient = edges.flat_map(|edge| face.length_gradient(edge, 1.0));
            penalties.at_least(face, (length, gradient), self.limit, Remedy::Flip(first));
        }
    }
}
