//! Everything about a chip but its network: its materials and its ring channels.

mod properties;
mod rings;

pub use properties::{Chip, Cover, Perfusion, Section, Tissue, Tube};
pub use rings::{RingError, RingRoom};

pub(crate) use rings::{SHORTEST_EDGE, simplified};
