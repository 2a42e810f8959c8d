//! What may feed a gel that no network can, judged by the estimate alone.

use perfuse_core::oxygen::{AMPLE_MARGIN, threshold};

use super::change::{Advice, applied};
use super::oxygen::most_flow;
use crate::design::{Length, Problem};
use crate::estimate::{REAL_OVER_IDEAL, largest_passing};
use crate::rounding::{pump_setting, two_figures};
use crate::stack::most_layers;

/// Each flow that is considered is this many times the last, up to the most that the channels bear.
const FLOW_STEP: f64 = 1.5;
/// A thinner slab is advised only if it keeps this fraction of the thickness.
const LEAST_THICKNESS: f64 = 0.3;
/// This many layers beyond the fewest that will do are considered.
const SPARE_LAYERS: usize = 2;

/// Changes with which a real network should feed the cells of `problem` with an ample margin: more
/// channel and flow if those will do, then more layers, then a thinner slab, and at last fewer cells.
pub fn cure_by_estimate(problem: &Problem) -> Option<Vec<Advice>> {
    let supplied = |others: &[Advice]| {
        let changed = applied(others, problem).filter(|own| own.check_ranges().is_ok())?;
        Some([others, &with_more_supply(&changed)?].concat())
    };
    let (chip, wall) = (&problem.chip, problem.printer.limits.min_wall);
    let more_layers = || {
        let counts = problem.stacking.layers + 1..=most_layers(chip, problem.printer.limits);
        let mut all = counts.filter_map(|count| supplied(&[Advice::Layers(count)]));
        // One or two more layers are a smaller change than the densest network and the most flow.
        let first = all.next()?;
        let few = [first].into_iter().chain(all.take(SPARE_LAYERS));
        few.min_by_key(Vec::len)
    };
    let thinner = || {
        let least = (chip.tube.diameter + wall).max(LEAST_THICKNESS * chip.thickness());
        let steps =
            std::iter::successors(Some(chip.thickness()), |thickness| Some(0.8 * thickness));
        let steps = steps.skip(1).map(|thickness| two_figures(thickness, f64::floor));
        steps.take_while(|&own| own >= least).find_map(|own| supplied(&[Advice::Thickness(own)]))
    };
    let fewer = || {
        let factor = largest_passing(|factor| supplied(&[Advice::FewerCells(factor)]).is_some());
        // At the very limit, it would take the most flow and the densest network that there can be.
        supplied(&[Advice::FewerCells(Some(factor / 2.0).filter(|&own| own > 0.0)?)])
    };
    supplied(&[]).or_else(more_layers).or_else(thinner).or_else(fewer)
}

/// The least flow with which the present size will do; or else that with which a practical length
/// will, and that length. And a ring near enough to the edge.
fn with_more_supply(problem: &Problem) -> Option<Vec<Advice>> {
    let (mut ideal, chip) = (problem.ideal().ok()?, &problem.chip);
    let (now, most) = (problem.inflow(), most_flow(chip, &problem.ports, problem.stacking.layers));
    let next = |&flow: &f64| (flow < most).then(|| pump_setting(FLOW_STEP * flow).min(most));
    let practical = problem.practical_length();
    let flows = std::iter::successors(Some(now), next).filter_map(|flow| {
        // Real channels share the flow less evenly, too.
        ideal.flow = flow / REAL_OVER_IDEAL;
        let length = problem.real_length(ideal.length_for(threshold(chip) + AMPLE_MARGIN)?);
        (length <= practical).then_some((flow, length))
    });
    let has = |length: f64| match problem.length {
        Some(Length::AtMost(budget)) => budget >= length,
        Some(_) => true,
        // A mesh needs as much more again.
        None => problem.fewest_faces || problem.nominal_length() >= REAL_OVER_IDEAL * length,
    };
    let all: Vec<(f64, f64)> = flows.collect();
    let &(flow, length) = all.iter().find(|own| has(own.1)).or(all.first())?;
    let is_enough = has(length);
    let length = two_figures(length, f64::ceil);
    let least_inset = problem.printer.limits.least_inset(chip.tube.diameter);
    let rim = (chip.outline.area() - chip.rings.area()) / problem.ring_length();
    let has_wide_rim =
        !problem.free_inset && rim > least_inset.max(chip.outline.area() / length / 2.0);
    let changes = [
        (flow > 1.01 * now).then_some(Advice::Flow(flow)),
        (!is_enough).then_some(Advice::Length(length)),
        (!is_enough && problem.seeding.pattern.is_mesh()).then_some(Advice::BestPattern),
        has_wide_rim.then_some(Advice::Inset(least_inset)),
    ];
    Some(changes.into_iter().flatten().collect())
}
