//! `separate_piece`: the network is connected. Medium reaches no other piece, and its ink stays in.

use super::definition::{Breach, Checked, Geometry, RuleDefinition, Scope};

pub(super) const RULE: RuleDefinition = RuleDefinition {
    scope: Scope::Topology,
    ..RuleDefinition::new("separate_piece", "a piece is not joined to the rest", "count", check)
};

fn check(Geometry { graph, .. }: &Geometry) -> Checked {
    let others = graph.pieces().into_iter().skip(1);
    Ok(others.map(|node| Breach::occurrence(graph.point(node))).collect())
}
