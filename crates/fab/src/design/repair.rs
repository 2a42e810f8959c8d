//! The nearest network that is printable and on target.

use perfuse_core::equalize::{EqualizeError, Progress};
use perfuse_core::{Chip, Graph, Mending, Monitor, Network, Point, SegmentIndex, mean, watching};

use super::candidates::Candidate;
use super::equalizing::{Equalizing, Method};
use super::error::DesignError;
use super::optimizer::Optimizer;
use super::solution::Solution;
use crate::printer::Printer;

/// What a repair did to a network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Changes {
    /// What had to be done before its junctions could be moved.
    pub mending: Mending,
    /// How far the old nodes and middles of edges are from the new centre lines on average, in mm.
    pub mean_move: f64,
    /// The farthest of those distances in mm, and the old point that has it.
    pub largest_move: (f64, Point),
}

/// Moves `graph` as little as it can until it keeps the printer's rules and meets its target.
///
/// Crossings become junctions and dead ends go first. The paper's local rule cannot keep rules,
/// so the constrained solver stands in for it.
pub fn repair(
    chip: &Chip,
    graph: &Graph,
    printer: &Printer,
    equalizing: Equalizing,
    watch: &mut dyn FnMut(&Progress),
) -> Result<(Solution, Changes), DesignError> {
    repair_monitored(chip, graph, printer, equalizing, &watching(watch))
}

/// The same as [`repair`], with a `monitor` that can also cancel it.
pub fn repair_monitored(
    chip: &Chip,
    graph: &Graph,
    printer: &Printer,
    mut equalizing: Equalizing,
    monitor: &dyn Monitor,
) -> Result<(Solution, Changes), DesignError> {
    chip.check()?;
    if equalizing.method == Method::Local {
        equalizing.method = Method::Constrained;
    }
    if graph.ports().is_empty() {
        return Err(EqualizeError::NoPorts.into());
    }
    let (mended, mending) = graph.mended()?;
    let network = Network::new(mended, Some(&chip.rings))?;
    let optimizer = Optimizer {
        printer,
        equalizing: &equalizing,
        is_repair: true,
        budget: None,
        max_length: None,
        curves: false,
        monitor,
    };
    let start = Candidate { chip: chip.clone(), network, pattern: None, inset: None };
    let solution = optimizer.if_sound(&start)?.map_or_else(|| optimizer.run(vec![start]), Ok)?;

    let (index, start) =
        (SegmentIndex::new(solution.outcome.network.graph().segments()), solution.start.graph());
    // A junction that slides along a ring stays on a centre line; the middle of its channel does not.
    let old: Vec<Point> =
        start.nodes().iter().copied().chain(start.segments().map(|edge| edge.at(0.5))).collect();
    let moves: Vec<f64> = old.iter().map(|&node| index.distance(node)).collect();
    let largest = moves.iter().copied().zip(old.iter().copied()).max_by(|a, b| a.0.total_cmp(&b.0));
    Ok((
        solution,
        Changes { mending, mean_move: mean(&moves), largest_move: largest.unwrap_or_default() },
    ))
}
