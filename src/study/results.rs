//! What a study holds.

use perfuse_core::Metrics;
use perfuse_core::oxygen::{Field, Verdict};
use perfuse_export::record::{bench_metrics, named_metrics};
use perfuse_fab::{Evaluation, Findings, Objective, Problem};

use super::concern::{Concern, ConcernKind};
use super::experiment::Experiment;
use super::options::StudyOptions;
use super::outputs::OutputFile;
use super::recommendation::Recommendation;
use crate::design::{Design, Optimization};
use crate::error::{Error, Result};
use crate::spec::SpecTable;

/// A design with all that has been found of it. The summary, the JSON, the report and a sweep's row
/// are renderings of this one value. It comes from [`Design::simulate`].
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) design: Design,
    pub(crate) options: StudyOptions,
    pub(crate) evaluation: Evaluation,
    pub(crate) findings: Findings,
    /// The measures of the network that the optimizer started from.
    pub(crate) before: Option<Metrics>,
    /// The chip that its design improves on.
    pub(crate) original: Option<Evaluation>,
    pub(super) failing_demand: Option<f64>,
    pub(crate) experiment: Experiment,
    /// The files for fabrication. They are made with the study, as one that fails is a miss.
    pub(crate) fabrication: Vec<OutputFile>,
    /// A sentence for each that failed.
    pub(super) refusals: Vec<String>,
    /// Those that were asked for by name of a design that was only opened, which gets none.
    pub(crate) left_to_export: Vec<&'static str>,
    pub(super) misses: Vec<Concern>,
    pub(super) warnings: Vec<Concern>,
    pub(super) advice: Vec<Recommendation>,
}

impl Study {
    /// The design that was studied.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Whether the cells are fed. There is none if the oxygen field was not solved.
    pub fn verdict(&self) -> Option<Verdict> {
        self.field().map(Field::verdict)
    }

    /// Its network, flow, uptake, hydraulics and oxygen field.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    /// The same for the chip that its design [improves](Design::improve) on.
    pub fn original(&self) -> Option<&Evaluation> {
        self.original.as_ref()
    }

    /// The printer's rules that it breaks, and those that were not checked.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The factor on the demand at which the worst point turns hypoxic, if that was found.
    pub fn failing_demand(&self) -> Option<f64> {
        self.failing_demand
    }

    /// Each rule or target that the optimizer missed. A design that was only opened has no target
    /// and no misses: the rules that it breaks are warnings.
    pub fn misses(&self) -> &[Concern] {
        &self.misses
    }

    /// What may go wrong with it.
    pub fn warnings(&self) -> &[Concern] {
        &self.warnings
    }

    /// What to change, for its misses and warnings.
    pub fn advice(&self) -> &[Recommendation] {
        &self.advice
    }

    /// Fails with [`ErrorKind::Missed`](crate::ErrorKind::Missed) if it has a miss. The remedy then
    /// holds the advice. Starving cells are a miss only if oxygen was the objective, so read the
    /// [`verdict`](Self::verdict) too.
    pub fn require_no_miss(&self) -> Result<()> {
        if self.misses.is_empty() {
            return Ok(());
        }
        let causes: Vec<&str> = self.misses.iter().map(|miss| miss.text.as_str()).collect();
        let mut remedies = Vec::new();
        if !self.options.is_forced && !self.options.outputs.only(true).is_empty() {
            let forcing = "No file for fabrication was written; --force writes them all the same.";
            remedies.push(forcing.to_owned());
        }
        remedies.extend(self.advice.iter().map(|own| format!("advice: {own}")));
        Err(Error::missed(causes.join("\n"), remedies.join("\n")))
    }

    pub(crate) fn field(&self) -> Option<&Field> {
        self.evaluation.field()
    }

    pub(crate) fn given(&self) -> &SpecTable {
        &self.design.given
    }

    pub(crate) fn optimization(&self) -> Option<&Optimization> {
        self.design.optimization.as_deref()
    }

    /// What it was designed for, if it may be designed again.
    pub(crate) fn problem(&self) -> Option<&Problem> {
        self.optimization()?.problem.as_ref()
    }

    /// Whether its junctions were moved for equal uptake, now or before it was stored.
    pub(crate) fn aims_at_uptake(&self) -> bool {
        self.design.record.equalizing.pursued().is_some_and(Objective::equalizes_uptake)
            && !self.evaluation.metrics.faces.is_empty()
    }

    /// Whether it has a miss or a warning of this `kind`.
    pub(super) fn has(&self, kind: ConcernKind) -> bool {
        self.misses.iter().chain(&self.warnings).any(|concern| concern.kind == kind)
    }

    pub(crate) fn named_metrics(&self) -> Vec<(&'static str, f64)> {
        let Evaluation { metrics, bench, network, .. } = &self.evaluation;
        let mut named = named_metrics(metrics, self.field());
        named.extend(bench_metrics(bench, network.graph().inflow()));
        named.extend(self.experiment_metrics());
        named
    }
}
