//! `blockage.csv` and `blockage.svg`: the worst point with each channel blocked in turn.

use perfuse_core::oxygen::{BlockedChannel, Field};
use perfuse_core::{Chip, Network};
use svg::node::element::{Circle, Group, Path};

use super::html::level;
use super::plan::{INK, Plan, label, moved, to_micrometre};
use super::violation_map::QUIET_CHANNEL;
use crate::notation::oxygen_units;
use crate::plot::palette::SERIES;
use crate::text::{blockage_place, share_of_gel};

const COLUMNS: [&str; 10] = [
    "x_mm",
    "y_mm",
    "layer",
    "min_oxygen",
    "min_oxygen_um",
    "hypoxic",
    "hypoxic_fraction",
    "cuts_off_port",
    "solved_in_full",
    "channel",
];
/// The map numbers this many of the worst.
const NUMBERED: usize = 5;
/// A blockage matters if it takes this fraction of the worst point's oxygen. It is a convention.
const SERIOUS_LOSS: f64 = 0.25;

/// A CSV table with a row for each of `ranked`. `open` is the field with none of them blocked.
pub fn blockage_csv(
    chip: &Chip,
    network: &Network,
    open: &Field,
    ranked: &[BlockedChannel],
) -> std::io::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS)?;
    for row in ranked {
        let (at, layer) = (row.blockage.at, row.blockage.layer);
        table.serialize((
            (at.x, at.y, layer + 1),
            (row.min, oxygen_units(row.min * chip.perfusion.concentration)[0]),
            (
                !row.is_fed(open),
                row.hypoxic_fraction,
                row.cuts_off.map(|port| port + 1),
                row.is_solved_in_full,
            ),
            layer * network.channels().all().len() + row.channel.0,
        ))?;
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// An SVG map of the channels whose blockage matters, with the worst numbered. In a stack, each
/// channel is shown for its worst layer.
pub fn blockage_map(
    chip: &Chip,
    network: &Network,
    open: &Field,
    ranked: &[BlockedChannel],
) -> String {
    let (graph, channels) = (network.graph(), network.channels().all());
    let about = format!(
        "With {}, the worst point has {} of the inlet's oxygen.",
        if graph.blockages().is_empty() { "every channel open" } else { "no other blockage" },
        level(open.min())
    );
    let mut plan = Plan::new(chip, graph, "If one channel is blocked", &about);
    plan.channels("channels", QUIET_CHANNEL, 0.0);
    let mut is_seen = vec![false; channels.len()];
    let worst: Vec<&BlockedChannel> =
        ranked.iter().filter(|row| !std::mem::replace(&mut is_seen[row.channel.0], true)).collect();
    let kind_of = |row: &BlockedChannel| match row.cuts_off {
        Some(_) => Some(0),
        None if !row.is_fed(open) && open.is_fed() => Some(1),
        None => (row.min < (1.0 - SERIOUS_LOSS) * open.min()).then_some(2),
    };
    let kinds = [
        ("cuts-off", INK, "The flow has no way around it"),
        ("starves", SERIES[5], "Its blockage makes some gel hypoxic, or nearly"),
        ("serious", SERIES[4], "Its blockage takes over a quarter of the worst point's oxygen"),
    ];
    let swatch = |colour: &str| Path::new().set("d", "M-11-3h22v6h-22z").set("fill", colour);
    let width = plan.px((chip.tube.diameter * plan.scale).max(3.0));
    for (kind, (id, colour, meaning)) in kinds.into_iter().enumerate() {
        let path = |row: &&BlockedChannel| {
            let nodes = channels[row.channel.0].nodes.iter();
            let places: Vec<String> =
                nodes.map(|&own| to_micrometre(graph.point(own)).to_string()).collect();
            let line = Path::new().set("d", format!("M{}", places.join(" "))).set("fill", "none");
            line.set("stroke", colour)
                .set("stroke-width", width.as_str())
                .set("stroke-linejoin", "round")
        };
        let paths: Vec<Path> =
            worst.iter().filter(|row| kind_of(row) == Some(kind)).map(path).collect();
        if !paths.is_empty() {
            plan.key(swatch(colour), &format!("{meaning}: {} of {}", paths.len(), worst.len()));
            plan.draw(id, paths);
        }
    }
    plan.key(swatch(QUIET_CHANNEL), "Any other channel");
    plan.regions();
    plan.ports();
    for (number, row) in (1..).zip(worst.iter().take(NUMBERED)) {
        let disc = || {
            let figure = label(&format!("{number}"), 0.0, 4.0).set("font-size", 12);
            let ring = Circle::new().set("r", 9).set("fill", "#fff").set("stroke", INK);
            Group::new().add(ring).add(figure.set("text-anchor", "middle"))
        };
        plan.add(moved(disc(), plan.place(row.blockage.at)));
        let at = blockage_place(chip, &row.blockage);
        let hypoxic = (row.hypoxic_fraction > 0.0)
            .then(|| format!(", and {} is hypoxic", share_of_gel(row.hypoxic_fraction, open)));
        let least = level(row.min);
        plan.key(
            disc(),
            &format!("Blocked at {at}, the worst point has {least}{}", hypoxic.unwrap_or_default()),
        );
    }
    plan.finish()
}
