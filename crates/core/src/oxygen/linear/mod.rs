//! Solves the linearized balance of gel and stream.
//!
//! The stream makes the matrix unsymmetric, but it stays diagonally dominant with a symmetric
//! pattern, so elimination needs no pivoting and fills in no more than a Cholesky factor does.

mod gmres;
mod lu;
mod matrix;

pub(super) use lu::Lu;
pub(super) use matrix::{Assembly, Matrix};

use crate::numerics::Singular;
use gmres::Iterate;

/// GMRES with a two-level preconditioner. The coarse level is an LU factorization of the problem
/// averaged through the depth of each layer. If there are several depth levels, D-ILU on the whole problem
/// follows as a smoother.
pub(super) struct LinearSolver {
    averaged: Aggregation,
    lu: Lu,
    /// The matrix of the smoother, if it is not the system's own.
    smoothed: Option<Aggregation>,
    /// The smoother's inverse pivots, if there is a smoother.
    incomplete: Option<Vec<f64>>,
}

/// The Galerkin product Pᵀ A P, where P gives each unknown the value of its group.
struct Aggregation {
    /// The group of each unknown.
    groups: Vec<u32>,
    matrix: Matrix,
    /// For each group, the sum of the off-diagonal entries between its own unknowns.
    internal_sums: Vec<f64>,
}

impl Aggregation {
    fn new(matrix: &Matrix, groups: Vec<u32>, is_parted: impl Fn(usize, usize) -> bool) -> Self {
        let matrix = matrix.merged_and_parted(&groups, is_parted);
        Self { groups, internal_sums: matrix.diagonal.clone(), matrix }
    }

    fn set_diagonal(&mut self, matrix: &Matrix) {
        self.matrix.diagonal = self.summed(&matrix.diagonal);
        self.matrix.diagonal.iter_mut().zip(&self.internal_sums).for_each(|(sum, l)| *sum += l);
    }

    fn summed(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.matrix.size()];
        self.groups.iter().zip(values).for_each(|(&group, value)| sums[group as usize] += value);
        sums
    }

    /// Solves for the groups by `solve`, and gives each unknown its group's value.
    fn solve(&self, rhs: &[f64], solve: impl Fn(&mut [f64])) -> Vec<f64> {
        let mut sums = self.summed(rhs);
        solve(&mut sums);
        self.groups.iter().map(|&group| sums[group as usize]).collect()
    }
}

impl LinearSolver {
    /// For matrices that differ from `matrix` on the diagonal alone. The unknowns of one of the
    /// `columns` are averaged.
    pub fn new(matrix: &Matrix, columns: Vec<u32>) -> Result<Self, Singular> {
        Self::parted(matrix, columns, |_, _| false)
    }

    /// The same, but the averaged problem lets nothing pass between two unknowns that are parted.
    /// So the layers of a stack are factorized one by one, and the smoother joins them.
    pub fn parted(
        matrix: &Matrix,
        columns: Vec<u32>,
        is_parted: impl Fn(usize, usize) -> bool,
    ) -> Result<Self, Singular> {
        let averaged = Aggregation::new(matrix, columns, is_parted);
        Ok(Self { lu: Lu::analyze(&averaged.matrix)?, averaged, smoothed: None, incomplete: None })
    }

    /// Whether it factorizes the whole problem, with nothing averaged.
    pub fn is_whole(&self) -> bool {
        self.averaged.matrix.size() == self.averaged.groups.len()
    }

    /// Has the smoother treat each of `groups` as one unknown. D-ILU converges slowly on unknowns
    /// that are tightly coupled, as across a sliver.
    pub fn merge_for_smoothing(&mut self, matrix: &Matrix, groups: Vec<u32>) {
        self.smoothed = (!self.is_whole()).then(|| Aggregation::new(matrix, groups, |_, _| false));
    }

    /// Prepares to solve with `matrix`, or with one whose diagonal is near it.
    pub fn factor(&mut self, matrix: &Matrix) {
        self.averaged.set_diagonal(matrix);
        self.lu.factor(&self.averaged.matrix);
        self.smoothed.iter_mut().for_each(|merged| merged.set_diagonal(matrix));
        let smoothed = self.smoothed.as_ref().map_or(matrix, |merged| &merged.matrix);
        self.incomplete = (!self.is_whole()).then(|| smoothed.inverse_pivots());
    }

    /// From now on, solves with the transpose.
    pub fn transpose(&mut self) {
        self.averaged.matrix.transpose();
        self.smoothed.iter_mut().for_each(|merged| merged.matrix.transpose());
        self.lu.transpose();
    }

    /// Solves until the error is about `tolerance` times the solution. `poll` is called at each
    /// iteration, and its error ends the solve.
    pub fn solve<E>(
        &self,
        matrix: &Matrix,
        rhs: &[f64],
        tolerance: f64,
        poll: impl Fn() -> Result<(), E>,
    ) -> Result<Iterate, E> {
        let operator = |x: &[f64]| poll().map(|()| self.precondition(matrix, &matrix.times(x)));
        gmres::solve(operator, &self.precondition(matrix, rhs), tolerance)
    }

    fn precondition(&self, matrix: &Matrix, rhs: &[f64]) -> Vec<f64> {
        let mut x = self.averaged.solve(rhs, |sums| self.lu.solve(sums));
        let Some(pivots) = &self.incomplete else { return x };
        let mut rest = matrix.times(&x);
        rest.iter_mut().zip(rhs).for_each(|(rest, rhs)| *rest = rhs - *rest);
        if let Some(merged) = &self.smoothed {
            let together = merged.solve(&rest, |sums| merged.matrix.solve_incomplete(pivots, sums));
            for (i, (rest, together)) in rest.iter_mut().zip(together).enumerate() {
                // A Jacobi step corrects the differences within a group.
                let is_shared = merged.internal_sums[merged.groups[i] as usize] != 0.0;
                *rest = together + if is_shared { *rest / matrix.diagonal[i] } else { 0.0 };
            }
        } else {
            matrix.solve_incomplete(pivots, &mut rest);
        }
        x.iter_mut().zip(rest).for_each(|(x, rest)| *x += rest);
        x
    }
}
