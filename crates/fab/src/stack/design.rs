//! Designs a stack: one layer, then the whole block, and again for each number of layers that the
//! search for the fewest has to try. The constants are empirical.

use perfuse_core::equalize::EqualizeError;
use perfuse_core::oxygen::{FED_MARGIN, Field, Settings, rough_merit, threshold};
use perfuse_core::{Monitor, Network};

use super::layer::scaled;
use super::risers::joined;
use super::stacking::most_layers;
use crate::design::{DesignError, Problem, Solution, design_flat, likeliest_start};
use crate::estimate::REAL_OVER_IDEAL;

/// Room is left for a riser this many times as wide as the first start needs, or as a design that
/// had too little needed.
const SPARE_ROOM: f64 = 1.1;
/// The most designs of one layer, each with more room than the last.
const MOST_ATTEMPTS: usize = 3;
/// A layer that is designed for its own slab may gain this fraction of the inlet's oxygen over one
/// that was designed for a thinner.
const GAIN_OF_REDESIGN: f64 = 0.02;
/// With no more mesh points than this in all its layers, one layer fewer is always tried. That is
/// quick, and in so small a block a thinner riser changes the network too much to foresee.
const SMALL_BLOCK: usize = 60_000;

/// Finds the faults that [`design`] would refuse `problem` for, at its first number of layers.
pub(crate) fn check(problem: &Problem) -> Result<(), DesignError> {
    let layers = first_count(problem)?;
    let whole = |flow: Option<f64>| flow.map(|flow| flow * layers as f64);
    problem.with_layers(layers).layer()?.check().map_err(|error| match error {
        DesignError::MinShear { asked, reachable, flow_ul_min } => {
            DesignError::MinShear { asked, reachable, flow_ul_min: whole(flow_ul_min) }
        }
        DesignError::MaxShear { asked, reachable, flow_ul_min } => {
            DesignError::MaxShear { asked, reachable, flow_ul_min: whole(flow_ul_min) }
        }
        other => other,
    })
}

/// The stack of `problem`. If no number of layers is found that feeds it, that with the most.
pub(crate) fn design(problem: &Problem, monitor: &dyn Monitor) -> Result<Solution, DesignError> {
    check(problem)?;
    let mut count = first_count(problem)?;
    let mut best = with_layers(problem, count, monitor)?;
    if !problem.stacking.fewest_layers {
        return Ok(best);
    }
    let (most, mut starving) = (most_layers(&problem.chip, problem.printer.limits), 0);
    let needed = threshold(&problem.chip) + FED_MARGIN;
    let is_fed = |solution: &Solution| solution.oxygen.as_ref().is_some_and(Field::is_fed);
    while !is_fed(&best) && count < most {
        let worst = |count| rough_worst(problem, &best, count, monitor);
        let enough = (count + 1..most).find(|&more| worst(more) > needed + GAIN_OF_REDESIGN);
        (starving, count) = (count, enough.unwrap_or(most));
        best = with_layers(problem, count, monitor)?;
    }
    // A size that was searched for is the least for its number of layers, and says nothing of fewer.
    while is_fed(&best) && count - 1 > starving && !problem.is_sized() {
        let worst = |count| rough_worst(problem, &best, count, monitor);
        let now = best.oxygen.as_ref().map_or(0.0, Field::min);
        let is_small =
            best.oxygen.as_ref().is_some_and(|own| count * own.points().len() <= SMALL_BLOCK);
        if !is_small && now + worst(count - 1) - worst(count) + GAIN_OF_REDESIGN < needed {
            break;
        }
        let fewer = with_layers(problem, count - 1, monitor)?;
        if !is_fed(&fewer) || fewer.is_curable() && !best.is_curable() {
            break;
        }
        (best, count) = (fewer, count - 1);
    }
    Ok(best)
}

/// The problem's number of layers, or else the fewest that the ideal network suggests.
fn first_count(problem: &Problem) -> Result<usize, DesignError> {
    if !problem.stacking.fewest_layers {
        return Ok(problem.stacking.layers);
    }
    let length =
        if problem.is_sized() { problem.practical_length() } else { problem.nominal_length() };
    let most = most_layers(&problem.chip, problem.printer.limits);
    for count in 1..most {
        let ideal = problem.with_layers(count).ideal().map_err(EqualizeError::from)?;
        let needed = ideal.length_for(threshold(&problem.chip) + FED_MARGIN);
        if needed.is_some_and(|needed| REAL_OVER_IDEAL * needed <= length) {
            return Ok(count);
        }
    }
    Ok(most)
}

/// About the worst point that the network of `solution` would have in `count` layers.
fn rough_worst(problem: &Problem, solution: &Solution, count: usize, monitor: &dyn Monitor) -> f64 {
    rough_in_layers(problem, &solution.outcome.network, count, monitor).unwrap_or(f64::MIN)
}

/// The same for a `network` that carries the whole flow, from a solve of one layer.
pub(super) fn rough_in_layers(
    problem: &Problem,
    network: &Network,
    count: usize,
    monitor: &dyn Monitor,
) -> Result<f64, DesignError> {
    let slab = problem.with_layers(count).layer()?.chip;
    Ok(rough_merit(&slab, &scaled(network, (count as f64).recip())?, monitor))
}

fn with_layers(
    problem: &Problem,
    count: usize,
    monitor: &dyn Monitor,
) -> Result<Solution, DesignError> {
    let mut fixed = problem.with_layers(count);
    if count == 1 {
        let mut flat = design_flat(&fixed, monitor)?;
        let (chip, network) = (flat.chip(&fixed.chip), &flat.outcome.network);
        let solve = || Field::solve_monitored(&chip, network, Settings::default(), monitor);
        let field = flat.oxygen.take().map_or_else(solve, Ok)?;
        return Ok(Solution {
            on_target: flat.on_target && field.is_fed(),
            oxygen: Some(field),
            ..flat
        });
    }
    let mut room = match problem.stacking.riser {
        Some(riser) => riser,
        None => SPARE_ROOM * likely_riser(&fixed)?,
    };
    let mut attempts = 1..MOST_ATTEMPTS;
    loop {
        let layer = design_flat(&fixed.layer_around_risers(room)?, monitor)?;
        let layer = layer.with_flow_scaled(count as f64)?;
        let block = fixed.stack_of(&layer.chip(&fixed.chip), &layer.outcome.network, monitor)?;
        let riser = block.stack.as_ref().map_or(room, |stack| stack.riser);
        if riser <= room || attempts.next().is_none() {
            fixed.stacking.fewest_layers = problem.stacking.fewest_layers;
            return fixed.judged_in(block, layer, monitor);
        }
        room = SPARE_ROOM * riser;
    }
}

/// The diameter in mm that the risers of the problem's first start would have.
fn likely_riser(problem: &Problem) -> Result<f64, DesignError> {
    let Ok(start) = likeliest_start(&problem.layer()?) else {
        return Ok(problem.chip.tube.diameter);
    };
    let heights = problem.heights(problem.fed_depths().map_err(EqualizeError::from)?);
    let block = joined(&problem.chip, start.graph(), &problem.printer, problem.stacking, heights);
    Ok(block.map_err(EqualizeError::from)?.stack.map_or(0.0, |stack| stack.riser))
}
