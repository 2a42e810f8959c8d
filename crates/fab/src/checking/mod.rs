//! Applies the rules: exactly to a finished network, and as penalties during the optimization.

mod findings;
mod penalties;
mod ports;

pub(crate) use findings::check_layer;
pub use findings::{
    Findings, Skipped, Violation, check, check_centre_lines, check_chip, check_part,
};
pub(crate) use penalties::{penalties, tightened};
pub(crate) use ports::check_ports;
