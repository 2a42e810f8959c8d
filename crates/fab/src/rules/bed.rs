//! `bed`: the part fits the printer as it lies, since a design is never turned to fit.

use perfuse_core::geometry::{Bounds, left_of};
use perfuse_core::{Point, Vector};

use super::definition::{Breach, Checked, Geometry, RuleDefinition, Scope};

pub(super) const RULE: RuleDefinition = RuleDefinition {
    scope: Scope::Machine,
    needs_diameter: true,
    ..RuleDefinition::new("bed", "the part does not fit the printer", "mm", check)
};

fn check(geometry @ &Geometry { graph, diameter, printer, .. }: &Geometry) -> Checked {
    let bed = printer.bed.ok_or("the printer has no bed set")?;
    if let Some(walls) = graph.walls() {
        return Ok(overhangs(Bounds::around(walls.contours.concat()), diameter, bed));
    }
    let round_ends = graph.segments().enumerate().flat_map(|(line, edge)| {
        let radius = Vector::repeat(geometry.width(line) / 2.0);
        [edge.from - radius, edge.from + radius, edge.to - radius, edge.to + radius]
    });
    let stack = geometry.block.and_then(|chip| chip.stack.as_ref());
    let risers = graph.ports().iter().flat_map(|port| {
        let radius = Vector::repeat(geometry.riser.unwrap_or(0.0) / 2.0);
        [graph.point(port.node) - radius, graph.point(port.node) + radius]
    });
    let flat_ends = graph.leads().flat_map(|(_, lead)| {
        let across =
            left_of(lead.along().normalize()) * (stack.map_or(diameter, |own| own.lead) / 2.0);
        [lead.to - across, lead.to + across]
    });
    let height = diameter + stack.map_or(0.0, |own| own.ends()[1] - own.ends()[0]);
    Ok(overhangs(Bounds::around(round_ends.chain(flat_ends).chain(risers)), height, bed))
}

/// One breach for each axis along which a part of this `height` is larger than `bed`.
pub(crate) fn overhangs(bounds: Bounds, height: f64, bed: [f64; 3]) -> Vec<Breach> {
    let (size, centre) = (bounds.size(), bounds.centre());
    let extents = [
        (size.x, Point::new(bounds.max.x, centre.y)),
        (size.y, Point::new(centre.x, bounds.max.y)),
        (height, centre),
    ];
    let limited = extents.into_iter().zip(bed).filter(|(_, limit)| *limit > 0.0);
    limited.filter_map(|((measured, at), limit)| Breach::if_above(measured, limit, at)).collect()
}
