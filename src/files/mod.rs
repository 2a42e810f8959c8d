//! Reads files within a limit, and writes them whole or not at all.

mod file_set;
mod lock;
mod manifest;
mod paths;
mod read;

pub use file_set::FileSet;
pub use manifest::{digest, digest_of, is_as_written};
pub use paths::{check_folder, check_not_replaced, extension_of, is_same, name_of};
#[cfg(feature = "cli")]
pub use read::too_large;
pub use read::{Disk, Files, MemoryFiles, NoFiles, read, read_text};
