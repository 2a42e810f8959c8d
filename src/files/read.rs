//! Where input files come from: the disk, or memory.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;

/// Supplies the drawings, printer profiles and designs that are named by path. The library reads
/// its inputs through nothing else.
pub trait Files: Send + Sync {
    /// The contents of the file at `path`. Past `limit` bytes, it may stop and fail with
    /// [`io::ErrorKind::FileTooLarge`].
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>>;

    /// Whether a file or a folder is at `path`.
    fn exists(&self, path: &Path) -> bool;

    /// Whether a folder is at `path`.
    fn is_folder(&self, _path: &Path) -> bool {
        false
    }
}

/// The computer's own files. A relative path starts from the working directory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        if file.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        // A pipe has no length, so one byte past the limit is read to show that it is too long.
        file.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }
}

/// Files in memory. With these, no spec can read anything else.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles(BTreeMap<PathBuf, Vec<u8>>);

impl MemoryFiles {
    /// No files at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same, with `contents` at `path`.
    pub fn with(mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Self {
        self.0.insert(without_dots(path.as_ref()), contents.into());
        self
    }
}

/// `./chip.svg` is `chip.svg`.
fn without_dots(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}

impl Files for MemoryFiles {
    fn read(&self, path: &Path, _limit: usize) -> io::Result<Vec<u8>> {
        self.0.get(&without_dots(path)).cloned().ok_or(io::ErrorKind::NotFound.into())
    }

    fn exists(&self, path: &Path) -> bool {
        let path = without_dots(path);
        self.0.keys().any(|file| file.starts_with(&path))
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.exists(path) && !self.0.contains_key(&without_dots(path))
    }
}

/// What a spec has until it is given files. It is its own error, so that a caller who forgot them
/// is not told that a file is missing.
#[derive(Debug)]
pub struct NoFiles;

impl fmt::Display for NoFiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the spec was given no files to read it from")
    }
}

impl std::error::Error for NoFiles {}

impl Files for NoFiles {
    fn read(&self, _path: &Path, _limit: usize) -> io::Result<Vec<u8>> {
        Err(io::Error::other(NoFiles))
    }

    fn exists(&self, _path: &Path) -> bool {
        false
    }
}

/// Reads a file of at most `limit` bytes.
pub fn read(files: &dyn Files, path: &Path, limit: usize) -> Result<Vec<u8>> {
    let message = match files.read(path, limit) {
        Ok(bytes) if bytes.len() <= limit => return Ok(bytes),
        Ok(_) => return Err(too_large(path, limit)),
        Err(error) if error.get_ref().is_some_and(|inner| inner.is::<NoFiles>()) => {
            Message::new(NoFiles.to_string(), "call `with_files`, with `Disk` or `MemoryFiles`")
        }
        Err(error) => match error.kind() {
            io::ErrorKind::FileTooLarge => return Err(too_large(path, limit)),
            io::ErrorKind::NotFound => {
                Message::new("there is no such file", "check its name and folder")
            }
            _ if files.is_folder(path) => Message::new("this is a folder", "name a file in it"),
            _ => Message::plain(format!("cannot be read: {error}")),
        },
    };
    Err(Error::in_file(ErrorKind::InputFile, path, message))
}

pub fn too_large(path: &Path, limit: usize) -> Error {
    let cause = format!("the file is larger than the limit of {} MB", limit >> 20);
    Error::in_file(ErrorKind::InputFile, path, Message::plain(cause))
}

/// As [`read`], for text in any of the encodings that editors save.
pub fn read_text(files: &dyn Files, path: &Path, limit: usize) -> Result<String> {
    let text = perfuse_export::text::decode(&read(files, path, limit)?).into_owned();
    if text.contains('\0') {
        let message = Message::new("this is not a text file", "save it as plain text");
        return Err(Error::in_file(ErrorKind::InputFile, path, message));
    }
    Ok(text)
}
