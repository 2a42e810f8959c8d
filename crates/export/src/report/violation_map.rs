//! A map of where a network breaks its printer's rules.

use perfuse_core::{Chip, Graph};
use perfuse_fab::{Findings, Rule, Violation};
use svg::node::element::{Group, Path, Title};

use super::plan::{INK, MARGIN, Plan, label, moved};
use super::reading_map::number_openings;
use crate::plot::palette::SERIES;

/// A channel that is only the background to its marks.
pub(super) const QUIET_CHANNEL: &str = "#c3c8cf";

/// How the violations of one rule are shown.
pub(super) struct Mark {
    /// Path data around the origin, in px.
    pub shape: &'static str,
    pub colour: &'static str,
    pub meaning: &'static str,
}

impl Mark {
    pub fn of(rule: Rule) -> Self {
        const CROSS: &str = "M-8-5l3-3 5 5 5-5 3 3-5 5 5 5-3 3-5-5-5 5-3-3 5-5z";
        const STAR: &str = "M0-10l3 7 7 3-7 3-3 7-3-7-7-3 7-3z";
        const DISC: &str = "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0z";
        const PLUS: &str = "M-3-8h6v5h5v6h-5v5h-6v-5h-5v-6h5z";
        let (shape, colour) = match rule {
            Rule::Crossing => (CROSS, 6),
            Rule::DeadEnd => ("M-8-6h16l-8 14z", 4),
            Rule::SeparatePiece => (STAR, 7),
            Rule::MinLength => ("M-6-6h12v12h-12z", 0),
            Rule::MinAngle => ("M-8 6h16l-8-14z", 5),
            Rule::MinWall => ("M0-9l8 9-8 9-8-9z", 3),
            Rule::MinIsland => (DISC, 2),
            Rule::Nozzle => (PLUS, 7),
            Rule::Bed => ("M-10-4h20v8h-20z", 4),
            Rule::UniformDiameter => ("M-9-7l9 5 9-5v14l-9-5-9 5z", 1),
            // A rule needs no mark of its own.
            _ => (DISC, 6),
        };
        Self { shape, colour: SERIES[colour], meaning: rule.fault() }
    }

    fn path(&self) -> Path {
        Path::new().set("d", self.shape).set("fill", self.colour).set("stroke", INK)
    }
}

/// An SVG map of `graph`, which may cross or fall apart, with a mark on every violation. A mark's
/// tooltip gives its value and limit. Without a `footprint`, only the centre lines are drawn.
pub fn violation_map(chip: &Chip, graph: &Graph, findings: &Findings, footprint: bool) -> String {
    let (title, about) = match findings.violations.len() {
        0 if !findings.has_checked_limits() => (
            "No printer's limit was checked".to_owned(),
            "The channels are joined and do not cross.",
        ),
        0 => ("No violations".to_owned(), "Every rule that was checked is kept."),
        count => (
            format!("Violations of the printer's rules: {count}"),
            "Point at a mark in a browser for its value and limit.",
        ),
    };
    let mut plan = Plan::new(chip, graph, &title, about);
    if footprint {
        plan.channels("channels", QUIET_CHANNEL, 0.0);
    }
    let hairline = 0.7 / plan.scale;
    plan.stroke("centerlines", INK, |_| hairline);
    plan.ports();
    number_openings(&mut plan, graph);
    for all in findings.violations.chunk_by(|a, b| a.rule == b.rule) {
        let (rule, mark) = (all[0].rule, Mark::of(all[0].rule));
        // In a stack, one rule can be broken both at places and throughout.
        let (same, throughout): (Vec<&Violation>, Vec<_>) =
            all.iter().partition(|own| own.place().is_some());
        for (i, violation) in throughout.iter().enumerate() {
            let line = label(&violation.to_string(), MARGIN, plan.next_line() + 5.0);
            plan.add(if i == 0 && same.is_empty() { line.set("id", rule.name()) } else { line });
        }
        if same.is_empty() {
            continue;
        }
        // The worst comes first, and belongs on top.
        let marks = same.iter().rev().map(|violation| {
            moved(mark.path().add(Title::new(violation.to_string())), plan.place(violation.at))
        });
        let marks = marks.fold(Group::new().set("id", rule.name()), Group::add);
        plan.add(marks);
        plan.key(mark.path(), &format!("{rule} × {}: {}", same.len(), mark.meaning));
        if rule.unit() != "count" {
            let worst =
                label(&format!("The worst is {}", same[0]), MARGIN + 32.0, plan.next_line());
            plan.add(worst.set("font-size", 12));
        }
    }
    for skipped in &findings.skipped {
        let text = format!("{} was not checked: {}", skipped.rule, skipped.why);
        let line = label(&text, MARGIN, plan.next_line() + 5.0);
        plan.add(line.set("font-size", 12));
    }
    plan.finish()
}
