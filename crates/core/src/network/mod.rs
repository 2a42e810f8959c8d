//! Channel networks: a [`Graph`] as it is given, and a [`Network`] once it is known to be planar.

mod blockage;
mod channels;
mod edit;
mod graph;
mod mend;
mod planar;
mod ports;
mod walls;
mod widths;

pub use blockage::{Blockage, BlockageError};
pub use channels::{Channel, ChannelId, Channels};
pub use edit::{Edit, EditError};
pub use graph::{EdgeId, Entry, Graph, GraphError, NodeId, Port};
pub use mend::Mending;
pub use planar::{FaceId, Loop, Network, NetworkError};
pub use ports::{PortError, PortRequest};
pub use walls::{Opening, Walls};

pub(crate) use ports::place_ports;
