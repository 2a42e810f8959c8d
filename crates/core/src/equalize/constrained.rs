//! The constrained solver: descents on fixed topology, with rearrangements between them.

use super::constraint::Constraint;
use super::degeneracy::DegeneracyPenalty;
use super::descent::Descent;
use super::error::{EqualizeError, tiling_of};
use super::goal::Goal;
use super::objective::ZeroObjective;
use super::outcome::{Outcome, Stop};
use super::phase::Phase;
use super::rearrange::rearrange;
use super::total_cost::TotalCost;
use crate::chip::{Chip, SHORTEST_EDGE};
use crate::monitor::{CancelOnly, Monitor, Progress, watching};
use crate::network::Network;
use crate::numerics::Random;
use crate::tiling::Tiling;

/// A round of descent and rearrangement is idle unless it lowers the best cost by this fraction.
/// Empirical: less gives a longer search.
const ROUND_GAIN: f64 = 0.1;
/// A round that ends above this multiple of the best cost is undone. Empirical: more lets the
/// search leave deeper local minima, and waste more rounds.
const MAX_COST_GROWTH: f64 = 1.5;
/// Extra steps for restoring feasibility when the goal is out of reach. Empirical: it bounds the
/// time spent on constraints that cannot be met.
const RESTORING_STEPS: usize = 150;
/// The weight of the proximal term `|step|² / spacing²`, relative to the damping of strain, when
/// junctions are to move little. Empirical: more gives smaller moves, in more steps.
const STRONG_PROXIMAL_WEIGHT: f64 = 10.0;
/// The same otherwise: just enough to keep the normal equations positive definite.
const WEAK_PROXIMAL_WEIGHT: f64 = 1e-6;
/// A start with a higher penalty cost per face is too distorted to linearize, and is first smoothed
/// by springs. Empirical: smoothing helps convergence, but discards some of the start's shape.
const SMOOTHING_THRESHOLD: f64 = 0.05;
/// The steps of that smoothing. Empirical, with the same trade.
const SMOOTHING_STEPS: usize = 5;
/// The fraction of a spring's extension by which each end moves in a step. Empirical: more is
/// faster, until it overshoots.
const SPRING_RATE: f64 = 0.2;
/// The springs' rest length over the mean link length. Empirical, and under 1 so that links stay in
/// tension and do not buckle.
const REST_LENGTH: f64 = 0.7;

/// Damped Gauss–Newton with constraints as one-sided penalties. Where they bind, it flips and
/// splits junctions. It keeps the number of faces and the shape of the rings.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Constrained<'a> {
    /// What it aims for.
    pub goal: Goal<'a>,
    /// What it keeps to.
    pub constraints: &'a [&'a dyn Constraint],
    /// Whether to move junctions as little as it can, rather than take few steps.
    pub stay_close: bool,
}

