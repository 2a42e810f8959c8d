//! Finds the load at which a decreasing function changes sign. A load is any factor that
//! makes the cells harder to feed: on the demand, on the thickness, or dividing the flow.

use super::error::FieldError;

/// The most evaluations. Empirical, and only a safeguard.
const MAX_TRIALS: usize = 40;
/// Until the root is bracketed, each stride in ln(load) is at least this many times the last.
/// Empirical, as are the next two: longer strides bracket sooner, but more loosely.
const STRIDE_GROWTH: f64 = 2.5;
/// It is also at least this many times the surplus, whose derivative by ln(load) is about −1.
const STRIDE_PER_SURPLUS: f64 = 1.2;
/// The shortest stride.
const MIN_STRIDE: f64 = 0.1;

/// The largest load from `least` to `most` at which `surplus_at`, which falls as the load grows,
/// is not negative. It is zero if there is none, and infinite if even `most` leaves a surplus. The
/// search starts from `first`, and ends within the fraction `precision` of the load.
pub(super) fn largest_load(
    mut surplus_at: impl FnMut(f64) -> Result<f64, FieldError>,
    first: f64,
    [least, most]: [f64; 2],
    precision: f64,
) -> Result<f64, FieldError> {
    // The nearest trials below and above the root, each as the log of the load and its surplus.
    let mut bracket: [Option<(f64, f64)>; 2] = [None; 2];
    let (mut trial, mut stride, mut last_end) = (first.ln(), 0.0_f64, 0);
    for _ in 0..MAX_TRIALS {
        let surplus = surplus_at(trial.exp())?;
        let end = usize::from(surplus < 0.0);
        bracket[end] = Some((trial, surplus));
        // Regula falsi with the Illinois rule: halve the value at an end that is kept twice
        // running.
        if let Some((_, kept)) = bracket[1 - end].as_mut().filter(|_| end == last_end) {
            *kept /= 2.0;
        }
        last_end = end;
        trial = match bracket {
            [Some((fed, _)), Some((starved, _))] if starved - fed < precision => break,
            [Some((fed, above)), Some((starved, below))] => {
                let guess = fed + (starved - fed) * above / (above - below);
                // A trial keeps clear of both ends, so that the bracket always shrinks.
                guess.max(fed + precision / 3.0).min(starved - precision / 3.0)
            }
            [Some(_), None] if trial >= most.ln() => return Ok(f64::INFINITY),
            [None, Some(_)] if trial <= least.ln() => break,
            _ => {
                stride = (STRIDE_GROWTH * stride)
                    .max(STRIDE_PER_SURPLUS * surplus.abs())
                    .max(MIN_STRIDE);
                (trial + stride.copysign(surplus)).clamp(least.ln(), most.ln())
            }
        };
    }
    Ok(bracket[0].map_or(0.0, |(fed, _)| fed.exp()))
}
