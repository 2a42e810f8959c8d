//! Why there is no design at all.

use perfuse_core::equalize::EqualizeError;
use perfuse_core::oxygen::FieldError;
use perfuse_core::{NetworkError, OutOfRange, SeedError};

/// Why there is no design at all.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum DesignError {
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    #[error(
        "{asked} faces cannot be packed into this outline: with these channels and limits at \
         most {most} would fit, and about half that is practical; ask for fewer faces, a thinner \
         channel, looser limits or a larger outline"
    )]
    TooManyFaces { asked: usize, most: usize },
    #[error(
        "{asked} mm is less than the ring and the fewest channels that a network needs; allow at \
         least {least} mm"
    )]
    TooShort { asked: f64, least: f64 },
    #[error(
        "{asked} mm of channel is more than can be designed in this outline; ask for at most {most} mm"
    )]
    TooLong { asked: f64, most: f64 },
    #[error("this flow cannot give every channel {asked} Pa; about {reachable} Pa would do{}", or_flow(*flow_ul_min))]
    MinShear { asked: f64, reachable: f64, flow_ul_min: Option<f64> },
    #[error("the channels at a port cannot carry its flow with only {asked} Pa; {reachable} Pa would do{}", or_flow(*flow_ul_min))]
    MaxShear { asked: f64, reachable: f64, flow_ul_min: Option<f64> },
    #[error(
        "{least} Pa is not under max_shear, which is {most} Pa; lower the one or raise the other"
    )]
    EmptyShearWindow { least: f64, most: f64 },
    #[error(transparent)]
    Seed(#[from] SeedError),
    #[error(transparent)]
    Network(#[from] NetworkError),
    #[error(transparent)]
    Equalize(#[from] EqualizeError),
    #[error(transparent)]
    Oxygen(#[from] FieldError),
}

fn or_flow(flow_ul_min: Option<f64>) -> String {
    flow_ul_min.map(|flow| format!(", or a flow of {flow} uL/min")).unwrap_or_default()
}
