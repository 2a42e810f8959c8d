//! The file formats of solids.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `stl` | A mesh as binary STL |
//! | `three_mf` | A mesh as a 3MF package |
//! | `step` | A part as an exact boundary representation, in STEP AP214 |

pub mod step;
mod stl;
mod three_mf;
