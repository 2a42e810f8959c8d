//! Ensembles of networks under the local rule, and the results that are read from them.

use perfuse_core::ensemble::Spread;
use perfuse_core::{Metrics, Named, Pattern};
use perfuse_export::plot::Figure;
use perfuse_export::text::figure;
use perfuse_fab::{Problem, Solution};
use rayon::prelude::*;

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::spec::SpecBuilder;

/// What turns the template `paper` into the paper's own method.
const LOCAL: [&str; 4] = [
    "equalize.method=local",
    "printer.min_length=0 mm",
    "printer.min_angle=0 deg",
    "printer.min_wall=0 mm",
];

/// Runs the local rule on the paper's benchmark and its variations.
pub struct Benchmark {
    /// How many are in an ensemble.
    pub networks: u64,
    pub control: Control,
}

/// One network, before and after.
pub struct Sample {
    pub problem: Problem,
    pub before: Metrics,
    pub solution: Solution,
}

impl Benchmark {
    pub fn ensemble(&self, pattern: Pattern, faces: usize, count: u64) -> Result<Vec<Sample>> {
        self.varied(pattern, faces, count, &[])
    }

    /// The networks from seeds 1 to `count`, with `settings` laid over the benchmark.
    pub fn varied(
        &self,
        pattern: Pattern,
        faces: usize,
        count: u64,
        settings: &[String],
    ) -> Result<Vec<Sample>> {
        let problem =
            SpecBuilder::template("paper")?.set_all(LOCAL).set_all(settings).resolve()?.problem;
        self.control.begin(&format!("equalizing {} networks", pattern.name()))?;
        let sample = |seed: u64| {
            let mut problem = problem.clone();
            (problem.seeding.pattern, problem.seeding.faces, problem.seeding.seed) =
                (pattern, faces, seed);
            let solution = perfuse_fab::design_monitored(&problem, &self.control.silent());
            self.control.check()?;
            let solution = solution.map_err(unsolved)?;
            let before = Metrics::of(&problem.chip, &solution.start).map_err(unsolved)?;
            Ok(Sample { problem, before, solution })
        };
        (1..=count).into_par_iter().map(sample).collect()
    }
}

pub fn unsolved(cause: impl Into<Message>) -> Error {
    Error::new(
        ErrorKind::Missed,
        cause.into().explaining("a network of the paper's could not be solved"),
    )
}

/// The figures, and the numbers read from them.
#[derive(Default)]
pub struct Results {
    pub text: String,
    pub figures: Vec<(&'static str, Figure)>,
}

impl Results {
    /// Adds a figure, and begins its section of the text.
    pub fn add(&mut self, file: &'static str, figure: Figure) {
        self.text += &format!("\n{file}\n");
        self.figures.push((file, figure));
    }

    pub fn note(&mut self, what: &str, value: impl std::fmt::Display) {
        self.text += &format!("  {what:<64} {value}\n");
    }
}

/// `mean ± standard deviation`.
pub fn spread(values: impl IntoIterator<Item = f64>) -> String {
    Spread::of(values)
        .map_or("none".to_owned(), |s| format!("{} ± {}", figure(s.mean), figure(s.deviation)))
}

/// How many of `samples` met their target.
pub fn converged(samples: &[Sample]) -> String {
    format!(
        "{} of {}",
        samples.iter().filter(|sample| sample.solution.on_target).count(),
        samples.len()
    )
}
