//! A cost on the bends of channels, which keeps them smooth and evenly spaced.

use super::objective::ObjectiveValue;
use crate::geometry::Vector;
use crate::tiling::FaceShapes;

/// Adds `weight² · |before − 2 · bend + after|²` for each bend that is not on a ring. The weight is
/// per mm.
pub(super) fn add_bending(shapes: &FaceShapes, weight: f64, value: &mut ObjectiveValue) {
    let nodes = &shapes.tiling.nodes;
    for channel in shapes.connectivity.channels.all() {
        for run in channel.nodes.windows(3).filter(|run| nodes[run[1].0].ring_position.is_none()) {
            let terms =
                [(run[0].0, weight), (run[1].0, -2.0 * weight), (run[2].0, weight), (0, 0.0)];
            let residual: Vector = terms.iter().map(|&(node, by)| nodes[node].at.coords * by).sum();
            value.cost += residual.norm_squared();
            let derivatives = &mut value.open_ended;
            terms.iter().for_each(|&(node, by)| derivatives.half_gradient[node] += residual * by);
            let along = |axis: Vector| terms.map(|(node, by)| (node, axis * by));
            derivatives.curvature.extend([Vector::x(), Vector::y()].map(along));
        }
    }
}
