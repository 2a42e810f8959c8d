//! Levenberg–Marquardt descent on one topology.

use super::constraint::{Constraint, Penalties};
use super::damping::Damping;
use super::degeneracy::Guard;
use super::error::EqualizeError;
use super::evaluation::State;
use super::objective::{Assessment, Objective};
use super::phase::Stance;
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
