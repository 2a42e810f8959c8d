//! Channels that a bubble or a clot has closed.

use super::channels::Channels;
use super::graph::{EdgeId, Graph};
use crate::geometry::{Place, Point};
use crate::numerics::DisjointSets;

/// What is left over of the flow into a piece of the network is rounding, up to this fraction of the
/// inflow. It is twice what a file's ports may be unbalanced by.
const UNBALANCED: f64 = 2e-3;

/// Closes the channel that is nearest a point. It then carries no flow, but is still full of medium.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blockage {
    /// Seen from above.
    pub at: Point,
    /// Of a stack, counted from 0 at the bottom.
    pub layer: usize,
}

impl Blockage {
    /// In this `layer`, which is 0 in a flat chip.
    pub fn new(at: Point, layer: usize) -> Self {
        Self { at, layer }
    }
}

/// Why channels cannot be closed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum BlockageError {
    #[error(
        "closing the channel at {} cuts off port {}, an {} at {}, so its medium has nowhere to go; \
         block a channel that the flow can get around",
        Place(*at), port + 1, if *is_inlet { "inlet" } else { "outlet" }, Place(*port_at)
    )]
    CutsOff { at: Point, port: usize, is_inlet: bool, port_at: Point },
    #[error("there is no layer {}, as the chip has {layers}; count them from 1 at the bottom", layer + 1)]
    NoSuchLayer { layer: usize, layers: usize },
}

impl Graph {
    /// The same graph with these `blockages` in place of its own, in a chip of this many `layers`.
    /// Each is moved onto its channel.
    pub fn with_blockages(
        &self,
        blockages: &[Blockage],
        layers: usize,
    ) -> Result<Self, BlockageError> {
        let mut blocked = self.without_blockages();
        for &Blockage { at, layer } in blockages {
            if layer >= layers {
                return Err(BlockageError::NoSuchLayer { layer, layers });
            }
            let at = self.place_to_block(at);
            blocked.blockages.push(Blockage { at, layer });
            if let Some(port) = self.cut_off_port(&blocked.closed_edges(), layers) {
                let (is_inlet, port_at) =
                    (self.ports[port].is_inlet(), self.point(self.ports[port].node));
                return Err(BlockageError::CutsOff { at, port, is_inlet, port_at });
            }
        }
        Ok(blocked)
    }

    /// The same graph with every channel open.
    pub fn without_blockages(&self) -> Self {
        Self { blockages: Vec::new(), ..self.clone() }
    }

    /// Where its channels are closed.
    pub fn blockages(&self) -> &[Blockage] {
        &self.blockages
    }

    /// The layer and the edge of each of those.
    pub(crate) fn closed_edges(&self) -> Vec<(usize, EdgeId)> {
        self.blockages.iter().map(|own| (own.layer, self.nearest_edge(own.at))).collect()
    }

    pub(super) fn nearest_edge(&self, at: Point) -> EdgeId {
        let distances = self.segments().map(|edge| edge.distance(at)).enumerate();
        EdgeId(distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(edge, _)| edge))
    }

    /// The middle of the channel nearest `at`. No other channel is as near to that.
    fn place_to_block(&self, at: Point) -> Point {
        let channels = Channels::of(self);
        channels.all()[channels.of_edge(self.nearest_edge(at)).0].middle(self)
    }

    /// A port whose flow cannot pass once the `closed` edges are: an outlet, if any is. The risers of
    /// a stack join its `layers` at every port.
    pub(crate) fn cut_off_port(&self, closed: &[(usize, EdgeId)], layers: usize) -> Option<usize> {
        let (count, mut sets) = (self.nodes.len(), DisjointSets::new(layers * self.nodes.len()));
        for layer in 0..layers {
            for (edge, [a, b]) in self.edges.iter().enumerate() {
                if !closed.contains(&(layer, EdgeId(edge))) {
                    sets.join(layer * count + a.0, layer * count + b.0);
                }
            }
            for port in &self.ports {
                sets.join(port.node.0, layer * count + port.node.0);
            }
        }
        let roots: Vec<usize> = self.ports.iter().map(|port| sets.root(port.node.0)).collect();
        let piece = |port: usize| {
            let root = roots[port];
            self.ports.iter().zip(&roots).filter(move |own| *own.1 == root).map(|own| own.0.flow)
        };
        let is_cut_off =
            |&port: &usize| piece(port).sum::<f64>().abs() > UNBALANCED * self.inflow();
        (0..roots.len())
            .filter(is_cut_off)
            .min_by_key(|&port| (piece(port).count(), self.ports[port].is_inlet()))
    }
}
