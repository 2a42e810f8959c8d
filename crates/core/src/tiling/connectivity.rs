//! What follows from a tiling's topology alone, and so stays valid until it is edited.

use super::topology::{FaceCorner, Tiling};
use crate::geometry::Vector;
use crate::network::{Channels, EdgeId, NodeId};
use crate::numerics::Singular;
use crate::transport::Circuit;

/// The links between a tiling's nodes.
pub(crate) struct Links {
    /// Each link once: a side of one of the faces that it bounds.
    pub all: Vec<(FaceCorner, usize)>,
    /// The link along each side of each face, face by face.
    pub of_side: Vec<usize>,
}

impl Links {
    pub fn of(tiling: &Tiling) -> Self {
        let sides = tiling.faces.iter().flat_map(|face| face.sides());
        // For each node, a linked list of the straight links so far whose lower-numbered end it is.
        let mut latest = vec![None; tiling.nodes.len()];
        let mut earlier: Vec<Option<usize>> = Vec::new();
        let (mut all, mut of_side) = (Vec::<(FaceCorner, usize)>::new(), Vec::new());
        for (from, to) in sides {
            let lower = from.node.min(to);
            let mut seen = std::iter::successors(latest[lower], |&link: &usize| earlier[link]);
            let twin =
                seen.find(|&l| !from.follows_ring && all[l].0.node == to && all[l].1 == from.node);
            of_side.push(twin.unwrap_or(all.len()));
            if twin.is_none() {
                earlier.push(if from.follows_ring {
                    None
                } else {
                    latest[lower].replace(all.len())
                });
                all.push((from, to));
            }
        }
        Self { all, of_side }
    }
}

/// A tiling's links, grouped into channels and ready for flow.
pub(crate) struct Connectivity {
    pub links: Links,
    pub channels: Channels,
    pub circuit: Circuit,
    pub is_junction: Vec<bool>,
}

impl Connectivity {
    pub fn of(tiling: &Tiling) -> Result<Self, Singular> {
        let (links, count) = (Links::of(tiling), tiling.nodes.len());
        let ends: Vec<[NodeId; 2]> =
            links.all.iter().map(|&(a, b)| [NodeId(a.node), NodeId(b)]).collect();
        let ports = tiling
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(j, node)| Some((NodeId(j), node.port?.flow)));
        let channels = Channels::between(count, &ends, ports.clone().map(|port| port.0));
        let circuit = Circuit::new(count, &channels, ports)?;
        let mut is_junction = vec![false; count];
        for end in channels.all().iter().flat_map(|channel| channel.ends()) {
            is_junction[end.0] = true;
        }
        Ok(Self { links, channels, circuit, is_junction })
    }

    pub fn channel_of_link(&self, link: usize) -> usize {
        self.channels.of_edge(EdgeId(link)).0
    }

    pub fn channel_lengths(&self, tiling: &Tiling) -> Vec<f64> {
        let mut lengths = vec![0.0; self.channels.all().len()];
        for (link, &(from, to)) in self.links.all.iter().enumerate() {
            lengths[self.channel_of_link(link)] += tiling.side_length(from, to);
        }
        lengths
    }

    /// Turns a quantity's derivatives by each channel's length into those by each node's position.
    pub fn by_position(&self, tiling: &Tiling, by_length: &[f64]) -> Vec<Vector> {
        let mut gradient = vec![Vector::zeros(); tiling.nodes.len()];
        for (link, &(from, to)) in self.links.all.iter().enumerate() {
            let rate = by_length[self.channel_of_link(link)];
            let [start, end] = tiling.link_directions(from, to);
            gradient[from.node] -= start * rate;
            gradient[to] += end * rate;
        }
        gradient
    }
}
