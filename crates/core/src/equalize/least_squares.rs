//! The search for a cost that tends to zero: descents, with rearrangements between them.

use super::descent::Descent;
use super::error::EqualizeError;
use super::outcome::Stop;
use super::phase::Phase;
use super::rearrange::rearrange;
use super::total_cost::TotalCost;
use crate::numerics::Random;
use crate::tiling::Tiling;

/// A round of descent and rearrangement is idle unless it lowers the best cost by this fraction.
/// Empirical: less gives a longer search.
const ROUND_GAIN: f64 = 0.1;
/// A round that ends above this multiple of the best cost is undone. Empirical: more lets the
/// search leave deeper local minima, and waste more rounds.
const MAX_COST_GROWTH: f64 = 1.5;
/// Steps times faces, which roughly bounds the time of a run. Empirical, as are the bounds on the
/// quotient: more solves harder cases, and takes longer to give up.
const STEP_BUDGET: usize = 200_000;
/// The same for rounds of rearrangement that bring no gain.
const IDLE_ROUND_BUDGET: usize = 2000;

/// The most steps that are worth taking with this many faces, accepted or not.
pub(super) fn most_steps(faces: usize) -> usize {
    (STEP_BUDGET / faces).clamp(150, 2500)
}

/// The tiling of least cost so far.
struct Incumbent {
    tiling: Tiling,
    state: TotalCost,
    rearrangements: usize,
}

/// Descends and rearranges in turn, and leaves the best tiling found.
pub(super) fn search(
    descent: &mut Descent,
    tiling: &mut Tiling,
    mut phase: Phase,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let idle_rounds = (IDLE_ROUND_BUDGET / tiling.faces.len()).clamp(3, 12);
    let (mut random, mut idle, mut best) = (Random::new(0), 0, None::<Incumbent>);
    loop {
        let state = descend(descent, tiling, phase)?;
        if state.is_done() {
            // A junction just short of a bend would leave a tiny edge.
            if tiling.pin_at_bends(descent.shortest_edge()) {
                continue;
            }
            return Ok((Stop::Met, state));
        }
        let out_of_steps = descent.steps >= descent.max_steps;
        if phase == Phase::UNCOUPLED && !out_of_steps {
            phase = Phase::COUPLED;
            continue;
        }
        let (cost, best_cost) =
            (state.cost(), best.as_ref().map_or(f64::INFINITY, |best| best.state.cost()));
        idle = if cost < best_cost * (1.0 - ROUND_GAIN) { 0 } else { idle + 1 };
        let (incumbent, mut latest) = match best.take() {
            Some(best) if best_cost <= cost => (best, Some(state)),
            _ => (
                Incumbent { tiling: tiling.clone(), state, rearrangements: descent.rearrangements },
                None,
            ),
        };
        let gives_up = out_of_steps || idle >= idle_rounds;
        if gives_up || cost > best_cost * MAX_COST_GROWTH {
            tiling.clone_from(&incumbent.tiling);
            (descent.rearrangements, latest) = (incumbent.rearrangements, None);
        }
        if gives_up {
            return Ok((
                if out_of_steps { Stop::OutOfSteps } else { Stop::Stalled },
                incumbent.state,
            ));
        }
        tiling.unpin_all();
        let penalties = &latest.as_ref().unwrap_or(&incumbent.state).penalties;
        descent.rearrangements += rearrange(tiling, penalties, &mut random);
        best = Some(incumbent);
    }
}

/// One descent. If it meets the goal but not the constraints, a second with far higher penalty
/// weights is tried, and kept only if it meets both.
fn descend(
    descent: &mut Descent,
    tiling: &mut Tiling,
    phase: Phase,
) -> Result<TotalCost, EqualizeError> {
    let state = descent.run(tiling, phase)?;
    if state.meets_goal() && !state.is_done() {
        let mut trial = tiling.clone();
        let stiffened = descent.run(&mut trial, Phase::STIFF)?;
        if stiffened.is_done() {
            *tiling = trial;
            return Ok(stiffened);
        }
    }
    Ok(state)
}
