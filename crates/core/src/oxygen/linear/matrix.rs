//! A sparse matrix whose pattern is symmetric, though its values are not.

/// A pivot is kept above this fraction of its diagonal, about 45 ε, so that a nearly isolated piece
/// of gel cannot break a factorization.
pub(super) const MIN_PIVOT: f64 = 1e-14;

/// The two entries that couple a row with an earlier unknown.
#[derive(Clone, Copy, Debug, Default)]
pub struct OffDiagonal {
    pub earlier: u32,
    /// In this row, and the earlier column.
    pub below: f64,
    /// In the earlier row, and this column.
    pub above: f64,
}

impl OffDiagonal {
    pub fn transpose(&mut self) {
        std::mem::swap(&mut self.below, &mut self.above);
    }
}

/// Collects entries in any order, and sums the repeats.
pub struct Assembly {
    diagonal: Vec<f64>,
    off_diagonals: Vec<(u32, OffDiagonal)>,
}

impl Assembly {
    pub fn new(size: usize) -> Self {
        Self { diagonal: vec![0.0; size], off_diagonals: Vec::new() }
    }

    /// Adds `at_ij` at `(i, j)` and `at_ji` at `(j, i)`.
    pub fn add(&mut self, i: usize, j: usize, at_ij: f64, at_ji: f64) {
        if i == j {
            self.diagonal[i] += at_ij + at_ji;
        } else {
            let (below, above) = if i > j { (at_ij, at_ji) } else { (at_ji, at_ij) };
            self.off_diagonals
                .push((i.max(j) as u32, OffDiagonal { earlier: i.min(j) as u32, below, above }));
        }
    }

    /// Adds `rate · x[i]` to row `i`.
    pub fn add_sink(&mut self, i: usize, rate: f64) {
        self.diagonal[i] += rate;
    }

    /// Adds `rate · (x[i] − x[j])` to row `i`, and its opposite to row `j`.
    pub fn exchange(&mut self, i: usize, j: usize, rate: f64) {
        if rate != 0.0 {
            self.add_sink(i, rate);
            self.add_sink(j, rate);
            self.add(i, j, -rate, -rate);
        }
    }

    pub fn finish(self) -> Matrix {
        let mut ends = vec![0; self.diagonal.len() + 1];
        self.off_diagonals.iter().for_each(|(row, _)| ends[*row as usize + 1] += 1);
        for row in 1..ends.len() {
            ends[row] += ends[row - 1];
        }
        let mut listed = vec![OffDiagonal::default(); self.off_diagonals.len()];
        for (row, pair) in self.off_diagonals {
            listed[ends[row as usize]] = pair;
            ends[row as usize] += 1;
        }
        let sum = |a: OffDiagonal, b: OffDiagonal| OffDiagonal {
            below: a.below + b.below,
            above: a.above + b.above,
            ..a
        };
        let (mut starts, mut off_diagonals, mut start) =
            (vec![0], Vec::with_capacity(listed.len()), 0);
        for &end in &ends[..self.diagonal.len()] {
            listed[start..end].sort_by_key(|pair| pair.earlier);
            let repeats = listed[start..end].chunk_by(|a, b| a.earlier == b.earlier);
            off_diagonals.extend(repeats.filter_map(|run| run.iter().copied().reduce(sum)));
            starts.push(off_diagonals.len());
            start = end;
        }
        Matrix { diagonal: self.diagonal, starts, off_diagonals }
    }
}

#[derive(Clone)]
pub struct Matrix {
    pub diagonal: Vec<f64>,
    starts: Vec<usize>,
    off_diagonals: Vec<OffDiagonal>,
}

impl Matrix {
    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    pub(super) fn row(&self, i: usize) -> &[OffDiagonal] {
        &self.off_diagonals[self.starts[i]..self.starts[i + 1]]
    }

    /// Its values are listed as the diagonal, and then each pair of off-diagonal entries.
    pub(super) fn value_count(&self) -> usize {
        self.size() + 2 * self.off_diagonals.len()
    }

    /// Where the entry at `(i, j)` is in that list.
    pub(super) fn slot(&self, i: usize, j: usize) -> usize {
        if i == j {
            return i;
        }
        let (later, earlier) = (i.max(j), i.min(j) as u32);
        let pair = self.starts[later] + self.row(later).partition_point(|p| p.earlier < earlier);
        self.size() + 2 * pair + usize::from(i < j)
    }

