//! Why an equalizer could not run.

use crate::monitor::Monitor;
use crate::network::Network;
use crate::numerics::Singular;
use crate::oxygen::FieldError;
use crate::tiling::{CutVertex, Tiling};

/// An equalizer could not run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum EqualizeError {
    /// Part of the network is attached at a single node.
    #[error(transparent)]
    Hanging(#[from] CutVertex),
    #[error(transparent)]
    Singular(#[from] Singular),
    #[error("the network has no inlet and outlet; give it ports")]
    NoPorts,
    #[error("the objective cannot be measured: {0}")]
    Objective(String),
    /// The [`Monitor`] asked to stop.
    #[error("the work was cancelled")]
    Cancelled,
}

impl EqualizeError {
    /// Fails with [`Self::Cancelled`] if `monitor` asks for that.
    pub(super) fn check_cancelled(monitor: &dyn Monitor) -> Result<(), Self> {
        if monitor.is_cancelled() { Err(Self::Cancelled) } else { Ok(()) }
    }

    /// The error of an objective whose oxygen field failed.
    pub(super) fn from_field(error: FieldError) -> Self {
        match error {
            FieldError::Cancelled => Self::Cancelled,
            other => Self::Objective(other.to_string()),
        }
    }
}

/// The tiling that an equalizer starts from, if it can run on `network` at all.
pub(super) fn tiling_of(network: &Network) -> Result<Tiling, EqualizeError> {
    if network.graph().ports().is_empty() {
        return Err(EqualizeError::NoPorts);
    }
    Ok(Tiling::of(network)?)
}
