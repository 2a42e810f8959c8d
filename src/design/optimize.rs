//! Runs the optimizer: on a new network for a spec, or on a design that exists.

use std::cell::RefCell;
use std::sync::Arc;

use perfuse_core::Monitor;
use perfuse_core::equalize::Progress;
use perfuse_export::plot::History;
use perfuse_export::record::Record;
use perfuse_export::text::{percent, widths};
use perfuse_fab::{Equalizing, Method, Objective, Prospect};

use super::contents::{Design, InputKind, Optimization};
use crate::control::{Control, Event};
use crate::error::Result;
use crate::spec::Spec;

impl Spec {
    /// Seeds a network, and moves its junctions toward the objective under the printer's rules. A
    /// design that misses a rule or its target is no error: its [study](Design::simulate) says so.
    ///
    /// With the oxygen objective, it fails with [`ErrorKind::Missed`](crate::ErrorKind::Missed) at once
    /// if its [estimate](Self::estimate) is hopeless, unless it is [forced](Self::forced).
    pub fn design(&self, control: &Control) -> Result<Design> {
        self.optimize(None, control)
    }

    /// The same, and keeps the steps, which become `history.csv` and `history.svg`.
    pub fn design_with_history(&self, control: &Control) -> Result<Design> {
        self.optimize(Some(History::new(&self.problem.chip)), control)
    }

    fn optimize(&self, history: Option<History>, control: &Control) -> Result<Design> {
        control.begin("designing")?;
        let problem = &self.problem;
        if !self.is_forced && problem.equalizing.pursued().is_some_and(Objective::needs_field) {
            self.estimate()?.require(Prospect::Unlikely)?;
        }
        let monitor =
            StepMonitor { control, equalizing: problem.equalizing, history: history.into() };
        let solved = perfuse_fab::design_monitored(problem, &monitor);
        control.check()?;
        let solution = solved.map_err(|error| self.given.design_error(error))?;
        let history = monitor.history.into_inner();
        let history = history.map(|steps| steps.finish(&solution.start, &solution.outcome).into());

        let mut record =
            Record::new(solution.chip(&problem.chip), solution.outcome.network.graph().clone());
        let seeding = record.seeding.insert(problem.seeding);
        seeding.pattern = solution.pattern.unwrap_or(seeding.pattern);
        if problem.fewest_faces || problem.length.is_some() {
            seeding.faces = solution.metrics.faces.len().max(1);
        }
        record.inset = solution.inset;
        (record.printer, record.equalizing) = (problem.printer.clone(), problem.equalizing);
        (record.tooling, record.cell_density) = (self.tooling, self.cell_density);
        record.solute = self.solute;
        (record.source, record.missed) = (self.source.clone(), !solution.is_sound());
        let mut problem = problem.clone();
        problem.stacking.layers = record.chip.layers();
        if problem.chip.perfusion.pressure.is_some() {
            problem.take_flows(&solution.outcome.network);
        }
        Ok(Design {
            record,
            given: self.given.clone(),
            builder: self.builder.clone(),
            input: None,
            repairs: 0,
            optimization: Some(Arc::new(Optimization {
                solution,
                problem: Some(problem),
                changes: None,
                widths_before: None,
                history,
            })),
            original: None,
            inputs: self.inputs.clone(),
            notes: self.notes.clone(),
        })
    }
}

impl Design {
    /// Moves the network as little as it can until it keeps the printer's rules and meets its
    /// target. Crossings become junctions, dead ends are removed, and all channels take one diameter.
    pub fn repair(&self, control: &Control) -> Result<Design> {
        control.begin("repairing")?;
        let mut record = self.record.clone();
        record.chip = self.chip_of_one_diameter();
        match self.input_kind().filter(|_| self.repairs == 0) {
            Some(InputKind::Drawn { .. }) => {}
            Some(InputKind::Stored { equalizing, has_step, .. }) => {
                record.equalizing = equalizing;
                note_repair(&mut record, has_step);
            }
            Some(InputKind::Improved) | None => note_repair(&mut record, false),
        }
        // The paper's local rule cannot keep a printer's rules.
        if record.equalizing.method == Method::Local {
            record.equalizing.method = Method::Constrained;
        }
        let Record { chip, graph, printer, equalizing, tooling, .. } = &record;
        let monitor = StepMonitor { control, equalizing: *equalizing, history: None.into() };
        let repaired = perfuse_fab::repair_with_needle(
            chip,
            graph,
            printer,
            *equalizing,
            tooling.needle,
            &monitor,
        );
        control.check()?;
        let (solution, changes) = repaired.map_err(|cause| self.infeasible(cause))?;
        let widths_before = graph.widths().map(|_| widths(chip, graph));
        record.chip = solution.chip(&record.chip);
        (record.graph, record.missed) =
            (solution.outcome.network.graph().clone(), !solution.is_sound());
        let optimization = Optimization {
            solution,
            problem: None,
            changes: Some(changes),
            widths_before,
            history: None,
        };
        let optimization = Some(Arc::new(optimization));
        let opened = self.opened_blockages();
        control.tell(opened.as_slice());
        let notes = [&self.notes[..], opened.as_slice()].concat();
        Ok(Design { record, optimization, notes, repairs: self.repairs + 1, ..self.clone() })
    }

    /// Makes it again in the same way, with `more` overrides.
    pub(crate) fn remake(&self, more: &[String], control: &Control) -> Result<Design> {
        let builder = self.builder.clone().set_all(more);
        let first = match &self.input {
            None => builder.resolve()?.design(control)?,
            Some(input) => input.open_again(&builder, control)?,
        };
        (0..self.repairs).try_fold(first, |design, _| design.repair(control))
    }
}

/// Makes a repair the last step of the source. If it `has_step` from being opened, that is the one.
fn note_repair(record: &mut Record, has_step: bool) {
    let steps = &mut record.source.later;
    let mut step = steps.pop_if(|_| has_step).unwrap_or_default();
    step.command = "repair".to_owned();
    steps.push(step);
}

/// Passes the optimizer's steps to a control, also in words, and to a history.
struct StepMonitor<'a, 'chip> {
    control: &'a Control,
    equalizing: Equalizing,
    history: RefCell<Option<History<'chip>>>,
}

impl Monitor for StepMonitor<'_, '_> {
    fn progress(&self, progress: &Progress) {
        let reached = self.equalizing.pursued().map(|objective| {
            let figure = match objective.equalizes_uptake() {
                true => percent(progress.figure),
                false => format!("{:.0}%", 100.0 * progress.figure),
            };
            format!(", {}", objective.progress(&figure))
        });
        let detail = format!("step {}{}", progress.step, reached.unwrap_or_default());
        self.control.send(Event::Detail(&detail));
        self.control.progress(progress);
        self.history.borrow_mut().iter_mut().for_each(|history| history.record(progress));
    }

    fn is_cancelled(&self) -> bool {
        self.control.is_cancelled()
    }
}
