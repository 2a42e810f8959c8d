//! The nodes' free coordinates, and rows of a least-squares problem in terms of them.

use std::ops::Range;

use super::residuals::Residuals;
use crate::geometry::Vector;
use crate::numerics::{Singular, SparsityPattern};
use crate::tiling::{FaceCorner, Tiling};

/// Numbers the unknowns: one for each direction in which a node is free to move.
pub(super) struct Coordinates {
    of_node: Vec<Range<usize>>,
    pub count: usize,
}

impl Coordinates {
    pub fn of(tiling: &Tiling) -> Self {
        let (mut of_node, mut count) = (Vec::with_capacity(tiling.nodes.len()), 0);
        for node in &tiling.nodes {
            of_node.push(count..count + node.degrees_of_freedom());
            count += node.degrees_of_freedom();
        }
        Self { of_node, count }
    }
}

/// The unknowns, and where each face's pairs of them are in the matrix. Every row couples only
/// the corners of one face, so this lasts as long as the topology and the pinned nodes do.
pub(super) struct Unknowns {
    pub coordinates: Coordinates,
    pub pattern: SparsityPattern,
    /// For each face, a square table of indices into the matrix's values. It has two rows and two
    /// columns per corner.
    slots: Vec<u32>,
    /// Where each face's table starts, and its width.
    slots_of_face: Vec<(usize, usize)>,
}

impl Unknowns {
    pub fn of(tiling: &Tiling) -> Result<Self, Singular> {
        let Coordinates { of_node, count } = Coordinates::of(tiling);
        let of_corners = |corners: &[FaceCorner]| -> Vec<(usize, usize)> {
            let of_corner =
                |(c, corner): (usize, &FaceCorner)| (2 * c..).zip(of_node[corner.node].clone());
            corners.iter().enumerate().flat_map(of_corner).collect()
        };
        let by_face: Vec<_> = tiling.faces.iter().map(|face| of_corners(&face.corners)).collect();
        let pairs = by_face.iter().flat_map(|all| {
            all.iter().enumerate().flat_map(|(i, a)| all[..i].iter().map(move |b| (a.1, b.1)))
        });
        let pattern = SparsityPattern::new(count, pairs)?;
        let (mut slots, mut slots_of_face) = (Vec::new(), Vec::new());
        for (face, all) in tiling.faces.iter().zip(&by_face) {
            let (start, width) = (slots.len(), 2 * face.corners.len());
            slots_of_face.push((start, width));
            slots.resize(start + width * width, 0);
            for (i, a) in all.iter().enumerate() {
                for b in &all[..=i] {
                    let slot = pattern.slot(a.1, b.1) as u32;
                    slots[start + a.0 * width + b.0] = slot;
                    slots[start + b.0 * width + a.0] = slot;
                }
            }
        }
        Ok(Self { coordinates: Coordinates { of_node, count }, pattern, slots, slots_of_face })
    }

    pub fn count(&self) -> usize {
        self.coordinates.count
    }
}

/// The direction of each unknown at one state of the tiling: x and y for a free node, and the
/// tangent for a node on a ring.
pub(super) struct TangentBasis<'a> {
    coordinates: &'a Coordinates,
    pub tiling: &'a Tiling,
    /// That of each node's first unknown. A second one is always along y.
    pub directions: Vec<Vector>,
}

impl<'a> TangentBasis<'a> {
    pub fn new(coordinates: &'a Coordinates, tiling: &'a Tiling) -> Self {
        let directions =
            (0..tiling.nodes.len()).map(|j| tiling.tangent(j).unwrap_or(Vector::x())).collect();
        Self { coordinates, tiling, directions }
    }

