//! The output folder of `design`, `repair` and `simulate`.

use std::path::{Path, PathBuf};

use perfuse_export::record::{self, Record};

use super::files::HISTORY_FILES;
use crate::control::Control;
use crate::design::{Design, GCODE_EXTENSIONS, RECORD_FILE};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, Disk, FileSet};
use crate::spec::Spec;
use crate::study::{Concern, ConcernKind, OUTPUTS, Study};

/// A study's files, as they were written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Saved {
    /// Where they are.
    pub folder: PathBuf,
    /// Their paths, beginning with `design.json`.
    pub files: Vec<PathBuf>,
    /// Of files that could not be made, that were moved aside, or that are now out of date.
    pub warnings: Vec<Concern>,
}

/// What must be known of a study, besides its files, to save those with care. With it they can be
/// saved by another process.
#[derive(Clone, Debug)]
pub struct Safeguards {
    /// The files that were read, which no output may replace.
    pub inputs: Vec<PathBuf>,
    /// Whether it improves on the chip among those, whose record must then stay too.
    pub is_another_chip: bool,
    /// Whether it misses a rule or its target.
    pub is_missed: bool,
}

impl Study {
    /// [Renders](Self::render) it into `folder`, all together or not at all. An earlier run's files
    /// that would mislead are removed, and any file that perfuse did not write is moved aside.
    pub fn save(&self, folder: impl AsRef<Path>, control: &Control) -> Result<Saved> {
        let (folder, record) = (Folder { path: folder.as_ref() }, &self.design.record);
        self.design.check_output_folder(folder.path)?;
        let rendered = self.render(control)?;
        let files: Vec<_> = rendered.files.iter().map(|file| (file.name, &*file.bytes)).collect();
        let mut saved = folder.write(&files, record, !self.misses().is_empty(), control)?;
        saved.warnings.splice(0..0, rendered.warnings);
        Ok(saved)
    }

    #[doc(hidden)]
    pub fn safeguards(&self) -> Safeguards {
        let (inputs, is_another_chip) =
            (self.design.inputs.clone(), self.design.original.is_some());
        Safeguards { inputs, is_another_chip, is_missed: !self.misses().is_empty() }
    }
}

impl Safeguards {
    /// As [`Study::save`], for the names and the bytes of the `files` that it was rendered as.
    pub fn save(&self, files: &[(&str, &[u8])], folder: &Path, control: &Control) -> Result<Saved> {
        let (folder, record) =
            (Folder { path: folder }, files.iter().find(|own| own.0 == RECORD_FILE));
        folder.check(&self.inputs, self.is_another_chip)?;
        let record = Record::from_json(record.map_or(&[], |own| own.1))
            .map_err(|cause| Error::in_file(ErrorKind::InputFile, RECORD_FILE, cause))?;
        folder.write(files, &record, self.is_missed, control)
    }
}

impl Spec {
    /// Refuses, before the long work, a `folder` that [`Study::save`] would refuse after it.
    pub fn check_output_folder(&self, folder: impl AsRef<Path>) -> Result<()> {
        Folder { path: folder.as_ref() }.check(&self.inputs, false)
    }
}

impl Design {
    /// Refuses, before the long work, a `folder` that [`Study::save`] would refuse after it.
    pub fn check_output_folder(&self, folder: impl AsRef<Path>) -> Result<()> {
        Folder { path: folder.as_ref() }.check(&self.inputs, self.original.is_some())
    }
}

struct Folder<'a> {
    path: &'a Path,
}

