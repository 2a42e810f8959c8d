//! Poiseuille flow: Ohm's law along channels, and conservation at junctions.

use crate::chip::Chip;
use crate::network::{Channel, ChannelId, Channels, EdgeId, Graph, NodeId};
use crate::numerics::{Factor, Singular, SparsityPattern};

/// A channel that carries less than this fraction of the inflow is at rest. It is chosen above the
/// rounding of the solve, which would otherwise give such a channel a direction.
pub(crate) const AT_REST: f64 = 1e-9;

/// Channels between junctions, without their lengths: all that stays fixed while nodes move.
pub(crate) struct Circuit {
    /// The junctions at each channel's ends, numbered among junctions alone.
    pub ends: Vec<[usize; 2]>,
    /// What enters at each junction, in mm³/s.
    pub inflow: Vec<f64>,
    pattern: SparsityPattern,
    slots: Vec<[usize; 3]>,
}

impl Circuit {
    pub fn new(
        node_count: usize,
        channels: &Channels,
        ports: impl Iterator<Item = (NodeId, f64)>,
    ) -> Result<Self, Singular> {
        let (mut numbers, mut count) = (vec![None; node_count], 0);
        let mut number = |node: NodeId| {
            *numbers[node.0].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let ends: Vec<[usize; 2]> =
            channels.all().iter().map(|c| c.ends().map(&mut number)).collect();
        let ports: Vec<(usize, f64)> = ports.map(|(node, flow)| (number(node), flow)).collect();
        let mut inflow = vec![0.0; count];
        for (junction, flow) in ports {
            inflow[junction] += flow;
        }
        let pattern = SparsityPattern::new(count, ends.iter().map(|&[a, b]| (a, b)))?;
        let slots =
            |&[a, b]: &[usize; 2]| [(a, a), (b, b), (a, b)].map(|(i, j)| pattern.slot(i, j));
        Ok(Self { slots: ends.iter().map(slots).collect(), ends, inflow, pattern })
    }

    pub fn total_inflow(&self) -> f64 {
        self.inflow.iter().map(|flow| flow.max(0.0)).sum()
    }

    /// Factors the graph Laplacian with conductances 1 / length, which maps potentials to sources.
    pub fn factor(&self, lengths: &[f64]) -> Result<Factor<'_>, Singular> {
        let mut matrix = self.pattern.zeros();
        for (&[aa, bb, ab], length) in self.slots.iter().zip(lengths) {
            if aa != bb {
                matrix[aa] += 1.0 / length;
                matrix[bb] += 1.0 / length;
                matrix[ab] -= 1.0 / length;
            }
        }
        // Grounding junction 0 removes the null space. No flow leaks there if the sources balance.
        matrix[self.pattern.slot(0, 0)] += 1.0 / lengths[0];
        self.pattern.factor(&matrix)
    }

    /// The potentials that `sources` raise: pressures over the resistance per length.
    pub fn potentials(&self, lengths: &[f64], sources: &[f64]) -> Result<Vec<f64>, Singular> {
        let mut potentials = sources.to_vec();
        self.factor(lengths)?.solve(&mut potentials);
        Ok(potentials)
    }

    /// The flow along each channel from its first junction, zero if it is at rest.
    pub fn flows(&self, lengths: &[f64], potentials: &[f64]) -> Vec<f64> {
        let least = AT_REST * self.total_inflow();
        let flow =
            |(&[a, b], length): (&[usize; 2], &f64)| (potentials[a] - potentials[b]) / length;
        self.ends
            .iter()
            .zip(lengths)
            .map(flow)
            .map(|q| if q.abs() < least { 0.0 } else { q })
            .collect()
    }

    /// Turns a quantity's derivatives by each channel's flow into those by each channel's length,
    /// through the flows' redistribution. One adjoint solve, with the `factor` of these `lengths`.
    pub fn by_length(
        &self,
        factor: &Factor,
        lengths: &[f64],
        flows: &[f64],
        by_flow: &[f64],
    ) -> Vec<f64> {
        let mut adjoint = vec![0.0; self.inflow.len()];
        for ((&[a, b], weight), length) in self.ends.iter().zip(by_flow).zip(lengths) {
            adjoint[a] += weight / length;
            adjoint[b] -= weight / length;
        }
        factor.solve(&mut adjoint);
        let derivative = |(channel, &[a, b]): (usize, &[usize; 2])| {
            flows[channel] / lengths[channel] * (adjoint[a] - adjoint[b] - by_flow[channel])
        };
        self.ends.iter().enumerate().map(derivative).collect()
    }
}

/// The flow through a connected graph. It does not depend on the viscosity, nor on the section if
/// all channels have the same.
///
/// ```
/// use perfuse_core::{Channels, Flow, Graph, NodeId, Point, Port};
/// let (a, b) = (NodeId(0), NodeId(1));
/// let nodes = vec![Point::new(0.0, 0.0), Point::new(10.0, 0.0)];
/// let tube = Graph::new(nodes, vec![[a, b]], vec![Port::new(a, 2.0), Port::new(b, -2.0)])?;
/// let flow = Flow::solve(&tube, &Channels::of(&tube))?;
/// assert!((flow.edge_flows()[0] - 2.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Flow {
    pub(crate) circuit: Circuit,
    pub(crate) lengths: Vec<f64>,
    /// For each channel, the length of the chip's own section that would resist as much.
    equivalent_lengths: Vec<f64>,
    pub(crate) potentials: Vec<f64>,
    pub(crate) channel_flows: Vec<f64>,
    edge_flows: Vec<f64>,
    node_potentials: Vec<f64>,
}

