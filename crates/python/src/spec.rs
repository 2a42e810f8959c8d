//! A spec as Python holds it: plain data that pickles, with the files that it names.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use perfuse::perfuse_export::import::MAX_BYTES;
use perfuse::{Disk, Files, Override, SpecBuilder, catalogue};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::raised;
use crate::work::{self, Notes};

/// The attributes of `perfuse._spec.Source`.
#[derive(FromPyObject)]
pub struct Source {
    name: PathBuf,
    /// Without one, it is the file `name`.
    text: Option<String>,
    files: BTreeMap<PathBuf, PyBackedBytes>,
    /// Each `KEY=VALUE`, after the name of the argument that gave it.
    overrides: Vec<(String, String)>,
}

/// Files that were read earlier, perhaps on another machine; and for any other, the disk.
struct Carried(BTreeMap<PathBuf, Vec<u8>>);

impl Files for Carried {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        self.0.get(path).cloned().map_or_else(|| Disk.read(path, limit), Ok)
    }

    fn exists(&self, path: &Path) -> bool {
        self.0.contains_key(path) || Disk.exists(path)
    }

    fn is_folder(&self, path: &Path) -> bool {
        !self.0.contains_key(path) && Disk.is_folder(path)
    }
}

impl Source {
    fn carried(&self) -> Carried {
        Carried(self.files.iter().map(|(path, bytes)| (path.clone(), bytes.to_vec())).collect())
    }

    /// The spec that the command's flags of the same names would give.
    pub fn builder(&self) -> perfuse::Result<SpecBuilder> {
        let builder = match &self.text {
            Some(text) => {
                SpecBuilder::parse(&self.name.to_string_lossy(), text)?.with_files(self.carried())
            }
            None => SpecBuilder::read(&self.name, self.carried())?,
        };
        Ok(builder.set_all(self.overrides.iter().map(|(label, assignment)| {
            let own = Override::new(assignment).labelled(label);
            match label.as_str() {
                "units" | "layer" | "gap" => own.for_input_drawing(),
                _ => own,
            }
        })))
    }

    /// The same for a new design, in which `seed` and `printer` win over any advice.
    pub fn builder_of_design(mut self) -> perfuse::Result<SpecBuilder> {
        let is_fixed = |own: &mut (String, String)| ["seed", "printer"].contains(&own.0.as_str());
        let fixed: Vec<_> = self.overrides.extract_if(.., is_fixed).collect();
        let fixed =
            fixed.into_iter().map(|(label, own)| Override::new(own).labelled(&label).fixed());
        Ok(self.builder()?.set_all(fixed))
    }
}

/// Checks each key and value, and reads the spec's file and those that it names.
#[pyfunction]
pub fn read_spec(source: Source) -> PyResult<BTreeMap<PathBuf, Vec<u8>>> {
    let named = source.builder().and_then(|own| own.named_files()).map_err(raised)?;
    let mut files =
        named.into_iter().collect::<perfuse::Result<BTreeMap<_, _>>>().map_err(raised)?;
    if source.text.is_none() {
        files.insert(source.name.clone(), source.carried().read(&source.name, MAX_BYTES)?);
    }
    Ok(files)
}

#[pyfunction]
pub fn blockage_list(places: Vec<(f64, f64, Option<f64>)>) -> String {
    perfuse::blockage_list(&places)
}

#[pyfunction]
pub fn template(name: &str) -> PyResult<&'static str> {
    catalogue::template(name).map_err(raised)
}

/// Its JSON and its summary.
#[pyfunction]
pub fn estimate(py: Python<'_>, source: Source) -> PyResult<((String, String), Notes)> {
    work::run(py, None, |control| {
        let found = source.builder()?.build(control)?.estimate()?;
        Ok((found.json(), found.summary()))
    })
}
