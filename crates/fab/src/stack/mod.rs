//! Thick tissue: one layer is designed in a thin slab, and copies of it are joined by risers.
//!
//! | Module | Finds |
//! | --- | --- |
//! | `stacking` | How many layers fit |
//! | `placement` | Their heights, and the slab that each feeds |
//! | `risers` | The diameters of the risers and the leads |
//! | `room` | Rings that bend inward around the risers |
//! | `layer` | The problem of one layer |
//! | `design` | The whole stack, with the fewest layers if that is asked |
//! | `existing` | A stack of a network that exists |

mod design;
mod existing;
mod layer;
mod placement;
mod risers;
mod room;
mod stacking;

pub(crate) use design::{check, design};
pub use existing::restack;
pub(crate) use existing::{layers_needed, repair};
pub use risers::SHARE_TOLERANCE;
pub(crate) use room::with_room;
pub use stacking::Stacking;
pub(crate) use stacking::most_layers;
