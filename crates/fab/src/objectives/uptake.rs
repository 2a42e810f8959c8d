//! `uptake`: equal uptake density in every face, under the law of Gavrilchenko and Katifori.

use perfuse_core::equalize::Goal;

use super::definition::{GoalSettings, ObjectiveDefinition};

/// Another start is not tried above this coefficient of variation, where the flow or the limits
/// are the likelier cause. It is an empirical choice.
const MOST_CURABLE_SPREAD: f64 = 0.1;
/// With this many faces or fewer, one channel on the wrong side of a hole or a notch can cause any
/// spread, so another start is always tried.
const FEW_FACES: usize = 15;

pub(super) const OBJECTIVE: ObjectiveDefinition = ObjectiveDefinition {
    name: "uptake",
    progress: "uptake varies by {}",
    needs_field: false,
    equalizes_uptake: true,
    goal: |GoalSettings { law, tolerance, .. }| Goal::Uptake { law, tolerance },
    is_met: |measured| measured.metrics.cv < measured.tolerance,
    cost: |measured| measured.metrics.cv,
    is_near_miss: |measured, faces| measured.metrics.cv < MOST_CURABLE_SPREAD || faces <= FEW_FACES,
};
