//! The colours of every picture. They stay apart under the common kinds of colour blindness.

pub(crate) const GEL: &str = "#f7f1e6";
pub(crate) const GEL_EDGE: &str = "#a39884";
pub(crate) const CHANNEL: &str = "#b8404d";
pub(crate) const INLET: &str = SERIES[1];
pub(crate) const OUTLET: &str = SERIES[0];

/// For things that differ in kind: Okabe and Ito's set.
pub(crate) const SERIES: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#f0e442"];

/// For a quantity, from 0 (dark) to 1 (light): viridis.
pub(crate) fn ramp(fraction: f64) -> String {
    let fraction = if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) };
    format!("#{:x}", colorous::VIRIDIS.eval_continuous(fraction))
}