    /// A vector at `node`, along each of its unknowns.
    pub fn along(&self, node: usize, vector: Vector) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.coordinates.of_node[node].clone().zip([vector.dot(&self.directions[node]), vector.y])
    }

    /// Adds a gradient by node to one by unknown.
    pub fn add_transposed(&self, by_node: &[Vector], by_unknown: &mut [f64]) {
        for (node, &gradient) in by_node.iter().enumerate() {
            self.along(node, gradient)
                .for_each(|(unknown, gradient)| by_unknown[unknown] += gradient);
        }
    }

    /// A vector at each node, by unknown.
    pub fn by_unknown(&self, by_node: &[Vector]) -> Vec<f64> {
        let mut by_unknown = vec![0.0; self.coordinates.count];
        self.add_transposed(by_node, &mut by_unknown);
        by_unknown
    }

    /// Each node's move in a step.
    pub fn moves(&self, step: &[f64]) -> Vec<Vector> {
        let of_node = |(range, direction): (&Range<usize>, &Vector)| match step[range.clone()] {
            [x, y] => Vector::new(x, y),
            [along] => direction * along,
            _ => Vector::zeros(),
        };
        self.coordinates.of_node.iter().zip(&self.directions).map(of_node).collect()
    }

    pub fn jacobian(&self, rows: &Residuals) -> Jacobian {
        let mut jacobian = Jacobian::default();
        for row in &rows.all {
            jacobian.push(self, row.face, rows.gradient(row));
        }
        jacobian
    }
}

/// The derivative of a row by one unknown. `place` is that unknown's index in its face's table of
/// slots.
#[derive(Clone, Copy)]
struct JacobianEntry {
    place: u32,
    unknown: u32,
    gradient: f64,
}

/// A sparse Jacobian J, stored by rows.
#[derive(Default)]
pub(super) struct Jacobian {
    /// Each row's face, and where its terms start and end.
    rows: Vec<(usize, usize, usize)>,
    terms: Vec<JacobianEntry>,
}

impl Jacobian {
    /// Adds a row whose gradient is given by corner of `face`.
    pub fn push(&mut self, basis: &TangentBasis, face: usize, gradient: &[(usize, Vector)]) {
        let start = self.terms.len();
        for &(corner, by) in gradient {
            let along = basis
                .along(basis.tiling.faces[face].corners[corner].node, by)
                .zip(2 * corner as u32..);
            let terms = along.map(|((unknown, gradient), place)| JacobianEntry {
                place,
                unknown: unknown as u32,
                gradient,
            });
            self.terms.extend(terms.filter(|term| term.gradient != 0.0));
        }
        self.rows.push((face, start, self.terms.len()));
    }

    /// Adds a row that spans the whole network. It has no place in the normal matrix.
    pub fn push_dense(&mut self, by_unknown: &[f64]) {
        let start = self.terms.len();
        let entry = |(&gradient, unknown)| JacobianEntry { place: 0, unknown, gradient };
        self.terms.extend(by_unknown.iter().zip(0..).map(entry));
        self.rows.push((0, start, self.terms.len()));
    }

    /// The face of each row.
    pub fn faces(&self) -> impl Iterator<Item = usize> + '_ {
        self.rows.iter().map(|row| row.0)
    }

    /// J · `step`.
    pub fn times(&self, step: &[f64]) -> Vec<f64> {
        let change = |term: &JacobianEntry| term.gradient * step[term.unknown as usize];
        self.rows
            .iter()
            .map(|&(_, start, end)| self.terms[start..end].iter().map(change).sum())
            .collect()
    }

    /// Adds Jᵀ · `weights` to `sum`.
    pub fn add_transposed(&self, weights: impl Iterator<Item = f64>, sum: &mut [f64]) {
        for (&(_, start, end), weight) in
            self.rows.iter().zip(weights).filter(|(_, weight)| *weight != 0.0)
        {
            self.terms[start..end]
                .iter()
                .for_each(|term| sum[term.unknown as usize] += weight * term.gradient);
        }
    }

    /// Adds Jᵀ · diag(`weights`) · J to `matrix`.
    pub fn add_normal_matrix(
        &self,
        unknowns: &Unknowns,
        weights: impl Iterator<Item = f64>,
        matrix: &mut [f64],
    ) {
        for (&(face, start, end), weight) in
            self.rows.iter().zip(weights).filter(|(_, weight)| *weight != 0.0)
        {
            let (terms, (first, width)) = (&self.terms[start..end], unknowns.slots_of_face[face]);
            for (i, a) in terms.iter().enumerate() {
                let (slots, scaled) =
                    (&unknowns.slots[first + a.place as usize * width..], weight * a.gradient);
                terms[..=i]
                    .iter()
                    .for_each(|b| matrix[slots[b.place as usize] as usize] += scaled * b.gradient);
            }
        }
    }
}
