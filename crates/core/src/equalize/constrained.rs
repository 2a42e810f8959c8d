//! The constrained solver: descents on fixed topology, with rearrangements between them.

use super::constraint::Constraint;
use super::continuation::{self, STAGES};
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
use crate::tiling::{Connectivity, Tiling};

/// Extra steps for restoring feasibility when the goal is out of reach. Empirical: it bounds the
/// time spent on constraints that cannot be met.
const RESTORING_STEPS: usize = 150;
/// The weight of the proximal term `|step|² / spacing²`, relative to the damping of strain, when
/// junctions are to move little. Empirical: more gives smaller moves, in more steps.
const STRONG_PROXIMAL_WEIGHT: f64 = 10.0;
/// The same otherwise: just enough to keep the normal equations positive definite.
const WEAK_PROXIMAL_WEIGHT: f64 = 1e-6;
/// The trust radius in pitches, when junctions are to move little and otherwise. Empirical too.
const SMALL_TRUST_RADIUS: f64 = 0.1;
const LARGE_TRUST_RADIUS: f64 = 0.5;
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
    /// Whether the network is an earlier outcome for the same goal, which needs no coarse search.
    #[doc(hidden)]
    pub is_warm_start: bool,
}

impl<'a> Constrained<'a> {
    /// A solver for `goal` under `constraints`.
    pub fn new(goal: Goal<'a>, constraints: &'a [&'a dyn Constraint]) -> Self {
        Self {
            goal,
            constraints,
            stay_close: false,
            max_length: None,
            curves: false,
            is_warm_start: false,
        }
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
        let mut descent = self.descent(chip, &tiling, monitor)?;
        let start = descent.begin(&tiling)?;
        let may_move_far = !self.stay_close && !matches!(self.goal, Goal::Constraints);
        // Springs would pull curved channels straight.
        let is_straight =
            !self.curves && Connectivity::of(&tiling)?.is_junction.iter().all(|&is| is);
        let is_distorted =
            start.penalties.rows.cost() > SMOOTHING_THRESHOLD * tiling.faces.len() as f64;
        if may_move_far && is_straight && is_distorted {
            // The extension is capped, so that one long link cannot fold its faces.
            let (total, count) = tiling.total_length();
            let mean = total / count;
            tiling.relax_springs(SMOOTHING_STEPS, |length| {
                SPRING_RATE * (length - REST_LENGTH * mean).min(mean)
            });
        }
        if matches!(self.goal, Goal::Fed) && !start.penalties.kept {
            // The least move that keeps the constraints may be enough.
            restore_feasibility(&mut descent, &mut tiling)?;
        }
        self.finish(descent, tiling, if self.is_warm_start { STAGES.len() - 1 } else { 0 })
    }

    pub(super) fn descent<'d>(
        &'d self,
        chip: &'d Chip,
        tiling: &Tiling,
        monitor: &'d dyn Monitor,
    ) -> Result<Descent<'d>, EqualizeError> {
        let shortest_edge = SHORTEST_EDGE * chip.tube.diameter.min(tiling.spacing());
        let (proximal_weight, trust_radius) = match self.stay_close {
            true => (STRONG_PROXIMAL_WEIGHT, SMALL_TRUST_RADIUS),
            false => (WEAK_PROXIMAL_WEIGHT, LARGE_TRUST_RADIUS),
        };
        Ok(Descent {
            max_steps: most_steps(tiling.faces.len()),
            objective: self.goal.objective(chip)?,
            constraints: self.constraints,
            limits: NetworkLimits::new(chip, self.max_length),
            degeneracy: DegeneracyPenalty { shortest_link: 2.0 * shortest_edge },
            proximal_weight,
            trust_radius,
            curves: self.curves,
            steps: 0,
            rearrangements: 0,
            monitor,
        })
    }

    /// Pursues the goal to the end. One of oxygen begins at the `first_stage` of its continuation.
    pub(super) fn finish(
        &self,
        mut descent: Descent,
        mut tiling: Tiling,
        first_stage: usize,
    ) -> Result<Outcome, EqualizeError> {
        let (stop, state) = match self.goal.is_open_ended() {
            true => continuation::search(&mut descent, &mut tiling, first_stage)?,
            false => search(&mut descent, &mut tiling, Phase::UNCOUPLED)?,
        };
        let mut binding = None;
        if stop != Stop::Met || tiling.pin_at_bends(descent.shortest_edge()) {
            restore_feasibility(&mut descent, &mut tiling)?;
            binding = strongest_constraint(&state, self.constraints.len());
        }
        Outcome::new(&descent.progress(&tiling, state.objective.figure), stop, binding)
    }
}

/// Moves the nodes as little as it can until they keep the constraints, whatever the goal. A window
/// of shear that is out of reach is given up, since chasing it would wreck the rest.
fn restore_feasibility(descent: &mut Descent, tiling: &mut Tiling) -> Result<(), EqualizeError> {
    let (quiet, shortest_edge) = (CancelOnly(descent.monitor), descent.shortest_edge());
    let mut restoring = Descent {
        objective: Box::new(ZeroObjective),
        max_steps: descent.steps + RESTORING_STEPS,
        proximal_weight: STRONG_PROXIMAL_WEIGHT,
        monitor: &quiet,
        ..*descent
    };
    let before = restoring.limits.has_shear().then(|| tiling.clone());
    let (stop, _) = search(&mut restoring, tiling, Phase::COUPLED)?;
    if let Some(before) = before.filter(|_| stop != Stop::Met) {
        (*tiling, restoring.limits) = (before, restoring.limits.without_shear());
        (restoring.steps, restoring.rearrangements) = (descent.steps, descent.rearrangements);
        search(&mut restoring, tiling, Phase::COUPLED)?;
    }
    tiling.pin_at_bends(shortest_edge);
    (descent.steps, descent.rearrangements) = (restoring.steps, restoring.rearrangements);
    Ok(())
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
