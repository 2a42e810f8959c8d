//! Multi-start: designs from several starting networks, and keeps the best.

use perfuse_core::{Monitor, Pattern, seed_network};

use super::equalizing::Method;
use super::optimizer::Optimizer;
use super::problem::{DesignError, Problem};
use super::solution::Solution;

/// The most starting networks that are tried for one design. Each costs a whole run.
pub(super) const MOST_STARTS: u64 = 5;

/// The best design from at most `most_starts` networks. It stops at the first that is sound.
pub(super) fn best_of(
    problem: &Problem,
    most_starts: u64,
    monitor: &dyn Monitor,
) -> Result<Solution, DesignError> {
    problem.check_packing()?;
    let Problem { chip, printer, equalizing, .. } = problem;
    let optimizer = Optimizer { chip, printer, equalizing, is_repair: false, monitor };
    let from_start = |attempt: u64| {
        let start = seed_network(chip, &problem.ports, problem.seeding.derived(attempt))?;
        if attempt == 0 {
            problem.check_ports(&start)?;
        }
        optimizer.run(start)
    };
    let mut best = from_start(0)?;
    for attempt in 1..most_starts {
        if !is_worth_another_start(problem, &best) {
            break;
        }
        let next = from_start(attempt)?;
        if shortfall(problem, &next) < shortfall(problem, &best) {
            best = next;
        }
        best.starts = attempt as usize + 1;
    }
    Ok(best)
}

/// How far a solution is from sound, in lexicographic order: lower is better.
fn shortfall(Problem { equalizing, .. }: &Problem, solution: &Solution) -> (usize, bool, f64) {
    let cost = equalizing.objective.definition().cost;
    let measured = solution.measurements(equalizing.tolerance);
    (solution.curable_violations(), !solution.on_target, cost(&measured))
}

fn is_worth_another_start(Problem { equalizing, seeding, .. }: &Problem, best: &Solution) -> bool {
    let is_random = !matches!(seeding.pattern, Pattern::Square | Pattern::Hexagonal);
    let is_near_miss = if best.on_target {
        best.curable_violations() > 0
    } else {
        let measured = best.measurements(equalizing.tolerance);
        (equalizing.objective.definition().is_near_miss)(&measured, seeding.faces)
    };
    equalizing.method != Method::Local && is_random && is_near_miss
}
