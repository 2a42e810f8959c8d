//! The summary that a run prints.

use super::folder::Saved;
use super::{rows, verdict};
use crate::files;
use crate::study::Study;

impl Study {
    /// Whether the cells are fed, the grounds, and a labelled line each for the network, the pump,
    /// the rules and so on. If it was `saved`, the last line names the files.
    pub fn summary(&self, saved: Option<&Saved>) -> String {
        let mut rows = rows::of(self);
        rows.extend(saved.map(|saved| {
            let names: Vec<String> = saved.files.iter().map(|path| files::name_of(path)).collect();
            ("Files", format!("{}: {}", saved.folder.display(), names.join(", ")))
        }));
        format!("{}\n\n{}", verdict::of(self).join("\n"), labelled(&rows))
    }
}

/// A line for each label and its text.
pub(super) fn labelled(rows: &[(&str, String)]) -> String {
    rows.iter().map(|(label, text)| format!("{label:9}{text}")).collect::<Vec<_>>().join("\n")
}
