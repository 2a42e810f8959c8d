//! From a network to a tiling, and back.

use std::sync::Arc;

use super::connectivity::Links;
use super::ring_path::RingPaths;
use super::topology::{FaceCorner, Tiling, TilingFace, TilingNode};
use crate::chip::simplified;
use crate::geometry::{Outline, Place, Point};
use crate::network::{EdgeId, FaceId, Graph, Loop, Network, NodeId, Port};

/// A node of a ring this near the line between its neighbours is not a bend, in mm. It is chosen
/// above the rounding of stored coordinates, and far below any printable size.
const STRAIGHT: f64 = 1e-4;

/// A network whose junctions cannot be moved, because part of it is attached only at this point.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "part of the network hangs by one channel or junction, at {}; join it by a second channel, \
     or remove it", Place(*.0)
)]
pub struct CutVertex(pub Point);

impl Tiling {
    /// The tiling of `network`. Its rings are the network's own rim and loops around holes.
    pub fn of(network: &Network) -> Result<Self, CutVertex> {
        let graph = network.graph();
        let mut last_seen = vec![usize::MAX; graph.nodes().len()];
        let face_count = network.faces().len();
        for (i, walk) in network.loops().iter().chain([network.rim()]).enumerate() {
            // All rings count as one walk, since they may not touch each other either.
            let i = i.min(face_count);
            if let Some(&node) =
                walk.nodes.iter().find(|n| std::mem::replace(&mut last_seen[n.0], i) == i)
            {
                return Err(CutVertex(graph.point(node)));
            }
        }
        let ring = |walk: &Loop| simplified(&walk.polygon(graph), STRAIGHT);
        let holes = &network.loops()[face_count..];
        let region = Outline::new(ring(network.rim()), holes.iter().map(ring).collect());
        let paths =
            RingPaths::new(region.map_err(|_| CutVertex(graph.point(network.rim().nodes[0])))?);

        let mut on_ring = vec![false; graph.edges().len()];
        for edge in holes.iter().chain([network.rim()]).flat_map(|walk| &walk.edges) {
            on_ring[edge.0] = true;
        }
        let mut nodes: Vec<TilingNode> =
            graph.nodes().iter().map(|&at| TilingNode::free(at)).collect();
        for (node, _) in nodes.iter_mut().zip(&last_seen).filter(|(_, seen)| **seen == face_count) {
            node.ring_position = Some(paths.nearest(node.at).0);
        }
        for (rank, port) in graph.ports().iter().enumerate() {
            nodes[port.node.0].port = Some(Port { node: NodeId(rank), ..*port });
        }
        let face = |(i, walk): (usize, &Loop)| {
            let corner = |(node, edge): (&NodeId, &EdgeId)| FaceCorner {
                node: node.0,
                follows_ring: on_ring[edge.0],
            };
            let mut face = TilingFace {
                corners: walk.nodes.iter().zip(&walk.edges).map(corner).collect(),
                origin: FaceId(i),
            };
            face.drop_redundant_corners(&nodes);
            face
        };
        let faces = network.faces().iter().enumerate().map(face).collect();
        let mut tiling = Self { paths: Arc::new(paths), nodes, faces };
        tiling.compact();
        Ok(tiling)
    }

    /// The network, with faces in the tiling's order and ports in their first order. Its nodes
    /// are the tiling's, in order, and then the rings' bends.
    pub fn network(&self) -> Option<Network> {
        let links = Links::of(self);
        let mut nodes: Vec<Point> = self.nodes.iter().map(|node| node.at).collect();
        let (mut edges, mut first_edges) = (Vec::new(), Vec::new());
        for &(from, to) in &links.all {
            first_edges.push(EdgeId(edges.len()));
            let mut last = NodeId(from.node);
            if let Some((path, start, end)) = self.ring_interval(from, to) {
                for bend in path.bends_between(start, end) {
                    edges.push([last, NodeId(nodes.len())]);
                    last = NodeId(nodes.len());
                    nodes.push(bend);
                }
            }
            edges.push([last, NodeId(to)]);
        }
        let mut ports: Vec<(Port, usize)> =
            self.nodes.iter().enumerate().filter_map(|(j, node)| Some((node.port?, j))).collect();
        ports.sort_by_key(|(port, _)| port.node);
        let ports = ports.into_iter().map(|(port, j)| Port { node: NodeId(j), ..port }).collect();

        let mut side = 0;
        let mut name = |face: &TilingFace| {
            side += face.corners.len();
            (first_edges[links.of_side[side - face.corners.len()]], NodeId(face.corners[0].node))
        };
        let faces: Vec<(EdgeId, NodeId)> = self.faces.iter().map(&mut name).collect();
        Network::with_faces(Graph::new(nodes, edges, ports).ok()?, &faces)
    }
}
