//! The joints' free coordinates, and rows of a least-squares problem in terms of them.

use std::ops::Range;

use super::rows::Rows;
use crate::geometry::Vector;
use crate::numerics::{Singular, SparsityPattern};
use crate::tiling::{Corner, Tiling};

/// The unknowns, and where each face's pairs of them are in the matrix. Every row couples only
/// the corners of one face, so this lasts as long as the topology and the held joints do.
pub(super) struct Unknowns {
    /// Each joint's unknowns.
    of_joint: Vec<Range<usize>>,
    count: usize,
    pub pattern: SparsityPattern,
    /// For each face, two places per corner, squared.
    slots: Vec<u32>,
    /// Where each face's slots start, and how many places it has.
    slots_of_face: Vec<(usize, usize)>,
}

impl Unknowns {
    pub fn of(tiling: &Tiling) -> Result<Self, Singular> {
        let (mut of_joint, mut count) = (Vec::with_capacity(tiling.joints.len()), 0);
        for joint in &tiling.joints {
            of_joint.push(count..count + joint.freedom());
            count += joint.freedom();
        }
        let of_corners = |corners: &[Corner]| -> Vec<(usize, usize)> {
            let of_corner =
                |(c, corner): (usize, &Corner)| (2 * c..).zip(of_joint[corner.joint].clone());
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
        Ok(Self { of_joint, count, pattern, slots, slots_of_face })
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

/// The unknowns at one state of the tiling, where each has a direction.
pub(super) struct Frame<'a> {
    pub unknowns: &'a Unknowns,
    pub tiling: &'a Tiling,
    /// That of each joint's first unknown. A second one is always along y.
    pub directions: Vec<Vector>,
}

impl<'a> Frame<'a> {
    pub fn new(unknowns: &'a Unknowns, tiling: &'a Tiling) -> Self {
        let directions =
            (0..tiling.joints.len()).map(|j| tiling.tangent(j).unwrap_or(Vector::x())).collect();
        Self { unknowns, tiling, directions }
    }

    /// A vector at `joint`, along each of its unknowns.
    fn along(&self, joint: usize, vector: Vector) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.unknowns.of_joint[joint].clone().zip([vector.dot(&self.directions[joint]), vector.y])
    }

    /// Adds a slope by joint to one by unknown.
    pub fn add_slopes(&self, by_joint: &[Vector], by_unknown: &mut [f64]) {
        for (joint, &slope) in by_joint.iter().enumerate() {
            self.along(joint, slope).for_each(|(unknown, slope)| by_unknown[unknown] += slope);
        }
    }

    /// Each joint's move in a step.
    pub fn moves(&self, step: &[f64]) -> Vec<Vector> {
        let of_joint = |(range, direction): (&Range<usize>, &Vector)| match step[range.clone()] {
            [x, y] => Vector::new(x, y),
            [along] => direction * along,
            _ => Vector::zeros(),
        };
        self.unknowns.of_joint.iter().zip(&self.directions).map(of_joint).collect()
    }

    pub fn jacobian(&self, rows: &Rows) -> Jacobian {
        let mut jacobian = Jacobian::default();
        for row in &rows.all {
            jacobian.push(self, row.face, rows.slope(row));
        }
        jacobian
    }
}

/// A row's slope along one unknown, which has a place among those of the row's face.
#[derive(Clone, Copy)]
struct Term {
    place: u32,
    unknown: u32,
    slope: f64,
}

/// The slopes of some rows by the unknowns.
#[derive(Default)]
pub(super) struct Jacobian {
    /// Each row's face, and where its terms start and end.
    rows: Vec<(usize, usize, usize)>,
    terms: Vec<Term>,
}

impl Jacobian {
    /// Adds a row whose slope is given by corner of `face`.
    pub fn push(&mut self, frame: &Frame, face: usize, slope: &[(usize, Vector)]) {
        let start = self.terms.len();
        for &(corner, by) in slope {
            let along = frame
                .along(frame.tiling.faces[face].corners[corner].joint, by)
                .zip(2 * corner as u32..);
            let terms = along.map(|((unknown, slope), place)| Term {
                place,
                unknown: unknown as u32,
                slope,
            });
            self.terms.extend(terms.filter(|term| term.slope != 0.0));
        }
        self.rows.push((face, start, self.terms.len()));
    }

    /// The face of each row.
    pub fn faces(&self) -> impl Iterator<Item = usize> + '_ {
        self.rows.iter().map(|row| row.0)
    }

    /// How `step` changes each row.
    pub fn times(&self, step: &[f64]) -> Vec<f64> {
        let change = |term: &Term| term.slope * step[term.unknown as usize];
        self.rows
            .iter()
            .map(|&(_, start, end)| self.terms[start..end].iter().map(change).sum())
            .collect()
    }

    /// Adds each row's slope, times its weight, to `sum`.
    pub fn add_slopes(&self, weights: impl Iterator<Item = f64>, sum: &mut [f64]) {
        for (&(_, start, end), weight) in
            self.rows.iter().zip(weights).filter(|(_, weight)| *weight != 0.0)
        {
            self.terms[start..end]
                .iter()
                .for_each(|term| sum[term.unknown as usize] += weight * term.slope);
        }
    }

    /// Adds the outer square of each row's slope, times its weight, to `matrix`.
    pub fn add_squares(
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
                    (&unknowns.slots[first + a.place as usize * width..], weight * a.slope);
                terms[..=i]
                    .iter()
                    .for_each(|b| matrix[slots[b.place as usize] as usize] += scaled * b.slope);
            }
        }
    }
}
