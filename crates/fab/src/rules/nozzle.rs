//! `nozzle`: the one diameter, or every width, lies in the range that the nozzle can lay down. So
//! do a stack's risers and leads.

use super::definition::{Breach, Checked, Geometry, RuleDefinition, Scope};

pub(super) const RULE: RuleDefinition = RuleDefinition {
    scope: Scope::Machine,
    needs_diameter: true,
    ..RuleDefinition::new("nozzle", "the nozzle cannot lay down this diameter", "mm", check)
};

fn check(geometry @ &Geometry { graph, diameter, printer, .. }: &Geometry) -> Checked {
    let [least, most] = printer.nozzle.ok_or("the printer has no nozzle set")?.diameters();
    if graph.widths().is_some() {
        return Ok(geometry.widths_outside([least, most]));
    }
    let at = graph.bounds().centre();
    let breach = |(diameter, what): (f64, &'static str)| {
        let breach = Breach::if_below(diameter, least, at).or(Breach::if_above(diameter, most, at));
        breach.map(|breach| breach.of_whole_chip(what))
    };
    let stack = geometry.block.and_then(|chip| chip.stack.as_ref());
    let risers = stack.map(|stack| (stack.riser, "the risers' diameter"));
    let leads = stack.zip(graph.leads().next()).map(|own| (own.0.lead, "the leads' diameter"));
    let all = [Some((diameter, "the channels' diameter")), risers, leads];
    Ok(all.into_iter().flatten().filter_map(breach).collect())
}
