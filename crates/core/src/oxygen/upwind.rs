//! The blend of central and upwind differences along a channel.

/// See [`Cell::upstream_weight`].
pub(super) fn upstream_weight(flow: f64, conductance: f64) -> f64 {
    if flow > 0.0 { flow / (2.0 * flow).hypot(conductance) } else { 0.0 }
}
