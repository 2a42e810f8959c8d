//! A network that can move: the region between the rings, tiled with faces.
//!
//! Each face is a cycle of nodes. Between two nodes it follows a straight link or the ring,
//! whose bends are not nodes and never move. While every face is a simple anticlockwise polygon
//! and the nodes keep their order on the rings, no edges cross; so every check is local.

mod connectivity;
mod convert;
mod edit;
mod motion;
mod polygon;
mod ring_path;
mod shape;
mod springs;
mod topology;

pub(crate) use connectivity::{Connectivity, Links};
pub use convert::CutVertex;
pub(crate) use edit::TopologyEditor;
pub(crate) use polygon::FacePolygon;
pub(crate) use ring_path::{RingPaths, RingPosition};
pub use shape::FaceShape;
pub(crate) use shape::FaceShapes;
pub(crate) use topology::{FaceCorner, Tiling, TilingFace, TilingNode};
