//! Moves a network's junctions until its supply is uniform.
//!
//! [`Constrained`] keeps a printer's rules while it does so; [`Local`] is the paper's rule.

mod constrained;
mod constraint;
mod coupling;
mod damping;
mod degeneracy;
mod descent;
mod error;
mod evaluation;
mod goal;
mod local;
mod objective;
mod outcome;
mod phase;
mod rearrange;
mod rows;
mod step;
mod uniform;
mod unknowns;
mod worst_point;

pub use constrained::Constrained;
pub use constraint::{Constraint, Penalties, Remedy};
pub use error::EqualizeError;
pub use goal::Goal;
pub use local::Local;
pub use outcome::{Outcome, Stop};

pub use crate::monitor::Progress;
pub use crate::tiling::{FaceShape, Hanging};

#[cfg(test)]
mod slope_tests;
