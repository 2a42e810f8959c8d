//! One damped Gauss–Newton step.
//!
//! The model of the cost is piecewise quadratic, since penalties are one-sided, and dense, since
//! flow couples all faces. Conjugate gradients minimize it, with a sparse Cholesky factorization
//! of its local part as the preconditioner.

use super::coupling::Coupling;
use super::objective::Assessment;
use super::rows::Rows;
use super::unknowns::{Frame, Jacobian};
use crate::geometry::Vector;
use crate::numerics::{Factor, Singular, mean};

/// Factorizations, and iterations with each: as a rule, and for a coupled model of few faces.
const BUDGETS: [(usize, usize); 2] = [(1, 5), (2, 12)];
/// With this many faces, every step stirs slow channels so much that a closer solve gains nothing.
const MANY_FACES: usize = 2000;
/// Iterations end when what is left to gain is this fraction of what has been gained.
const ENOUGH: f64 = 0.01;
/// The weight in the preconditioner of a penalty that is not yet pushing, but soon may be.
const DORMANT: f64 = 0.02;

/// The model of the cost around one state.
pub(super) struct Model<'a> {
    frame: Frame<'a>,
    assessment: &'a Assessment,
    coupling: Option<Coupling<'a>>,
    penalty_rows: &'a Rows,
    objective: Jacobian,
    penalties: Jacobian,
    /// Rows whose squares sum to Σ |u_a − u_b|² / (length × spacing) over the links. Damping
    /// this strain, and not motion, lets whole regions shift in one step.
    strain: Jacobian,
    /// The weight of a step's own size beside its strain.
    inertia: f64,
}

/// The parts of the model that are no rows.
struct Terms {
    /// The damping of each row of strain.
    stiffness: Vec<f64>,
    inertia: f64,
    /// The objective's own slope, by unknown.
    pull: Vec<f64>,
}

/// A step, or a direction, with its effect on every row.
struct Effects {
    step: Vec<f64>,
    objective: Vec<f64>,
    penalties: Vec<f64>,
    strain: Vec<f64>,
}

/// A step, and what the model expects of it.
pub(super) struct Step {
    pub moves: Vec<Vector>,
    pub objective: Vec<f64>,
    pub penalties: Vec<f64>,
}

impl<'a> Model<'a> {
    pub fn new(
        frame: Frame<'a>,
        assessment: &'a Assessment,
        coupling: Option<Coupling<'a>>,
        penalty_rows: &'a Rows,
        inertia: f64,
    ) -> Self {
        let (tiling, spacing, mut strain) =
            (frame.tiling, frame.tiling.spacing(), Jacobian::default());
        for (f, face) in tiling.faces.iter().enumerate() {
            for (c, (from, to)) in
                face.sides().enumerate().filter(|(_, (a, b))| a.follows_ring || a.joint < *b)
            {
                let weight =
                    (tiling.side_length(from, to).max(1e-3 * spacing) * spacing).sqrt().recip();
                let axes = if from.follows_ring {
                    &[(frame.directions[from.joint], frame.directions[to])][..]
                } else {
                    &[(Vector::x(), Vector::x()), (Vector::y(), Vector::y())][..]
                };
                if from.follows_ring && axes[0].0 != axes[0].1 {
                    // Sliding past a bend leaves the tangent, which the model cannot see.
                    let turning = (axes[0].0 - axes[0].1).norm() / spacing;
                    strain.push(&frame, f, &[(c, axes[0].0 * turning)]);
                    strain.push(&frame, f, &[((c + 1) % face.corners.len(), axes[0].1 * turning)]);
                }
                for &(start, end) in axes {
                    strain.push(
                        &frame,
                        f,
                        &[(c, start * -weight), ((c + 1) % face.corners.len(), end * weight)],
                    );
                }
            }
        }
        let (objective, penalties) =
            (frame.jacobian(&assessment.rows), frame.jacobian(penalty_rows));
        Self {
            frame,
            assessment,
            coupling,
            penalty_rows,
            objective,
            penalties,
            strain,
            inertia: inertia / (spacing * spacing),
        }
    }

    /// The step that is best under the model, with each face's strain damped by its `damping`.
    pub fn step(&self, damping: &[f64]) -> Result<Step, Singular> {
        let unknowns = self.frame.unknowns;
        let mut terms = Terms {
            stiffness: self.strain.faces().map(|face| damping[face]).collect(),
            inertia: self.inertia * damping.iter().copied().fold(f64::INFINITY, f64::min),
            pull: vec![0.0; unknowns.count()],
        };
        self.frame.add_slopes(&self.assessment.pull, &mut terms.pull);
        let mut matrix = unknowns.pattern.zeros();
        self.objective.add_squares(unknowns, std::iter::repeat(1.0), &mut matrix);
        self.strain.add_squares(unknowns, terms.stiffness.iter().copied(), &mut matrix);
        (0..unknowns.count())
            .for_each(|unknown| matrix[unknowns.pattern.diagonal(unknown)] += terms.inertia);

        let mut state = Effects {
            step: vec![0.0; unknowns.count()],
            objective: self.assessment.rows.residuals(),
            penalties: self.penalty_rows.residuals(),
            strain: vec![0.0; terms.stiffness.len()],
        };
        let (mut weights, mut gained) = (vec![0.0; state.penalties.len()], 0.0);
        let is_hard = self.coupling.is_some() && self.frame.tiling.faces.len() < MANY_FACES;
        let (factorizations, iterations) = BUDGETS[usize::from(is_hard)];
        for _ in 0..factorizations {
            let reweigh = |(weight, &residual): (&mut f64, &f64)| {
                let new = if residual < 0.0 { 1.0 } else { DORMANT };
                new - std::mem::replace(weight, new)
            };
            self.penalties.add_squares(
                unknowns,
                weights.iter_mut().zip(&state.penalties).map(reweigh),
                &mut matrix,
            );
            if self.minimize(
                &mut state,
                &terms,
                &unknowns.pattern.factor(&matrix)?,
                iterations,
                &mut gained,
            ) {
                break;
            }
        }
        let step = Step {
            moves: self.frame.moves(&state.step),
            objective: state.objective,
            penalties: state.penalties,
        };
        state.step.iter().all(|value| value.is_finite()).then_some(step).ok_or(Singular)
    }

