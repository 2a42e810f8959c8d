//! Residuals that each depend on the corners of one face, with their gradients.

use std::ops::Range;

use crate::geometry::Vector;
use crate::tiling::FaceShape;

pub(super) struct ResidualRow {
    pub face: usize,
    pub residual: f64,
    gradient: Range<usize>,
}

/// Rows of a least-squares problem: residuals, and their sparse gradients.
#[derive(Default)]
pub(super) struct Residuals {
    pub all: Vec<ResidualRow>,
    /// By the face's corner, each at most once in a row.
    gradients: Vec<(usize, Vector)>,
}

impl Residuals {
    /// Adds a row whose gradient is given by vertex of `face`, with repeats, and says whether any
    /// of those vertices is free to move. If none is, the row is only added when `always`.
    pub fn push(
        &mut self,
        face: &FaceShape,
        residual: f64,
        gradient: impl IntoIterator<Item = (usize, Vector)>,
        always: bool,
    ) -> bool {
        let start = self.gradients.len();
        gradient.into_iter().for_each(|(vertex, by)| {
            let vertex = face.vertices[vertex];
            if by != Vector::zeros()
                && vertex.node.is_some_and(|j| face.tiling.nodes[j].degrees_of_freedom() > 0)
            {
                match self.gradients[start..]
                    .iter_mut()
                    .rfind(|(corner, _)| *corner == vertex.corner)
                {
                    Some((_, sum)) => *sum += by,
                    None => self.gradients.push((vertex.corner, by)),
                }
            }
        });
        let can_move = self.gradients.len() > start;
        if can_move || always {
            self.all.push(ResidualRow {
                face: face.index,
                residual,
                gradient: start..self.gradients.len(),
            });
        }
        can_move
    }

    pub fn residuals(&self) -> Vec<f64> {
        self.all.iter().map(|row| row.residual).collect()
    }

    /// Of one-sided penalties: the sum of the squares of the negative residuals.
    pub fn cost(&self) -> f64 {
        self.all.iter().map(|row| row.residual.min(0.0).powi(2)).sum()
    }

    pub fn gradient(&self, row: &ResidualRow) -> &[(usize, Vector)] {
        &self.gradients[row.gradient.clone()]
    }
}
