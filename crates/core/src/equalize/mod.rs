//! Moves a network's junctions until its supply is uniform.
//!
//! [`Constrained`] keeps a printer's rules while it does so. It reaches equal uptake by
//! Levenberg–Marquardt steps, and the most oxygen at the worst point by quasi-Newton steps.
//! [`Local`] is the local rule of Gavrilchenko and Katifori. `docs/model.md` describes the method.
//! Both work on a `Tiling`, whose module defines its nodes, links, corners, vertices and sides.

// The two solvers, and what they return.
mod constrained;
mod error;
mod local;
mod outcome;
// What is minimized.
mod bending;
mod coupling;
mod goal;
mod objective;
mod uniform_uptake;
mod worst_point;
// What is kept to.
mod constraint;
mod degeneracy;
mod network_limits;
// Descent on one topology.
mod damping;
mod descent;
mod gauss_newton;
mod phase;
mod quasi_newton;
mod residuals;
mod total_cost;
mod unknowns;
// Series of descents, with changes of topology between them.
mod continuation;
mod halving;
mod least_squares;
mod rearrange;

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
