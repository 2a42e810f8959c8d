//! Reads TOML against a list of keys: specs, printer profiles and cell types alike.

// What a file may hold.
mod json_schema;
mod key;
mod parameters;
// From text to a tree, then to a table of checked values.
mod numbers;
mod read;
mod table;
mod tree;
mod units;
mod values;

pub use json_schema::json_schema;
pub use key::{Key, Kind, key};
pub use parameters::{assign, keys_of};
pub use table::{Table, Value};
pub use tree::{Node, key_parts, plain_key};
pub use units::Dimension;
#[cfg(feature = "cli")]
pub use {
    numbers::{leading_number, plain},
    tree::Raw,
};

/// The largest spec or profile, in bytes.
pub const MAX_BYTES: usize = 4 << 20;
