//! Moves a network's junctions until its supply is uniform.
//!
//! [`Constrained`] is a Levenberg–Marquardt solver that keeps a printer's rules while it does so.
//! [`Local`] is the local rule of Gavrilchenko and Katifori. `docs/model.md` describes the method.

mod constrained;
mod constraint;
mod coupling;
mod damping;
mod degeneracy;
mod descent;
mod error;
mod gauss_newton;
mod goal;
mod local;
mod objective;
mod outcome;
mod phase;
mod rearrange;
mod residuals;
mod total_cost;
mod uniform_uptake;
mod unknowns;
mod worst_point;

pub use constrained::Constrained;
pub use constraint::{Constraint, Penalties, Remedy};
pub use error::EqualizeError;
pub use goal::Goal;
pub use local::Local;
pub use outcome::{Outcome, Stop};

pub use crate::monitor::Progress;
pub use crate::tiling::{CutVertex, FaceShape};

// A re-export, because a type alias would not carry the tuple constructor.
#[doc(hidden)]
#[deprecated(note = "renamed to `CutVertex`")]
pub use crate::tiling::CutVertex as Hanging;

#[cfg(test)]
mod gradient_tests;
