//! Everything about a chip but its network: its materials, its ring channels and its needles.

mod needle;
mod properties;
mod rings;

pub use needle::{Needle, UnknownGauge};
pub use properties::{Chip, Cover, OutOfRange, Perfusion, Section, Tissue, Tube};
pub use rings::{RingError, RingRoom};

pub(crate) use rings::{SHORTEST_EDGE, simplified};