impl Folder<'_> {
    /// Refuses a folder in which a run would replace or remove one of the `inputs` that it reads.
    /// Its own record is exempt, as a design can be changed in place, unless it `is_another_chip`.
    fn check(&self, inputs: &[PathBuf], is_another_chip: bool) -> Result<()> {
        if is_another_chip {
            files::check_not_replaced(
                inputs,
                &[self.path.to_owned(), self.path.join(RECORD_FILE)],
            )?;
        }
        files::check_folder(self.path)?;
        let names = OUTPUTS.iter().map(|output| output.2).chain(HISTORY_FILES);
        files::check_not_replaced(
            inputs,
            &names.map(|name| self.path.join(name)).collect::<Vec<_>>(),
        )
    }

    fn write(
        &self,
        files: &[(&str, &[u8])],
        record: &Record,
        is_missed: bool,
        control: &Control,
    ) -> Result<Saved> {
        control.begin("writing")?;
        let mut set =
            FileSet::new(files.iter().map(|&(name, bytes)| (self.path.join(name), bytes)));
        set.precious.clone_from(&record.source.drawings_sha256);
        let mut is_outdated = true;
        let find_stale = || {
            is_outdated = is_missed || !self.holds_the_shape_of(record);
            let mut stale = self.stale(is_missed, is_outdated);
            stale.retain(|path| set.files.iter().all(|(written, _)| written != path));
            stale
        };
        let set_aside = set.commit(find_stale, control)?;
        let moved =
            set_aside.iter().map(|own| Concern::new(ConcernKind::SetAside, own.to_string(), None));
        let warnings = moved.chain(is_outdated.then(|| self.older_exports()).flatten()).collect();
        let files = set.files.into_iter().map(|(path, _)| path).collect();
        Ok(Saved { folder: self.path.to_owned(), files, warnings })
    }

    /// Whether the design that is there now has the very same shape.
    fn holds_the_shape_of(&self, record: &Record) -> bool {
        let earlier = files::read(&Disk, &self.path.join(RECORD_FILE), record::MAX_BYTES).ok();
        earlier.and_then(|bytes| Record::from_json(&bytes).ok()).is_some_and(|earlier| {
            earlier.graph.centre_lines().eq(record.graph.centre_lines())
                && earlier
                    .chip
                    .cross_sections(&earlier.graph)
                    .eq(record.chip.cross_sections(&record.graph))
                && (earlier.graph.walls(), &earlier.chip.outline)
                    == (record.graph.walls(), &record.chip.outline)
        })
    }

    /// The files of an earlier run that would now mislead. Those for fabrication do only if they
    /// are outdated: beside a miss, or of another shape.
    fn stale(&self, is_missed: bool, is_outdated: bool) -> Vec<PathBuf> {
        let outputs = OUTPUTS.iter().filter(|output| is_outdated || !output.0.is_for_fabrication());
        // Where there was no design, a file of the user's own is no earlier run's. Nor need it be
        // under the name of an output that few runs have.
        let takes_all = is_missed || self.path.join(RECORD_FILE).exists();
        let names = outputs.map(|output| (output.2, takes_all && !output.0.is_on_request()));
        let names = names.chain(HISTORY_FILES.map(|name| (name, takes_all)));
        let stale = |(name, takes_any): (&str, bool)| {
            Some(self.path.join(name))
                .filter(|path| path.is_file() && (takes_any || files::is_as_written(path)))
        };
        names.filter_map(stale).collect()
    }

    /// Warns of what else there could be sent to a printer.
    fn older_exports(&self) -> Option<Concern> {
        let paths = self.path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let is_export = |path: &PathBuf| match files::extension_of(path).as_str() {
            "stl" | "3mf" | "step" | "stp" | "gds" => true,
            // Any other may be the drawing of the chip.
            "dxf" => files::is_as_written(path),
            other => GCODE_EXTENSIONS.contains(&other),
        };
        let mut names: Vec<String> = paths.filter(is_export).map(|p| files::name_of(&p)).collect();
        names.retain(|name| OUTPUTS.iter().all(|output| output.2 != name));
        names.sort();
        let (folder, listed) = (self.path.display(), names.join(", "));
        let text = format!(
            "these files in {folder} are older than this design, so do not make a chip from them: {listed}"
        );
        (!names.is_empty()).then(|| Concern::new(ConcernKind::OlderFiles, text, None))
    }
}
