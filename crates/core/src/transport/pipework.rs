//! Every straight pipe of a chip in three dimensions, with its flow: the edges of each layer, the
//! risers and the leads.

use super::flow::{Flow, Resistors};
use crate::chip::{Chip, CrossSection, Stack};
use crate::geometry::Segment;
use crate::network::{Channels, EdgeId, Entry, Graph, NodeId, Port};
use crate::numerics::Singular;

/// What a [`Pipe`] is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PipeKind {
    /// A channel of this layer, counted from 0 at the bottom.
    Channel(usize),
    /// The riser of this port, counted from 0.
    Riser(usize),
    /// The lead of this port.
    Lead(usize),
}

/// A straight pipe. Pipes meet only at their ends.
#[derive(Clone, Copy, Debug)]
pub struct Pipe {
    /// What it is part of.
    pub kind: PipeKind,
    /// A number that the pipes of one channel, riser or lead share.
    pub run: usize,
    /// Seen from above. A riser's has no length.
    pub line: Segment,
    /// Of its ends above the middle of the gel, in mm.
    pub heights: [f64; 2],
    /// Across it.
    pub section: CrossSection,
    /// From its first end, in mm³/s.
    pub flow: f64,
    /// At its first end, in Pa above the lowest of any junction.
    pub pressure: f64,
}

impl Pipe {
    /// In mm.
    pub fn length(&self) -> f64 {
        self.line.length() + (self.heights[1] - self.heights[0])
    }

    /// At its second end in Pa, for `viscosity` in Pa·s.
    pub fn last_pressure(&self, viscosity: f64) -> f64 {
        self.pressure - self.flow * self.section.resistance(viscosity) * self.length()
    }
}

/// The flow through a whole chip.
#[derive(Clone, Debug)]
pub struct Pipework {
    /// The edges of each layer from the lowest, then each riser from its foot, then the leads from
    /// the network outward.
    pub pipes: Vec<Pipe>,
    /// The part of the inflow that passes through each layer.
    pub shares: Vec<f64>,
    /// Where each port's needle ends, in Pa above the lowest junction.
    pub port_pressures: Vec<f64>,
    /// From the highest junction to the lowest, in Pa.
    pub pressure_drop: f64,
}

impl Pipework {
    /// Solves for the flow in every layer of `graph`, whose channels are `channels`.
    pub fn solve(chip: &Chip, graph: &Graph, channels: &Channels) -> Result<Self, Singular> {
        let heights = chip.stack.as_ref().map_or(&[0.0][..], |stack| &stack.heights);
        let (mut pipes, mut ends) = (Vec::new(), Vec::new());
        for (layer, &height) in heights.iter().enumerate() {
            let edges = graph.segments().zip(chip.cross_sections(graph)).enumerate();
            pipes.extend(edges.map(|(edge, (line, section))| {
                let run = layer * channels.all().len() + channels.of_edge(EdgeId(edge)).0;
                Pipe::unsolved(PipeKind::Channel(layer), run, line, [height; 2], section)
            }));
            let first = layer * graph.nodes().len();
            ends.extend(graph.edges().iter().map(|edge| edge.map(|node| NodeId(first + node.0))));
        }
        let mut runs = heights.len() * channels.all().len()..;
        let mut entries: Vec<NodeId> = graph.ports().iter().map(|port| port.node).collect();
        let flow = match &chip.stack {
            None => Flow::in_chip(chip, graph, channels)?,
            Some(stack) => {
                for ((port, entry), run) in entries.iter_mut().enumerate().zip(&mut runs) {
                    let (spans, own) = riser(stack, graph, port, run);
                    pipes.extend(spans.iter().map(|span| span.0));
                    ends.extend(spans.iter().map(|span| span.1));
                    *entry = own;
                }
                let node_count = heights.len() * graph.nodes().len() + entries.len();
                through(chip, &pipes, &ends, node_count, &entries, graph.ports())?
            }
        };
        let viscosity = chip.perfusion.viscosity;
        let pressures = flow.pressures(chip.cross_section().resistance(viscosity));
        for ((pipe, ends), &flow) in pipes.iter_mut().zip(&ends).zip(flow.edge_flows()) {
            (pipe.flow, pipe.pressure) = (flow, pressures[ends[0].0]);
        }

        let mut port_pressures: Vec<f64> = entries.iter().map(|node| pressures[node.0]).collect();
        for (i, port) in graph.ports().iter().enumerate() {
            let Some((tip, run)) = port.lead_to.and_then(|tip| Some((tip, runs.next()?))) else {
                continue;
            };
            let (line, height) = (Segment::new(graph.point(port.node), tip), chip.lead_height());
            let lead =
                Pipe::unsolved(PipeKind::Lead(i), run, line, [height; 2], chip.lead_section());
            let lead = Pipe { flow: -port.flow, pressure: port_pressures[i], ..lead };
            port_pressures[i] = lead.last_pressure(viscosity);
            pipes.push(lead);
        }
        let layers = pipes.chunks(graph.edges().len()).take(heights.len());
        Ok(Self {
            shares: layers.map(|layer| entering(graph, layer) / graph.inflow()).collect(),
            pipes,
            port_pressures,
            pressure_drop: pressures.into_iter().fold(0.0, f64::max),
        })
    }

