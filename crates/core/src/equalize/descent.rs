//! Levenberg–Marquardt descent on one topology.

use super::constraint::{Constraint, Guard, Penalties};
use super::damping::Damping;
use super::error::EqualizeError;
use super::objective::{Assessment, Objective};
use super::step::Model;
use super::unknowns::{Frame, Unknowns};
use crate::monitor::{Monitor, Progress};
use crate::tiling::{Shapes, Tiling, Wiring};

/// After this many refused steps in a row, no step is going to help.
const MOST_REFUSALS: usize = 4;
/// A refused step is tried at half its length this often, which costs less than a new one.
const HALVINGS: usize = 2;
/// With fewer faces, waking a second thread takes longer than the work that it would share.
const WORTH_A_THREAD: usize = 300;
/// The steps over which a gain is measured.
const STALL_STEPS: usize = 3;

/// How a descent weighs constraints against its goal, and how hard it tries.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stance {
    /// How far past each limit the penalties aim, as a factor.
    pub margin: f64,
    /// Of the penalties against the objective.
    pub weight: f64,
    /// Whether steps allow for how flow and concentration respond, which costs several times more.
    pub is_coupled: bool,
    /// It has stalled when a few steps together gain less than this fraction of the cost.
    pub least_gain: f64,
}

impl Stance {
    /// Quick steps and gentle penalties, while the network finds its shape. Most end here.
    pub const QUICK: Self = Self { margin: 1.08, weight: 1.0, is_coupled: false, least_gain: 0.5 };
    /// Exact slopes and narrow margins, once room is short.
    pub const CAREFUL: Self =
        Self { margin: 1.025, weight: 3.0, is_coupled: true, least_gain: 0.1 };
    /// For when the goal is met, but still pulls some measure under its limit.
    pub const INSISTENT: Self =
        Self { margin: 1.025, weight: 12.0, is_coupled: false, least_gain: 0.2 };
    /// For a goal with no end, whose pull never lets up.
    pub const STEADY: Self = Self { margin: 1.08, weight: 2.0, is_coupled: false, least_gain: 0.1 };
}

/// A tiling's cost, in its two parts.
pub(super) struct State {
    pub objective: Assessment,
    pub penalties: Penalties,
}

impl State {
    pub fn cost(&self) -> f64 {
        self.objective.cost + self.penalties.cost
    }

    /// The cost of each of `count` faces.
    pub fn costs_by_face(&self, count: usize) -> Vec<f64> {
        self.costs_were(&self.objective.rows.residuals(), &self.penalties.rows.residuals(), count)
    }

    /// The same, were its rows to have these residuals.
    pub fn costs_were(&self, objective: &[f64], penalties: &[f64], count: usize) -> Vec<f64> {
        let mut costs = vec![0.0; count];
        // Where the objective has a pull, its rows are only curvature, and no face's own cost.
        if self.objective.pull.is_empty() {
            self.objective
                .rows
                .all
                .iter()
                .zip(objective)
                .for_each(|(row, r)| costs[row.face] += r * r);
        }
        self.penalties
            .rows
            .all
            .iter()
            .zip(penalties)
            .for_each(|(row, r)| costs[row.face] += r.min(0.0).powi(2));
        costs
    }

    pub fn meets_goal(&self) -> bool {
        self.objective.met == Some(true)
    }

    pub fn is_done(&self) -> bool {
        self.meets_goal() && self.penalties.kept
    }
}

/// The solver's settings and counters, which last from one topology to the next.
pub(super) struct Descent<'a> {
    pub objective: Box<dyn Objective + 'a>,
    pub constraints: &'a [&'a dyn Constraint],
    pub guard: Guard,
    /// How much a step's size is damped, beside its strain.
    pub inertia: f64,
    pub steps: usize,
    pub most_steps: usize,
    pub rearrangements: usize,
    pub monitor: &'a dyn Monitor,
}

