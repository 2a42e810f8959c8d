//! The files of the output folder, in memory.

use perfuse_export::record::Record;
use perfuse_export::report::{self, Words};
use perfuse_fab::{Comparisons, Evaluation};

use super::{controls, experiment, methods, rows, verdict};
use crate::control::Control;
use crate::design::{RECORD_FILE, bench_steps};
use crate::error::Result;
use crate::study::{Concern, ConcernKind, Output, OutputFile, Study};

/// The optimizer's steps, as a table and as an animation.
pub(super) const HISTORY_FILES: [&str; 2] = ["history.csv", "history.svg"];

const NO_FIELD: &str = "there is no oxygen field";

/// The files of a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendered {
    /// `design.json`, then each output that was asked for and may be made.
    pub files: Vec<OutputFile>,
    /// One for each map, table or report that could not be made, and for each file for fabrication
    /// that was asked by name of a design that was only opened.
    pub warnings: Vec<Concern>,
}

impl Study {
    /// Makes the files of the output folder, in memory. The report's comparisons take several more
    /// solves.
    pub fn render(&self, control: &Control) -> Result<Rendered> {
        control.begin("making the maps and the report, with its comparisons")?;
        let (record, (for_reading, refusals)) = rayon::join(
            || self.design.record.to_json(&self.named_metrics()),
            || {
                self.options
                    .outputs
                    .only(false)
                    .make(|output, name| self.for_reading(output, name, control))
            },
        );
        control.check()?;
        let mut files = vec![OutputFile { name: RECORD_FILE, bytes: record.into() }];
        files.extend(self.fabrication.iter().cloned().chain(for_reading));
        let history = self.optimization().into_iter().flat_map(|own| &own.history).flatten();
        let history = HISTORY_FILES.into_iter().zip(history);
        files
            .extend(history.map(|(name, text)| OutputFile { name, bytes: text.as_bytes().into() }));
        let left_out = self
            .left_to_export
            .iter()
            .map(|name| format!("a simulation does not make {name}; export the design to get it"));
        let warnings = refusals
            .into_iter()
            .chain(left_out)
            .map(|text| Concern::new(ConcernKind::NoReportFile, text, None));
        Ok(Rendered { files, warnings: warnings.collect() })
    }

    fn for_reading(
        &self,
        output: Output,
        name: &str,
        control: &Control,
    ) -> Result<Option<Vec<u8>>, Box<dyn std::error::Error>> {
        let record @ Record { chip, graph, printer, .. } = &self.design.record;
        let solution = self.optimization().map(|own| &own.solution);
        Ok(match output {
            Output::Oxygen => {
                self.field().map(|field| report::oxygen_map(chip, graph, field).into())
            }
            Output::Faces => {
                let before = self.before.as_ref().zip(solution.map(|own| &own.outcome.origins[..]));
                Some(report::faces_csv(&self.evaluation.metrics, before, self.field())?)
            }
            Output::Edges => Some(report::edges_csv(&self.evaluation)?),
            Output::Reading => report::reading_map(chip, graph).map(Into::into),
            Output::Report => {
                let (evaluation, start) = (self.evaluation.clone(), solution.map(|own| &own.start));
                let mut compared =
                    Comparisons::of_monitored(evaluation, start, printer, &control.silent())?;
                compared.original.clone_from(&self.original);
                let mut words = self.words();
                words.controls = controls::of(self, &compared);
                Some(report::html(record, &compared, &words).into())
            }
            Output::Time => {
                let pump_off = self.experiment.pump_off.clone().ok_or(NO_FIELD)??;
                let arrival = self.experiment.arrival.clone().transpose()?;
                match name.ends_with(".svg") {
                    true => self.time_plot().map(Into::into),
                    false => Some(report::time_csv(&pump_off, arrival.as_ref())?),
                }
            }
            Output::Blockage => {
                let (ranked, open) = (
                    self.experiment.blockages.clone().ok_or(NO_FIELD)??,
                    self.field().ok_or(NO_FIELD)?,
                );
                match name.ends_with(".svg") {
                    true => self.blockage_map().map(Into::into),
                    false => {
                        Some(report::blockage_csv(chip, &self.evaluation.network, open, &ranked)?)
                    }
                }
            }
            Output::Field => Some(report::field_vtu(chip, self.field().ok_or(NO_FIELD)?)?),
            Output::Methods => Some((methods::of(self).join("\n\n") + "\n").into()),
            Output::Dxf | Output::Svg | Output::Stl => None,
        })
    }

    fn time_plot(&self) -> Option<String> {
        Some(report::time_plot(self.pump_off()?, self.field()?.threshold(), self.arrival()))
    }

    fn blockage_map(&self) -> Option<String> {
        let Evaluation { chip, network, .. } = &self.evaluation;
        Some(report::blockage_map(chip, network, self.field()?, self.blockages()?))
    }

    /// What the report says: the same as the summary and the messages.
    fn words(&self) -> Words {
        let texts = |all: &[Concern]| all.iter().map(|concern| concern.text.clone()).collect();
        let mut words = Words::default();
        words.verdict = verdict::of(self);
        words.rows = rows::of(self).into_iter().map(|(label, text)| (label.into(), text)).collect();
        (words.warnings, words.misses) = (texts(self.warnings()), texts(self.misses()));
        words.advice = self.advice().iter().map(ToString::to_string).collect();
        words.printing = bench_steps(&self.design.record);
        words.running = experiment::at_bench(self)
            .into_iter()
            .map(|(label, text)| (label.into(), text))
            .collect();
        let figures = [
            ("The gel in time", self.time_plot()),
            ("The channels whose blockage matters", self.blockage_map()),
        ];
        words.figures =
            figures.into_iter().filter_map(|(shows, svg)| Some((shows.into(), svg?))).collect();
        words.methods = methods::of(self);
        words
    }
}
