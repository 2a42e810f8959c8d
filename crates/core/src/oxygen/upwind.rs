//! The blend of central and upwind differences along a channel.

/// The weight of the entering concentration in a cell's mean: `Q / √(4Q² + G²)`, for the flow Q and
/// the wall's conductance G, both in mm³/s.
///
/// It tends to ½, which is of second order, for fast flow. It stays below Q / G, so that what
/// leaves a cell never undershoots the gel.
pub(super) fn upstream_weight(flow: f64, conductance: f64) -> f64 {
    if flow > 0.0 { flow / (2.0 * flow).hypot(conductance) } else { 0.0 }
}
