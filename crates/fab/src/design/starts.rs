//! Multi-start: designs from several starting networks, and keeps the best.

use perfuse_core::{Monitor, Pattern};

use super::candidates::{self, Candidate};
use super::equalizing::Method;
use super::error::DesignError;
use super::optimizer::Optimizer;
use super::problem::Problem;
use super::solution::Solution;

/// Channels that may curve could wind without end, so with no budget they may grow by this factor.
const MOST_GROWTH: f64 = 1.05;
/// The most seeds that are tried for one design. Each costs a whole run.
pub(super) const MOST_STARTS: u64 = 5;

/// The best design from at most `most_starts` seeds. It stops at the first that is sound.
pub(super) fn best_of(
    problem: &Problem,
    most_starts: u64,
    monitor: &dyn Monitor,
) -> Result<Solution, DesignError> {
    problem.check_size()?;
    let Problem { printer, equalizing, seeding, .. } = problem;
    let budget = problem.length.and_then(|length| length.budget());
    let (usable, curves) = (
        budget.map(|_| problem.nominal_length()),
        matches!(seeding.pattern, Pattern::Lanes | Pattern::Auto),
    );
    let from_start = |attempt: u64, length: Option<f64>| {
        let starts = candidates::draw(problem, seeding.derived(attempt), length, monitor)?;
        if attempt == 0 {
            problem.check_ports(&starts[0].network)?;
        }
        let grown = starts.iter().map(Candidate::length).fold(0.0, f64::max) * MOST_GROWTH;
        let max_length = usable.or(curves.then_some(grown));
        let (riser, is_repair) = (problem.riser, false);
        Optimizer { printer, equalizing, is_repair, budget, max_length, curves, riser, monitor }
            .run(starts)
    };
    let mut best = from_start(0, usable)?;
    let (mut length, mut last_length) = (usable, best.metrics.length);
    for attempt in 1..most_starts {
        if !is_worth_another_start(problem, &best) {
            break;
        }
        // The local rule knows no budget, so its start has to leave room for what it adds.
        length = length
            .zip(budget)
            .map(|(length, budget)| length * (budget / last_length).min(1.0).powi(2));
        let next = from_start(attempt, length)?;
        let tried = best.starts + next.starts;
        last_length = next.metrics.length;
        if shortfall(problem, &next) < shortfall(problem, &best) {
            best = next;
        }
        best.starts = tried;
    }
    Ok(best)
}

/// How far a solution is from sound, in lexicographic order: lower is better.
fn shortfall(Problem { equalizing, .. }: &Problem, solution: &Solution) -> (usize, bool, f64) {
    let cost = equalizing.objective.definition().cost;
    let measured = solution.measurements(equalizing.tolerance);
    (solution.broken_limits(), !solution.on_target, cost(&measured))
}

fn is_worth_another_start(Problem { equalizing, seeding, .. }: &Problem, best: &Solution) -> bool {
    let is_random = !matches!(
        seeding.pattern,
        Pattern::Square | Pattern::Hexagonal | Pattern::Ladder | Pattern::Serpentine
    );
    let is_near_miss = if best.on_target {
        best.broken_limits() > 0
    } else {
        let measured = best.measurements(equalizing.tolerance);
        (equalizing.objective.definition().is_near_miss)(&measured, best.start.faces().len())
    };
    best.is_too_long || equalizing.method != Method::Local && is_random && is_near_miss
}
