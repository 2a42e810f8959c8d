//! From a network to a tiling, and back.

use std::sync::Arc;

use super::topology::{Corner, Face, Joint, Tiling};
use super::track::Tracks;
use super::wiring::Links;
use crate::chip::simplified;
use crate::geometry::{Outline, Place, Point};
use crate::network::{EdgeId, FaceId, Graph, Loop, Network, NodeId, Port};

/// A node of a ring this near the line between its neighbours is no bend, in mm.
const STRAIGHT: f64 = 1e-4;

/// A network whose junctions cannot be moved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "part of the network hangs by one channel or junction, at {}; join it by a second channel, \
     or remove it", Place(*.0)
)]
pub struct Hanging(pub Point);

impl Tiling {
    /// The tiling of `network`. Its rings are the network's own rim and loops around holes.
    pub fn of(network: &Network) -> Result<Self, Hanging> {
        let graph = network.graph();
        let mut last_seen = vec![usize::MAX; graph.nodes().len()];
        let face_count = network.faces().len();
        for (i, walk) in network.loops().iter().chain([network.rim()]).enumerate() {
            // All rings count as one walk, since they may not touch each other either.
            let i = i.min(face_count);
            if let Some(&node) =
                walk.nodes.iter().find(|n| std::mem::replace(&mut last_seen[n.0], i) == i)
            {
                return Err(Hanging(graph.point(node)));
            }
        }
        let ring = |walk: &Loop| simplified(&walk.polygon(graph), STRAIGHT);
        let holes = &network.loops()[face_count..];
        let region = Outline::new(ring(network.rim()), holes.iter().map(ring).collect());
        let tracks = Tracks::new(region.map_err(|_| Hanging(graph.point(network.rim().nodes[0])))?);

        let mut on_ring = vec![false; graph.edges().len()];
        for edge in holes.iter().chain([network.rim()]).flat_map(|walk| &walk.edges) {
            on_ring[edge.0] = true;
        }
        let mut joints: Vec<Joint> = graph.nodes().iter().map(|&at| Joint::free(at)).collect();
        for (joint, _) in joints.iter_mut().zip(&last_seen).filter(|(_, seen)| **seen == face_count)
        {
            joint.rail = Some(tracks.nearest(joint.at).0);
        }
        for (rank, port) in graph.ports().iter().enumerate() {
            joints[port.node.0].port = Some(Port { node: NodeId(rank), ..*port });
        }
        let face = |(i, walk): (usize, &Loop)| {
            let corner = |(node, edge): (&NodeId, &EdgeId)| Corner {
                joint: node.0,
                follows_ring: on_ring[edge.0],
            };
            let mut face = Face {
                corners: walk.nodes.iter().zip(&walk.edges).map(corner).collect(),
                origin: FaceId(i),
            };
            face.drop_idle_corners(&joints);
            face
        };
        let faces = network.faces().iter().enumerate().map(face).collect();
        let mut tiling = Self { tracks: Arc::new(tracks), joints, faces };
        tiling.compact();
        Ok(tiling)
    }

    /// The network, with faces in the tiling's order and ports in their first order. Its first
    /// nodes are the joints, in order.
    pub fn network(&self) -> Option<Network> {
        let links = Links::of(self);
        let mut nodes: Vec<Point> = self.joints.iter().map(|joint| joint.at).collect();
        let (mut edges, mut first_edges) = (Vec::new(), Vec::new());
        for &(from, to) in &links.all {
            first_edges.push(EdgeId(edges.len()));
            let mut last = NodeId(from.joint);
            if let Some((track, start, end)) = self.stretch(from, to) {
                for bend in track.bends_between(start, end) {
                    edges.push([last, NodeId(nodes.len())]);
                    last = NodeId(nodes.len());
                    nodes.push(bend);
                }
            }
            edges.push([last, NodeId(to)]);
        }
        let mut ports: Vec<(Port, usize)> = self
            .joints
            .iter()
            .enumerate()
            .filter_map(|(j, joint)| Some((joint.port?, j)))
            .collect();
        ports.sort_by_key(|(port, _)| port.node);
        let ports = ports.into_iter().map(|(port, j)| Port { node: NodeId(j), ..port }).collect();

        let mut side = 0;
        let mut name = |face: &Face| {
            side += face.corners.len();
            (first_edges[links.of_side[side - face.corners.len()]], NodeId(face.corners[0].joint))
        };
        let faces: Vec<(EdgeId, NodeId)> = self.faces.iter().map(&mut name).collect();
        Network::with_faces(Graph::new(nodes, edges, ports).ok()?, &faces)
    }
}
