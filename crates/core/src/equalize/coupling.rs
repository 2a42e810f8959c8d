//! The part of the uptake Jacobian that acts through flow and concentration.
//!
//! A change of length redistributes the flows, and both change the concentrations downstream. This
//! couples all faces, so the dense matrix is never formed. A product with it, or with its
//! transpose, takes one solve for the pressures and one pass over the channels in order of flow.

use crate::geometry::Vector;
use crate::numerics::{Factor, Singular};
use crate::tiling::{FaceCorner, FaceShapes};
use crate::transport::{Transport, UptakeLaw};

/// The relative step of the forward differences for a law's derivatives. Their truncation error is
/// of this order, and their rounding error about ε / step = 2e-10.
const DIFFERENCE_STEP: f64 = 1e-6;

/// One flowing channel. Each pair holds derivatives by its length (per mm) and by its flow (per
/// mm³/s).
struct LinearizedChannel {
    channel: usize,
    from: usize,
    to: usize,
    flow: f64,
    /// Of ln(uptake per length), at a fixed entering concentration.
    d_absorbed: [f64; 2],
    /// Of ln(concentration at the junction that it feeds), likewise.
    d_outflow: [f64; 2],
    /// Its fraction of the solute that reaches that junction.
    share: f64,
}

/// The matrix-free Jacobian, at one state of the tiling.
pub(super) struct FlowCoupling<'a> {
    shapes: &'a FaceShapes<'a>,
    conductances: Factor<'a>,
    lengths: Vec<f64>,
    /// Upstream first.
    streams: Vec<LinearizedChannel>,
    /// For each link: its channel, and each end with the direction that lengthens it.
    links: Vec<(usize, [(usize, Vector); 2])>,
    /// For each side of each face: the face, the channel, and its part of the face's uptake.
    face_shares: Vec<(usize, usize, f64)>,
}

impl<'a> FlowCoupling<'a> {
    /// Linearizes transport about `shapes`.
    ///
    /// A slow channel's uptake depends steeply on its flow, but only over a tiny range. So that
    /// derivative is taken as if the channel also carried the fraction `regularization` of the flow
    /// through its upstream junction.
    pub fn new(
        shapes: &'a FaceShapes<'a>,
        law: &dyn UptakeLaw,
        regularization: f64,
    ) -> Result<Self, Singular> {
        let (tiling, connectivity) = (shapes.tiling, shapes.connectivity);
        let (circuit, lengths) = (&connectivity.circuit, connectivity.channel_lengths(tiling));
        let (conductances, mut potentials) = (circuit.factor(&lengths)?, circuit.inflow.clone());
        conductances.solve(&mut potentials);
        let transport = Transport::new(circuit, &lengths, &potentials, law);

        let stream = |&(channel, from, to, flow): &(usize, usize, usize, f64)| {
            let length = lengths[channel];
            let [here, longer, faster] =
                [(1.0, 1.0), (1.0 + DIFFERENCE_STEP, 1.0), (1.0, 1.0 + DIFFERENCE_STEP)]
                    .map(|(a, b)| law.along(a * length, b * flow));
            let elasticity = |new: f64, old: f64| {
                if old > 0.0 { (new / old - 1.0) / DIFFERENCE_STEP } else { 0.0 }
            };
            let of_throughput = flow / transport.throughputs[to];
            let share = of_throughput * transport.concentrations[from] * here.surviving
                / transport.concentrations[to];
            let share = if share.is_finite() { share } else { 0.0 };
            let d_absorbed = [
                (elasticity(longer.absorbed, here.absorbed) - 1.0) / length,
                elasticity(faster.absorbed, here.absorbed)
                    / (flow + regularization * transport.throughputs[from]),
            ];
            let by_flow =
                share * (1.0 + elasticity(faster.surviving, here.surviving)) - of_throughput;
            let d_outflow =
                [share * elasticity(longer.surviving, here.surviving) / length, by_flow / flow];
            LinearizedChannel { channel, from, to, flow, d_absorbed, d_outflow, share }
        };
        let link = |(link, &(from, to)): (usize, &(FaceCorner, usize))| {
            let [start, end] = tiling.link_directions(from, to);
            (connectivity.channel_of_link(link), [(from.node, -start), (to, end)])
        };
        let mut face_shares: Vec<(usize, usize, f64)> = Vec::new();
        for face in shapes.faces() {
            let first = face_shares.len();
            face_shares.extend((0..face.points().len()).map(|side| {
                let channel = face.channel(side);
                (
                    face.index,
                    channel,
                    transport.absorbed[channel] * face.side(side).length() / lengths[channel],
                )
            }));
            let total =
                face_shares[first..].iter().map(|part| part.2).sum::<f64>().max(f64::MIN_POSITIVE);
            face_shares[first..].iter_mut().for_each(|part| part.2 /= total);
        }
        let (streams, links) = (
            transport.streams.iter().map(stream).collect(),
            connectivity.links.all.iter().enumerate().map(link).collect(),
        );
        Ok(Self { shapes, conductances, lengths, streams, links, face_shares })
    }

