//! Makes and studies a design, and hands over all that was found as plain data.

use std::path::PathBuf;

use perfuse::perfuse_core::Point;
use perfuse::{AdviceScope, Control, Design, Output, Rendered, Safeguards, Study, StudyOptions};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::spec::Source;
use crate::work::{self, Notes};

/// What [`Safeguards`] holds.
type Guards = (Vec<PathBuf>, bool, bool);

/// As `Found` in `_native.pyi`. Arrays are their bytes, in this machine's order.
#[derive(IntoPyObject)]
pub struct Found {
    json: String,
    summary: String,
    files: Vec<(&'static str, Vec<u8>)>,
    guards: Guards,
    nodes: Vec<u8>,
    edges: Vec<u8>,
    field: Option<[Vec<u8>; 3]>,
    gel: Option<[Vec<u8>; 3]>,
}

fn bytes_of<T, const N: usize>(
    items: impl IntoIterator<Item = T>,
    each: fn(T) -> [u8; N],
) -> Vec<u8> {
    items.into_iter().flat_map(each).collect()
}

fn places(points: &[Point]) -> Vec<u8> {
    bytes_of(points.iter().flat_map(|at| [at.x, at.y]), f64::to_ne_bytes)
}

fn numbers(all: &[u32]) -> Vec<u8> {
    bytes_of(all.iter().map(|&own| i64::from(own)), i64::to_ne_bytes)
}

impl Found {
    fn of(study: &Study, rendered: &Rendered, has_gel: bool) -> Self {
        let (graph, field) = (&study.design().record().graph, study.evaluation().field());
        let Safeguards { inputs, is_another_chip, is_missed } = study.safeguards();
        // The working directory may change before it is saved.
        let inputs = inputs.into_iter().map(|own| std::path::absolute(&own).unwrap_or(own));
        let reals = |all: &[f32]| bytes_of(all.iter().map(|&own| f64::from(own)), f64::to_ne_bytes);
        Self {
            json: study.json(None),
            summary: study.summary(None),
            files: rendered.files.iter().map(|own| (own.name, own.bytes.to_vec())).collect(),
            guards: (inputs.collect(), is_another_chip, is_missed),
            nodes: places(graph.nodes()),
            edges: bytes_of(
                graph.edges().as_flattened().iter().map(|own| own.0 as i64),
                i64::to_ne_bytes,
            ),
            field: field.map(|own| {
                let oxygen = bytes_of(own.lowest().iter().copied(), f64::to_ne_bytes);
                [places(own.points()), numbers(own.triangles().as_flattened()), oxygen]
            }),
            gel: field.filter(|_| has_gel).map(|own| own.gel_mesh()).map(|own| {
                [
                    reals(own.points.as_flattened()),
                    numbers(own.tetrahedra.as_flattened()),
                    reals(&own.oxygen),
                ]
            }),
        }
    }
}

/// The attributes of `perfuse._jobs.Job`.
#[derive(FromPyObject)]
pub struct Job {
    /// `design`, `simulate`, `repair` or `improve`.
    command: String,
    source: Source,
    /// What the last three open.
    chip: PathBuf,
    emit: String,
    force: bool,
    history: bool,
}

impl Job {
    fn design(self, control: &Control) -> perfuse::Result<Design> {
        let Self { command, source, chip, force, history, .. } = self;
        match command.as_str() {
            "simulate" => Design::open(chip, &source.builder()?, control),
            "repair" => Design::open(chip, &source.builder()?, control)?.repair(control),
            "improve" => Design::improve(chip, &source.builder()?, control),
            _ => {
                let spec = source.builder_of_design()?.build(control)?;
                let spec = if force { spec.forced() } else { spec };
                if history { spec.design_with_history(control) } else { spec.design(control) }
            }
        }
    }
}

#[pyfunction]
pub fn study(
    py: Python<'_>,
    job: Job,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<(Found, Notes)> {
    let ((found, unmade), mut notes) = work::run(py, progress.as_ref(), |control| {
        let mut options = StudyOptions::default();
        (options.outputs, options.is_forced) = (job.emit.parse()?, job.force);
        if !options.outputs.has(Output::Report) {
            options.advice = AdviceScope::Misses;
        }
        let study = job.design(control)?.simulate(&options, control)?;
        let rendered = study.render(control)?;
        Ok((Found::of(&study, &rendered, options.outputs.has(Output::Field)), rendered.warnings))
    })?;
    notes.extend(unmade.into_iter().map(|own| (own.text, true)));
    Ok((found, notes))
}

/// Writes a study's `files` into `folder`, and gives their paths.
#[pyfunction]
pub fn save(
    py: Python<'_>,
    files: Vec<(String, PyBackedBytes)>,
    guards: Guards,
    folder: PathBuf,
) -> PyResult<(Vec<PathBuf>, Notes)> {
    let (inputs, is_another_chip, is_missed) = guards;
    let (saved, mut notes) = work::run(py, None, |control| {
        let files: Vec<(&str, &[u8])> =
            files.iter().map(|(name, bytes)| (&**name, &**bytes)).collect();
        Safeguards { inputs, is_another_chip, is_missed }.save(&files, &folder, control)
    })?;
    notes.extend(saved.warnings.into_iter().map(|own| (own.text, true)));
    Ok((saved.files, notes))
}
