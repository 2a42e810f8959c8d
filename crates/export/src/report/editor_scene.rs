//! The numbers from which the editor draws one chip. Places are in mm, with y upward.

use perfuse_core::geometry::{Bounds, Place};
use perfuse_core::oxygen::Field;
use perfuse_core::{Chip, Graph, Point, PortRequest};
use perfuse_fab::Violation;
use serde_json::{Value, json};

use super::html::level;
use super::isobands::ContourLevels;
use super::oxygen_map::{HYPOXIC, WORST_POINT};
use super::plan::region_borders;
use super::scene::{broken_rule, contours, list, oxygen, place};
use crate::layout::extent;
use crate::notation;
use crate::plot::palette::{CHANNEL, GEL, GEL_EDGE, INLET, OUTLET};

/// A chip at any stage: a bare outline, a network that is being designed, or one that is solved.
#[derive(Clone, Copy)]
pub struct EditorScene<'a> {
    /// The gel.
    pub chip: &'a Chip,
    /// Its ports, as they are asked for.
    pub ports: &'a [PortRequest],
    /// Its channels.
    pub graph: Option<&'a Graph>,
    /// Its oxygen, and the field whose colours that is shown in.
    pub fields: Option<[&'a Field; 2]>,
    /// The rules that it breaks.
    pub violations: &'a [Violation],
}

impl EditorScene<'_> {
    /// As the type `Scene` of the editor's page.
    pub fn json(self) -> Value {
        let Self { chip, ports, graph, fields, violations } = self;
        let Bounds { min, max } = graph.map_or(chip.outline.bounds(), |own| extent(chip, own));
        let port = |port: &PortRequest| json!({ "at": place(port.at), "isInlet": port.flow > 0.0 });
        let size = chip.outline.bounds().size().map(|own| (own * 100.0).round() / 100.0);
        json!({
            "size": format!("{} × {} mm", notation::figure(size.x), notation::figure(size.y)),
            "corners": [place(min), place(max)],
            "contours": contours(chip.outline.contours()),
            "regions": contours(&region_borders(chip)),
            "ports": list(ports, port),
            "network": graph.map(|graph| network(chip, graph)),
            "oxygen": fields.map(|[field, scaled]| with_scale(chip, field, scaled)),
            "rules": list(violations.chunk_by(|a, b| a.rule == b.rule), broken_rule),
            "colours": {
                "gel": GEL, "edge": GEL_EDGE, "channel": CHANNEL,
                "inlet": INLET, "outlet": OUTLET, "hypoxic": HYPOXIC,
            },
        })
    }
}

fn network(chip: &Chip, graph: &Graph) -> Value {
    let (runs, at) = (graph.movable_runs(), |&node| json!(place(graph.point(node))));
    let risers = chip.stack.as_ref().map(
        |stack| json!({ "at": list(graph.ports(), |port| at(&port.node)), "width": stack.riser }),
    );
    json!({
        "runs": list(runs.all(), |run| list(&run.nodes, at)),
        "width": chip.tube.diameter,
        "isMovable": graph.widths().is_none(),
        "walls": graph.walls().map(|walls| contours(&walls.contours)),
        "leads": list(graph.leads(), |(_, lead)| json!([place(lead.from), place(lead.to)])),
        "leadWidth": chip.lead_section().width,
        "risers": risers,
        "layers": chip.layers(),
        "blockages": list(graph.blockages(), |own| json!(place(own.at))),
    })
}

fn with_scale(chip: &Chip, field: &Field, scaled: &Field) -> Value {
    let scale = ContourLevels::spanning(&[scaled]);
    let (mut shown, top) = (oxygen(field, scale), scale.step * scale.count as f64);
    let inlet = notation::oxygen(chip.perfusion.concentration);
    shown["colours"] = scale.colours().into();
    shown["title"] = format!("Least oxygen through the depth, of the inlet's {inlet}").into();
    shown["ticks"] = json!([0.0, top / 2.0, top].map(notation::percent));
    shown["crossHair"] = WORST_POINT.into();
    shown["caption"] = format!("Worst point: {}", level(field.min())).into();
    shown
}

/// The least oxygen through the depth at one place, in words. There is none outside the gel.
pub fn oxygen_reading(chip: &Chip, field: &Field, at: Point) -> Option<String> {
    let least = field.lowest_at(at)?;
    let state = if least < field.threshold() { ": hypoxic" } else { "" };
    let amount = notation::oxygen(least.max(0.0) * chip.perfusion.concentration);
    Some(format!("{} of the inlet's oxygen{state}\n{amount}, at {}", level(least), Place(at)))
}