    /// Adds to each face's entry in `changes` how `moves` change its log uptake density through
    /// flows and concentrations.
    pub fn apply(&self, moves: &[Vector], changes: &mut [f64]) {
        let junctions = self.shapes.connectivity.circuit.inflow.len();
        let mut length_changes = vec![0.0; self.lengths.len()];
        for (channel, ends) in &self.links {
            length_changes[*channel] +=
                ends.iter().map(|(node, along)| along.dot(&moves[*node])).sum::<f64>();
        }
        // The flow Q = Δp / L changes by (δΔp − Q·δL) / L, and the second term acts as a source.
        let flow_loss =
            |s: &LinearizedChannel| s.flow * length_changes[s.channel] / self.lengths[s.channel];
        let mut potentials = vec![0.0; junctions];
        for stream in &self.streams {
            potentials[stream.from] += flow_loss(stream);
            potentials[stream.to] -= flow_loss(stream);
        }
        self.conductances.solve(&mut potentials);

        let (mut concentrations, mut d_absorbed) =
            (vec![0.0; junctions], vec![0.0; self.lengths.len()]);
        for s in &self.streams {
            let flow =
                (potentials[s.from] - potentials[s.to]) / self.lengths[s.channel] - flow_loss(s);
            let through = |[by_length, by_flow]: [f64; 2]| {
                by_length * length_changes[s.channel] + by_flow * flow
            };
            d_absorbed[s.channel] = concentrations[s.from] + through(s.d_absorbed);
            concentrations[s.to] += s.share * concentrations[s.from] + through(s.d_outflow);
        }
        for &(face, channel, part) in &self.face_shares {
            changes[face] += part * d_absorbed[channel];
        }
    }

    /// The transposed product: adds to `gradients`, by node, the gradient of the sum of `weights`
    /// times the changes that [`apply`](Self::apply) gives.
    pub fn apply_transpose(&self, weights: &[f64], gradients: &mut [Vector]) {
        let junctions = self.shapes.connectivity.circuit.inflow.len();
        let mut d_absorbed = vec![0.0; self.lengths.len()];
        for &(face, channel, part) in &self.face_shares {
            d_absorbed[channel] += part * weights[face];
        }
        let (mut concentrations, mut potentials) = (vec![0.0; junctions], vec![0.0; junctions]);
        let mut length_changes = vec![0.0; self.lengths.len()];
        for s in self.streams.iter().rev() {
            let (own, onward) = (d_absorbed[s.channel], concentrations[s.to]);
            let [by_length, by_flow] =
                [0, 1].map(|i| own * s.d_absorbed[i] + onward * s.d_outflow[i]);
            concentrations[s.from] += own + s.share * onward;
            potentials[s.from] += by_flow / self.lengths[s.channel];
            potentials[s.to] -= by_flow / self.lengths[s.channel];
            length_changes[s.channel] = by_length - by_flow * s.flow / self.lengths[s.channel];
        }
        self.conductances.solve(&mut potentials);
        for s in &self.streams {
            length_changes[s.channel] +=
                (potentials[s.from] - potentials[s.to]) * s.flow / self.lengths[s.channel];
        }
        for (channel, ends) in &self.links {
            for (node, along) in ends {
                gradients[*node] += along * length_changes[*channel];
            }
        }
    }
}
