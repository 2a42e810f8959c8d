//! Compares a design with even spacing and with the pump off, in words and in a table.

use perfuse_core::oxygen::Field;
use perfuse_fab::{Comparisons, Evaluation};

use super::html::{Html, level, or_dash, row};
use super::readings::{OXYGEN_ROWS, millibars, networks, why_no_oxygen};
use crate::notation::{oxygen, rounded, rounded_percent};

/// Oxygen levels, parts of the gel or spreads that differ by less than this count as the same.
const SAME: f64 = 0.005;

/// The section of the report that holds the comparisons.
pub fn section(compared: &Comparisons) -> Html {
    let design = &compared.design;
    let even = compared.even.as_ref().ok();
    let pump_off = compared.pump_off.as_ref().and_then(|field| field.as_ref().ok());
    let mut findings = Vec::new();
    if let Some(field) = design.field() {
        let inlet = design.chip.perfusion.concentration;
        findings
            .extend(even.and_then(Evaluation::field).map(|even| against_even(field, even, inlet)));
        findings.extend(pump_off.map(|pump_off| against_pump_off(field, pump_off)));
    }
    findings.extend(even.map(|even| uniformity(design.metrics.cv, even.metrics.cv)));
    Html::from_iter([
        Html::each("p", findings),
        table(compared, pump_off),
        Html::each("p class=\"small\"", caveats(compared)),
    ])
}

fn table(compared: &Comparisons, pump_off: Option<&Field>) -> Html {
    let column = |(name, evaluation)| (name, Some(evaluation), Evaluation::field(evaluation));
    let mut columns: Vec<_> = networks(compared).into_iter().map(column).collect();
    columns.extend(pump_off.map(|pump_off| ("Pump off", None, Some(pump_off))));

    let inlet = compared.design.chip.perfusion.concentration;
    let mut rows = vec![row("", columns.iter().map(|column| column.0.to_owned()))];
    for (label, read) in OXYGEN_ROWS.into_iter().filter(|_| compared.design.field().is_some()) {
        rows.push(row(
            label,
            columns.iter().map(|column| or_dash(column.2.map(|f| read(f, inlet)))),
        ));
    }
    let mut add = |label, read: fn(&Evaluation) -> String| {
        rows.push(row(label, columns.iter().map(|column| or_dash(column.1.map(read)))));
    };
    add("Spread of uptake among the faces", |evaluation| rounded_percent(evaluation.metrics.cv));
    add("Pressure at the pump", millibars);
    add("Volume of the channels", |evaluation| {
        format!("{} µL", rounded(evaluation.bench.channel_volume))
    });
    Html::table(&rows)
}

fn against_even(design: &Field, even: &Field, inlet: f64) -> String {
    let uncertainty = SAME.max(design.error()).max(even.error());
    let (gain, spared) =
        (design.min() - even.min(), even.hypoxic_fraction() - design.hypoxic_fraction());
    let lead = match [(gain, uncertainty), (spared, SAME)].map(|(by, same)| (by > same, by < -same))
    {
        [(false, false), (false, false)] => "This design gains nothing in oxygen over even spacing",
        [(_, false), (_, false)] => "This design feeds the cells better than even spacing",
        [(false, _), (false, _)] => "Even spacing feeds the cells better than this design",
        _ => "Against even spacing, this design gains in one way and loses in another",
    };
    let mut text = format!(
        "{lead}: the worst point has {} of oxygen here and {} evenly spaced",
        oxygen(design.min() * inlet),
        oxygen(even.min() * inlet)
    );
    if [design, even].iter().any(|field| field.min() < field.threshold()) {
        let [here, there] = [design, even].map(|field| rounded_percent(field.hypoxic_fraction()));
        text += &format!(", and the hypoxic gel is {here} here and {there} evenly spaced.");
    } else {
        text += if design.is_fed() && even.is_fed() { ". Neither has hypoxic gel." } else { "." };
    }
    text
}

fn against_pump_off(design: &Field, pump_off: &Field) -> String {
    let [on, off] = [design, pump_off].map(|field| level(field.min()));
    if pump_off.is_fed() {
        format!(
            "The cells do not need the pump for oxygen: with it off no gel is hypoxic, and the \
             worst point has {off} of the inlet's oxygen, against {on} with it on."
        )
    } else if pump_off.hypoxic_fraction() == 0.0 {
        format!(
            "With the pump off, the worst point has {off} of the inlet's oxygen, against {on} with it on."
        )
    } else {
        let [starved, with_pump] =
            [pump_off, design].map(|field| rounded_percent(field.hypoxic_fraction()));
        format!(
            "With the pump off, {starved} of the gel is hypoxic, against {with_pump} with it on."
        )
    }
}

fn uniformity(design: f64, even: f64) -> String {
    let how = match design - even {
        change if change < -SAME => "more uniform than",
        change if change > SAME => "less uniform than",
        _ => "no more uniform than",
    };
    format!(
        "By the paper's law, uptake is {how} with even spacing: from one face of gel to another it \
         varies by {} against {}.",
        rounded_percent(design),
        rounded_percent(even)
    )
}

fn caveats(compared: &Comparisons) -> Vec<String> {
    let mut caveats = vec![match &compared.even {
        Ok(_) => "The evenly spaced chip has the same outline, ports, flow and number of faces, \
                  and is not equalized. Percentages of oxygen are of the inlet's."
            .to_owned(),
        Err(why) => format!("There is no evenly spaced chip to compare with: {why}."),
    }];
    caveats.extend(why_no_oxygen(compared));
    let others = [
        ("of the starting network", compared.start.as_ref().and_then(|t| t.oxygen.as_ref())),
        ("of the evenly spaced chip", compared.even.as_ref().ok().and_then(|t| t.oxygen.as_ref())),
        ("with the pump off", compared.pump_off.as_ref()),
    ];
    caveats.extend(others.into_iter().filter_map(|(which, oxygen)| {
        Some(format!("The oxygen {which} is not known: {}.", oxygen?.as_ref().err()?))
    }));
    caveats
}
