//! The names of a layout's layers. An imported drawing is searched for the same names.

pub const OUTLINE: &str = "OUTLINE";
pub const CHANNELS: &str = "CHANNELS";
pub const CENTERLINES: &str = "CENTERLINES";
pub const WIDTHS: &str = "WIDTHS";
pub const LEADS: &str = "LEADS";
pub const INLETS: &str = "INLETS";
pub const OUTLETS: &str = "OUTLETS";
pub const RISERS: &str = "RISERS";
pub const MASK: &str = "MASK";

/// That of one of a stack's levels, which are counted from 1 at the bottom.
pub fn level(number: usize) -> String {
    format!("LEVEL_{number}")
}

/// The layers that hold a network.
pub const NETWORK: [&str; 4] = [CENTERLINES, LEADS, INLETS, OUTLETS];
