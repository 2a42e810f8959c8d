//! A network that can move: the region between the rings, tiled with faces.
//!
//! Each face is a cycle of joints. Between two joints it follows a straight link or the ring,
//! whose bends are not joints and never move. While every face is a simple anticlockwise polygon
//! and the joints keep their order on the rings, no edges cross; so every check is local.

mod convert;
mod edit;
mod motion;
mod polygon;
mod shape;
mod springs;
mod topology;
mod track;
mod wiring;

pub use convert::Hanging;
pub(crate) use edit::Editor;
pub(crate) use polygon::Polygon;
pub use shape::FaceShape;
pub(crate) use shape::Shapes;
pub(crate) use topology::{Corner, Face, Joint, Tiling};
pub(crate) use track::{Rail, Tracks};
pub(crate) use wiring::{Links, Wiring};