impl Descent<'_> {
    fn measure(
        &mut self,
        tiling: &Tiling,
        wiring: &Wiring,
        stance: Stance,
    ) -> Result<State, EqualizeError> {
        EqualizeError::check_cancelled(self.monitor)?;
        let shapes = Shapes::new(tiling, wiring);
        let Self { objective, guard, constraints, monitor, .. } = self;
        let penalize = || {
            let mut penalties = Penalties::new(stance.margin, stance.weight);
            for face in shapes.faces() {
                penalties.constraint = None;
                guard.measure(&face, &mut penalties);
                for (i, constraint) in constraints.iter().enumerate() {
                    penalties.constraint = Some(i);
                    constraint.measure(&face, &mut penalties);
                }
            }
            penalties
        };
        let mut assess = || objective.assess(&shapes, *monitor);
        let (objective, penalties) = if tiling.faces.len() < WORTH_A_THREAD {
            (assess(), penalize())
        } else {
            // The objective stays on this thread, because the monitor need not be `Sync`.
            let mut penalties = Penalties::new(stance.margin, stance.weight);
            let objective = rayon::in_place_scope(|scope| {
                scope.spawn(|_| penalties = penalize());
                assess()
            });
            (objective, penalties)
        };
        Ok(State { objective: objective?, penalties })
    }

    pub fn progress<'t>(&self, tiling: &'t Tiling, figure: f64) -> Progress<'t> {
        Progress { step: self.steps, figure, rearrangements: self.rearrangements, tiling }
    }

    /// Measures the tiling as it starts, and shows it to the watcher.
    pub fn begin(&mut self, tiling: &Tiling) -> Result<State, EqualizeError> {
        let state = self.measure(tiling, &Wiring::of(tiling)?, Stance::QUICK)?;
        let progress = self.progress(tiling, state.objective.figure);
        self.monitor.progress(&progress);
        Ok(state)
    }

    /// Moves the joints until the goal is met, it stalls or the steps run out.
    pub fn run(&mut self, tiling: &mut Tiling, stance: Stance) -> Result<State, EqualizeError> {
        let wiring = Wiring::of(tiling)?;
        let mut state = self.measure(tiling, &wiring, stance)?;
        if state.is_done() || tiling.joints.iter().all(|joint| joint.freedom() == 0) {
            return Ok(state);
        }
        let (unknowns, mut damping) = (Unknowns::of(tiling)?, Damping::new(tiling.faces.len()));
        let (mut costs, mut trial) = (vec![state.cost()], tiling.clone());
        while !state.is_done() && !has_stalled(&costs, &state.objective, stance) {
            let shapes = stance.is_coupled.then(|| Shapes::new(tiling, &wiring));
            let coupling = shapes
                .as_ref()
                .map(|shapes| self.objective.coupling(shapes))
                .transpose()?
                .flatten();
            let model = Model::new(
                Frame::new(&unknowns, tiling),
                &state.objective,
                coupling,
                &state.penalties.rows,
                self.inertia,
            );
            let mut better = None;
            for _ in 0..MOST_REFUSALS {
                if better.is_some() || self.steps >= self.most_steps {
                    break;
                }
                EqualizeError::check_cancelled(self.monitor)?;
                self.steps += 1;
                let Ok(mut step) = model.step(&damping.0) else {
                    damping.stiffen();
                    continue;
                };
                for halvings in 0..=HALVINGS {
                    trial.joints.clone_from(&tiling.joints);
                    trial.advance(&step.moves);
                    let new = match self.measure(&trial, &wiring, stance) {
                        Err(EqualizeError::Cancelled) => return Err(EqualizeError::Cancelled),
                        other => other.ok(),
                    };
                    match &new {
                        Some(new) if halvings == 0 => damping.adapt(tiling, &state, &step, new),
                        None if halvings == 0 => damping.stiffen(),
                        _ => {}
                    }
                    better = new.filter(|new| new.cost() < state.cost());
                    if better.is_some() {
                        break;
                    }
                    step.moves.iter_mut().for_each(|step| *step /= 2.0);
                }
            }
            drop(model);
            let Some(better) = better else { break };
            std::mem::swap(&mut tiling.joints, &mut trial.joints);
            let met_before = std::mem::replace(&mut state, better).meets_goal();
            costs.push(state.cost());
            let progress = self.progress(tiling, state.objective.figure);
            self.monitor.progress(&progress);
            // Only the constraints are left, and gentle penalties are slow to settle those.
            if met_before
                && state.meets_goal()
                && state.objective.cost > 0.0
                && stance != Stance::INSISTENT
            {
                break;
            }
        }
        Ok(state)
    }
}

fn has_stalled(costs: &[f64], objective: &Assessment, stance: Stance) -> bool {
    let Some(&[earlier, .., latest]) = costs.last_chunk::<{ STALL_STEPS + 1 }>() else {
        return false;
    };
    // An objective that names a negligible gain has no zero of cost to measure a gain against.
    let least =
        if objective.negligible > 0.0 { objective.negligible } else { stance.least_gain * earlier };
    earlier - latest < least
}
