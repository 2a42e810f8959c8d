//! A network that falls short, and in what way.

use perfuse_core::oxygen::Field;
use perfuse_core::{Chip, Metrics, Monitor, Network};

use super::change::Advice;
use crate::design::Problem;
use crate::printer::Printer;
use crate::rules::Rule;

/// A smaller inset is proposed only if it is under this fraction of the present one.
const WORTHWHILE_INSET: f64 = 0.9;

/// What is to be cured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// Some gel is hypoxic, or may be.
    Starving,
    /// The worst point has little to spare.
    BarelyFed,
    /// The gel outside the ring is far poorer than any face.
    PoorRim,
    /// The ring leaves too little gel outside it.
    ThinRim,
    /// Uptake is not uniform.
    Uneven,
    /// By the paper's law, the faces get less than their demand.
    LowSupply,
    /// Some channels barely flow.
    Stagnant,
    /// The channels add up to more than the budget.
    TooLong,
    /// The shear in some channel is outside its window.
    Shear,
    /// The layers of a stack get unequal shares of the flow.
    UnequalShares,
    /// A printer's rule is broken.
    Broken(Rule),
}

/// A network in trouble.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    /// The gel, the channels' section, the medium and the tissue.
    pub chip: &'a Chip,
    /// The channels.
    pub network: &'a Network,
    /// What it will be made on.
    pub printer: &'a Printer,
    /// The paper's measures of it.
    pub metrics: &'a Metrics,
    /// Its oxygen, if that was solved.
    pub field: Option<&'a Field>,
    /// What it was designed from, with the layers that it came to have, if it may be designed again.
    pub problem: Option<&'a Problem>,
    /// That of the problem's rings in mm, if it may be changed.
    pub inset: Option<f64>,
    /// Whether the problem's seed may be changed.
    pub is_seed_free: bool,
    /// Cancels the solves behind a candidate, which then has no more.
    pub monitor: &'a dyn Monitor,
}

/// Sets of changes, each worked out only when it is asked for.
pub(super) type Candidates<'a> = Box<dyn Iterator<Item = Vec<Advice>> + 'a>;

impl Case<'_> {
    /// In mm³/s.
    pub(super) fn inflow(&self) -> f64 {
        self.network.graph().inflow()
    }

    /// The least inset that leaves a wall of gel outside the ring, in mm.
    pub(super) fn least_inset(&self) -> f64 {
        self.printer.limits.least_inset(self.chip.tube.diameter)
    }

    /// The problem, if its size is a length and not a number of faces.
    pub(super) fn by_length(&self) -> Option<&Problem> {
        self.problem.filter(|problem| problem.length.is_some())
    }

    pub(super) fn smaller_inset(&self) -> Option<Advice> {
        let least = self.least_inset();
        self.inset.filter(|&inset| least < WORTHWHILE_INSET * inset).map(|_| Advice::Inset(least))
    }
}
