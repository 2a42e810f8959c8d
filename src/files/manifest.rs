//! The proof of which files in a folder perfuse wrote, and that nobody has changed them since.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::paths::name_of;
use super::read::{Disk, read_text};

/// Its name in each folder. `sha256sum --check` reads it.
pub const MANIFEST: &str = ".perfuse.sha256";
const MAX_BYTES: usize = 16 << 20;

/// The SHA-256 of `bytes`, in hexadecimal.
pub fn digest(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

/// That of a regular file, if it can be read.
pub fn digest_of(path: &Path) -> Option<String> {
    let mut file = path.is_file().then(|| File::open(path))?.ok()?;
    let (mut hasher, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut buffer).ok()? {
        hasher.update(&buffer[..count]);
    }
    Some(hexadecimal(&hasher.finalize()))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The digest of each file by its name, as it was written.
#[derive(Default)]
pub struct Manifest(pub BTreeMap<String, String>);

impl Manifest {
    /// One that is missing or damaged proves nothing. Files that are gone are left out.
    pub fn of(folder: &Path) -> Self {
        let path = folder.join(MANIFEST);
        let text = path.is_file().then(|| read_text(&Disk, &path, MAX_BYTES).ok()).flatten();
        let entries = text.iter().flat_map(|text| text.lines()).filter_map(|l| l.split_once("  "));
        let present = entries.filter(|(_, name)| folder.join(name).is_file());
        Self(present.map(|(digest, name)| (name.to_owned(), digest.to_owned())).collect())
    }

    pub fn text(&self) -> String {
        let listable = self.0.iter().filter(|(name, _)| !name.contains(char::is_control));
        listable.map(|(name, digest)| format!("{digest}  {name}\n")).collect()
    }
}

/// Whether perfuse wrote the file at `path`, and nobody has changed it.
pub fn is_as_written(path: &Path) -> bool {
    let written = Manifest::of(path.parent().unwrap_or(path)).0.remove(&name_of(path));
    written.is_some() && written == digest_of(path)
}
