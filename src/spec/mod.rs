//! The spec: what the user asks for. [`SpecBuilder`] holds it as typed, [`SpecTable`] once its keys
//! are checked, and [`Spec`] once it is a problem that can be designed.

mod builder;
mod checked;
mod keys;
mod overrides;
mod stack;
mod table;
// One module for each subject, with its keys beside the code that reads them.
pub mod cells;
mod channel;
mod drawing;
mod mishaps;
mod network;
mod outline;
mod ports;
mod printer;
mod quantities;
mod regions;
mod rings;
mod solute;
// Printer profiles, which are files of their own.
mod dispenser;
mod profile;

pub use builder::SpecBuilder;
pub use checked::{Spec, read_outline};
pub use keys::SPEC_KEYS;
pub use mishaps::{BLOCKAGE, SIZE_FACTOR, blockage_list};
pub use network::rival_of;
pub use overrides::Override;
pub use profile::{Profile, profile_keys};
pub use quantities::{DEMAND_FACTOR, ROBUST};
pub use regions::REGION;
pub use solute::solutes;
pub use table::SpecTable;
#[cfg(feature = "cli")]
pub use {
    keys::{key_of, kind_of},
    network::settle_pattern,
    outline::SHAPES,
};