    /// Nonlinear conjugate gradients from `state`. Says whether they converged.
    fn minimize(
        &self,
        state: &mut Effects,
        terms: &Terms,
        factor: &Factor,
        iterations: usize,
        gained: &mut f64,
    ) -> bool {
        let (mut direction, mut previous) = (vec![0.0; state.step.len()], None::<(Vec<f64>, f64)>);
        for _ in 0..iterations {
            let slope = self.slope(state, terms);
            let mut scaled = slope.clone();
            factor.solve(&mut scaled);
            let size = dot(&slope, &scaled);
            if size <= ENOUGH * *gained {
                return true;
            }
            // Polak–Ribière, which starts afresh when penalties wake and spoil conjugacy.
            let kept = previous
                .map_or(0.0, |(old, old_size)| ((size - dot(&old, &scaled)) / old_size).max(0.0));
            direction
                .iter_mut()
                .zip(&scaled)
                .for_each(|(direction, scaled)| *direction = kept * *direction - scaled);
            let (rate, along) = (dot(&slope, &direction), self.effects(&direction));
            if rate >= 0.0 {
                break;
            }
            let distance = line_minimum(state, &along, rate, terms);
            state.add(&along, distance);
            *gained -= rate * distance;
            previous = Some((slope, size));
        }
        false
    }

    /// Half the model's gradient.
    fn slope(&self, state: &Effects, Terms { stiffness, inertia, pull }: &Terms) -> Vec<f64> {
        let mut slope: Vec<f64> =
            pull.iter().zip(&state.step).map(|(pull, step)| pull + inertia * step).collect();
        self.objective.add_slopes(state.objective.iter().copied(), &mut slope);
        self.penalties
            .add_slopes(state.penalties.iter().map(|residual| residual.min(0.0)), &mut slope);
        self.strain.add_slopes(
            state.strain.iter().zip(stiffness).map(|(strain, stiffness)| strain * stiffness),
            &mut slope,
        );
        if let Some(coupling) = &self.coupling {
            let mut by_joint = vec![Vector::zeros(); self.frame.directions.len()];
            coupling.pull_back(&state.objective, &mut by_joint);
            self.frame.add_slopes(&by_joint, &mut slope);
        }
        slope
    }

    fn effects(&self, step: &[f64]) -> Effects {
        let mut objective = self.objective.times(step);
        if let Some(coupling) = &self.coupling {
            coupling.apply(&self.frame.moves(step), &mut objective);
        }
        if self.assessment.mean_is_free {
            let middle = mean(&objective);
            objective.iter_mut().for_each(|change| *change -= middle);
        }
        Effects {
            step: step.to_vec(),
            objective,
            penalties: self.penalties.times(step),
            strain: self.strain.times(step),
        }
    }
}

impl Effects {
    fn add(&mut self, other: &Effects, times: f64) {
        let add = |sum: &mut [f64], more: &[f64]| {
            sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += times * more)
        };
        add(&mut self.step, &other.step);
        add(&mut self.objective, &other.objective);
        add(&mut self.penalties, &other.penalties);
        add(&mut self.strain, &other.strain);
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// How far `along` a direction the model is least, given half its `rate` of change at the start.
/// Newton's method: the model is convex, and quadratic between the points where a penalty wakes.
fn line_minimum(
    state: &Effects,
    along: &Effects,
    rate: f64,
    Terms { stiffness, inertia, .. }: &Terms,
) -> f64 {
    const MOST_ROUNDS: usize = 8;
    let straining: f64 = along
        .strain
        .iter()
        .zip(stiffness)
        .map(|(strain, stiffness)| stiffness * strain * strain)
        .sum();
    let smooth = dot(&along.objective, &along.objective)
        + straining
        + inertia * dot(&along.step, &along.step);
    let mut distance = 0.0;
    for _ in 0..MOST_ROUNDS {
        let (mut rate_there, mut curvature) = (rate + smooth * distance, smooth);
        for (&residual, &change) in state.penalties.iter().zip(&along.penalties) {
            let there = residual + distance * change;
            rate_there += (there.min(0.0) - residual.min(0.0)) * change;
            curvature += if there < 0.0 { change * change } else { 0.0 };
        }
        if rate_there.abs() < 0.01 * rate.abs() {
            break;
        }
        distance -= rate_there / curvature;
    }
    distance
}
