//! How much each face's strain is damped.
//!
//! Levenberg and Marquardt's one factor would let one awkward face slow a whole network. So each
//! face has its own, which rises where the model misjudged the last step and falls elsewhere.

use super::evaluation::Evaluation;
use super::gauss_newton::ProposedStep;
use crate::tiling::Tiling;

const INITIAL: f64 = 0.3;
const MINIMUM: f64 = 5e-3;
/// A face is misjudged if it loses more than this part of its expected gain, plus the mean cost.
const LOST_GAIN: f64 = 0.7;
const AFTER_MISPREDICTION: f64 = 4.0;
const AFTER_SUCCESS: f64 = 1.0 / 3.0;
/// For every face after a step that was refused; and where no face is to blame for it.
const AFTER_REFUSAL: [f64; 2] = [1.5, 5.0];

pub(super) struct Damping(pub Vec<f64>);

impl Damping {
    pub fn new(faces: usize) -> Self {
        Self(vec![INITIAL; faces])
    }

    /// After a step that could not be taken at all.
    pub fn increase(&mut self) {
        self.0.iter_mut().for_each(|damping| *damping *= AFTER_REFUSAL[1]);
    }

    /// After `step` has led from `old` to `new`.
    pub fn adapt(
        &mut self,
        tiling: &Tiling,
        old: &Evaluation,
        step: &ProposedStep,
        new: &Evaluation,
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
        } else {
            AFTER_REFUSAL[usize::from(!mispredicted.contains(&true))]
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
