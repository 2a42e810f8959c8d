//! Moves a network's junctions until its supply is uniform.
//!
//! [`Constrained`] keeps a printer's rules while it does so; [`Local`] is the paper's rule.

mod constrained;
mod constraint;
mod coupling;
mod damping;
mod descent;

mod local;
pub(crate) mod objective;
mod rearrange;
pub(crate) mod rows;
mod step;
mod uniform;
mod unknowns;

pub use constrained::Constrained;
pub use constraint::{Constraint, Penalties, Remedy};
pub use local::Local;
pub use objective::Goal;

pub use crate::tiling::{FaceShape, Hanging};

use crate::network::{FaceId, Network};
use crate::numerics::Singular;
use crate::tiling::Tiling;

/// Why an equalizer stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It met its goal and every constraint.
    Met,
    /// No move that it tried helped any more. A goal with no end always stops so, or runs out.
    Stalled,
    /// It used all the steps that it allows itself.
    OutOfSteps,
}

/// What an equalizer made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The best network that it found.
    pub network: Network,
    /// Which face of the starting network each face was.
    pub origins: Vec<FaceId>,
    /// Why it stopped.
    pub stop: Stop,
    /// How many steps it took.
    pub steps: usize,
    /// How many changes of topology the network has been through.
    pub rearrangements: usize,
    /// The constraint that held it back most, by its position in the list, if the goal is missed.
    pub binding: Option<usize>,
}

/// An equalizer could not run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum EqualizeError {
    #[error(transparent)]
    Hanging(#[from] Hanging),
    #[error(transparent)]
    Singular(#[from] Singular),
    #[error("the network has no inlet and outlet; give it ports")]
    NoPorts,
    #[error("the objective cannot be measured: {0}")]
    Objective(String),
}

/// An equalizer's state after a step.
#[non_exhaustive]
pub struct Progress<'a> {
    /// How many steps it has taken.
    pub step: usize,
    /// The goal's own figure: the spread of uptake, or the oxygen at the worst point.
    pub figure: f64,
    /// How many changes of topology it has made.
    pub rearrangements: usize,
    tiling: &'a Tiling,
}

impl Progress<'_> {
    /// The network now, and which face of the starting network each of its faces was.
    pub fn snapshot(&self) -> Option<(Network, Vec<FaceId>)> {
        Some((self.tiling.network()?, self.tiling.faces.iter().map(|face| face.origin).collect()))
    }

    fn into_outcome(self, stop: Stop, binding: Option<usize>) -> Result<Outcome, EqualizeError> {
        let (network, origins) = self.snapshot().ok_or(Singular)?;
        Ok(Outcome {
            network,
            origins,
            stop,
            steps: self.step,
            rearrangements: self.rearrangements,
            binding,
        })
    }
}

fn tiling_of(network: &Network) -> Result<Tiling, EqualizeError> {
    if network.graph().ports().is_empty() {
        return Err(EqualizeError::NoPorts);
    }
    Ok(Tiling::of(network)?)
}

#[cfg(test)]
mod slope_tests;
