//! What passes between a short length of stream and the gel along it.
//!
//! Medium of flow Q enters with the oxygen C, and relaxes toward the gel's mean ū through the wall's
//! conductance G. It gives up `P (C − ū)`, where `P = Q (1 − exp(−G/Q))`. Simpson's weights share
//! that among the gel's three nodes, with more upstream, where the stream is richer.
//!
//! A fast stream also evens out the gel along it, at the rate G. A slow one follows the gel instead,
//! and carries no more than a few times Q from one part to another.
//!
//! Rows and columns are the gel upstream, in the middle and downstream, and then the stream at its
//! two ends. The last row is the balance of the junction that it flows into.

use std::array::from_fn;

pub(super) const SIZE: usize = 5;
pub(super) type Matrix = [[f64; SIZE]; SIZE];

const SIMPSON: [f64; SIZE] = [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0, 0.0, 0.0];
/// How a supply that falls linearly along the wall differs from an even one.
const TILT: [f64; SIZE] = [1.0 / 6.0, 0.0, -1.0 / 6.0, 0.0, 0.0];
const ENTERING: [f64; SIZE] = [0.0, 0.0, 0.0, 1.0, 0.0];
const LEAVING: [f64; SIZE] = [0.0, 0.0, 0.0, 0.0, 1.0];
/// The rate of that evening is G and this many times Q in series. Empirical: it is where the
/// exchange in an element changes from the one regime to the other.
const EVENING_PER_FLOW: f64 = 6.0;

/// The four rates in which the matrix is linear, in mm³/s, or their derivatives.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    flow: f64,
    evening: f64,
    /// P.
    given: f64,
    /// P² / 2Q: half the fall in the supply from end to end, for a unit of C − ū.
    tilt: f64,
}

impl Rates {
    /// The rates, their derivatives by the flow, and those by the conductance.
    pub fn new(flow: f64, conductance: f64) -> [Self; 3] {
        let (ratio, left) = match flow > 0.0 {
            true => (conductance / flow, (-conductance / flow).exp()),
            false => (0.0, 0.0),
        };
        let (lost, by_flow) = (1.0 - left, 1.0 - left - ratio * left);
        let slowness = conductance / (conductance + EVENING_PER_FLOW * flow).max(f64::MIN_POSITIVE);
        [
            Self {
                flow,
                evening: conductance * (1.0 - slowness),
                given: flow * lost,
                tilt: flow * lost * lost / 2.0,
            },
            Self {
                flow: 1.0,
                evening: EVENING_PER_FLOW * slowness.powi(2),
                given: by_flow,
                tilt: lost * (by_flow - lost / 2.0),
            },
            Self { flow: 0.0, evening: (1.0 - slowness).powi(2), given: left, tilt: lost * left },
        ]
    }

    pub fn matrix(&self) -> Matrix {
        from_fn(|i| {
            let of_excess = self.given * (LEAVING[i] - SIMPSON[i]) - self.tilt * TILT[i];
            from_fn(|j| {
                of_excess * (ENTERING[j] - SIMPSON[j])
                    + self.evening * SIMPSON[i] * (f64::from(i == j) - SIMPSON[j])
                    + self.flow * LEAVING[i] * (LEAVING[j] - ENTERING[j])
            })
        })
    }

    /// `left · matrix · right`.
    pub fn between(&self, left: &[f64; SIZE], right: &[f64; SIZE]) -> f64 {
        let row = |row: &[f64; SIZE]| row.iter().zip(right).map(|(a, b)| a * b).sum::<f64>();
        self.matrix().iter().zip(left).map(|(entries, left)| left * row(entries)).sum()
    }

    /// The share of the wall's length that goes with each unknown.
    pub fn shares() -> [f64; SIZE] {
        SIMPSON
    }
}
