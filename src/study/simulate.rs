//! A whole study, stage by stage.

use perfuse_core::Metrics;

use super::advice;
use super::options::StudyOptions;
use super::outputs::Output;
use super::results::Study;
use crate::control::Control;
use crate::design::Design;
use crate::error::Result;

impl Design {
    /// Solves its flow, uptake and oxygen, judges it, and tries cures for what falls short.
    pub fn simulate(&self, options: &StudyOptions, control: &Control) -> Result<Study> {
        control.begin("solving the flow")?;
        let start = self.optimization.as_ref().map(|own| &own.solution.start);
        let (study, before) = rayon::join(
            || Study::measure(self.clone(), options.clone()),
            || start.map(|start| Metrics::of(&self.record.chip, start)).transpose(),
        );
        let mut study = study?;
        study.before = before.map_err(|cause| self.infeasible(cause))?;
        if options.outputs.has(Output::Oxygen) || study.evaluation.oxygen.is_some() {
            control.begin("solving the oxygen field")?;
            study.solve_oxygen(control)?;
        } else if options.outputs.has_any_on_request() {
            control.begin("solving the oxygen field")?;
            study.solve_field(control)?;
        }
        study.plan_experiment(control)?;
        study.measure_original(control)?;
        control.begin("making the files for fabrication")?;
        study.fabricate();
        study.advise(control).map(|()| study)
    }
}

impl Study {
    /// Tries cures for what its options ask.
    pub(crate) fn advise(&mut self, control: &Control) -> Result<()> {
        self.advice = advice::search(self, control);
        control.check()
    }
}
