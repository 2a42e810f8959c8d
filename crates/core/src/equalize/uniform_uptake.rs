//! Uniform uptake as least squares: each face's residual is its log uptake density, less their
//! mean.

use super::coupling::FlowCoupling;
use super::error::EqualizeError;
use super::objective::{ObjectiveFunction, ObjectiveValue};
use super::residuals::Residuals;
use crate::monitor::Monitor;
use crate::numerics::{Singular, mean, variation};
use crate::tiling::{FaceShape, FaceShapes};
use crate::transport::{Transport, UptakeLaw};

/// A solver aims for this fraction of the tolerance, so that rounding cannot put the result outside
/// it.
pub(super) const INSIDE_TOLERANCE: f64 = 0.999;

/// See [`FlowCoupling::new`]. Empirical: more gives steadier steps from a less exact Jacobian.
const FLOW_REGULARIZATION: f64 = 0.15;
/// A floor on uptake per length, far below any real value and far above underflow.
const MIN_UPTAKE: f64 = 1e-200;

pub(super) struct UniformUptake<'a> {
    pub law: &'a dyn UptakeLaw,
    pub tolerance: f64,
}

/// What each channel absorbs per length, and each face's uptake density up to a common factor.
pub(super) fn uptake(
    shapes: &FaceShapes,
    law: &dyn UptakeLaw,
) -> Result<(Vec<f64>, Vec<f64>), Singular> {
    let (circuit, lengths) =
        (&shapes.connectivity.circuit, shapes.connectivity.channel_lengths(shapes.tiling));
    let potentials = circuit.potentials(&lengths, &circuit.inflow)?;
    let mut per_length = Transport::new(circuit, &lengths, &potentials, law).absorbed;
    // The floor keeps the logarithm finite for a face that nothing reaches.
    per_length
        .iter_mut()
        .zip(&lengths)
        .for_each(|(absorbed, length)| *absorbed = (*absorbed / length).max(MIN_UPTAKE));
    let density = |face: FaceShape| {
        let received = |side: usize| per_length[face.channel(side)] * face.side(side).length();
        (0..face.points().len()).map(received).sum::<f64>() / face.area()
    };
    let densities = shapes.faces().map(density).collect();
    Ok((per_length, densities))
}

impl ObjectiveFunction for UniformUptake<'_> {
    fn coupling<'a>(&self, shapes: &'a FaceShapes) -> Result<Option<FlowCoupling<'a>>, Singular> {
        FlowCoupling::new(shapes, self.law, FLOW_REGULARIZATION).map(Some)
    }

    fn evaluate(
        &mut self,
        shapes: &FaceShapes,
        _: &dyn Monitor,
    ) -> Result<ObjectiveValue, EqualizeError> {
        let (per_length, densities) = uptake(shapes, self.law)?;
        let logs: Vec<f64> = densities.iter().map(|density| density.ln()).collect();
        let (middle, mut rows) = (mean(&logs), Residuals::default());
        for (face, (log, density)) in shapes.faces().zip(logs.iter().zip(&densities)) {
            // The gradient of ln(Σ uptake per length × length / area) at fixed uptake per length.
            // The coupling supplies the rest.
            let area = face.area();
            let by_length = |side| {
                face.length_gradient(side, per_length[face.channel(side)] / (density * area))
            };
            let gradient =
                (0..face.points().len()).flat_map(by_length).chain(face.area_gradient(-1.0 / area));
            rows.push(&face, log - middle, gradient, true);
        }
        let (cost, spread) =
            (rows.all.iter().map(|row| row.residual.powi(2)).sum(), variation(&densities));
        let met = Some(spread < INSIDE_TOLERANCE * self.tolerance);
        Ok(ObjectiveValue {
            cost,
            figure: spread,
            met,
            rows,
            is_centred: true,
            ..ObjectiveValue::default()
        })
    }
}
