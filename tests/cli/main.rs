//! The command line, run as a user runs it. These are one program, as each costs a link.

mod advice;
mod compatibility;
mod docs;
mod editor;
mod experiment;
#[path = "../../crates/export/tests/gcode_support/mod.rs"]
mod firmware;
mod goldens;
mod keys;
mod length;
mod machines;
mod outputs;
mod own_files;
mod paper;
mod plate;
mod refusals;
mod report;
mod stack;
mod support;
mod sweep;
mod verdict;
mod walls;
