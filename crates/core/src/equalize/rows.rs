//! Residuals that each depend on the corners of one face, with their slopes.

use std::ops::Range;

use crate::geometry::Vector;
use crate::tiling::FaceShape;

pub(super) struct Row {
    pub face: usize,
    pub residual: f64,
    slope: Range<usize>,
}

/// Rows of a least-squares problem.
#[derive(Default)]
pub(super) struct Rows {
    pub all: Vec<Row>,
    /// By the face's corner, each at most once in a row.
    slopes: Vec<(usize, Vector)>,
}

impl Rows {
    /// Adds a row whose slope is given by vertex of `face`, with repeats, and says whether any of
    /// those vertices is free to move. If none is, the row is only added when `always`.
    pub fn push(
        &mut self,
        face: &FaceShape,
        residual: f64,
        slope: impl IntoIterator<Item = (usize, Vector)>,
        always: bool,
    ) -> bool {
        let start = self.slopes.len();
        slope.into_iter().for_each(|(vertex, by)| {
            let vertex = face.vertices[vertex];
            if by != Vector::zeros()
                && vertex.joint.is_some_and(|j| face.tiling.joints[j].freedom() > 0)
            {
                match self.slopes[start..].iter_mut().rfind(|(corner, _)| *corner == vertex.corner)
                {
                    Some((_, sum)) => *sum += by,
                    None => self.slopes.push((vertex.corner, by)),
                }
            }
        });
        let can_move = self.slopes.len() > start;
        if can_move || always {
            self.all.push(Row { face: face.index, residual, slope: start..self.slopes.len() });
        }
        can_move
    }

    pub fn residuals(&self) -> Vec<f64> {
        self.all.iter().map(|row| row.residual).collect()
    }

    pub fn slope(&self, row: &Row) -> &[(usize, Vector)] {
        &self.slopes[row.slope.clone()]
    }
}
