//! The numbers from which the report's scripts draw. Places are in mm, with y upward.

use perfuse_core::geometry::Bounds;
use perfuse_core::oxygen::Field;
use perfuse_core::{CrossSection, Entry, Flow, Graph, Point, Port, Vector};
use perfuse_fab::{Comparisons, Evaluation, Printer, Violation, check_chip};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::isobands::{ContourLevels, Isobands};
use super::oxygen_map::{HYPOXIC, WORST_POINT};
use super::plan::{INK, needle_entry, region_borders, to_micrometre};
use super::readings::networks;
use super::violation_map::{Mark, QUIET_CHANNEL};
use super::volume;
use crate::layout::extent;
use crate::notation::oxygen_units;
use crate::plot::palette::{CHANNEL, GEL, GEL_EDGE, INLET, OUTLET, ramp};

/// How many colours stand for a continuous scale.
const SHADES: u8 = 48;

pub fn of(compared: &Comparisons, printer: &Printer) -> Value {
    let evaluations = networks(compared);
    let fields: Vec<&Field> =
        evaluations.iter().filter_map(|(_, evaluation)| evaluation.field()).collect();
    let (chip, scale) = (&compared.design.chip, ContourLevels::spanning(&fields));
    let boxes = evaluations.iter().map(|(_, evaluation)| extent(chip, evaluation.network.graph()));
    let bounds = Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]));
    let views =
        evaluations.par_iter().map(|&(name, evaluation)| view(name, evaluation, printer, scale));
    let shades = (0..SHADES).map(|shade| ramp(f64::from(shade) / f64::from(SHADES - 1)));
    json!({
        "centre": place(bounds.centre()),
        "size": place(bounds.size().into()),
        "contours": contours(chip.outline.contours()),
        "regions": contours(&region_borders(chip)),
        "diameter": chip.tube.diameter,
        "thickness": chip.thickness(),
        "colours": {
            "gel": GEL, "edge": GEL_EDGE, "channel": CHANNEL, "quiet": QUIET_CHANNEL, "ink": INK,
            "inlet": INLET, "outlet": OUTLET, "hypoxic": HYPOXIC,
            "ramp": shades.collect::<Vec<_>>(), "bands": scale.colours(),
        },
        "inletOxygen": oxygen_units(chip.perfusion.concentration),
        "toMicromolarPerMinute": oxygen_units(60.0)[0],
        "bandStep": scale.step,
        "crossHair": WORST_POINT,
        "volume": compared.design.field().and_then(volume::of),
        "views": views.collect::<Vec<_>>(),
    })
}

fn view(name: &str, evaluation: &Evaluation, printer: &Printer, scale: ContourLevels) -> Value {
    let Evaluation { chip, network, metrics, bench, .. } = evaluation;
    let graph = network.graph();
    // An evaluation has been measured, so its flow has been solved before.
    let flow = Flow::in_chip(chip, graph, network.channels()).ok();
    let resistance = chip.cross_section().resistance(chip.perfusion.viscosity);
    let section = |own: CrossSection| {
        json!({
            "width": five_figures(own.width),
            "height": five_figures(own.height),
            "area": five_figures(own.area()),
            "shearPerFlow": five_figures(own.wall_shear(chip.perfusion.viscosity, 1.0)),
        })
    };
    let port = |port: &Port| {
        json!({
            "node": port.node.0,
            "at": place(needle_entry(graph, port)),
            "flow": five_figures(port.flow),
            "outward": (port.entry == Entry::Side).then(|| place(outward(graph, port).into())),
        })
    };
    let stagnant = bench.stagnant.iter().map(|channel| &network.channels().all()[channel.0].edges);
    let findings = check_chip(chip, graph, printer);
    json!({
        "name": name,
        "nodes": list(graph.nodes(), |&node| json!(place(node))),
        "edges": list(graph.edges(), |[a, b]| json!([a.0, b.0])),
        "isRound": chip.cross_section().is_round,
        "section": section(chip.cross_section()),
        "sections": graph.widths().map(|all| list(all, |&own| section(chip.cross_section_at(own)))),
        "lead": section(chip.lead_section()),
        "stack": chip.stack.as_ref().map(|stack| {
            json!({ "heights": stack.heights, "riser": stack.riser, "leadHeight": stack.lead_height() })
        }),
        "walls": graph.walls().map(|walls| contours(&walls.contours)),
        "flows": flow.as_ref().map(|flow| list(flow.edge_flows(), |&flow| five_figures(flow))),
        "pressures": flow.as_ref().map(|flow| list(flow.pressures(resistance), five_figures)),
        "stagnant": list(stagnant, |edges| list(edges, |edge| edge.0.into())),
        "ports": list(graph.ports(), port),
        "faces": list(network.faces(), |face| list(&face.nodes, |node| node.0.into())),
        "uptake": list(&metrics.faces, |face| five_figures(face.uptake_density)),
        "oxygen": evaluation.field().map(|field| oxygen(field, scale)),
        "rules": list(findings.violations.chunk_by(|a, b| a.rule == b.rule), broken_rule),
        "skipped": list(&findings.skipped, |skipped| skipped.rule.name().into()),
        "hasCheckedLimits": findings.has_checked_limits(),
    })
}

/// The way that a side port's needle points, away from the gel: along its lead, or else away from
/// the channels that meet there.
fn outward(graph: &Graph, port: &Port) -> Vector {
    let at = graph.point(port.node);
    let ends = graph.edges().iter().filter(|ends| ends.contains(&port.node)).flatten();
    let away = ends.filter_map(|&end| (at - graph.point(end)).try_normalize(0.0)).sum();
    let ways = [needle_entry(graph, port) - at, away, at - graph.bounds().centre()];
    ways.into_iter().find_map(|way: Vector| way.try_normalize(1e-3)).unwrap_or(Vector::x())
}

pub(super) fn oxygen(field: &Field, scale: ContourLevels) -> Value {
    let Isobands { unit, regions, hypoxic } = Isobands::of(field, scale);
    json!({
        "unit": unit,
        "regions": regions,
        "hypoxic": hypoxic,
        "threshold": field.threshold(),
        "least": field.min(),
        "worst": place(field.worst_point()),
        "faceMinima": list(field.face_minima(), |least| least.map_or(Value::Null, five_figures)),
    })
}

pub(super) fn broken_rule(violations: &[Violation]) -> Value {
    let Mark { shape, colour, meaning } = Mark::of(violations[0].rule);
    let mark = |v: &Violation| json!({ "at": v.place().map(place), "text": v.to_string() });
    json!({
        "name": violations[0].rule.name(),
        "shape": shape,
        "colour": colour,
        "meaning": meaning,
        "marks": list(violations, mark),
    })
}

pub(super) fn contours(all: &[Vec<Point>]) -> Value {
    list(all, |contour| list(contour, |&at| json!(place(at))))
}

pub(super) fn list<T>(items: impl IntoIterator<Item = T>, value: impl Fn(T) -> Value) -> Value {
    items.into_iter().map(value).collect()
}

pub(super) fn place(at: Point) -> [f64; 2] {
    to_micrometre(at).0.into()
}

/// To five significant figures.
fn five_figures(value: f64) -> Value {
    format!("{value:.4e}").parse().unwrap_or(value).into()
}
