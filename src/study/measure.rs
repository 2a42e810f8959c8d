//! The stages of a study. Each leaves its misses and warnings up to date.

use perfuse_core::Network;
use perfuse_core::oxygen::{self, Field, Settings};
use perfuse_export::layout;
use perfuse_export::record::Record;
use perfuse_export::solid::{self, Part};
use perfuse_fab::{Evaluation, Findings, keeps_shear};

use super::options::StudyOptions;
use super::outputs::Output;
use super::results::Study;
use super::{misses, warnings};
use crate::control::Control;
use crate::design::Design;
use crate::error::Result;
use crate::message::Message;

impl Study {
    /// Solves the flow and checks the rules. It has an oxygen field only if the optimizer left one.
    pub(crate) fn measure(design: Design, mut options: StudyOptions) -> Result<Self> {
        let (evaluation, findings) = evaluate(&design)?;
        let mut left_to_export = Vec::new();
        if design.optimization.is_none() {
            left_to_export = options.outputs.named_for_fabrication();
            options.outputs = options.outputs.only(false);
        }
        let mut study = Self {
            design,
            options,
            evaluation,
            findings,
            before: None,
            original: None,
            failing_demand: None,
            experiment: Default::default(),
            fabrication: Vec::new(),
            refusals: Vec::new(),
            left_to_export,
            misses: Vec::new(),
            warnings: Vec::new(),
            advice: Vec::new(),
        };
        study.judge();
        Ok(study)
    }

    /// Solves for the oxygen field, unless it has one.
    pub(crate) fn solve_field(&mut self, control: &Control) -> Result<()> {
        self.solve_field_with(Settings::default(), control)
    }

    pub(crate) fn solve_field_with(&mut self, settings: Settings, control: &Control) -> Result<()> {
        let Evaluation { chip, network, oxygen, .. } = &mut self.evaluation;
        oxygen.get_or_insert_with(|| Field::solve_monitored(chip, network, settings, control));
        self.judge();
        control.check()
    }

    /// The same, and finds how many cells it would feed.
    pub(crate) fn solve_oxygen(&mut self, control: &Control) -> Result<()> {
        let (chip, network) = (self.evaluation.chip.clone(), self.evaluation.network.clone());
        let (solved, failing) = rayon::join(
            || self.solve_field(control),
            || oxygen::failing_demand_monitored(&chip, &network, control),
        );
        self.failing_demand = failing.ok();
        solved.and(control.check())
    }

    /// Measures the chip that its design improves on, if there is one, as it has been itself.
    pub(super) fn measure_original(&mut self, control: &Control) -> Result<()> {
        let Some(record) = &self.design.original else { return Ok(()) };
        control.begin("solving the original")?;
        let mut original = as_it_is(&self.design, record)?;
        original.oxygen = self.evaluation.oxygen.is_some().then(|| {
            Field::solve_monitored(&original.chip, &original.network, Settings::default(), control)
        });
        self.original = Some(original);
        self.judge();
        control.check()
    }

    /// Makes the files for fabrication. A design that misses gets none unless it is forced, and is
    /// marked, so that a later export refuses it too.
    pub(crate) fn fabricate(&mut self) {
        let is_allowed = |study: &Self| study.options.is_forced || study.misses.is_empty();
        if is_allowed(self) {
            let (Record { chip, graph, tooling, .. }, network) =
                (&self.design.record, &self.evaluation.network);
            (self.fabrication, self.refusals) =
                self.options.outputs.only(true).make(|output, _| {
                    Ok(match output {
                        Output::Dxf => Some(layout::dxf(chip, graph)?),
                        Output::Svg => Some(layout::svg(chip, graph)?.into()),
                        Output::Stl => {
                            Some(solid::mesh(chip, network, Part::Channels, tooling)?.stl())
                        }
                        _ => None,
                    })
                });
            self.judge();
        }
        if !is_allowed(self) {
            self.fabrication.clear();
        }
        self.design.record.missed = match self.optimization() {
            Some(_) => !is_allowed(self),
            None => self.design.record.missed && !self.is_shown_sound(),
        };
    }

    /// Whether it is shown to be printable and fed, and to meet the target that it was made for.
    fn is_shown_sound(&self) -> bool {
        let metrics = &self.evaluation.metrics;
        let is_uniform =
            metrics.faces.is_empty() || metrics.cv < self.design.record.equalizing.tolerance;
        self.findings.violations.is_empty()
            && self.field().is_some_and(Field::is_fed)
            && keeps_shear(&self.evaluation.chip, &self.evaluation.metrics)
            && (is_uniform || !self.aims_at_uptake())
    }

    fn judge(&mut self) {
        self.misses = misses::of(self);
        self.warnings = warnings::of(self);
    }
}

/// What the optimizer has measured already is not measured again.
fn evaluate(design: &Design) -> Result<(Evaluation, Findings)> {
    let Record { chip, graph, printer, tooling, .. } = &design.record;
    if let Some(solution) = design.optimization.as_ref().map(|own| &own.solution) {
        let evaluation = Evaluation::of_solution(chip, solution, tooling.needle);
        return Ok((
            evaluation.map_err(|cause| design.infeasible(cause))?,
            solution.findings.clone(),
        ));
    }
    let findings = perfuse_fab::check_chip(chip, graph, printer);
    Ok((as_it_is(design, &design.record)?, findings))
}

/// All but the oxygen of a `record` of `design`.
fn as_it_is(design: &Design, Record { chip, graph, tooling, .. }: &Record) -> Result<Evaluation> {
    if graph.ports().is_empty() {
        return Err(
            design.infeasible(Message::new("it has no ports", "add an inlet and an outlet"))
        );
    }
    let network = Network::of_any_shape(graph.clone(), Some(&chip.rings)).map_err(|cause| {
        let message = Message::from(cause);
        design.infeasible(if graph.mended_with_stubs().is_ok() {
            message.or("run `perfuse repair`")
        } else {
            message
        })
    })?;
    Evaluation::of(chip, &network, tooling.needle).map_err(|cause| design.infeasible(cause))
}
