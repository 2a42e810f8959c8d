//! What the optimizer returns for a problem.

use perfuse_core::equalize::Outcome;
use perfuse_core::oxygen::Field;
use perfuse_core::{Metrics, Network};

use crate::checking::Findings;
use crate::objectives::Measurements;
use crate::rules::Rule;

/// A designed or repaired network, whether or not it is sound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The network that it started from.
    pub start: Network,
    /// The network, and how the equalizer fared.
    pub outcome: Outcome,
    /// How many starting networks were tried.
    pub starts: usize,
    /// The paper's measures of it.
    pub metrics: Metrics,
    /// Its oxygen field, if the objective or the number of faces needed it.
    pub oxygen: Option<Field>,
    /// The verdict of the printer's rules.
    pub findings: Findings,
    /// Whether it meets its objective's target.
    pub on_target: bool,
    /// The rule that held it back most, if one did.
    pub binding: Option<Rule>,
}

impl Solution {
    /// Whether it keeps every rule and meets its target.
    pub fn is_sound(&self) -> bool {
        self.on_target && self.findings.violations.is_empty()
    }

    /// Whether it falls short in a way that another network could cure. None cures the nozzle or
    /// the bed.
    pub fn is_curable(&self) -> bool {
        !self.on_target || self.curable_violations() > 0
    }

    /// How many violations moving junctions might have cured.
    pub(super) fn curable_violations(&self) -> usize {
        self.findings.violations.iter().filter(|v| v.rule.is_of_the_network()).count()
    }

    pub(super) fn measurements(&self, tolerance: f64) -> Measurements<'_> {
        Measurements { metrics: &self.metrics, field: self.oxygen.as_ref(), tolerance }
    }
}
