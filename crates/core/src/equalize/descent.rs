//! What every descent shares, and Levenberg–Marquardt descent on one topology.

use super::constraint::{Constraint, Penalties};
use super::damping::Damping;
use super::degeneracy::DegeneracyPenalty;
use super::error::EqualizeError;
use super::gauss_newton::GaussNewtonModel;
use super::network_limits::NetworkLimits;
use super::objective::ObjectiveFunction;
use super::phase::Phase;
use super::total_cost::TotalCost;
use super::unknowns::Unknowns;
use crate::monitor::{Monitor, Progress};
use crate::tiling::{Connectivity, FaceShapes, Tiling};

/// A descent ends after this many rejected steps in a row. Empirical: more delays the next
/// rearrangement.
const MAX_REJECTIONS: usize = 4;
/// How often a rejected step is halved (backtracking) before a new one is computed. Empirical: a
/// halving costs an evaluation, but no factorization.
const HALVINGS: usize = 2;
/// From this many nodes, the penalties are evaluated on a second thread. Empirical: it weighs the
/// cost of waking a thread against the work shared, and changes no result.
const MIN_PARALLEL_NODES: usize = 600;
/// The accepted steps over which a decrease in cost is measured. Empirical: more notices a stall
/// later, and mistakes fewer slow steps for one.
const STALL_STEPS: usize = 3;

/// The solver's settings and counters, which last from one topology to the next.
pub(super) struct Descent<'a> {
    pub objective: Box<dyn ObjectiveFunction + 'a>,
    pub constraints: &'a [&'a dyn Constraint],
    pub limits: NetworkLimits,
    pub degeneracy: DegeneracyPenalty,
    /// Of the proximal term, which damps a step's size, relative to the damping of its strain.
    pub proximal_weight: f64,
    /// The farthest that a quasi-Newton step moves a node, in pitches.
    pub trust_radius: f64,
    /// Whether bends are added and removed between quasi-Newton descents.
    pub curves: bool,
    pub steps: usize,
    pub max_steps: usize,
    pub rearrangements: usize,
    pub monitor: &'a dyn Monitor,
}

impl Descent<'_> {
    /// The shortest edge that a result may have, in mm.
    pub fn shortest_edge(&self) -> f64 {
        self.degeneracy.shortest_link / 2.0
    }

    pub fn measure(
        &mut self,
        tiling: &Tiling,
        connectivity: &Connectivity,
        phase: Phase,
    ) -> Result<TotalCost, EqualizeError> {
        EqualizeError::check_cancelled(self.monitor)?;
        let shapes = FaceShapes::new(tiling, connectivity);
        let Self { objective, degeneracy, constraints, monitor, .. } = self;
        let penalize = || {
            let mut penalties = Penalties::new(phase.margin, phase.weight);
            for face in shapes.faces() {
                penalties.constraint = None;
                degeneracy.measure(&face, &mut penalties);
                for (i, constraint) in constraints.iter().enumerate() {
                    penalties.constraint = Some(i);
                    constraint.measure(&face, &mut penalties);
                }
            }
            penalties
        };
        let mut evaluate = || objective.evaluate(&shapes, *monitor);
        let (objective, mut penalties) = if tiling.nodes.len() < MIN_PARALLEL_NODES {
            (evaluate(), penalize())
        } else {
            // The objective stays on this thread, because the monitor need not be `Sync`.
            let mut penalties = Penalties::new(phase.margin, phase.weight);
            let objective = rayon::in_place_scope(|scope| {
                scope.spawn(|_| penalties = penalize());
                evaluate()
            });
            (objective, penalties)
        };
        self.limits.measure(tiling, connectivity, phase, &mut penalties)?;
        Ok(TotalCost { objective: objective?, penalties })
    }

    /// The state to report, with the goal's own measure as its `figure`.
    pub fn progress<'t>(&self, tiling: &'t Tiling, figure: f64) -> Progress<'t> {
        Progress { step: self.steps, figure, rearrangements: self.rearrangements, tiling }
    }

    /// Evaluates the starting tiling, and reports it to the monitor.
    pub fn begin(&mut self, tiling: &Tiling) -> Result<TotalCost, EqualizeError> {
        let state = self.measure(tiling, &Connectivity::of(tiling)?, Phase::UNCOUPLED)?;
        let progress = self.progress(tiling, state.objective.figure);
        self.monitor.progress(&progress);
        Ok(state)
    }

    /// Moves the nodes until the goal is met, it stalls or the steps run out.
    pub fn run(&mut self, tiling: &mut Tiling, phase: Phase) -> Result<TotalCost, EqualizeError> {
        let connectivity = Connectivity::of(tiling)?;
        let mut state = self.measure(tiling, &connectivity, phase)?;
        if state.is_done() || tiling.nodes.iter().all(|node| node.degrees_of_freedom() == 0) {
            return Ok(state);
        }
        let (unknowns, mut damping) = (Unknowns::of(tiling)?, Damping::new(tiling.faces.len()));
        let (mut costs, mut trial) = (vec![state.cost()], tiling.clone());
        while !state.is_done() && !has_stalled(&costs, phase) {
            let shapes = phase.is_coupled.then(|| FaceShapes::new(tiling, &connectivity));
            let coupling = shapes
                .as_ref()
                .map(|shapes| self.objective.coupling(shapes))
                .transpose()?
                .flatten();
            let model = GaussNewtonModel::new(
                &unknowns,
                tiling,
                &state.objective,
                coupling,
                &state.penalties,
                self.proximal_weight,
            );
            let mut better = None;
            for _ in 0..MAX_REJECTIONS {
                if better.is_some() || self.steps >= self.max_steps {
                    break;
                }
                EqualizeError::check_cancelled(self.monitor)?;
                self.steps += 1;
                let Ok(mut step) = model.step(&damping.0) else {
                    damping.increase();
                    continue;
                };
                for halvings in 0..=HALVINGS {
                    trial.nodes.clone_from(&tiling.nodes);
                    trial.advance(&step.moves);
                    let new = match self.measure(&trial, &connectivity, phase) {
                        Err(EqualizeError::Cancelled) => return Err(EqualizeError::Cancelled),
                        other => other.ok(),
                    };
                    match &new {
                        Some(new) if halvings == 0 => damping.adapt(tiling, &state, &step, new),
                        None if halvings == 0 => damping.increase(),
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
            std::mem::swap(&mut tiling.nodes, &mut trial.nodes);
            let met_before = std::mem::replace(&mut state, better).meets_goal();
            costs.push(state.cost());
            let progress = self.progress(tiling, state.objective.figure);
            self.monitor.progress(&progress);
            // The goal has held for two steps, so the caller's stiffer penalties will remove the
            // remaining violations faster.
            if met_before
                && state.meets_goal()
                && state.objective.cost > 0.0
                && phase != Phase::STIFF
            {
                break;
            }
        }
        Ok(state)
    }
}

fn has_stalled(costs: &[f64], phase: Phase) -> bool {
    let Some(&[earlier, .., latest]) = costs.last_chunk::<{ STALL_STEPS + 1 }>() else {
        return false;
    };
    earlier - latest < phase.min_gain * earlier
}
