//! Designs perfusion chips, checks them against printers, and exports them for fabrication.
//!
//! Everything goes one way: a [`Spec`] is checked once, it gives a [`Design`], and that gives a
//! [`Study`], which holds the verdict, the warnings and the advice.
//!
//! ```no_run
#![doc = include_str!("../examples/design_a_chip.rs")]
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Start from a file or a template, or override keys | [`SpecBuilder`] |
//! | Ask whether a tissue can be fed at all | [`Spec::estimate`] |
//! | Open a `design.json` or a drawing of channels | [`Design::open`], then perhaps [`Design::repair`] |
//! | Get the summary, the JSON or the report | [`Study::summary`], [`Study::json`], [`Study::render`] |
//! | Write the output folder | [`Study::save`] |
//! | Follow or cancel long work | [`Control`] |
//! | Point at the key behind a fault | [`Error`] |
//! | Design many chips, or try one under many conditions | [`SweepPlan`] |
//!
//! Lengths are in mm, times in seconds and concentrations in kg/m³. The default feature, `cli`,
//! only adds the command; a program can leave it out.

// The one way through.
mod design;
mod render;
mod spec;
mod study;
// Many designs at once.
mod reproduce;
mod sweep;
// Inputs and outputs.
pub mod catalogue;
mod drawings;
mod files;
mod schema;
mod templates;
// Used by all of the above.
mod control;
mod error;
mod message;
mod wording;
// The command, and the editor that it serves.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod editor;

pub use control::{Control, Event, Note};
pub use design::{Calibration, Design, Export, Exported, PlateExport, RuleCheck};
pub use error::{Error, ErrorKind, Location, Result};
pub use files::{Disk, Files, MemoryFiles};
#[doc(no_inline)]
pub use perfuse_core::oxygen::Verdict;
#[doc(no_inline)]
pub use perfuse_export::mask::Polarity;
#[doc(no_inline)]
pub use perfuse_export::solid::Part;
#[doc(no_inline)]
pub use perfuse_fab::Prospect;
#[doc(hidden)]
pub use render::Safeguards;
pub use render::{Rendered, Saved};
pub use reproduce::reproduce;
pub use schema::Dimension;
#[doc(hidden)]
pub use spec::blockage_list;
pub use spec::{Override, Profile, Spec, SpecBuilder, read_outline};
pub use study::{
    AdviceScope, Concern, ConcernKind, Cure, Feasibility, Output, OutputFile, Outputs,
    Recommendation, Study, StudyOptions,
};
pub use sweep::{SweepPlan, SweepResults};

// The crates whose types appear in this one's, so that a program needs one dependency.
pub use {perfuse_core, perfuse_export, perfuse_fab};
