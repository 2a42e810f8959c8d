//! Checks a chip against its printer, and writes the files that it is made from.

use std::path::PathBuf;

use perfuse::perfuse_core::Named;
use perfuse::{Design, Export, Part, PlateExport, Polarity};
use pyo3::prelude::*;

use crate::errors::unusable;
use crate::spec::Source;
use crate::work::{self, Notes};

/// Its JSON, its text, its map, and whether it keeps the rules.
type Checked = (String, String, String, Option<bool>);

#[pyfunction]
pub fn check(py: Python<'_>, source: Source, chip: PathBuf) -> PyResult<(Checked, Notes)> {
    work::run(py, None, |control| {
        let design = Design::open_for_check(chip, &source.builder()?, control)?;
        let check = design.check();
        Ok((check.json(), check.text(), check.map(), check.findings().keeps_rules()))
    })
}

/// The one of `all` that an `argument` names, in any letter case.
fn named<T: Copy>(argument: &str, name: &str, all: &[(T, &str)]) -> PyResult<T> {
    let found = all.iter().find(|own| own.1.eq_ignore_ascii_case(name));
    found.map(|own| own.0).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|own| own.1).collect();
        unusable(
            None,
            format!("\"{name}\" is no {argument}"),
            &format!("use one of: {}", names.join(", ")),
        )
    })
}

/// Gives what the file holds, in a few words.
#[pyfunction]
pub fn export(
    py: Python<'_>,
    source: Source,
    chip: PathBuf,
    paths: (PathBuf, Option<PathBuf>),
    part: &str,
    polarity: &str,
    force: bool,
) -> PyResult<(String, Notes)> {
    let mut export = Export::new(paths.0);
    let parts: Vec<_> =
        Part::ALL.into_iter().chain([Part::Mask]).map(|own| (own, own.name())).collect();
    (export.part, export.polarity) =
        (named("part", part, &parts)?, named("polarity", polarity, Polarity::NAMES)?);
    (export.preview, export.is_forced) = (paths.1, force);
    work::run(py, None, |control| {
        export.check()?;
        let design = Design::open(chip, &source.builder()?, control)?;
        Ok(design.export_to_disk(&export, control)?.description)
    })
}

/// The same for a plate.
#[pyfunction]
pub fn plate(
    py: Python<'_>,
    chips: Vec<(Source, PathBuf)>,
    paths: (PathBuf, Option<PathBuf>),
    labware: PathBuf,
    wells: Option<String>,
    force: bool,
) -> PyResult<(String, Notes)> {
    let mut plate = PlateExport::new(paths.0, labware.to_string_lossy());
    (plate.map, plate.wells, plate.is_forced) = (paths.1.unwrap_or(plate.map), wells, force);
    work::run(py, None, |control| {
        plate.check()?;
        let designs = chips.iter().map(|(own, path)| Design::open(path, &own.builder()?, control));
        Ok(plate.save(&designs.collect::<perfuse::Result<Vec<_>>>()?, control)?.description)
    })
}
