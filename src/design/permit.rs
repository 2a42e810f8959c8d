//! Whether files for fabrication may be made of a design.

use perfuse_core::Graph;
use perfuse_export::record::Record;
use perfuse_export::solid::Part;
use perfuse_fab::{Rule, Violation};

use super::check::{broken_rule, remedy_for};
use super::contents::{Design, InputKind};
use crate::control::Control;
use crate::error::{Error, Result};

/// Refuses what is at fault, or only warns of it if the user has forced the export.
#[derive(Clone, Copy)]
pub(super) struct Permit<'a> {
    pub is_forced: bool,
    /// What begins each message, to tell several designs apart.
    pub prefix: &'a str,
    pub control: &'a Control,
}

impl Permit<'_> {
    /// Refuses a design that breaks rules or missed its target, and warns of one that starves.
    pub fn allow_design(self, design: &Design, part: Part) -> Result<()> {
        let Record { chip, graph, printer, missed, .. } = &design.record;
        let mut violations = perfuse_fab::check_chip(chip, graph, printer).violations;
        if part != Part::Channels {
            // A solid is measured against the bed once it is built, and a mask needs no bed.
            violations.retain(|violation| violation.rule != Rule::Bed);
        }
        self.allow(&violations, graph)?;
        if *missed {
            let fault = "This design missed a rule or its target, so its files for fabrication were withheld.";
            self.allow_despite(fault, "The run that made it, and its report, say what to change")?;
        }
        let as_opened = design.input_kind().filter(|_| design.optimization.is_none());
        if matches!(as_opened, Some(InputKind::Stored { says_it_starves: true, .. })) {
            let caution = "CELLS MAY STARVE: this design's own record says that they are not fed; `perfuse simulate` shows where";
            self.control.warn(format!("{}{caution}", self.prefix));
        }
        Ok(())
    }

    /// Refuses broken rules.
    pub fn allow(self, violations: &[Violation], graph: &Graph) -> Result<()> {
        if violations.is_empty() {
            return Ok(());
        }
        let faults: Vec<String> =
            violations.chunk_by(|a, b| a.rule == b.rule).map(broken_rule).collect();
        let remedy = format!("As for the rules, {}", remedy_for(violations, graph));
        self.allow_despite(&faults.join("\n"), &remedy)
    }

    fn allow_despite(self, fault: &str, remedy: &str) -> Result<()> {
        let fault = format!("{}{fault}", self.prefix);
        if self.is_forced {
            self.control.warn(fault);
            return Ok(());
        }
        let remedy = format!("Nothing was written; --force exports it as it is. {remedy}.");
        Err(Error::missed(fault, remedy))
    }
}
