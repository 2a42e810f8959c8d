//! Stacks of a network that exists: placing its layers, and repairing it.

use perfuse_core::equalize::EqualizeError;
use perfuse_core::oxygen::{FED_MARGIN, FieldError, threshold};
use perfuse_core::{Chip, Graph, Monitor, Network};

use super::design::rough_in_layers;
use super::layer::allow_for_shares;
use super::risers::joined;
use super::stacking::{Stacking, most_layers, wall};
use crate::design::{Changes, DesignError, Equalizing, Problem, Solution, repair_flat};
use crate::printer::Printer;

/// The fewest layers of a network that exists are found from rough solves of one layer, which must
/// clear hypoxia by this fraction of the inlet's oxygen more. Empirical.
const ROUGH_ALLOWANCE: f64 = 0.03;

/// `chip` with `graph` in as many layers as `stacking` asks, placed and joined as a design's are.
/// The network stays as it is, so its risers may lack room.
pub fn restack(
    chip: &Chip,
    graph: &Graph,
    printer: &Printer,
    stacking: Stacking,
) -> Result<Chip, DesignError> {
    let mut problem = like(chip, graph, printer);
    problem.stacking = stacking;
    problem.check_ranges()?;
    if graph.widths().is_some() && !stacking.is_flat() {
        return Err(FieldError::StackedWidths.into());
    }
    let network = Network::of_any_shape(graph.clone(), Some(&chip.rings));
    if stacking.fewest_layers {
        let needed = layers_needed(chip, &network.clone()?, printer, 1, &());
        problem = problem.with_layers(needed.unwrap_or(most_layers(chip, printer.limits)));
    }
    match network {
        _ if problem.stacking.is_flat() => Ok(problem.chip),
        Ok(network) => problem.stack_of(&problem.chip, &network, &()),
        Err(_) => {
            let heights = problem.heights(problem.fed_depths().map_err(EqualizeError::from)?);
            let block = joined(&problem.chip, graph, printer, problem.stacking, heights);
            Ok(block.map_err(EqualizeError::from)?)
        }
    }
}

/// The fewest layers of `network`, from `least` up, that should feed `chip`, if any that fit do.
pub(crate) fn layers_needed(
    chip: &Chip,
    network: &Network,
    printer: &Printer,
    least: usize,
    monitor: &dyn Monitor,
) -> Option<usize> {
    let problem = like(chip, network.graph(), printer);
    let needed = threshold(chip) + FED_MARGIN + ROUGH_ALLOWANCE;
    let starves = |&count: &usize| {
        !rough_in_layers(&problem, network, count, monitor).is_ok_and(|worst| worst > needed)
    };
    let counts: Vec<usize> = (least..=most_layers(chip, printer.limits)).collect();
    counts.get(counts.partition_point(starves)).copied()
}

/// The problem that `graph` solves in `chip`, with its rings as they are.
fn like(chip: &Chip, graph: &Graph, printer: &Printer) -> Problem {
    let mut problem = Problem::like(chip, graph, printer, graph.length());
    problem.chip.rings.clone_from(&chip.rings);
    problem
}

/// Repairs one layer of the stack in `chip`. The layers keep their heights, unless those leave too
/// little gel, and the risers keep their diameter.
pub(crate) fn repair(
    chip: &Chip,
    graph: &Graph,
    printer: &Printer,
    equalizing: Equalizing,
    monitor: &dyn Monitor,
) -> Result<(Solution, Changes), DesignError> {
    let (mut problem, layers) = (like(chip, graph, printer), chip.layers() as f64);
    problem.equalizing = equalizing;
    problem.stacking.riser = chip.stack.as_ref().map(|stack| stack.riser);
    let mut slab = problem.layer()?.chip;
    allow_for_shares(&mut slab);
    let one = graph.with_flow_scaled(layers.recip()).map_err(|_| EqualizeError::NoPorts)?;
    let (layer, changes) =
        repair_flat(&slab, &one, printer, equalizing, problem.stacking.riser, monitor)?;
    let layer = layer.with_flow_scaled(layers)?;

    let (ringed, network) = (layer.chip(&problem.chip), &layer.outcome.network);
    let (height, wall) = (chip.cross_section().height, wall(chip, printer.limits));
    let fits = problem.stacking.check(chip, printer.limits).is_ok();
    let kept = chip.stack.as_ref().filter(|stack| {
        !fits
            || (stack.pitch() - height).min(stack.depth_in(chip.thickness()) - height / 2.0) >= wall
    });
    let block = match kept {
        Some(stack) => {
            joined(&ringed, network.graph(), printer, problem.stacking, stack.heights.clone())
                .map_err(EqualizeError::from)?
        }
        None => problem.stack_of(&ringed, network, monitor)?,
    };
    Ok((problem.judged_in(block, layer, monitor)?, changes))
}
