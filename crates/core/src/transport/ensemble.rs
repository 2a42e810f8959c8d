//! The measures by which the paper compares networks, and the statistics of many of them.
//!
//! ```
//! use perfuse_core::ensemble::{Spread, correlation};
//!
//! assert_eq!(Spread::of([1.0, 3.0]).map(|spread| spread.deviation), Some(1.0));
//! assert!(correlation(&[(0.0, 9.0), (1.0, 5.0), (2.0, 1.0)]) < -0.999);
//! ```

use std::f64::consts::PI;

use super::metrics::Metrics;
use crate::geometry::{Bounds, Point, Vector};
use crate::network::Network;
use crate::numerics::mean;

/// The middle and the width of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The arithmetic mean.
    pub mean: f64,
    /// The population standard deviation.
    pub deviation: f64,
}

impl Spread {
    /// Of `values`, if there are any.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let middle = mean(&values);
        let squares: Vec<f64> = values.iter().map(|value| (value - middle).powi(2)).collect();
        (!values.is_empty()).then(|| Self { mean: middle, deviation: mean(&squares).sqrt() })
    }
}

/// Pearson's coefficient; zero if either quantity is constant.
pub fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let (xs, ys): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    match (Spread::of(xs), Spread::of(ys)) {
        (Some(x), Some(y)) if x.deviation * y.deviation > 0.0 => {
            let products: f64 = pairs.iter().map(|(a, b)| (a - x.mean) * (b - y.mean)).sum();
            products / (pairs.len() as f64 * x.deviation * y.deviation)
        }
        _ => 0.0,
    }
}

/// The shape parameter of a regular polygon, which no other with as many `sides` goes below.
pub fn regular_shape_parameter(sides: usize) -> f64 {
    (4.0 * sides as f64 * (PI / sides as f64).tan()).sqrt()
}

/// Each face's G_f (the paper's supplement S3), in mm: over its edges, the sum of length times its
/// excess of uptake density over the face beyond, in units of the mean density.
///
/// # Panics
/// If `metrics` has fewer faces than `network`.
pub fn growth_forces(network: &Network, metrics: &Metrics) -> Vec<f64> {
    let densities = metrics.densities();
    let (scale, mut forces) = (mean(&densities), vec![0.0; network.faces().len()]);
    let mut first_face = vec![None; network.graph().edges().len()];
    for (f, face) in network.faces().iter().enumerate() {
        for &edge in &face.edges {
            if let Some(g) = first_face[edge.0].replace(f) {
                let length = network.graph().segment(edge).length();
                let push = (densities[f] - densities[g]) / scale * length;
                forces[f] += push;
                forces[g] -= push;
            }
        }
    }
    forces
}

/// Sorts `samples` into a grid of `across` × `across` bins over `bounds`. Returns each bin's box
/// and its samples, row by row from the lower left; a sample outside goes to the nearest bin.
pub fn binned<T>(
    bounds: Bounds,
    across: usize,
    samples: impl IntoIterator<Item = (Point, T)>,
) -> Vec<(Bounds, Vec<T>)> {
    let across = across.max(1);
    let size = bounds.size() / across as f64;
    let empty = |i: usize| {
        let min =
            bounds.min + size.component_mul(&Vector::new((i % across) as f64, (i / across) as f64));
        (Bounds::around([min, min + size]), Vec::new())
    };
    let mut bins: Vec<(Bounds, Vec<T>)> = (0..across * across).map(empty).collect();
    for (at, sample) in samples {
        let place = (at - bounds.min).component_div(&size).map(|n| (n as usize).min(across - 1));
        bins[place.y * across + place.x].1.push(sample);
    }
    bins
}

impl Metrics {
    /// Each face's uptake density, in kg/m³/s.
    pub fn densities(&self) -> Vec<f64> {
        self.faces.iter().map(|face| face.uptake_density).collect()
    }
}
