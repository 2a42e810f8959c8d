//! How moving one junction changes uptake everywhere downstream, to first order.
//!
//! Longer channels shift the flows, and flows and lengths shift the concentrations. That couples
//! every face to every other, so it is never a matrix: only its product with a vector, and its
//! transpose's, each one solve for the flow and one sweep along it.

use crate::geometry::Vector;
use crate::numerics::{Factor, Singular};
use crate::tiling::{Corner, Shapes};
use crate::transport::{Transport, UptakeLaw};

/// The relative step of the finite differences that stand in for a law's derivatives.
const NUDGE: f64 = 1e-6;

/// One flowing channel. Each pair holds derivatives by its length and by its flow.
struct Stream {
    channel: usize,
    from: usize,
    to: usize,
    flow: f64,
    /// The logarithm of what it absorbs per length, at a fixed entering concentration.
    absorbing: [f64; 2],
    /// The logarithm of the concentration at the junction that it feeds, likewise.
    feeding: [f64; 2],
    /// Its part of that junction's solute.
    share: f64,
}

pub(super) struct Coupling<'a> {
    shapes: &'a Shapes<'a>,
    conductances: Factor<'a>,
    lengths: Vec<f64>,
    /// Upstream first.
    streams: Vec<Stream>,
    /// For each link: its channel, and each end with the direction that lengthens it.
    links: Vec<(usize, [(usize, Vector); 2])>,
    /// For each side of each face: the face, the channel, and its part of the face's uptake.
    parts: Vec<(usize, usize, f64)>,
}

impl<'a> Coupling<'a> {
    /// What a slow channel absorbs follows its flow steeply, but only over a tiny range. So that
    /// slope is taken as if it also carried `softening` of what passes its junction.
    pub fn new(
        shapes: &'a Shapes<'a>,
        law: &dyn UptakeLaw,
        softening: f64,
    ) -> Result<Self, Singular> {
        let (tiling, wiring) = (shapes.tiling, shapes.wiring);
        let (circuit, lengths) = (&wiring.circuit, wiring.channel_lengths(tiling));
        let (conductances, mut potentials) = (circuit.factor(&lengths)?, circuit.inflow.clone());
        conductances.solve(&mut potentials);
        let transport = Transport::new(circuit, &lengths, &potentials, law);

        let stream = |&(channel, from, to, flow): &(usize, usize, usize, f64)| {
            let length = lengths[channel];
            let [here, longer, faster] = [(1.0, 1.0), (1.0 + NUDGE, 1.0), (1.0, 1.0 + NUDGE)]
                .map(|(a, b)| law.along(a * length, b * flow));
            let growth =
                |new: f64, old: f64| if old > 0.0 { (new / old - 1.0) / NUDGE } else { 0.0 };
            let of_volume = flow / transport.volumes[to];
            let share = of_volume * transport.concentrations[from] * here.surviving
                / transport.concentrations[to];
            let share = if share.is_finite() { share } else { 0.0 };
            let absorbing = [
                (growth(longer.absorbed, here.absorbed) - 1.0) / length,
                growth(faster.absorbed, here.absorbed)
                    / (flow + softening * transport.volumes[from]),
            ];
            let by_flow = share * (1.0 + growth(faster.surviving, here.surviving)) - of_volume;
            let feeding =
                [share * growth(longer.surviving, here.surviving) / length, by_flow / flow];
            Stream { channel, from, to, flow, absorbing, feeding, share }
        };
        let link = |(link, &(from, to)): (usize, &(Corner, usize))| {
            let [start, end] = tiling.link_directions(from, to);
            (wiring.channel_of_link(link), [(from.joint, -start), (to, end)])
        };
        let mut parts: Vec<(usize, usize, f64)> = Vec::new();
        for face in shapes.faces() {
            let first = parts.len();
            parts.extend((0..face.points().len()).map(|side| {
                let channel = face.channel(side);
                (
                    face.index,
                    channel,
                    transport.absorbed[channel] * face.side(side).length() / lengths[channel],
                )
            }));
            let total =
                parts[first..].iter().map(|part| part.2).sum::<f64>().max(f64::MIN_POSITIVE);
            parts[first..].iter_mut().for_each(|part| part.2 /= total);
        }
        let (streams, links) = (
            transport.streams.iter().map(stream).collect(),
            wiring.links.all.iter().enumerate().map(link).collect(),
        );
        Ok(Self { shapes, conductances, lengths, streams, links, parts })
    }

    /// Adds to each face's entry in `changes` how `moves` change its log uptake density through
    /// flows and concentrations.
    pub fn apply(&self, moves: &[Vector], changes: &mut [f64]) {
        let junctions = self.shapes.wiring.circuit.inflow.len();
        let mut stretches = vec![0.0; self.lengths.len()];
        for (channel, ends) in &self.links {
            stretches[*channel] +=
                ends.iter().map(|(joint, along)| along.dot(&moves[*joint])).sum::<f64>();
        }
        let blocked = |s: &Stream| s.flow * stretches[s.channel] / self.lengths[s.channel];
        let mut potentials = vec![0.0; junctions];
        for stream in &self.streams {
            potentials[stream.from] += blocked(stream);
            potentials[stream.to] -= blocked(stream);
        }
        self.conductances.solve(&mut potentials);

        let (mut concentrations, mut absorbing) =
            (vec![0.0; junctions], vec![0.0; self.lengths.len()]);
        for s in &self.streams {
            let flow =
                (potentials[s.from] - potentials[s.to]) / self.lengths[s.channel] - blocked(s);
            let through =
                |[by_length, by_flow]: [f64; 2]| by_length * stretches[s.channel] + by_flow * flow;
            absorbing[s.channel] = concentrations[s.from] + through(s.absorbing);
            concentrations[s.to] += s.share * concentrations[s.from] + through(s.feeding);
        }
        for &(face, channel, part) in &self.parts {
            changes[face] += part * absorbing[channel];
        }
    }

    /// The transpose: adds to each joint's entry in `slopes` that of Σ `weights` × those changes.
    pub fn pull_back(&self, weights: &[f64], slopes: &mut [Vector]) {
        let junctions = self.shapes.wiring.circuit.inflow.len();
        let mut absorbing = vec![0.0; self.lengths.len()];
        for &(face, channel, part) in &self.parts {
            absorbing[channel] += part * weights[face];
        }
        let (mut concentrations, mut potentials) = (vec![0.0; junctions], vec![0.0; junctions]);
        let mut stretches = vec![0.0; self.lengths.len()];
        for s in self.streams.iter().rev() {
            let (own, onward) = (absorbing[s.channel], concentrations[s.to]);
            let [by_length, by_flow] = [0, 1].map(|i| own * s.absorbing[i] + onward * s.feeding[i]);
            concentrations[s.from] += own + s.share * onward;
            potentials[s.from] += by_flow / self.lengths[s.channel];
            potentials[s.to] -= by_flow / self.lengths[s.channel];
            stretches[s.channel] = by_length - by_flow * s.flow / self.lengths[s.channel];
        }
        self.conductances.solve(&mut potentials);
        for s in &self.streams {
            stretches[s.channel] +=
                (potentials[s.from] - potentials[s.to]) * s.flow / self.lengths[s.channel];
        }
        for (channel, ends) in &self.links {
            for (joint, along) in ends {
                slopes[*joint] += along * stretches[*channel];
            }
        }
    }
}
