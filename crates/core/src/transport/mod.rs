//! Flow through a network, the solute that its faces take up, and measures of both.

pub mod ensemble;
mod flow;
mod metrics;
mod pipework;
mod uptake;

pub use flow::Flow;
pub use metrics::{FaceMeasures, Metrics};
pub use pipework::{Pipe, PipeKind, Pipework};
pub use uptake::{PaperLaw, Passage, SmallDecayLaw, UptakeLaw, uptake_densities};

pub(crate) use flow::Circuit;
pub(crate) use pipework::riser_nodes;
pub(crate) use uptake::Transport;