impl<'a> Constrained<'a> {
    /// A solver for `goal` under `constraints`.
    pub fn new(goal: Goal<'a>, constraints: &'a [&'a dyn Constraint]) -> Self {
        Self { goal, constraints, stay_close: false }
    }

    /// Equalizes `network`, and calls `watch` after each step. If the goal is out of reach, the
    /// constraints come first.
    pub fn run(
        &self,
        chip: &Chip,
        network: &Network,
        watch: &mut dyn FnMut(&Progress),
    ) -> Result<Outcome, EqualizeError> {
        self.run_monitored(chip, network, &watching(watch))
    }

    /// As [`run`](Self::run), but reports to `monitor`, which can also cancel it.
    pub fn run_monitored(
        &self,
        chip: &Chip,
        network: &Network,
        monitor: &dyn Monitor,
    ) -> Result<Outcome, EqualizeError> {
        let mut tiling = tiling_of(network)?;
        let (shortest, objective) =
            (SHORTEST_EDGE * chip.tube.diameter.min(tiling.spacing()), self.goal.objective(chip)?);
        let mut descent = Descent {
            max_steps: objective.work_limits(tiling.faces.len()).steps,
            objective,
            constraints: self.constraints,
            degeneracy: DegeneracyPenalty { shortest_link: 2.0 * shortest },
            proximal_weight: if self.stay_close {
                STRONG_PROXIMAL_WEIGHT
            } else {
                WEAK_PROXIMAL_WEIGHT
            },
            steps: 0,
            rearrangements: 0,
            monitor,
        };
        let start = descent.begin(&tiling)?;
        let may_move_far = !self.stay_close && !matches!(self.goal, Goal::Constraints);
        if may_move_far && start.penalties.cost > SMOOTHING_THRESHOLD * tiling.faces.len() as f64 {
            // The extension is capped, so that one long link cannot fold its faces.
            let (total, count) = tiling.total_length();
            let mean = total / count;
            tiling.relax_springs(SMOOTHING_STEPS, |length| {
                SPRING_RATE * (length - REST_LENGTH * mean).min(mean)
            });
        }
        let tends_to_zero = start.objective.absolute_tolerance.is_none();
        let first = if tends_to_zero { Phase::UNCOUPLED } else { Phase::OPEN_ENDED };
        let (stop, state) = search(&mut descent, &mut tiling, first, shortest)?;
        if stop == Stop::Met {
            return Outcome::new(&descent.progress(&tiling, state.objective.figure), stop, None);
        }
        let (objective, max_steps) = (Box::new(ZeroObjective), descent.steps + RESTORING_STEPS);
        let quiet = CancelOnly(monitor);
        let mut restoring = Descent {
            objective,
            max_steps,
            proximal_weight: STRONG_PROXIMAL_WEIGHT,
            monitor: &quiet,
            ..descent
        };
        search(&mut restoring, &mut tiling, Phase::COUPLED, shortest)?;
        tiling.pin_at_bends(shortest);
        let binding = strongest_constraint(&state, self.constraints.len());
        Outcome::new(&restoring.progress(&tiling, state.objective.figure), stop, binding)
    }
}

/// The tiling of least cost so far.
struct Incumbent {
    tiling: Tiling,
    state: TotalCost,
    rearrangements: usize,
}

/// Descends and rearranges in turn, and leaves the best tiling found.
fn search(
    descent: &mut Descent,
    tiling: &mut Tiling,
    mut phase: Phase,
    shortest: f64,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let idle_rounds = descent.objective.work_limits(tiling.faces.len()).idle_rounds;
    let (mut random, mut idle, mut best) = (Random::new(0), 0, None::<Incumbent>);
    loop {
        let state = descend(descent, tiling, phase)?;
        if state.is_done() {
            // A junction just short of a bend would leave a tiny edge.
            if tiling.pin_at_bends(shortest) {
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
        let tolerance = state.objective.absolute_tolerance;
        let needed = tolerance.map_or(best_cost * (1.0 - ROUND_GAIN), |gain| best_cost - gain);
        idle = if cost < needed { 0 } else { idle + 1 };
        let (incumbent, mut latest) = match best.take() {
            Some(best) if best_cost <= cost => (best, Some(state)),
            _ => (
                Incumbent { tiling: tiling.clone(), state, rearrangements: descent.rearrangements },
                None,
            ),
        };
        let gives_up = out_of_steps || idle >= idle_rounds;
        // A ratio of costs means nothing unless they tend to zero, so then no round goes uphill.
        if gives_up || cost > best_cost * MAX_COST_GROWTH || tolerance.is_some() {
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

/// Which of `count` constraints has the largest sum of squared violations, if any is violated.
fn strongest_constraint(state: &TotalCost, count: usize) -> Option<usize> {
    let mut costs = vec![0.0; count];
    for (row, origin) in state.penalties.rows.all.iter().zip(&state.penalties.origins) {
        if let Some(constraint) = origin.constraint {
            costs[constraint] += row.residual.min(0.0).powi(2);
        }
    }
    (0..count).filter(|&i| costs[i] > 0.0).max_by(|&a, &b| costs[a].total_cmp(&costs[b]))
}
