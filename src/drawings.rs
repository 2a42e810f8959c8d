//! Opens DXF and SVG files.

use std::path::{Path, PathBuf};

use perfuse_export::import::{self, DrawingError, Format, Options, Reading};
use perfuse_export::record::Source;

use crate::control::Note;
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, Files};
use crate::message::Message;
use crate::templates;

/// A drawing that has been read.
#[derive(Clone, Debug)]
pub struct DrawingFile {
    pub path: PathBuf,
    /// Absent for a built-in example.
    pub sha256: Option<String>,
}

/// [`import::read_outline`], [`import::read_areas`] or [`import::read_network`].
type Reader<T> = fn(&[u8], Format, &Options) -> Result<(T, Reading), DrawingError>;

/// Reads the drawing at `path`, and adds to `notes` what the user should know of it.
pub fn open<T>(
    files: &dyn Files,
    path: &Path,
    read: Reader<T>,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<(T, DrawingFile)> {
    let (name, example) = (files::name_of(path), example(files, path));
    let bytes = if let Some(example_text) = example {
        let text = format!("{name}: there is no such file, so this is the built-in example");
        notes.push(Note::Info(text));
        example_text.into()
    } else {
        files::read(files, path, import::MAX_BYTES)?
    };
    let message = Message::new(
        "a drawing must be a .dxf or .svg file",
        "export it as one from the program that made it",
    );
    let format = Format::of_extension(&files::extension_of(path))
        .ok_or_else(|| Error::in_file(ErrorKind::InputFile, path, message))?;
    let (found, reading) = read(&bytes, format, options).map_err(|cause| error_in(path, cause))?;
    notes.extend(reading.notes.iter().map(|note| Note::Info(format!("{name}: {note}"))));
    notes.extend(reading.warnings.iter().map(|text| Note::Warning(format!("{name}: {text}"))));
    let sha256 = example.is_none().then(|| files::digest(&bytes));
    Ok((found, DrawingFile { path: path.to_owned(), sha256 }))
}

/// The built-in drawing that stands in for a missing file of its name.
pub fn example(files: &dyn Files, path: &Path) -> Option<&'static str> {
    let (name, mut examples) = (files::name_of(path), templates::EXAMPLE_DRAWINGS.into_iter());
    examples.find(|own| own.0 == name && !files.exists(path)).map(|own| own.1)
}

/// Adds to `source` the digest of each of `drawings` that it lacks.
pub fn note_digests(source: &mut Source, drawings: &[DrawingFile]) {
    for digest in drawings.iter().flat_map(|file| &file.sha256) {
        if !source.drawings_sha256.contains(digest) {
            source.drawings_sha256.push(digest.clone());
        }
    }
}

/// Has the key of the option at fault, if the drawing itself is sound.
fn error_in(path: &Path, cause: DrawingError) -> Error {
    let error = Error::in_file(ErrorKind::InputFile, path, &cause);
    match cause {
        DrawingError::UnknownLayer { .. } => error.naming_key("outline.layer"),
        DrawingError::NoSuchContour { .. } => error.naming_key("outline.contour"),
        DrawingError::BadGap(_) => error.naming_key("outline.gap"),
        _ => error,
    }
}
