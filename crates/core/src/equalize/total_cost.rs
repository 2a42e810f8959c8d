//! The cost of a tiling: its objective plus its penalties.

use super::constraint::Penalties;
use super::objective::ObjectiveValue;

/// A tiling's cost, in its two parts.
pub(super) struct TotalCost {
    pub objective: ObjectiveValue,
    pub penalties: Penalties,
}

impl TotalCost {
    pub fn cost(&self) -> f64 {
        self.objective.cost + self.penalties.cost
    }

    /// The cost of each of `count` faces.
    pub fn costs_by_face(&self, count: usize) -> Vec<f64> {
        self.costs_with(&self.objective.rows.residuals(), &self.penalties.rows.residuals(), count)
    }

    /// The same, with the given residuals in place of the present ones.
    pub fn costs_with(&self, objective: &[f64], penalties: &[f64], count: usize) -> Vec<f64> {
        let mut costs = vec![0.0; count];
        self.objective.rows.all.iter().zip(objective).for_each(|(row, r)| costs[row.face] += r * r);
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

    /// Whether the goal is met and the constraints are satisfied.
    pub fn is_done(&self) -> bool {
        self.meets_goal() && self.penalties.kept
    }
}
