//! B-splines through smooth curves that are no conics.

use nalgebra::DMatrix;

use crate::solid::meshing::surface::Point3;

pub const DEGREE: usize = 5;
/// How far an edge may stray from the curve that it stands for, in mm.
pub const TOLERANCE: f64 = 1e-7;
/// A spline has at most 2 to this power spans.
const MOST_HALVINGS: u32 = 6;
/// How many points of each span are compared with the curve.
const SAMPLES_PER_SPAN: usize = 8;

/// A clamped B-spline over `0..=spans`, with a knot at each whole number.
#[derive(Clone)]
pub struct Spline {
    pub spans: usize,
    pub poles: Vec<Point3>,
}

impl Spline {
    /// The spline with the fewest spans that follows `curve` over `0..=1`.
    pub fn through(curve: impl Fn(f64) -> Point3) -> Option<Self> {
        let is_close = |spline: &Self| {
            let samples = SAMPLES_PER_SPAN * spline.spans;
            let mut places = (0..samples).map(|i| (i as f64 + 0.5) / samples as f64);
            places.all(|t| (spline.at(t) - curve(t)).norm() < TOLERANCE)
        };
        (0..=MOST_HALVINGS).filter_map(|k| Self::interpolating(&curve, 1 << k)).find(is_close)
    }

    /// Meets `curve` at the Greville abscissae: the means of each pole's knots.
    fn interpolating(curve: impl Fn(f64) -> Point3, spans: usize) -> Option<Self> {
        let count = spans + DEGREE;
        let site = |i: usize| (1..=DEGREE).map(|k| knot(i + k, spans)).sum::<f64>() / DEGREE as f64;
        let rows: Vec<f64> = (0..count).flat_map(|i| basis(site(i), spans)).collect();
        let targets = DMatrix::from_fn(count, 3, |i, axis| curve(site(i))[axis]);
        let poles = DMatrix::from_row_slice(count, count, &rows).lu().solve(&targets)?;
        Some(Self {
            spans,
            poles: poles.row_iter().map(|p| Point3::new(p[0], p[1], p[2])).collect(),
        })
    }

    /// Its point at `t`, from 0 to 1.
    pub fn at(&self, t: f64) -> Point3 {
        let weighted = self.poles.iter().zip(basis(t, self.spans));
        weighted.fold(Point3::origin(), |sum, (pole, weight)| sum + pole.coords * weight)
    }
}

/// The `i`th knot, scaled to `0..=1`.
fn knot(i: usize, spans: usize) -> f64 {
    i.saturating_sub(DEGREE).min(spans) as f64 / spans as f64
}

/// The weight of each pole at `t`, by the Cox–de Boor recurrence.
fn basis(t: f64, spans: usize) -> Vec<f64> {
    let mut weights = vec![0.0; spans + 2 * DEGREE];
    weights[DEGREE + ((t * spans as f64) as usize).min(spans - 1)] = 1.0;
    for degree in 1..=DEGREE {
        let rise = |i: usize| {
            let (from, to) = (knot(i, spans), knot(i + degree, spans));
            if to > from { (t - from) / (to - from) } else { 0.0 }
        };
        let blend = |(i, pair): (usize, &[f64])| rise(i) * pair[0] + (1.0 - rise(i + 1)) * pair[1];
        weights = weights.windows(2).enumerate().map(blend).collect();
    }
    weights
}
