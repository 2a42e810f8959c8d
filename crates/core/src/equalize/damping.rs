//! Levenberg–Marquardt damping, with one factor for each face.
//!
//! A single factor would let one badly modelled face shorten the step of the whole network. Each
//! face's factor rises where the model mispredicted the last step, and falls elsewhere.
//!
//! All the constants are empirical. More damping gives shorter steps, of which fewer are rejected.

use super::gauss_newton::ProposedStep;
use super::total_cost::TotalCost;
use crate::tiling::Tiling;

/// The damping at the start of a descent.
const INITIAL: f64 = 0.3;
/// Its lower bound.
const MINIMUM: f64 = 5e-3;
/// A face is mispredicted if its cost exceeds the prediction by this fraction of the predicted
/// decrease, plus the mean cost of a face.
const LOST_GAIN: f64 = 0.7;
/// Multiplies the damping of each face that shares a node with a mispredicted one.
const AFTER_MISPREDICTION: f64 = 4.0;
/// Multiplies that of the other faces, if the step is accepted.
const AFTER_SUCCESS: f64 = 1.0 / 3.0;
/// Multiplies that of every face, if the step is rejected.
const AFTER_REJECTION: f64 = 1.5;
/// Replaces that factor if no face was mispredicted, or the step could not be evaluated.
const AFTER_UNEXPLAINED_REJECTION: f64 = 5.0;

/// The factor on each face's squared strain.
pub(super) struct Damping(pub Vec<f64>);

impl Damping {
    pub fn new(faces: usize) -> Self {
        Self(vec![INITIAL; faces])
    }

    /// Raises all damping, after a step that could not be computed or evaluated.
    pub fn increase(&mut self) {
        self.0.iter_mut().for_each(|damping| *damping *= AFTER_UNEXPLAINED_REJECTION);
    }

    /// Updates the damping after `step` has led from `old` to `new`.
    pub fn adapt(
        &mut self,
        tiling: &Tiling,
        old: &TotalCost,
        step: &ProposedStep,
        new: &TotalCost,
    ) {
        let count = self.0.len();

        let (before, after) = (old.costs_by_face(count), new.costs_by_face(count));
        let expected = old.costs_with(&step.objective, &step.penalties, count);
        let mut mispredicted = vec![false; tiling.nodes.len()];
        for (f, face) in tiling.faces.iter().enumerate() {
            if after[f] - expected[f]
                > LOST_GAIN * (before[f] - expected[f]).max(0.0) + old.cost() / count as f64
            {
                face.corners.iter().for_each(|corner| mispredicted[corner.node] = true);
            }
        }

        let is_accepted = new.cost() < old.cost();
        let rejection = if is_accepted {
            1.0
        } else if mispredicted.contains(&true) {
            AFTER_REJECTION
        } else {
            AFTER_UNEXPLAINED_REJECTION
        };
        for (damping, face) in self.0.iter_mut().zip(&tiling.faces) {
            let is_mispredicted = face.corners.iter().any(|corner| mispredicted[corner.node]);
            let own = if is_mispredicted {
                AFTER_MISPREDICTION
            } else if is_accepted {
                AFTER_SUCCESS
            } else {
                1.0
            };
            *damping = (*damping * own * rejection).max(MINIMUM);
        }
    }
}