/// Edges as resistors, wherever they lie.
pub(super) struct Resistors<'a> {
    pub node_count: usize,
    pub edges: &'a [[NodeId; 2]],
    /// Of each edge, in mm.
    pub lengths: &'a [f64],
    /// For each edge, the length of the chip's own section that would resist as much.
    pub equivalent_lengths: &'a [f64],
    /// What enters at some nodes, in mm³/s.
    pub sources: Vec<(NodeId, f64)>,
}

impl Resistors<'_> {
    pub fn solve(self, channels: &Channels) -> Result<Flow, Singular> {
        let circuit = Circuit::new(self.node_count, channels, self.sources.into_iter())?;
        let in_series = |of_edges: &[f64]| -> Vec<f64> {
            let sum = |c: &Channel| c.edges.iter().map(|&EdgeId(edge)| of_edges[edge]).sum();
            channels.all().iter().map(sum).collect()
        };
        let (lengths, equivalent_lengths) =
            (in_series(self.lengths), in_series(self.equivalent_lengths));
        let potentials = circuit.potentials(&equivalent_lengths, &circuit.inflow)?;
        let channel_flows = circuit.flows(&equivalent_lengths, &potentials);

        let lowest = potentials.iter().copied().fold(f64::INFINITY, f64::min);
        let mut edge_flows = vec![0.0; self.edges.len()];
        let mut node_potentials = vec![0.0; self.node_count];
        for ((channel, ends), &flow) in channels.all().iter().zip(&circuit.ends).zip(&channel_flows)
        {
            let mut potential = potentials[ends[0]] - lowest;
            for (&edge, &from) in channel.edges.iter().zip(&channel.nodes) {
                edge_flows[edge.0] = if self.edges[edge.0][0] == from { flow } else { -flow };
                node_potentials[from.0] = potential;
                potential -= flow * self.equivalent_lengths[edge.0];
            }
            node_potentials[channel.ends()[1].0] = potentials[ends[1]] - lowest;
        }
        Ok(Flow {
            circuit,
            lengths,
            equivalent_lengths,
            potentials,
            channel_flows,
            edge_flows,
            node_potentials,
        })
    }
}

impl Flow {
    /// Solves for the flow in `graph`, whose channels are `channels`, as if all had one section.
    pub fn solve(graph: &Graph, channels: &Channels) -> Result<Self, Singular> {
        Self::resisted(graph, channels, None, 1)
    }

    /// The same, with each edge at its own section in `chip`. In a stack, it is the flow in a layer
    /// that has an equal share.
    pub fn in_chip(chip: &Chip, graph: &Graph, channels: &Channels) -> Result<Self, Singular> {
        let usual = chip.cross_section().resistance(1.0);
        let equivalent: Option<Vec<f64>> = graph.widths().map(|_| {
            let sections = graph.segments().zip(chip.cross_sections(graph));
            sections.map(|(edge, own)| edge.length() * own.resistance(1.0) / usual).collect()
        });
        Self::resisted(graph, channels, equivalent.as_deref(), chip.layers())
    }

    /// In one of `layers`. Each edge resists as much as its `equivalent` length, if that is given.
    fn resisted(
        graph: &Graph,
        channels: &Channels,
        equivalent: Option<&[f64]>,
        layers: usize,
    ) -> Result<Self, Singular> {
        let lengths: Vec<f64> = graph.segments().map(|edge| edge.length()).collect();
        let resistors = Resistors {
            node_count: graph.nodes().len(),
            edges: graph.edges(),
            lengths: &lengths,
            equivalent_lengths: equivalent.unwrap_or(&lengths),
            sources: graph.ports().iter().map(|own| (own.node, own.flow / layers as f64)).collect(),
        };
        resistors.solve(channels)
    }

    /// The flow along each edge from its first node, in mm³/s; zero in a channel at rest.
    pub fn edge_flows(&self) -> &[f64] {
        &self.edge_flows
    }

    /// The wall shear of each edge of the `graph` that was solved, in Pa.
    pub fn wall_shears<'a>(
        &'a self,
        chip: &'a Chip,
        graph: &'a Graph,
    ) -> impl Iterator<Item = f64> + 'a {
        let edges = self.edge_flows.iter().zip(chip.cross_sections(graph));
        edges.map(|(&flow, section)| section.wall_shear(chip.perfusion.viscosity, flow))
    }

    /// The flow along a channel from its first junction, in mm³/s.
    pub fn channel_flow(&self, channel: ChannelId) -> f64 {
        self.channel_flows[channel.0]
    }

    /// Each node's pressure above the lowest, in Pa, given the
    /// [resistance](crate::CrossSection::resistance) of the chip's own section.
    pub fn pressures(&self, resistance: f64) -> Vec<f64> {
        self.node_potentials.iter().map(|potential| potential * resistance).collect()
    }

    /// See [`Circuit::by_length`]. A channel is taken to stretch evenly.
    pub(crate) fn by_length(&self, by_flow: &[f64]) -> Result<Vec<f64>, Singular> {
        let lengths = &self.equivalent_lengths;
        let factor = self.circuit.factor(lengths)?;
        let by_equivalent = self.circuit.by_length(&factor, lengths, &self.channel_flows, by_flow);
        let stretch = lengths.iter().zip(&self.lengths).map(|(equivalent, own)| equivalent / own);
        Ok(by_equivalent.into_iter().zip(stretch).map(|(slope, stretch)| slope * stretch).collect())
    }
}
