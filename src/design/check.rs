//! A design against its printer's rules, without solving any flow.

use std::path::Path;

use perfuse_core::Graph;
use perfuse_export::record::Record;
use perfuse_export::report;
use perfuse_fab::{Findings, Violation};
use serde_json::{Value, json};

use super::contents::{Design, InputKind};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, FileSet};
use crate::message::Message;
use crate::wording::counted;

/// How many violations of each rule a message shows.
const SHOWN_VIOLATIONS: usize = 3;

/// Which of its printer's rules a design keeps and breaks, and which were not checked.
#[derive(Debug)]
pub struct RuleCheck<'a> {
    design: &'a Design,
    findings: Findings,
}

impl Design {
    /// Checks it against its printer's rules. For a drawing whose diameter nobody gave, the rules
    /// that need one are skipped.
    pub fn check(&self) -> RuleCheck<'_> {
        let Record { chip, graph, printer, .. } = &self.record;
        let findings = match self.knows_diameter() {
            true => perfuse_fab::check_chip(chip, graph, printer),
            false => perfuse_fab::check_centre_lines(graph, printer),
        };
        RuleCheck { design: self, findings }
    }

    fn knows_diameter(&self) -> bool {
        let is_unknown =
            matches!(self.input_kind(), Some(InputKind::Drawn { knows_diameter: false, .. }));
        !is_unknown || self.optimization.is_some()
    }

    /// Refuses to write over an input, or over a drawing that the design was made from.
    pub(super) fn check_destination(&self, path: &Path) -> Result<()> {
        let is_drawing = |digest: String| self.record.source.drawings_sha256.contains(&digest);
        let what = if self.inputs.iter().any(|input| files::is_same(path, input)) {
            "this input"
        } else if files::digest_of(path).is_some_and(is_drawing) {
            "the drawing that the design was made from"
        } else {
            return Ok(());
        };
        let message =
            Message::new(format!("the output would replace {what}"), "give it another name");
        Err(Error::in_file(ErrorKind::Output, path, message))
    }
}

impl RuleCheck<'_> {
    /// Each violation, and each rule that was skipped.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// Fails with [`ErrorKind::Missed`] if a rule is broken.
    pub fn require_sound(&self) -> Result<()> {
        let violations = &self.findings.violations;
        if violations.is_empty() {
            return Ok(());
        }
        let (name, count) = (self.design.name(), counted(violations.len(), "violation"));
        let cause = format!("{} has {count} of the printer's rules", name.display());
        let message = Message::new(cause, remedy_for(violations, &self.design.record.graph));
        Err(Error::new(ErrorKind::Missed, message))
    }

    /// A line for each violation and each skipped rule.
    pub fn text(&self) -> String {
        let findings = &self.findings;
        let mut lines: Vec<String> = findings.violations.iter().map(ToString::to_string).collect();
        if lines.is_empty() {
            lines.push(match findings.skipped.is_empty() {
                true => "No violations.".to_owned(),
                false if findings.has_checked_limits() => {
                    "No violations of the rules that were checked.".to_owned()
                }
                false => {
                    "The channels are joined and do not cross. No printer's limit was checked."
                        .to_owned()
                }
            });
        }
        lines.extend(
            findings
                .skipped
                .iter()
                .map(|skipped| format!("{} was skipped: {}", skipped.rule, skipped.why)),
        );
        lines.join("\n")
    }

    /// The same as one JSON object.
    pub fn json(&self) -> String {
        let violations = self.findings.violations.iter().map(|v| {
            json!({ "rule": v.rule.name(), "measured": v.measured, "limit": v.limit, "unit": v.rule.unit(), "at_mm": [v.at.x, v.at.y] })
        });
        let (violations, skipped) = (violations.collect::<Value>(), skipped_json(&self.findings));
        json!({ "violations": violations, "skipped": skipped }).to_string()
    }

    /// An SVG of the network, with a mark on every violation.
    pub fn map(&self) -> String {
        let Record { chip, graph, .. } = &self.design.record;
        report::violation_map(chip, graph, &self.findings, self.design.knows_diameter())
    }

    /// Writes that SVG at `path`. A file there that perfuse did not write is moved aside.
    pub fn save_map(&self, path: impl AsRef<Path>, control: &Control) -> Result<()> {
        let path = path.as_ref();
        self.design.check_destination(path)?;
        if files::extension_of(path) != "svg" {
            let message = Message::new("--svg writes an SVG", "give it a name that ends in .svg");
            return Err(Error::in_file(ErrorKind::Output, path, message));
        }
        path.parent().map_or(Ok(()), files::check_folder)?;
        FileSet::new([(path.to_owned(), self.map().as_bytes())]).commit_and_warn(control)
    }
}

pub fn skipped_json(findings: &Findings) -> Value {
    findings.skipped.iter().map(|s| json!({ "rule": s.rule.name(), "why": s.why })).collect()
}

/// The `violations` of one rule in words, with the worst of them.
pub fn broken_rule(violations: &[Violation]) -> String {
    let places = match violations.len() {
        1 => String::new(),
        count => format!(" in {}", counted(count, "place")),
    };
    let mut lines = vec![format!("The printer's rule {} is broken{places}:", violations[0].rule)];
    lines.extend(violations.iter().take(SHOWN_VIOLATIONS).map(|shown| format!("  {shown}")));
    let hidden = violations.len().saturating_sub(SHOWN_VIOLATIONS);
    lines.extend((hidden > 0).then(|| format!("  and {hidden} more")));
    lines.join("\n")
}

/// The command that deals with `violations`, for those that give no advice of their own.
pub(super) fn remedy_for(violations: &[Violation], graph: &Graph) -> &'static str {
    match violations.iter().any(|violation| violation.rule.is_of_the_network()) {
        true if !graph.has_loop() && graph.crossings().is_empty() => {
            "`perfuse repair` evens its widths and removes its dead ends; with no loop, anything else must be redrawn"
        }
        true => "`perfuse repair` moves the network to keep them, or says what else to change",
        false => "no network would keep them, so change the printer, its nozzle or the chip's size",
    }
}
