//! Keeps the history on the disk after every step, so that a restart loses nothing.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::draft::Draft;
use super::history::History;
use crate::files;

const HISTORY: &str = "history.json";
/// Holds each file that a draft has, under its digest.
const CONTENTS: &str = "contents";

/// A folder that this process alone is using.
pub struct Autosave {
    folder: PathBuf,
    _lock: File,
}

impl Autosave {
    /// The folder in `root` for the work that is called `name`. If another editor is using that, it
    /// is the next, and the number that is returned is above 1.
    pub fn claim(root: &Path, name: &str) -> io::Result<(Self, usize)> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let mut number = 1;
        loop {
            let folder = root.join(format!("{name}-{number}"));
            builder.recursive(true).create(folder.join(CONTENTS))?;
            let lock = File::create(folder.join("lock"))?;
            // Some network drives cannot lock at all.
            if !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
                return Ok((Self { folder, _lock: lock }, number));
            }
            number += 1;
        }
    }

    /// What was saved, if anything was. If that is damaged it is moved aside, and the error says where.
    pub fn load(&self) -> Result<History, String> {
        if !self.folder.join(HISTORY).exists() {
            return Ok(History::default());
        }
        self.read().map_err(|cause| {
            let names = (1..).map(|number| self.folder.join(format!("damaged-{number}")));
            let aside = names.into_iter().find(|own| !own.exists()).unwrap_or_default();
            let moved = |name| fs::rename(self.folder.join(name), aside.join(name));
            let _ = fs::create_dir(&aside).and_then(|()| moved(HISTORY).and(moved(CONTENTS)));
            format!("the earlier work cannot be read ({cause}), and is now in {}", aside.display())
        })
    }

    fn read(&self) -> io::Result<History> {
        let mut history: History = serde_json::from_slice(&fs::read(self.folder.join(HISTORY))?)?;
        let mut known: BTreeMap<String, Arc<[u8]>> = BTreeMap::new();
        for own in history.done.iter_mut().chain(&mut history.undone).flat_map(Draft::contents_mut)
        {
            if !known.contains_key(&own.digest) {
                let name = files::name_of(Path::new(&own.digest));
                let bytes = fs::read(self.folder.join(CONTENTS).join(name))?;
                known.insert(files::digest(&bytes), bytes.into());
            }
            own.bytes =
                known.get(&own.digest).ok_or(io::Error::other("a file has changed"))?.clone();
        }
        Ok(history)
    }

    /// Replaces what was saved, whole or not at all.
    pub fn save(&self, history: &History) -> io::Result<()> {
        let (mut history, folder) = (history.clone(), self.folder.join(CONTENTS));
        fs::create_dir_all(&folder)?;
        let text = serde_json::to_vec(&history)?;
        let all = history.done.iter_mut().chain(&mut history.undone).flat_map(Draft::contents_mut);
        let all: BTreeMap<_, _> = all.map(|own| (folder.join(&own.digest), &own.bytes)).collect();
        for (path, bytes) in all.iter().filter(|own| !own.0.exists()) {
            replace(path, bytes)?;
        }
        replace(&self.folder.join(HISTORY), &text)?;
        let saved = folder.read_dir()?.flatten().map(|entry| entry.path());
        saved.filter(|path| !all.contains_key(path)).try_for_each(fs::remove_file)
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let part = path.with_extension("part");
    let mut file = File::create(&part)?;
    file.write_all(bytes).and_then(|()| file.sync_data())?;
    fs::rename(part, path)
}
