//! Builds triangle meshes. No 3-D boolean is needed: surfaces are triangulated piece by piece, and
//! join where their vertices coincide.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `surface` | Unjoined triangles, upright walls and lofts |
//! | `triangulation` | Constrained Delaunay triangulation of a planar region |
//! | `height_field` | The upper surface of channels of one width |
//! | `sampled_field`, `refinement` | The same for differing widths and drawn walls |
//! | `opening` | A round hole in that surface, for a top port, or through it, for a riser |
//! | `extrusion` | Layers extruded from polygons |
//! | `side_walls` | Their walls, with holes for side ports |
//! | `mesh` | The indexed `f32` mesh |
//! | `verify` | The check that a mesh is a closed manifold |

pub mod extrusion;
pub mod height_field;
pub mod mesh;
pub mod opening;
mod refinement;
pub mod sampled_field;
pub mod side_walls;
pub mod surface;
pub mod triangulation;
pub mod verify;
