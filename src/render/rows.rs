//! The labelled lines under the verdict.

use perfuse_core::equalize::Stop;
use perfuse_core::geometry::Place;
use perfuse_core::oxygen::{AMPLE_MARGIN, Field, Verdict};
use perfuse_core::parameter::{Parameters, StoredUnit};
use perfuse_core::{Named, Stack};
use perfuse_export::record::Record;
use perfuse_export::text::{
    self, figure, percent, pump_pressure, pump_setting, rounded, rounded_percent,
};
use perfuse_fab::toolpath::layer_strokes;
use perfuse_fab::{Changes, Evaluation, Length, Limits, Method, Printer};

use super::experiment;
use crate::design::Optimization;
use crate::study::{Study, hypoxic_extent};
use crate::wording::{counted, listed};

/// How many places of each kind of mending are listed.
const SHOWN: usize = 5;

pub fn of(study: &Study) -> Vec<(&'static str, String)> {
    let mut rows = vec![("Network", network(study)), ("Length", length(study))];
    rows.extend(study.design.record.chip.stack.iter().flat_map(|own| stack(study, own)));
    rows.extend(study.design.record.inset.map(|inset| {
        (
            "Inset",
            format!(
                "{} mm from the gel's edge to the middle of the ring, the best of those tried",
                figure(inset)
            ),
        )
    }));
    rows.extend(study.optimization().into_iter().flat_map(|own| &own.changes).flat_map(changes));
    rows.extend(study.optimization().and_then(|own| own.widths_before.as_ref()).map(|before| {
        let now = figure(study.design.record.chip.tube.diameter);
        ("Widths", format!("were {before} mm as drawn, and are now all {now} mm, with no pads"))
    }));
    let (flow, pressure) =
        (pump_setting(&study.design.record.graph), pump_pressure(&study.evaluation.bench));
    rows.push(match study.design.record.chip.perfusion.pressure {
        Some(pa) => {
            ("Flow", format!("{flow}, from a reservoir {}: {pressure}", text::reservoir_height(pa)))
        }
        None => ("Pump", format!("{flow}, at {pressure}")),
    });
    rows.push(("Shear", shear(study)));
    rows.extend(experiment::rows(study));
    rows.extend(limits(&study.design.record.printer).map(|limits| ("Printer", limits)));
    rows.push(("Rules", text::rules(&study.findings)));
    rows.extend((!study.evaluation.metrics.faces.is_empty()).then(|| ("Uptake", uptake(study))));
    rows.extend(study.original().map(|own| ("Original", original(own, own.field()))));
    let method = study.design.record.equalizing.method;
    let solved = study.optimization().filter(|own| !own.solution.metrics.faces.is_empty());
    rows.extend(solved.map(|own| ("Solver", solver(own, method))));
    rows
}

fn network(study: &Study) -> String {
    let Evaluation { chip, network, metrics, .. } = &study.evaluation;
    let (size, faces) = (chip.outline.bounds().size(), metrics.faces.len());
    let around = match faces {
        0 => "with no loop".to_owned(),
        _ => format!("around {} of gel", counted(faces, "face")),
    };
    let each = if chip.stack.is_some() { " in each layer" } else { "" };
    format!(
        "{}{each}, {}, {around}, in {} × {} mm",
        counted(network.channels().all().len(), "channel"),
        text::section(chip, network.graph()),
        figure(size.x),
        figure(size.y)
    )
}

