//! Triangles that follow the walls and the outline, seen from above.

mod elements;
mod refine;
mod seeds;
mod triangulate;

pub(super) use elements::{Edge, Mesh, Zone, area, area_slopes};
pub(super) use refine::Refined;
pub(super) use seeds::Role;
