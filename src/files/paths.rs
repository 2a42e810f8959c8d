//! Names of files, and the checks on where an output may go.

use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;

/// A file's name without its folder, so that outputs do not depend on where they were made.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A file's extension, in lower case.
pub fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether two paths lead to one file.
pub fn is_same(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Refuses a run whose `outputs` would replace or remove one of its `inputs`.
pub fn check_not_replaced(inputs: &[PathBuf], outputs: &[PathBuf]) -> Result<()> {
    let clash = inputs.iter().find(|input| outputs.iter().any(|output| is_same(input, output)));
    let message = Message::new("the output would replace this input", "choose another --out");
    clash.map_or(Ok(()), |input| Err(Error::in_file(ErrorKind::Output, input, message)))
}

/// Refuses at once a folder that could not be written into at the end of a long run.
pub fn check_folder(folder: &Path) -> Result<()> {
    let message = Message::new("this is a file, where a folder is wanted", "choose another name");
    match folder.ancestors().find(|ancestor| ancestor.exists()) {
        Some(found) if !found.is_dir() => Err(Error::in_file(ErrorKind::Output, found, message)),
        _ => Ok(()),
    }
}