/// The layers, their risers and their shares of the flow.
fn stack(study: &Study, stack: &Stack) -> [(&'static str, String); 3] {
    let (record, lowest) = (&study.design.record, stack.heights[0]);
    let is_fewest = study.problem().is_some_and(|own| own.stacking.fewest_layers);
    let is_fed = study.field().is_some_and(Field::is_fed);
    let layers = format!(
        "{}, {} mm apart, from {} mm over the floor{}",
        counted(stack.heights.len(), "layer"),
        figure(stack.pitch()),
        figure(lowest + record.chip.thickness() / 2.0),
        match (is_fewest, is_fed) {
            (true, true) => ": the fewest found that feed the cells",
            (true, false) => ": the most that fit",
            _ => "",
        }
    );
    let leads = record.graph.leads().next().map(|_| {
        let height = figure(record.chip.lead_height_over_floor());
        format!(", with leads of {} mm that are {height} mm over the floor", figure(stack.lead))
    });
    let risers =
        format!("{} mm across, at each port{}", figure(stack.riser), leads.unwrap_or_default());
    let shares =
        study.evaluation.metrics.shares.iter().map(|share| format!("{:.1}%", 100.0 * share));
    let shares =
        format!("{} of the flow, from the lowest layer up", listed(&shares.collect::<Vec<_>>()));
    [("Stack", layers), ("Risers", risers), ("Shares", shares)]
}

/// The chip that the design improves on, by the figures that the summary gives for the design.
fn original(Evaluation { chip, metrics, bench, .. }: &Evaluation, field: Option<&Field>) -> String {
    let oxygen = field.map(|field| {
        let hypoxic = match field.hypoxic_fraction() {
            0.0 => String::new(),
            _ => format!(", and {}", hypoxic_extent(field)),
        };
        let amount = text::oxygen(field.min() * chip.perfusion.concentration);
        format!(
            "its worst point has {amount}, {:.0}% of the inlet's{hypoxic}; ",
            100.0 * field.min()
        )
    });
    let (length, pressure) = (chip.layers() as f64 * metrics.length, rounded(bench.pump_pressure));
    format!("{}{length:.0} mm of channel, at {pressure} Pa", oxygen.unwrap_or_default())
}

fn length(study: &Study) -> String {
    let (Record { chip, graph, .. }, length) =
        (&study.design.record, study.evaluation.metrics.length);
    let strokes = counted(layer_strokes(chip, graph).len(), "stroke");
    let text = match chip.layers() {
        1 => format!("{length:.0} mm of channel, leads aside, in {strokes}"),
        layers => format!(
            "{:.0} mm of channel in all, and in each layer {length:.0} mm in {strokes}",
            layers as f64 * length
        ),
    };
    match study.problem().and_then(|problem| problem.length) {
        Some(Length::AtMost(budget)) => format!("{text}; the budget is {budget:.0} mm"),
        Some(_) if study.verdict() == Some(Verdict::Fed) => format!(
            "{text}: the least found that keeps the worst point {} of the inlet's oxygen above hypoxia",
            rounded_percent(AMPLE_MARGIN)
        ),
        Some(_) => format!(
            "{text}; no length was found that keeps the worst point {} of the inlet's oxygen above hypoxia",
            rounded_percent(AMPLE_MARGIN)
        ),
        None => text,
    }
}

fn shear(study: &Study) -> String {
    let medium = &study.design.record.chip.perfusion;
    let limit = |limit: Option<f64>, how: &str| limit.map(|pa| format!("{how} {} Pa", figure(pa)));
    let asked: Vec<String> =
        [limit(medium.min_shear, "at least"), limit(medium.max_shear, "at most")]
            .into_iter()
            .flatten()
            .collect();
    let text = format!("{} on the channels' walls", text::shear_range(&study.evaluation.metrics));
    if asked.is_empty() { text } else { format!("{text}; it is to be {}", listed(&asked)) }
}

fn uptake(study: &Study) -> String {
    let (settings, metrics) = (&study.design.record.equalizing, &study.evaluation.metrics);
    let is_target = study.optimization().is_some() && study.aims_at_uptake();
    let spread = if is_target { percent } else { rounded_percent };
    let mut text =
        format!("by the paper's law, it varies from face to face by {}", spread(metrics.cv));
    let before =
        study.before.as_ref().map(|before| format!("{} before", rounded_percent(before.cv)));
    let target = is_target.then(|| format!("the target is under {}", percent(settings.tolerance)));
    let asides: Vec<String> = [before, target].into_iter().flatten().collect();
    if !asides.is_empty() {
        text += &format!(" ({})", asides.join("; "));
    }
    text + &format!(", and is {} times the demand", rounded(metrics.efficiency))
}

fn solver(Optimization { solution, problem, .. }: &Optimization, method: Method) -> String {
    let outcome = &solution.outcome;
    let end = match outcome.stop {
        _ if solution.on_target => "done",
        Stop::OutOfSteps => "stopped at its limit",
        _ => "no further gain",
    };
    let mut text = format!(
        "{}: {end} after {}, and {} in which channels join",
        method.name(),
        counted(outcome.steps, "step"),
        counted(outcome.rearrangements, "change")
    );
    let has_choices =
        problem.as_ref().is_some_and(|own| !own.seeding.pattern.is_mesh() || own.free_inset);
    match (solution.starts, solution.pattern) {
        (1, _) => {}
        (starts, Some(pattern)) if has_choices => {
            text += &format!("; the best of {starts} starts, from the pattern {}", pattern.name());
        }
        (starts, _) => {
            text += &format!(
                "; the first start stalled, so this is the best of {starts} derived from the seed"
            );
        }
    }
    text
}

/// What a repair changed.
fn changes(changes: &Changes) -> Vec<(&'static str, String)> {
    let to_micrometre = |mm: f64| figure((mm * 1e3).round() / 1e3);
    let (farthest, at) = changes.largest_move;
    let moved = format!(
        "{} mm on average; at most {} mm, at {}",
        to_micrometre(changes.mean_move),
        to_micrometre(farthest),
        Place(at)
    );
    let mut rows = vec![("Moved", moved)];
    let mending = &changes.mending;
    for (places, what) in [
        (&mending.crossings, "junction made at a crossing"),
        (&mending.dead_ends, "dead end removed"),
        (&mending.stray_pieces, "separate piece removed"),
    ] {
        if !places.is_empty() {
            let shown: Vec<String> =
                places.iter().take(SHOWN).map(|&at| Place(at).to_string()).collect();
            let more = if places.len() > shown.len() {
                format!(" and {} more", places.len() - shown.len())
            } else {
                String::new()
            };
            rows.push(("Mended", format!("{what}: {}{more}", shown.join(", "))));
        }
    }
    rows
}

pub(super) fn limits(printer: &Printer) -> Option<String> {
    let name = Some(printer.name.clone()).filter(|name| !matches!(name.as_str(), "" | "none"));
    let set = Limits::PARAMETERS.iter().filter_map(|limit| {
        let value = figure(limit.quantity(&printer.limits).filter(|&value| value > 0.0)?);
        Some(match limit.unit {
            StoredUnit::Degree => format!("{} {value}°", limit.name()),
            unit => format!("{} {value} {}", limit.name(), unit.symbol()).trim_end().to_owned(),
        })
    });
    let parts: Vec<String> = name.into_iter().chain(set).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}
