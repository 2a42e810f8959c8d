//! Sparse Cholesky factorization, with one symbolic analysis for all matrices of a pattern.

use std::sync::Mutex;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

/// The fraction of zeros that a supernode of up to so many columns may hold. Empirical, and less
/// than faer's default: each factor serves several solves, which pay for every zero.
const PADDING: [(usize, f64); 4] = [(4, 1.0), (16, 0.3), (48, 0.1), (usize::MAX, 0.05)];

/// The supernodal factorization is used from this fraction of faer's default threshold. Empirical:
/// its dense kernels are faster on large systems, and slower on small ones.
const SUPERNODAL_THRESHOLD: SupernodalThreshold = SupernodalThreshold(0.3);

/// A linear system could not be solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the equations are singular, or too large for memory; look for channels of almost no length"
)]
#[non_exhaustive]
pub struct Singular;

/// Where a symmetric matrix has entries, with the symbolic factorization that all its values share.
pub(crate) struct SparsityPattern {
    upper: SymbolicSparseColMat<u32>,
    symbolic: SymbolicCholesky<u32>,
    /// The last factor's storage, kept because allocating a large one is slow.
    spare: Mutex<Vec<f64>>,
}

impl SparsityPattern {
    /// The diagonal and the given pairs, in either order and with repeats.
    pub fn new(
        size: usize,
        pairs: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Self, Singular> {
        let entries = pairs.chain((0..size).map(|i| (i, i)));
        let mut ends = vec![0; size + 1];
        entries.clone().for_each(|(i, j)| ends[i.max(j) + 1] += 1);
        for column in 0..size {
            ends[column + 1] += ends[column];
        }
        let mut listed = vec![0; ends[size]];
        entries.for_each(|(i, j)| {
            listed[ends[i.max(j)]] = i.min(j) as u32;
            ends[i.max(j)] += 1;
        });
        let (mut starts, mut rows, mut start) = (vec![0], Vec::with_capacity(listed.len()), 0);
        for &end in &ends[..size] {
            listed[start..end].sort_unstable();
            rows.extend(listed[start..end].chunk_by(|a, b| a == b).map(|run| run[0]));
            starts.push(u32::try_from(rows.len()).map_err(|_| Singular)?);
            start = end;
        }
        let upper = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);

        let (order, mut params) = (SymmetricOrdering::Amd, CholeskySymbolicParams::default());
        params.supernodal_params.relax = Some(&PADDING);
        params.supernodal_flop_ratio_threshold = SUPERNODAL_THRESHOLD;
        let symbolic = factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, order, params)
            .map_err(|_| Singular)?;
        Ok(Self { upper, symbolic, spare: Mutex::default() })
    }

    /// A matrix of this pattern with every value zero.
    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.upper.row_idx().len()]
    }

    /// Where the value of the pair `(i, j)` is kept. The pair must be in the pattern.
    pub fn slot(&self, i: usize, j: usize) -> usize {
        let column = self.upper.col_range(i.max(j));
        let row = i.min(j) as u32;
        column.start + self.upper.row_idx()[column].partition_point(|&other| other < row)
    }

    /// The same, if the pair is in the pattern.
    pub fn find(&self, i: usize, j: usize) -> Option<usize> {
        let slot = self.slot(i, j);
        (self.upper.row_idx()[slot] as usize == i.min(j)).then_some(slot)
    }

    /// Where the value of the pair `(i, i)` is kept.
    pub fn diagonal(&self, i: usize) -> usize {
        self.upper.col_range(i).end - 1
    }

    pub fn factor(&self, values: &[f64]) -> Result<Factor<'_>, Singular> {
        let mut lower =
            self.spare.lock().map(|mut spare| std::mem::take(&mut *spare)).unwrap_or_default();
        lower.resize(self.symbolic.len_val(), 0.0);
        let scratch =
            self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        self.symbolic
            .factorize_numeric_llt(
                &mut lower,
                SparseColMatRef::new(self.upper.as_ref(), values),
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut MemBuffer::new(scratch)),
                Default::default(),
            )
            .map_err(|_| Singular)?;
        Ok(Factor { pattern: self, lower })
    }
}

/// A Cholesky factorization.
pub(crate) struct Factor<'a> {
    pattern: &'a SparsityPattern,
    lower: Vec<f64>,
}

impl Factor<'_> {
    /// Replaces right-hand sides, stored one after another, with their solutions.
    pub fn solve(&self, rhs: &mut [f64]) {
        let (symbolic, size) = (&self.pattern.symbolic, self.pattern.symbolic.nrows());
        let count = rhs.len() / size.max(1);
        let scratch = symbolic.solve_in_place_scratch::<f64>(count, Par::Seq);
        LltRef::new(symbolic, &self.lower).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(rhs, size, count),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }
}

impl Drop for Factor<'_> {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.pattern.spare.lock() {
            *spare = std::mem::take(&mut self.lower);
        }
    }
}
