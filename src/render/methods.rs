//! `methods.txt`: how a chip was designed and solved, with every parameter and its source.

use perfuse_core::oxygen::SOLUBILITY;
use perfuse_core::{Entry, Named, Perfusion, Tissue};
use perfuse_export::GENERATOR;
use perfuse_export::record::Record;
use perfuse_export::text::{
    self, blockage_place, duration, figure, oxygen, oxygen_units, percent, pump_setting,
    region_cells, rounded, share_of_gel,
};
use perfuse_fab::{Method, NEEDLE_LENGTH, Objective};

use super::{experiment, rows, verdict};
use crate::catalogue;
use crate::design::{EDIT, cell_types_of, has_inherited_half_saturation};
use crate::study::{INCUBATOR, Study};
use crate::wording::{counted, listed};

const PAPER: &str = "Gavrilchenko and Katifori";
const REFERENCES: [&str; 2] = [
    "Gavrilchenko T, Katifori E. Distribution networks achieve uniform perfusion through geometric self-organization. arXiv:2009.04375.",
    "Shah RK, London AL. Laminar Flow Forced Convection in Ducts. 1978.",
];
const STARTING_VALUE: &str = "the default of perfuse, a starting value";
const GIVEN: &str = "given by the authors";

/// The paragraph, and then each reference.
pub(super) fn of(study: &Study) -> Vec<String> {
    let record = &study.design.record;
    let sentences =
        [chip(study), origin(study), flow(study), model(record), cells(record), results(study)];
    let software = format!(
        "{GENERATOR}: a toolchain that designs perfusion chips. Software, under the MIT licence."
    );
    [sentences.concat().join(" "), "References".to_owned(), software]
        .into_iter()
        .chain(REFERENCES.map(str::to_owned))
        .collect()
}

