//! The spreading resistance of a round tube in a slab, as a series.

use std::f64::consts::TAU;

/// The spreading resistance of a round tube, times 2πD. `s` is its radius over the slab's thickness
/// T, and `biot` is its wall's Biot number, k·r / D.
///
/// This is Rayleigh's multipole method. The tube and its images in both surfaces each hold a line
/// source, which together give ln |2 sinh(π (x + iz) / T)|, and multipoles bₙ (r/ρ)²ⁿ cos 2nθ. The
/// wall's Robin condition ties these to the images' terms aₙ (ρ/r)²ⁿ cos 2nθ by bₙ = aₙ (2n − Bi) /
/// (2n + Bi).
pub(super) fn round_spreading(s: f64, biot: f64) -> f64 {
    // The multipoles kept, and the Gauss–Seidel sweeps over them. Both are empirical, and matter
    // most where the tube nearly touches the surfaces.
    const ORDERS: i32 = 6;
    const SWEEPS: usize = 20;
    // The images that are summed term by term. Empirical too.
    const IMAGES: i32 = 20;
    // Σ s²ⁿ / (ik)²ⁿ over the images k = 1, 2, ..., with the tail as an integral.
    let image_sum = |n: i32| {
        let zeta = (1..=IMAGES).map(|k| f64::from(k).powi(-2 * n)).sum::<f64>()
            + (f64::from(IMAGES) + 0.5).powi(1 - 2 * n) / f64::from(2 * n - 1);
        zeta * (-s * s).powi(n)
    };
    let sums: Vec<f64> = (1..=2 * ORDERS).map(image_sum).collect();
    // What the images' multipoles give to the term of order n at the tube.
    let from_images = |multipoles: &[f64], n: i32| -> f64 {
        let binomial = |m: i32| (1..=2 * n).map(move |j| f64::from(2 * m - 1 + j) / f64::from(j));
        let term = |(b, m): (&f64, i32)| {
            2.0 * b * binomial(m).product::<f64>() * sums[(m + n - 1) as usize]
        };
        multipoles.iter().zip(1..).map(term).sum()
    };
    let mut multipoles = [0.0; ORDERS as usize];
    for n in (0..SWEEPS).flat_map(|_| 1..=ORDERS) {
        let (i, order) = ((n - 1) as usize, f64::from(2 * n));
        let incident = from_images(&multipoles, n) - sums[i] / f64::from(n);
        multipoles[i] = incident * (order - biot) / (order + biot);
    }
    -(TAU * s).ln() - from_images(&multipoles, 0)
}
