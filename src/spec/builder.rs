//! A spec as it was typed.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use perfuse_export::import;
use perfuse_export::record::Source;

use super::keys::SPEC_KEYS;
use super::overrides::Override;
use super::regions::REGION;
use super::table::SpecTable;
use super::{network, printer};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, Disk, Files, NoFiles};
use crate::message::Message;
use crate::schema::{self, Node, Table, key_parts};
use crate::{drawings, templates};

type NamedFile = (PathBuf, Vec<u8>);

/// A spec's text, the overrides on it, and the files that it may name. [`build`](Self::build)
/// checks it. The default is an empty spec with no files.
///
/// ```
/// use perfuse::{Control, SpecBuilder};
///
/// let builder = SpecBuilder::template("slide")?.set("network.faces=20");
/// assert_eq!(builder.build(&Control::new())?.problem().seeding.faces, 20);
/// # Ok::<(), perfuse::Error>(())
/// ```
#[derive(Clone)]
pub struct SpecBuilder {
    tree: Node,
    /// Its name and text.
    source: Source,
    /// Where its relative paths start.
    folder: PathBuf,
    pub(crate) files: Arc<dyn Files>,
    /// In the order that they were given.
    pub(crate) overrides: Vec<Override>,
}

impl SpecBuilder {
    /// Parses the TOML `text` of a spec, which errors and outputs call `name`. It can read no file
    /// until it is given [some](Self::with_files).
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        if text.len() > schema::MAX_BYTES {
            let message = Message::plain(format!(
                "it is larger than the limit of {} MB",
                schema::MAX_BYTES >> 20
            ));
            return Err(Error::in_file(ErrorKind::InputFile, name, message));
        }
        let mut source = Source::default();
        (source.name, source.spec) = (name.to_owned(), text.replace("\r\n", "\n"));
        let (tree, files) = (Node::parse(text, name)?, Arc::new(NoFiles));
        Ok(Self { tree, source, folder: PathBuf::new(), files, overrides: Vec::new() })
    }

    /// Reads a spec from the [`Disk`], where it also finds the files that it names.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path, Disk)
    }

    /// The same, from any `files`.
    pub fn read(path: impl AsRef<Path>, files: impl Files + 'static) -> Result<Self> {
        let path = path.as_ref();
        let text = files::read_text(&files, path, schema::MAX_BYTES)?;
        if text.trim().is_empty() {
            let message = Message::new(
                "the file is empty",
                "`perfuse new default` prints a spec to start from",
            );
            return Err(Error::in_file(ErrorKind::InputFile, path, message));
        }
        let mut builder = Self::parse(&path.display().to_string(), &text)?.with_files(files);
        builder.source.name = files::name_of(path);
        builder.folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(builder)
    }

    /// One of the built-in [templates](crate::catalogue::templates).
    pub fn template(name: &str) -> Result<Self> {
        let file = format!("{}.toml", name.trim_end_matches(".toml"));
        Self::parse(&file, templates::template(name)?)
    }

    /// The same, reading whatever it names from `files`.
    pub fn with_files(self, files: impl Files + 'static) -> Self {
        Self { files: Arc::new(files), ..self }
    }

    /// The same, with one more override. Of two for one key, the later wins. So too of
    /// `network.faces` and `network.length`, and of `perfusion.flow` and `perfusion.pressure`.
    pub fn set(self, assignment: impl Into<Override>) -> Self {
        self.set_all([assignment])
    }

    /// The same, with each of several overrides in turn.
    pub fn set_all(mut self, assignments: impl IntoIterator<Item = impl Into<Override>>) -> Self {
        self.overrides.extend(assignments.into_iter().map(Into::into));
        self
    }

    /// Checks each key and value, and reads the drawings and the profile that it names, unless they
    /// are built in. Each is its path and its bytes, or why it cannot be read.
    #[doc(hidden)]
    pub fn named_files(&self) -> Result<Vec<Result<NamedFile>>> {
        let given = self.table()?;
        let read = |path: PathBuf| {
            files::read(&*self.files, &path, import::MAX_BYTES).map(|bytes| (path, bytes))
        };
        let drawn = [(&given.table, "outline.file")].into_iter();
        let drawn = drawn.chain(given.table.list(REGION).iter().map(|region| (region, "file")));
        let drawn = drawn.filter_map(|(table, key)| {
            let path = given.path_in(table, key)?;
            let is_own = drawings::example(&*self.files, &path).is_none();
            is_own.then(|| read(path).map_err(|why| table.file_fault(key, &why)))
        });
        let is_file = |path: &PathBuf| self.files.exists(path) && !self.files.is_folder(path);
        let profile = match given.path("printer.profile").filter(is_file) {
            Some(path) => Some(read(path)),
            None => printer::choose(&given).err().map(Err),
        };
        Ok(drawn.chain(profile).collect())
    }

    /// Whether its text gives the key at `path`.
    pub(crate) fn has(&self, path: &str) -> bool {
        self.tree.get(path).is_some()
    }

    /// Whether a fixed override gives the key at `path`.
    pub(crate) fn fixes(&self, path: &str) -> bool {
        let parts: Vec<String> = key_parts(path).collect();
        self.overrides.iter().any(|own| own.is_fixed && own.key_parts() == parts)
    }

    /// Gives a key a value that the user did not type, so that an override can change a part of it.
    pub(crate) fn assume(&mut self, path: &str, value: &str) -> Result<()> {
        self.tree.set(path, value, &Override::new("").location())
    }

    /// Gives the list at `path` this many empty entries, which overrides can then fill.
    pub(crate) fn assume_blanks(&mut self, path: &str, count: usize) -> Result<()> {
        self.assume(path, &format!("[{}]", "{},".repeat(count)))
    }

    /// Lays the overrides over the text, and checks each key and value.
    pub(crate) fn table(&self) -> Result<SpecTable> {
        let (mut tree, mut source) = (self.tree.clone(), self.source.clone());
        let mut overrides: Vec<&Override> = self.overrides.iter().collect();
        overrides.sort_by_key(|own| own.is_fixed);
        for own in &overrides {
            own.lay_over(&mut tree)?;
            source.set.push(own.assignment.clone());
        }
        network::settle_pattern(&mut tree)?;
        overrides.retain(|own| own.is_for_input_drawing);
        Ok(SpecTable {
            table: Table::read(&tree, &SPEC_KEYS)?,
            source,
            files: self.files.clone(),
            folder: self.folder.clone(),
            for_input_drawing: overrides.iter().map(|own| own.location()).collect(),
        })
    }
}

impl Default for SpecBuilder {
    fn default() -> Self {
        Self::parse("the defaults", "").expect("empty text is TOML")
    }
}

impl fmt::Debug for SpecBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SpecBuilder");
        fields.field("source", &self.source).field("overrides", &self.overrides);
        fields.finish_non_exhaustive()
    }
}
