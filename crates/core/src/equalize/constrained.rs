//! The constrained solver: descents on fixed topology, with rearrangements between them.

use super::constraint::Constraint;
use super::degeneracy::DegeneracyPenalty;
use super::descent::Descent;
use super::error::{EqualizeError, tiling_of};
use super::evaluation::Evaluation;
use super::goal::Goal;
use super::objective::ZeroObjective;
use super::outcome::{Outcome, Stop};
use super::phase::Phase;
use super::rearrange::rearrange;
use crate::chip::{Chip, SHORTEST_EDGE};
use crate::monitor::{CancelOnly, Monitor, Progress, watching};
use crate::network::Network;
use crate::numerics::Random;
use crate::tiling::Tiling;

/// A round has to gain this fraction of the best cost to count.
const ROUND_GAIN: f64 = 0.1;
/// A round that ends above this multiple of the best cost is undone.
const MAX_COST_GROWTH: f64 = 1.5;
/// Steps kept in reserve for restoring the constraints when the goal is out of reach.
const RESTORING_STEPS: usize = 150;
/// The damping of a step's size beside its strain: to stay close, and to move freely.
const INERTIA: [f64; 2] = [10.0, 1e-6];
/// A start whose penalties cost more than this per face is too crumpled for a linear model.
const SMOOTHING_THRESHOLD: f64 = 0.05;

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
            proximal_weight: INERTIA[usize::from(!self.stay_close)],
            steps: 0,
            rearrangements: 0,
            monitor,
        };
        let start = descent.begin(&tiling)?;
        let is_free = !self.stay_close && !matches!(self.goal, Goal::Constraints);
        if is_free && start.penalties.cost > SMOOTHING_THRESHOLD * tiling.faces.len() as f64 {
            // A rest length under the mean keeps faces taut.
            let (total, count) = tiling.total_length();
            let mean = total / count;
            tiling.relax_springs(5, |length| 0.2 * (length - 0.7 * mean).min(mean));
        }
        let first =
            if start.objective.stall_gain > 0.0 { Phase::OPEN_ENDED } else { Phase::UNCOUPLED };
        let (stop, state) = search(&mut descent, &mut tiling, first, shortest)?;
        if stop == Stop::Met {
            return Outcome::new(&descent.progress(&tiling, state.objective.figure), stop, None);
        }
        let (objective, max_steps) = (Box::new(ZeroObjective), descent.steps + RESTORING_STEPS);
        let quiet = CancelOnly(monitor);
        let mut restoring = Descent {
            objective,
            max_steps,
            proximal_weight: INERTIA[0],
            monitor: &quiet,
            ..descent
        };
        search(&mut restoring, &mut tiling, Phase::COUPLED, shortest)?;
        tiling.pin_at_bends(shortest);
        let binding = strongest_constraint(&state, self.constraints.len());
        Outcome::new(&restoring.progress(&tiling, state.objective.figure), stop, binding)
    }
}

/// The best state so far.
struct Incumbent {
    tiling: Tiling,
    state: Evaluation,
    rearrangements: usize,
}

/// Descends and rearranges in turn, and leaves the best tiling found.
fn search(
    descent: &mut Descent,
    tiling: &mut Tiling,
    mut phase: Phase,
    shortest: f64,
) -> Result<(Stop, Evaluation), EqualizeError> {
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
        let (cost, record) =
            (state.cost(), best.as_ref().map_or(f64::INFINITY, |best| best.state.cost()));
        let stall_gain = state.objective.stall_gain;
        let needed =
            if stall_gain > 0.0 { record - stall_gain } else { record * (1.0 - ROUND_GAIN) };
        idle = if cost < needed { 0 } else { idle + 1 };
        let (incumbent, mut latest) = match best.take() {
            Some(best) if record <= cost => (best, Some(state)),
            _ => (
                Incumbent { tiling: tiling.clone(), state, rearrangements: descent.rearrangements },
                None,
            ),
        };
        let gives_up = out_of_steps || idle >= idle_rounds;
        if gives_up || cost > record * MAX_COST_GROWTH || stall_gain > 0.0 {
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

/// One descent. If it meets the goal but not the constraints, far stiffer penalties are tried,
/// and their result is kept only if it meets both.
fn descend(
    descent: &mut Descent,
    tiling: &mut Tiling,
    phase: Phase,
) -> Result<Evaluation, EqualizeError> {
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

fn strongest_constraint(state: &Evaluation, count: usize) -> Option<usize> {
    let mut costs = vec![0.0; count];
    for (row, origin) in state.penalties.rows.all.iter().zip(&state.penalties.origins) {
        if let Some(constraint) = origin.constraint {
            costs[constraint] += row.residual.min(0.0).powi(2);
        }
    }
    (0..count).filter(|&i| costs[i] > 0.0).max_by(|&a, &b| costs[a].total_cmp(&costs[b]))
}
