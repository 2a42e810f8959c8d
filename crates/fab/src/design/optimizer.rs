//! Equalizes one starting network under the rules' penalties, and checks the result exactly.

use perfuse_core::equalize::{Constrained, Constraint, EqualizeError, Goal, Local, Outcome, Stop};
use perfuse_core::oxygen::{Field, Settings};
use perfuse_core::{CancelOnly, Chip, Metrics, Monitor, Network, PaperLaw};

use super::equalizing::{Equalizing, Method};
use super::problem::DesignError;
use super::solution::Solution;
use crate::checking::{check, penalties, tightened};
use crate::objectives::{GoalSettings, Measurements};
use crate::printer::{Limits, Printer};
use crate::rules::Rule;

/// A penalty only approximates its rule. While the exact check fails, the solver runs again with
/// the limits of the broken rules raised by each of these factors. They are empirical.
const TIGHTENINGS: [f64; 3] = [1.05, 1.15, 1.3];

pub(super) struct Optimizer<'a> {
    pub chip: &'a Chip,
    pub printer: &'a Printer,
    pub equalizing: &'a Equalizing,
    /// Whether the network is to move as little as it can.
    pub is_repair: bool,
    pub monitor: &'a dyn Monitor,
}

impl Optimizer<'_> {
    pub fn run(&self, start: Network) -> Result<Solution, DesignError> {
        let (outcome, binding) = self.equalize(&start, self.printer.limits, self.monitor)?;
        let mut best = self.judge(start, outcome, binding)?;
        for factor in TIGHTENINGS {
            let misses_only_rules = best.curable_violations() > 0 && best.on_target;
            if !misses_only_rules
                || self.equalizing.method == Method::Local
                || best.outcome.stop == Stop::OutOfSteps
            {
                break;
            }
            let broken = best.findings.violations.iter().map(|violation| violation.rule);
            let limits = tightened(self.printer.limits, self.chip.tube.diameter, broken, factor);
            // These steps count from 0 again, which a monitor would take for another start.
            let (mut outcome, binding) =
                self.equalize(&best.outcome.network, limits, &CancelOnly(self.monitor))?;
            outcome.steps += best.outcome.steps;
            outcome.rearrangements += best.outcome.rearrangements;
            let tighter = self.judge(best.start.clone(), outcome, binding)?;
            if tighter.on_target && tighter.curable_violations() < best.curable_violations() {
                best = tighter;
            }
        }
        Ok(best)
    }

    /// The outcome, and the rule that held it back most.
    fn equalize(
        &self,
        start: &Network,
        limits: Limits,
        monitor: &dyn Monitor,
    ) -> Result<(Outcome, Option<Rule>), EqualizeError> {
        let (chip, settings, is_repair) = (self.chip, self.equalizing, self.is_repair);
        let law = PaperLaw::new(&chip.tube, &chip.perfusion);
        if settings.method == Method::Local {
            let mut local = Local::new(&law, settings.tolerance);
            (local.collapse_length, local.collapse_angle) =
                (settings.collapse_length, settings.collapse_angle);
            return Ok((local.run_monitored(chip, start, monitor)?, None));
        }
        let rules = penalties(&limits, chip.tube.diameter);
        let constraints: Vec<&dyn Constraint> =
            rules.iter().map(|(_, penalty)| penalty.as_ref()).collect();
        let goal = settings.pursued().map_or(Goal::Constraints, |objective| {
            let tolerance = settings.tolerance;
            (objective.definition().goal)(GoalSettings { law: &law, tolerance, is_repair })
        });
        let mut solver = Constrained::new(goal, &constraints);
        solver.stay_close = is_repair;
        let outcome = solver.run_monitored(chip, start, monitor)?;
        let binding = outcome.binding.map(|i| rules[i].0);
        Ok((outcome, binding))
    }

    fn judge(
        &self,
        start: Network,
        outcome: Outcome,
        binding: Option<Rule>,
    ) -> Result<Solution, DesignError> {
        let (chip, printer, network) = (self.chip, self.printer, &outcome.network);
        let (metrics, findings) = rayon::join(
            || Metrics::of(chip, network),
            || check(network.graph(), chip.tube.diameter, printer),
        );
        let metrics = metrics.map_err(EqualizeError::from)?;
        let solve = || Field::solve_monitored(chip, network, Settings::default(), self.monitor);
        let oxygen = self.equalizing.objective.needs_field().then(solve).transpose()?;
        let tolerance = self.equalizing.tolerance;
        let measured = Measurements { metrics: &metrics, field: oxygen.as_ref(), tolerance };
        let on_target =
            self.equalizing.pursued().is_none_or(|o| (o.definition().is_met)(&measured));
        Ok(Solution { start, outcome, starts: 1, metrics, oxygen, findings, on_target, binding })
    }
}
