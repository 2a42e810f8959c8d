//! Renders a study: in words, as JSON, as a sweep's row, as files, and into a folder. Nothing here
//! judges; every rendering says what the study holds.

mod controls;
mod experiment;
mod feasibility;
mod files;
mod folder;
mod json;
mod methods;
pub mod rows;
mod summary;
mod sweep_row;
pub mod verdict;

pub use files::Rendered;
pub use folder::{Safeguards, Saved};
pub use sweep_row::sweep_row;
