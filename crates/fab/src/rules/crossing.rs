//! `crossing`: centre lines meet only at shared nodes. The optimizer rejects any step that would
//! break it, so it needs no penalty.

use super::definition::{Breach, Checked, Geometry, RuleDefinition, Scope};
use super::min_wall;

pub(super) const RULE: RuleDefinition = RuleDefinition {
    scope: Scope::Topology,
    applies_to_ports: true,
    tighten: Some(min_wall::tighten),
    ..RuleDefinition::new("crossing", "channels cross without a junction", "count", check)
};

fn check(geometry: &Geometry) -> Checked {
    Ok(geometry.crossings.iter().copied().map(Breach::occurrence).collect())
}
