//! The command line, run as a user runs it. These are one program, as each costs a link.

mod advice;
mod compatibility;
mod docs;
mod goldens;
mod keys;
mod length;
mod outputs;
mod own_files;
mod paper;
mod refusals;
mod report;
mod support;
mod sweep;
mod verdict;
