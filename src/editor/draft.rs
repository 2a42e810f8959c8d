//! All that the user has made: a spec, its files, and perhaps a network. Undo goes from one to another.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use perfuse_export::record::Record;
use perfuse_export::text::one_line;
use serde::{Deserialize, Serialize};

use super::action::ChannelChange;
use super::differences::Differences;
use super::spec_text::SpecText;
use super::toml_writer::as_string;
use crate::control::{Control, Note};
use crate::design::{Design, RECORD_FILE};
use crate::error::Result;
use crate::files::{self, Files};
use crate::spec::{Override, SpecBuilder};

pub const SPEC_NAME: &str = "chip.toml";
/// The keys of `[outline]` that say how a drawing is read.
pub const READING_KEYS: [&str; 3] = ["outline.units", "outline.layer", "outline.gap"];

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    /// Of the spec's file.
    pub name: String,
    /// The spec. It is TOML, but may be wrong in any other way.
    pub spec: String,
    /// Drawings, profiles and labware, by name. Nothing else can be read.
    pub files: BTreeMap<String, Contents>,
    /// The one among those that shows the channels, if they are drawn.
    pub drawn: Option<String>,
    /// The changes by hand to those. They are made again whenever the drawing is read.
    pub edits: Vec<ChannelChange>,
    /// It takes the place of any drawn one.
    pub network: Option<StoredNetwork>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredNetwork {
    /// A `design.json`.
    pub record: Contents,
    /// The spec when that was made.
    pub spec: String,
    /// The flags with which `perfuse design` makes it from that spec, if it does.
    pub design_flags: Option<String>,
    /// What was guessed of the drawing that it was made from, and whether it did any better. Its
    /// record holds neither.
    #[serde(default)]
    pub warnings: Vec<String>,
}

/// A file's bytes. They are saved apart, under their digest.
#[derive(Clone, Serialize, Deserialize)]
pub struct Contents {
    pub digest: String,
    #[serde(skip)]
    pub bytes: Arc<[u8]>,
}

impl Contents {
    pub fn new(bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes = bytes.into();
        Self { digest: files::digest(&bytes), bytes }
    }
}