    pub(super) fn set_values(&mut self, values: &[f64]) {
        let (diagonal, pairs) = values.split_at(self.size());
        self.diagonal.copy_from_slice(diagonal);
        for (pair, values) in self.off_diagonals.iter_mut().zip(pairs.chunks_exact(2)) {
            (pair.below, pair.above) = (values[0], values[1]);
        }
    }

    pub fn transpose(&mut self) {
        self.off_diagonals.iter_mut().for_each(OffDiagonal::transpose);
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for i in 0..x.len() {
            let mut sum = self.diagonal[i] * x[i];
            for pair in self.row(i) {
                sum += pair.below * x[pair.earlier as usize];
                product[pair.earlier as usize] += pair.above * x[i];
            }
            product[i] = sum;
        }
        product
    }

    /// Its off-diagonal entries, with unknown `i` renumbered `indices[i]`. Entries that land in one
    /// place are summed.
    pub(super) fn merged_off_diagonals(&self, indices: &[u32]) -> Matrix {
        self.merged_and_parted(indices, |_, _| false)
    }

    /// The same, but each pair of entries that `is_parted` moves onto the diagonals of its rows, as
    /// if the two unknowns were always equal.
    pub(super) fn merged_and_parted(
        &self,
        indices: &[u32],
        is_parted: impl Fn(usize, usize) -> bool,
    ) -> Matrix {
        let mut merged = Assembly::new(indices.iter().max().map_or(0, |&last| last as usize + 1));
        for (i, &new_index) in indices.iter().enumerate() {
            for pair in self.row(i) {
                let other = indices[pair.earlier as usize];
                if is_parted(i, pair.earlier as usize) {
                    merged.add_sink(new_index as usize, pair.below);
                    merged.add_sink(other as usize, pair.above);
                } else {
                    merged.add(new_index as usize, other as usize, pair.below, pair.above);
                }
            }
        }
        merged.finish()
    }

    /// The scale of each row for the drop tolerance: its diagonal less its strongest coupling, so
    /// that one very tight coupling does not make the others look negligible.
    pub(super) fn scales(&self) -> Vec<f64> {
        let mut strongest = vec![0.0_f64; self.size()];
        for i in 0..self.size() {
            for pair in self.row(i) {
                let j = pair.earlier as usize;
                strongest[i] = strongest[i].max(-pair.below);
                strongest[j] = strongest[j].max(-pair.above);
            }
        }
        self.diagonal
            .iter()
            .zip(strongest)
            .map(|(diagonal, pair)| (diagonal - pair).abs())
            .collect()
    }

    /// The inverse pivots of the incomplete factorization that changes only the diagonal (D-ILU).
    pub(super) fn inverse_pivots(&self) -> Vec<f64> {
        // An obtuse triangle can spoil diagonal dominance. Each pivot is kept at least as large as
        // the rest of its row, so that the triangular solves stay stable.
        let mut later = vec![0.0; self.size()];
        self.off_diagonals.iter().for_each(|pair| later[pair.earlier as usize] += pair.above.abs());
        let mut inverse: Vec<f64> = Vec::with_capacity(self.size());
        for (i, diagonal) in self.diagonal.iter().enumerate() {
            let loss =
                |pair: &OffDiagonal| pair.below * pair.above * inverse[pair.earlier as usize];
            let pivot = diagonal - self.row(i).iter().map(loss).sum::<f64>();
            inverse.push(1.0 / pivot.abs().max(later[i]).max(MIN_PIVOT * diagonal));
        }
        inverse
    }

    /// Replaces the right-hand side `x` with its D-ILU solution.
    pub(super) fn solve_incomplete(&self, inverse_pivots: &[f64], x: &mut [f64]) {
        for i in 0..x.len() {
            let known: f64 = self.row(i).iter().map(|l| l.below * x[l.earlier as usize]).sum();
            x[i] = (x[i] - known) * inverse_pivots[i];
        }
        for i in (0..x.len()).rev() {
            for pair in self.row(i) {
                let j = pair.earlier as usize;
                x[j] -= pair.above * x[i] * inverse_pivots[j];
            }
        }
    }
}
