//! Figures that a user would type.

/// `flow` in mm³/s, rounded up to two figures of µL/min.
pub(crate) fn pump_setting(flow: f64) -> f64 {
    // Without the 1e-9, rounding error would push a round flow up to the next setting.
    two_figures(flow * 60.0 * (1.0 - 1e-9), f64::ceil) / 60.0
}

/// `value` to two significant figures.
pub(crate) fn two_figures(value: f64, round: fn(f64) -> f64) -> f64 {
    significant(value, 2, round)
}

/// `value` to this many significant `figures`, as the nearest number to that decimal.
pub(crate) fn significant(value: f64, figures: i32, round: fn(f64) -> f64) -> f64 {
    let exponent = (value.log10().floor() as i32).saturating_sub(figures - 1);
    let digits = round(value / 10_f64.powi(exponent));
    format!("{digits}e{exponent}").parse().unwrap_or(value)
}