    /// See [`Metrics::share_error`](crate::Metrics::share_error).
    pub fn share_error(&self) -> f64 {
        share_error(&self.shares)
    }

    /// The pipes of the layers, without risers and leads.
    pub fn channels(&self) -> impl Iterator<Item = &Pipe> + Clone {
        self.pipes.iter().filter(|pipe| matches!(pipe.kind, PipeKind::Channel(_)))
    }
}

impl Pipe {
    fn unsolved(
        kind: PipeKind,
        run: usize,
        line: Segment,
        heights: [f64; 2],
        section: CrossSection,
    ) -> Self {
        Self { kind, run, line, heights, section, flow: 0.0, pressure: 0.0 }
    }
}

/// The nodes of the whole stack along a port's riser from its foot, with their heights, and the one
/// that the port feeds. Each layer's nodes are numbered after the last one's, and then comes a node
/// for each port, at the leads' height.
pub(crate) fn riser_nodes(
    stack: &Stack,
    graph: &Graph,
    port: usize,
) -> (Vec<(NodeId, f64)>, NodeId) {
    let (count, own) = (graph.nodes().len(), &graph.ports()[port]);
    let in_layer = |(layer, &height): (usize, &f64)| (NodeId(layer * count + own.node.0), height);
    let mut nodes: Vec<_> = stack.heights.iter().enumerate().map(in_layer).collect();
    let tee = NodeId(stack.heights.len() * count + port);
    nodes.insert(stack.under_leads() + 1, (tee, stack.lead_height()));
    let is_from_above = own.entry == Entry::Top && own.lead_to.is_none();
    let entry = if is_from_above { nodes[stack.heights.len()].0 } else { tee };
    (nodes, entry)
}

/// The pipes of a port's riser with their nodes, and the node that the port feeds.
fn riser(
    stack: &Stack,
    graph: &Graph,
    port: usize,
    run: usize,
) -> (Vec<(Pipe, [NodeId; 2])>, NodeId) {
    let (nodes, entry) = riser_nodes(stack, graph, port);
    let (at, section) = (graph.point(graph.ports()[port].node), CrossSection::round(stack.riser));
    let span = |pair: &[(NodeId, f64)]| {
        let (line, heights) = (Segment::new(at, at), [pair[0].1, pair[1].1]);
        (Pipe::unsolved(PipeKind::Riser(port), run, line, heights, section), [pair[0].0, pair[1].0])
    };
    (nodes.windows(2).map(span).collect(), entry)
}

/// The flow through `pipes`, which join the nodes `ends`, where `ports` feed the nodes `entries`.
fn through(
    chip: &Chip,
    pipes: &[Pipe],
    ends: &[[NodeId; 2]],
    node_count: usize,
    entries: &[NodeId],
    ports: &[Port],
) -> Result<Flow, Singular> {
    let (usual, mut equivalent) = (chip.cross_section().resistance(1.0), Vec::new());
    for alike in pipes.chunk_by(|a, b| a.section == b.section) {
        let ratio = alike[0].section.resistance(1.0) / usual;
        equivalent.extend(alike.iter().map(|pipe| pipe.length() * ratio));
    }
    let resistors = Resistors {
        node_count,
        edges: ends,
        lengths: &pipes.iter().map(Pipe::length).collect::<Vec<_>>(),
        equivalent_lengths: &equivalent,
        sources: entries.iter().zip(ports).map(|(&node, port)| (node, port.flow)).collect(),
    };
    resistors.solve(&Channels::between(node_count, ends, entries.iter().copied()))
}

pub(super) fn share_error(shares: &[f64]) -> f64 {
    shares.iter().map(|share| (share * shares.len() as f64 - 1.0).abs()).fold(0.0, f64::max)
}

/// What enters one `layer` at all its ports together, in mm³/s.
fn entering(graph: &Graph, layer: &[Pipe]) -> f64 {
    let mut leaving = vec![0.0; graph.nodes().len()];
    for ([from, to], pipe) in graph.edges().iter().zip(layer) {
        leaving[from.0] += pipe.flow;
        leaving[to.0] -= pipe.flow;
    }
    graph.ports().iter().map(|port| leaving[port.node.0].max(0.0)).sum()
}