/// `source` if the `value` is the `usual` one that it vouches for.
fn source_of(value: f64, usual: f64, source: &'static str) -> &'static str {
    if (value / usual - 1.0).abs() < 1e-9 { source } else { GIVEN }
}

/// A diffusivity in mm²/s, as papers give it.
fn diffusivity(value: f64) -> String {
    format!("{} m²/s", figure(value * 1e-6))
}

/// A concentration of oxygen in kg/m³, to three figures.
fn micromolar(value: f64) -> String {
    format!("{} µM", figure(oxygen_units(value)[0]))
}

fn chip(study: &Study) -> Vec<String> {
    let Record { chip, graph, .. } = &study.design.record;
    let (size, metrics) = (chip.outline.bounds().size(), &study.evaluation.metrics);
    let layers = chip.stack.as_ref().map(|stack| {
        let [pitch, riser] = [stack.pitch(), stack.riser].map(figure);
        format!(" in each of {} layers, which were {pitch} mm apart and joined by risers {riser} mm across", chip.layers())
    });
    let inlets = graph.ports().iter().filter(|port| port.is_inlet()).count();
    let leads = graph.ports().iter().any(|port| port.lead_to.is_some());
    let leads = leads.then_some(" besides the leads from its ports");
    let from_top =
        graph.ports().iter().all(|port| port.entry == Entry::Top).then_some(", entered from above");
    let mut all = vec![format!(
        "The gel measured {} × {} mm ({} mm² in plan) and was {} mm thick. It held {} mm of channel{}, {}{}, with {} and {}{}.",
        figure(size.x),
        figure(size.y),
        figure(chip.outline.area()),
        figure(chip.thickness()),
        figure(metrics.length),
        leads.unwrap_or_default(),
        text::section(chip, graph),
        layers.unwrap_or_default(),
        counted(inlets, "inlet"),
        counted(graph.ports().len() - inlets, "outlet"),
        from_top.unwrap_or_default(),
    )];
    let closed: Vec<String> =
        graph.blockages().iter().map(|own| blockage_place(chip, own)).collect();
    all.extend(
        (!closed.is_empty()).then(|| format!("Channels were blocked at {}.", listed(&closed))),
    );
    all
}

fn origin(study: &Study) -> Vec<String> {
    let Record { chip, equalizing, seeding, printer, source, missed, .. } = &study.design.record;
    let is_repaired = study.optimization().is_some_and(|own| own.changes.is_some())
        || source.later.iter().any(|step| step.command == "repair");
    let aim = match equalizing.pursued() {
        None => "only as far as the printer's limits demand".to_owned(),
        Some(Objective::Uptake) => format!(
            "to equalize uptake to within {}, under the law of {PAPER} with a wall absorption of {} mm/s ({})",
            percent(equalizing.tolerance),
            figure(chip.perfusion.wall_absorption),
            source_of(chip.perfusion.wall_absorption, Perfusion::default().wall_absorption, PAPER)
        ),
        Some(_) if seeding.is_none() => {
            "by as little as possible, with the aim that no gel be hypoxic".to_owned()
        }
        Some(_) if equalizing.robust => {
            "to maximize the least oxygen in the gel under the worst blockage of one channel"
                .to_owned()
        }
        Some(_) => "to maximize the least oxygen in the gel".to_owned(),
    };
    let rule = if equalizing.method == Method::Local { ", by their local rule" } else { "" };
    let mut all = vec![match seeding {
        Some(seeding) => format!(
            "The network was designed with {GENERATOR}, after {PAPER}: from the pattern \"{}\" and the seed {}, its junctions were moved {aim}{rule}.",
            seeding.pattern.name(),
            seeding.seed
        ),
        None if is_repaired => {
            format!(
                "The network was drawn, and was repaired with {GENERATOR}, which moves junctions {aim}."
            )
        }
        None => format!("The network came from a drawing, and was simulated with {GENERATOR}."),
    }];
    all.extend((is_repaired && seeding.is_some()).then(|| "It was later repaired.".to_owned()));
    let is_edited = source.later.iter().any(|step| step.command == EDIT);
    all.extend(is_edited.then(|| "Its channels were later changed by hand.".to_owned()));
    all.extend(missed.then(|| "It missed that aim, or a limit.".to_owned()));
    all.extend(
        rows::limits(printer).map(|limits| format!("The printer and its limits were: {limits}.")),
    );
    let window = [("at least", chip.perfusion.min_shear), ("at most", chip.perfusion.max_shear)];
    let window: Vec<String> = window
        .iter()
        .filter_map(|(how, pa)| Some(format!("{how} {} Pa", figure((*pa)?))))
        .collect();
    all.extend((!window.is_empty()).then(|| format!("Wall shear was to be {}.", listed(&window))));
    all
}

fn flow(study: &Study) -> Vec<String> {
    let (Record { chip, graph, .. }, bench) = (&study.design.record, &study.evaluation.bench);
    let (medium, flow, pressure) =
        (chip.perfusion, pump_setting(graph), figure(bench.pump_pressure));
    let mut needles: Vec<String> = bench.needles.iter().map(ToString::to_string).collect();
    needles.sort();
    needles.dedup();
    let tubing = (medium.tubing_length > 0.0).then(|| {
        format!(
            " and {} mm of {} mm tubing",
            figure(medium.tubing_length),
            figure(medium.tubing_bore)
        )
    });
    let supply = match medium.pressure {
        Some(_) => format!("A pressure of {pressure} Pa drove {flow}"),
        None => format!("A pump drove {flow}, at {pressure} Pa,"),
    };
    vec![format!(
        "Flow was solved as a network of Poiseuille resistances, for a viscosity of {} mPa·s ({}). {supply} through a needle \
         ({}, {NEEDLE_LENGTH} mm long){} at each port. Wall shear in the channels was {}.",
        figure(medium.viscosity * 1e3),
        source_of(medium.viscosity, Perfusion::default().viscosity, STARTING_VALUE),
        needles.join(" or "),
        tubing.unwrap_or_default(),
        text::shear_range(&study.evaluation.metrics),
    )]
}

fn model(Record { chip, .. }: &Record) -> Vec<String> {
    let (medium, gel, usual) = (chip.perfusion, chip.tissue, Perfusion::default());
    let of_incubator = "medium in a humid incubator with 5% CO₂, after Place et al. 2017, doi:10.1016/j.freeradbiomed.2017.10.003";
    let of_inlet = match source_of(medium.concentration, usual.concentration, PAPER) {
        GIVEN => source_of(medium.concentration, INCUBATOR, of_incubator),
        paper => paper,
    };
    let ambient = (gel.top + gel.bottom > 0.0).then(|| {
        format!(", with {} beyond", oxygen(chip.ambient_fraction() * medium.concentration))
    });
    let [walls, top, bottom] = verdict::boundaries(chip);
    vec![format!(
        "Steady oxygen was solved in three dimensions by finite volumes on an adaptive mesh, as diffusion with Michaelis–Menten \
         consumption in the gel, coupled to a well-mixed stream in each channel through the Sherwood number of developed flow (Shah \
         and London). Oxygen entered at {} ({of_inlet}), with a solubility of {} µM/mmHg ({STARTING_VALUE}). Its diffusivity was {} \
         in medium ({}) and {} in the gel ({}). The model had {walls}, sealed sides, {top} and {bottom}{}.",
        micromolar(medium.concentration),
        figure(oxygen_units(SOLUBILITY)[0]),
        diffusivity(medium.diffusivity),
        source_of(medium.diffusivity, usual.diffusivity, PAPER),
        diffusivity(gel.diffusivity),
        source_of(gel.diffusivity, Tissue::default().diffusivity, STARTING_VALUE),
        ambient.unwrap_or_default(),
    )]
}

fn cells(record: &Record) -> Vec<String> {
    let (gel, usual, types) = (record.chip.tissue, Tissue::default(), cell_types_of(record));
    let regions = experiment::regions(&record.chip);
    let outside = if regions.is_empty() { "The gel" } else { "Outside its regions, the gel" };
    let mut all =
        vec![format!("{outside} held {}.", region_cells(gel.demand, record.cell_density))];
    all.extend(
        regions
            .iter()
            .map(|region| format!("A region of {}.", region.replace(", has ", ", held "))),
    );
    all.extend(types.iter().map(|own| {
        format!(
            "The uptake of the type \"{}\" was {} mol/s per cell. Its source: {}",
            own.name,
            figure(own.uptake),
            own.source
        )
    }));
    let of_paper =
        "that of Gavrilchenko and Katifori for a million HepG2 cells per mL, which is second-hand";
    let of_demand = record
        .cell_density
        .map_or_else(|| source_of(gel.demand, usual.demand, of_paper), |_| GIVEN);
    all.push(match types.is_empty() {
        true => format!("The demand was {of_demand}."),
        false => format!("The densities, and any other uptake, were {GIVEN}."),
    });
    let halves = types.iter().filter_map(|own| own.half_saturation);
    let [least, most] = [f64::min, f64::max].map(|pick| halves.clone().fold(f64::NAN, pick));
    let of_half = match (least * 0.999..most * 1.001).contains(&gel.half_saturation) {
        true => "from the sources of those cells",
        false => match source_of(gel.half_saturation, usual.half_saturation, STARTING_VALUE) {
            GIVEN if has_inherited_half_saturation(record) => {
                "from the sources of other cells, which the chip was made for"
            }
            source => source,
        },
    };
    all.push(format!(
        "Consumption was halved at {} ({of_half}), and gel with cells counted as hypoxic below {} ({}).",
        micromolar(gel.half_saturation),
        micromolar(gel.hypoxia),
        source_of(gel.hypoxia, usual.hypoxia, STARTING_VALUE)
    ));
    all
}

fn results(study: &Study) -> Vec<String> {
    let Record { chip, solute, .. } = &study.design.record;
    let mut all = Vec::from_iter(study.field().map(|field| {
        format!(
            "The least oxygen was {}, with an estimated numerical error of {}% of the inlet's; the mean was {}, and {} was hypoxic.",
            oxygen(field.min() * chip.perfusion.concentration),
            rounded((1e3 * field.error()).ceil() / 10.0),
            oxygen(field.mean() * chip.perfusion.concentration),
            share_of_gel(field.hypoxic_fraction(), field)
        )
    }));
    all.extend(study.pump_off().map(|own| {
        let outcome = own.seconds_to_hypoxia.map_or("no gel turned hypoxic".to_owned(), |time| format!("the first gel was hypoxic after {}", duration(time)));
        format!("With the flow stopped, the same model was stepped in time by second-order backward differences, and {outcome}.")
    }));
    all.extend(study.arrival().zip(*solute).map(|(arrival, solute)| {
        let known = catalogue::solutes().unwrap_or_default().into_iter().find(|own| own.diffusivity == solute.diffusivity);
        let wall = solute.wall_permeability.map(|k| format!(", behind walls with a permeability of {} µm/s,", figure(k * 1e3)));
        format!(
            "A solute that nothing consumed or bound{} had a diffusivity of {} in gel and medium alike. All the gel had half its inlet \
             concentration after {}, and nine tenths after {}. That diffusivity {}",
            wall.unwrap_or_default(),
            diffusivity(solute.diffusivity),
            duration(arrival.half),
            duration(arrival.nine_tenths),
            known.map_or(format!("was {GIVEN}."), |own| format!("is the one of {}. Its source: {}", own.name, own.source))
        )
    }));
    all.extend(study.blockages().and_then(|ranked| Some((ranked.len(), ranked.first()?))).map(
        |(count, worst)| {
            format!(
                "With each of {} blocked in turn, the least oxygen was {}.",
                counted(count, "channel"),
                oxygen(worst.min * chip.perfusion.concentration)
            )
        },
    ));
    all.push("The model has not been validated by experiment.".to_owned());
    all
}
