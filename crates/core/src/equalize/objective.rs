//! What the constrained solver can be asked to improve.

use super::coupling::Coupling;
use super::error::EqualizeError;
use super::rows::Rows;
use crate::geometry::Vector;
use crate::monitor::Monitor;
use crate::numerics::Singular;
use crate::tiling::Shapes;

/// A cost that the solver lowers. It is added to the penalties' own, where a measure that is 10%
/// short of its aim costs about 0.04.
pub(super) trait Objective {
    /// Measures the tiling. `shapes.tiling.network()` gives it as a network, with the same order
    /// of faces and with the joints as its first nodes.
    fn assess(
        &mut self,
        shapes: &Shapes,
        monitor: &dyn Monitor,
    ) -> Result<Assessment, EqualizeError>;

    /// The part of its rows' slopes that reaches beyond their own faces, if it has one row a face.
    fn coupling<'a>(&self, _: &'a Shapes) -> Result<Option<Coupling<'a>>, Singular> {
        Ok(None)
    }

    /// How long it is worth trying, given the number of faces.
    fn effort(&self, faces: usize) -> Effort {
        Effort {
            steps: (200_000 / faces).clamp(150, 2500),
            idle_rounds: (2000 / faces).clamp(3, 12),
        }
    }
}

/// Limits on the solver's work.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most assessments in all.
    pub steps: usize,
    /// How many rounds of rearrangement in a row may bring no gain. With none, it never rearranges.
    pub idle_rounds: usize,
}

/// An objective's state, and its model of a step u:
/// the cost becomes `cost + 2 pull·u + Σ ((residual + slope·u)² − residual²)` over the rows.
#[derive(Default)]
pub(super) struct Assessment {
    pub cost: f64,
    /// The figure that a user follows.
    pub figure: f64,
    /// Whether it is good enough; `None` if better is always better.
    pub met: Option<bool>,
    /// For a cost that does not fall to zero: a gain below this, over a few steps, is a stall.
    pub negligible: f64,
    pub rows: Rows,
    /// Whether only the rows' differences from their mean count.
    pub mean_is_free: bool,
    /// By joint; empty if the rows say it all.
    pub pull: Vec<Vector>,
}

pub(super) struct Nothing;

impl Objective for Nothing {
    fn assess(&mut self, _: &Shapes, _: &dyn Monitor) -> Result<Assessment, EqualizeError> {
        Ok(Assessment { met: Some(true), ..Assessment::default() })
    }
}
