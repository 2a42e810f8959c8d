//! The exact check of a network against every rule, and its result.

use std::fmt;

use perfuse_core::geometry::{Bounds, Place};
use perfuse_core::{Chip, Graph, Point};
use rayon::prelude::*;

use crate::printer::Printer;
use crate::rules::{Breach, Geometry, Rule, Scope, overhangs};

/// One place where a rule is broken.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// Which rule.
    pub rule: Rule,
    /// The value there, in the rule's unit.
    pub measured: f64,
    /// The limit that it passes.
    pub limit: f64,
    /// Where.
    pub at: Point,
    /// What it measures, if that is of the whole chip.
    whole_chip_measure: Option<&'static str>,
}

impl Violation {
    pub(super) fn new(rule: Rule, breach: Breach) -> Self {
        let Breach { measured, limit, at, whole_chip_measure } = breach;
        Self { rule, measured, limit, at, whole_chip_measure }
    }

    /// Where it is, unless it is of the whole chip, as a diameter that does not suit the nozzle is.
    pub fn place(&self) -> Option<Point> {
        self.whole_chip_measure.is_none().then_some(self.at)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, measured, limit, at, whole_chip_measure } = *self;
        match whole_chip_measure {
            None => write!(f, "{rule} at {}: ", Place(at))?,
            Some(measure) => write!(f, "{rule}: {measure} is ")?,
        }
        let unit = match rule.unit() {
            "count" => return f.write_str(rule.fault()),
            "deg" => "°".to_owned(),
            unit => format!(" {unit}"),
        };
        // Enough decimals that the value never reads as equal to its limit.
        let decimals = (-(measured - limit).abs().log10()).ceil().clamp(2.0, 6.0) as usize;
        let (relation, limit) =
            (if measured < limit { "under" } else { "over" }, (limit * 1e6).round() / 1e6);
        write!(f, "{measured:.decimals$}{unit}, {relation} the limit of {limit}{unit}")
    }
}

/// A rule that was not checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Which rule.
    pub rule: Rule,
    /// Why not.
    pub why: &'static str,
}

/// The verdict of every rule.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// Every violation, rule by rule, the worst of each first.
    pub violations: Vec<Violation>,
    /// Every rule that was not checked.
    pub skipped: Vec<Skipped>,
}

impl Findings {
    /// Whether any of the printer's limits was checked, besides the rules that are always on.
    pub fn has_checked_limits(&self) -> bool {
        // A rule of widths is not listed as skipped where it does not apply.
        let mut limited = Rule::ALL.iter().filter(|rule| {
            rule.definition().scope != Scope::Topology && !rule.definition().needs_widths
        });
        limited.any(|&rule| self.skipped.iter().all(|skipped| skipped.rule != rule))
    }

    /// Whether every rule that was checked holds. There is no answer if they do, but none of the
    /// printer's limits was among them.
    pub fn keeps_rules(&self) -> Option<bool> {
        let is_sound = self.violations.is_empty();
        (!is_sound || self.has_checked_limits()).then_some(is_sound)
    }
}

/// Checks `graph` against every rule, exactly. Channels without a width of their own have `diameter`.
pub fn check(graph: &Graph, diameter: f64, printer: &Printer) -> Findings {
    check_layer(graph, diameter, None, printer)
}

/// The same for the network of `chip`, in three dimensions if it is a stack.
pub fn check_chip(chip: &Chip, graph: &Graph, printer: &Printer) -> Findings {
    let flat = Geometry::new(graph, chip.tube.diameter, printer, printer.limits.min_wall > 0.0);
    let riser = chip.stack.as_ref().map(|stack| stack.riser);
    check_all(&Geometry { riser, block: riser.map(|_| chip), ..flat }, true)
}

/// The same for one layer, with any `riser` of that diameter at each port.
pub(crate) fn check_layer(
    graph: &Graph,
    diameter: f64,
    riser: Option<f64>,
    printer: &Printer,
) -> Findings {
    let flat = Geometry::new(graph, diameter, printer, printer.limits.min_wall > 0.0);
    check_all(&Geometry { riser, ..flat }, true)
}

/// Checks what can be checked of centre lines whose diameter is not known, and lists the rest as
/// skipped.
pub fn check_centre_lines(graph: &Graph, printer: &Printer) -> Findings {
    check_all(&Geometry::new(graph, 0.0, printer, false), false)
}

/// Checks a part that covers `bounds` and is `height` mm tall against a printer's `bed`.
pub fn check_part(bounds: Bounds, height: f64, bed: [f64; 3]) -> Vec<Violation> {
    let breaches = overhangs(bounds, height, bed).into_iter();
    breaches.map(|breach| Violation::new(Rule::Bed, breach)).collect()
}

fn check_all(geometry: &Geometry, knows_diameter: bool) -> Findings {
    let check = |&rule: &Rule| match rule.definition() {
        definition if knows_diameter || !definition.needs_diameter => {
            (rule, (definition.check)(geometry))
        }
        _ => (rule, Err("the channels' diameter is not known; set channel.diameter")),
    };
    let mut findings = Findings::default();
    let has_widths = geometry.graph.widths().is_some();
    for (rule, checked) in Rule::ALL.par_iter().map(check).collect::<Vec<_>>() {
        let applies = has_widths || !rule.definition().needs_widths;
        match checked {
            // Such a rule is not listed, unless that would make it seem kept when it is not.
            Ok(breaches) if !applies && knows_diameter && !breaches.is_empty() => {
                let why = "it is for channels that are drawn by their walls, but this chip's one \
                           diameter would break it too";
                findings.skipped.push(Skipped { rule, why });
            }
            _ if !applies => {}
            Ok(mut breaches) => {
                breaches.sort_by(|a, b| a.severity().total_cmp(&b.severity()).reverse());
                findings
                    .violations
                    .extend(breaches.into_iter().map(|breach| Violation::new(rule, breach)));
            }
            Err(why) => findings.skipped.push(Skipped { rule, why }),
        }
    }
    findings
}