impl PartialEq for Contents {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

/// The files of a draft.
#[derive(Clone)]
pub struct Uploads(pub BTreeMap<String, Contents>);

impl Files for Uploads {
    fn read(&self, path: &Path, _limit: usize) -> io::Result<Vec<u8>> {
        let found = path.to_str().and_then(|name| self.0.get(name));
        found.map(|own| own.bytes.to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn exists(&self, path: &Path) -> bool {
        path.to_str().is_some_and(|name| self.0.contains_key(name))
    }
}

impl Draft {
    pub fn spec_text(&self) -> Result<SpecText> {
        SpecText::parse(&self.name, &self.spec)
    }

    /// The same, after a `change` to its spec.
    pub fn changed(&self, change: impl FnOnce(&mut SpecText) -> Result<()>) -> Result<Self> {
        let mut spec = self.spec_text()?;
        change(&mut spec)?;
        let spec = spec.text();
        SpecBuilder::parse(&self.name, &spec)?;
        Ok(Self { spec, ..self.clone() })
    }

    /// The same, after a `change` to the spec that its network was made under.
    pub fn with_network_spec(
        mut self,
        change: impl FnOnce(&mut SpecText) -> Result<()>,
    ) -> Result<Self> {
        if let Some(network) = &mut self.network {
            let mut spec = SpecText::parse(&self.name, &network.spec)?;
            change(&mut spec)?;
            network.spec = spec.text();
        }
        Ok(self)
    }

    pub fn without(&self, keys: &[impl AsRef<str>]) -> Result<Self> {
        self.changed(|spec| {
            keys.iter().for_each(|key| spec.remove(key.as_ref()));
            Ok(())
        })
    }

    /// Whether the file `name` is its drawing of channels, or one that its spec names.
    pub fn names(&self, name: &str) -> bool {
        let is_named = |spec: SpecText| spec.file_keys().iter().any(|key| spec.shown(key) == name);
        self.drawn.as_deref() == Some(name) || self.spec_text().is_ok_and(is_named)
    }

    /// The same, with `record` for its network, as that is under its spec.
    pub fn with_network(&self, record: &Record, design_flags: Option<String>) -> Self {
        let (record, spec) = (Contents::new(record.to_json(&[])), self.spec.clone());
        let warnings = self.network.iter().flat_map(|own| own.warnings.clone()).collect();
        let network = Some(StoredNetwork { record, spec, design_flags, warnings });
        Self { network, ..self.clone() }
    }

    /// Its spec, which can read its files and no others.
    pub fn builder(&self) -> Result<SpecBuilder> {
        let (mut spec, mut for_drawing) = (self.spec_text()?, Vec::new());
        if self.drawn.is_some() && !spec.has("outline.file") {
            for key in READING_KEYS {
                let own = spec.get(key).map(|value| Override::new(format!("{key}={value}")));
                for_drawing.extend(own.map(|own| own.labelled(key).for_input_drawing()));
                spec.remove(key);
            }
        }
        let builder = SpecBuilder::parse(&self.name, &spec.text())?;
        Ok(builder.with_files(Uploads(self.files.clone())).set_all(for_drawing))
    }

    /// What has changed since its network was stored.
    pub fn differences(&self) -> Result<Differences> {
        let Some(network) = &self.network else { return Ok(Differences::default()) };
        Ok(Differences::between(&SpecText::parse(&self.name, &network.spec)?, &self.spec_text()?))
    }

    /// Its network under its spec. There is none if it has none, or if only a new one would do.
    pub fn open(&self, control: &Control) -> Result<Option<Design>> {
        let (builder, differences) = (self.builder()?, self.differences()?);
        builder.table()?;
        match (&self.network, &self.drawn) {
            (Some(_), _) if !differences.for_new_design.is_empty() => Ok(None),
            (Some(network), _) => {
                let spec =
                    self.beside(RECORD_FILE, network.record.clone()).set_all(differences.set);
                let mut design = Design::open(RECORD_FILE, &spec, control)?;
                design.notes.extend(network.warnings.iter().cloned().map(Note::Warning));
                Ok(Some(design))
            }
            (None, Some(drawing)) => {
                self.with_edits(Design::open(drawing, &builder, control)?, control).map(Some)
            }
            (None, None) => Ok(None),
        }
    }

    /// Its `drawn` design, after its edits.
    fn with_edits(&self, drawn: Design, control: &Control) -> Result<Design> {
        if self.edits.is_empty() {
            return Ok(drawn);
        }
        let mut record = drawn.record;
        self.edits.iter().try_for_each(|own| own.make(&mut record))?;
        // As a stored design, so that advice is tried on these channels and not on the drawing's.
        let spec = self.beside(RECORD_FILE, Contents::new(record.to_json(&[])));
        let mut edited = Design::open(RECORD_FILE, &spec, control)?;
        edited.notes = drawn.notes;
        Ok(edited)
    }

    /// An empty spec that can read its files, and a `record` at `path`.
    pub fn beside(&self, path: &str, record: Contents) -> SpecBuilder {
        let mut files = self.files.clone();
        files.insert(path.to_owned(), record);
        SpecBuilder::default().with_files(Uploads(files))
    }

    /// Every file's bytes that it holds.
    pub fn contents_mut(&mut self) -> impl Iterator<Item = &mut Contents> {
        self.files.values_mut().chain(self.network.iter_mut().map(|own| &mut own.record))
    }
}

/// A file's name, without any folder of any system, and safe to type after a command.
pub fn bare_name(path: &str) -> String {
    one_line(path.rsplit(['/', '\\']).next().unwrap_or_default()).trim_start_matches('-').to_owned()
}

/// Makes `spec` name its files as a draft has them.
pub fn without_folders(spec: &mut SpecText) -> Result<()> {
    spec.file_keys().iter().try_for_each(|key| match spec.shown(key) {
        path if path == bare_name(&path) => Ok(()),
        path => spec.set(key, &as_string(&bare_name(&path))),
    })
}
