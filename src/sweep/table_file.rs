//! `sweep.csv`, which is saved again and again, perhaps while a spreadsheet has it open.

use std::path::{Path, PathBuf};

use perfuse_export::plot::Sweep;

use crate::control::Control;
use crate::error::Result;
use crate::files::FileSet;

/// The names that the table takes, each if those before it cannot be written.
const NAMES: [&str; 4] =
    ["sweep.csv", "sweep-fallback.csv", "sweep-fallback-2.csv", "sweep-fallback-3.csv"];

pub struct TableFile {
    paths: [PathBuf; NAMES.len()],
    /// Which of those it was last saved as.
    current: usize,
    /// The plots of an earlier sweep.
    stale: Vec<PathBuf>,
}

impl TableFile {
    pub fn new(folder: &Path, stale: Vec<PathBuf>) -> Self {
        Self { paths: NAMES.map(|name| folder.join(name)), current: 0, stale }
    }

    pub fn path(&self) -> &Path {
        &self.paths[self.current]
    }

    /// Saves it under the first name that can be written, and says so if that is a new one.
    pub fn save(&mut self, sweep: &Sweep, control: &Control) -> Result<()> {
        // Finished runs are saved even after the sweep is cancelled.
        let control = &control.uncancellable();
        let (text, mut first_error) = (sweep.csv(), None);
        for (choice, path) in self.paths.iter().enumerate() {
            let mut set = FileSet::new([(path.clone(), text.as_bytes())]);
            // A copy that is out of date goes, unless it is locked too.
            set.stale.extend(self.paths[choice + 1..].iter().chain(&self.stale).cloned());
            let saved = set.commit_and_warn(control).or_else(|_| {
                set.stale.clear();
                set.commit_and_warn(control)
            });
            if let Err(error) = saved {
                first_error.get_or_insert(error);
                continue;
            }
            if let Some(error) = first_error.filter(|_| choice > self.current) {
                control.warn(format!("{error}; meanwhile the runs go to {}", path.display()));
            }
            self.current = choice;
            return Ok(());
        }
        first_error.map_or(Ok(()), Err)
    }
}
