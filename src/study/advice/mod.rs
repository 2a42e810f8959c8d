//! Finds overrides that cure a miss or a warning, by making the design again with them.

mod bed;
mod changes;
mod search;

pub(super) use changes::{Present, change, described, merged};
pub(super) use search::search;
