//! The constrained solver: descents on fixed topology, with rearrangements between them.

use super::constraint::Constraint;
use super::continuation;
use super::degeneracy::DegeneracyPenalty;
use super::descent::Descent;
use super::error::{EqualizeError, tiling_of};
use super::goal::Goal;
use super::least_squares::{most_steps, search};
use super::network_limits::NetworkLimits;
use super::objective::ZeroObjective;
use super::outcome::{Outcome, Stop};
use super::phase::Phase;
use super::total_cost::TotalCost;
use crate::chip::{Chip, SHORTEST_EDGE};
use crate::monitor::{CancelOnly, Monitor, Progress, watching};
use crate::network::Network;
use crate::tiling::Connectivity;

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

/// How far a goal with no target is pursued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Far enough to tell a poor start from a promising one. The constraints may be left broken.
    Rough,
    /// Far enough to choose among promising ones. So too.
    Close,
    /// Until it converges.
    Full,
}

/// Moves the nodes with constraints as one-sided penalties: by damped Gauss–Newton steps toward a
/// target, and by quasi-Newton steps where there is none. Where constraints bind, it flips and
/// splits junctions. It keeps the number of faces, the shape of the rings and the chip's window of
/// wall shear.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Constrained<'a> {
    /// What it aims for.
    pub goal: Goal<'a>,
    /// What it keeps to.
    pub constraints: &'a [&'a dyn Constraint],
    /// Whether to move junctions as little as it can, rather than take few steps.
    pub stay_close: bool,
    /// The most that the channels may add up to, leads aside, in mm.
    pub max_length: Option<f64>,
    /// Whether a goal of oxygen may add and remove bends, so that channels curve.
    pub curves: bool,
    /// How far it pursues [`Goal::Oxygen`].
    pub effort: Effort,
}

impl<'a> Constrained<'a> {
    /// A solver for `goal` under `constraints`.
    pub fn new(goal: Goal<'a>, constraints: &'a [&'a dyn Constraint]) -> Self {
        Self { goal, constraints, stay_close: false, max_length: None, curves: false, effort: Effort::Full }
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
            max_steps: most_steps(tiling.faces.len()),
            objective,
            constraints: self.constraints,
            limits: NetworkLimits::new(chip, self.max_length),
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
        // Springs would pull curved channels straight.
        let is_straight = !self.curves && Connectivity::of(&tiling)?.is_junction.iter().all(|&is| is);
        let is_distorted = start.penalties.rows.cost() > SMOOTHING_THRESHOLD * tiling.faces.len() as f64;
        if may_move_far && is_straight && is_distorted {
            // The extension is capped, so that one long link cannot fold its faces.
            let (total, count) = tiling.total_length();
            let mean = total / count;
            tiling.relax_springs(SMOOTHING_STEPS, |length| {
                SPRING_RATE * (length - REST_LENGTH * mean).min(mean)
            });
        }
        let (stop, state) = if self.goal.is_open_ended() {
            continuation::search(&mut descent, &mut tiling, self)?
        } else {
            search(&mut descent, &mut tiling, Phase::UNCOUPLED, shortest)?
        };
        if self.goal.is_open_ended() && self.effort < Effort::Full || stop == Stop::Met && !tiling.pin_at_bends(shortest) {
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
