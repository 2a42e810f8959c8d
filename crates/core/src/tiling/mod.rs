//! A network that can move: a planar subdivision of the region between the rings.
//!
//! Each face is a cycle of nodes. A link joins two nodes, either straight or along a ring, whose
//! bends are not nodes and never move. While every face is a simple anticlockwise polygon and the
//! nodes keep their order on the rings, no links cross; so every check is local.
//!
//! A face's corners are its nodes. Its polygon has a vertex for each corner and each bend of a ring,
//! and a side from each vertex to the next.

mod bends;
mod connectivity;
mod convert;
mod edit;
mod flow;
mod motion;
mod polygon;
mod ring_path;
mod shape;
mod springs;
mod topology;

pub(crate) use connectivity::{Connectivity, Links};
pub use convert::CutVertex;
pub(crate) use edit::TopologyEditor;
pub(crate) use flow::TilingFlow;
pub(crate) use polygon::FacePolygon;
pub(crate) use ring_path::{RingPaths, RingPosition};
pub use shape::FaceShape;
pub(crate) use shape::FaceShapes;
pub(crate) use topology::{FaceCorner, Tiling, TilingFace, TilingNode};
