//! Triangles that follow the walls and the outline, seen from above.

mod elements;
mod footprint;
mod points;
mod refine;
mod stations;
mod triangulate;

pub(super) use elements::{Edge, TriangleMesh, Zone, area, area_gradients, middle};
pub(super) use points::PointMotion;
pub(super) use refine::RefinedMesh;
