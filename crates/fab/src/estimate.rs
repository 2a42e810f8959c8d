//! Whether a tissue can be fed at all, and with how much, before any network is designed.

use perfuse_core::Singular;
use perfuse_core::equalize::EqualizeError;
use perfuse_core::oxygen::{AMPLE_MARGIN, FED_MARGIN, Ideal, threshold};

use crate::design::{DesignError, Length, Problem};
use crate::rounding::two_figures;
use crate::stack::most_layers;

/// About how many times the ideal's flow a designed network needs for the same worst point, and how
/// many times its length besides half of the rings. Empirical.
pub(crate) const REAL_OVER_IDEAL: f64 = 1.2;
/// A chip is hopeless only if the ideal starves with this many times the channel and the flow, and
/// with the cells at their most frugal. It is far more than the ideal's own error.
const CLEAR_MARGIN: f64 = 1.25;
/// With no limit on its walls, the gel between two channels is taken as at least this many
/// diameters thick.
const THINNEST_WALL: f64 = 0.1;
/// A factor is searched for within this many powers of ten of one, by this many halvings.
const DECADES: f64 = 6.0;
const BISECTIONS: usize = 13;
/// The ideal at its tightest may pass the most length that fits by this fraction.
const ROUNDING: f64 = 1e-9;

/// What the estimate says of a tissue, from the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Prospect {
    /// Even the ideal network starves it, by a clear margin.
    Hopeless,
    /// The ideal starves it, but narrowly enough that a design is worth trying.
    Unlikely,
    /// The ideal feeds it, but a real network may not.
    Marginal,
    /// A real network should feed it.
    Likely,
}

/// What an ideal network could do for a problem: parallel lanes that draw closer as the medium is
/// used up. It takes milliseconds. Oxygen is a fraction of the inlet's.
///
/// ```
/// use perfuse_core::{Chip, Outline, PortRequest, Seeding, Tube};
/// use perfuse_fab::{Estimate, Length, Problem, Prospect};
///
/// let slab = Outline::rectangle(50.0, 30.0)?;
/// let chip = Chip::new(slab.clone(), slab, Tube::default());
/// let ports = PortRequest::far_apart(&chip, 2.0);
/// let mut problem = Problem::new(chip, ports, Seeding::default());
/// problem.length = Some(Length::AtMost(500.0));
/// assert_eq!(Estimate::of(&problem)?.prospect, Prospect::Likely);
///
/// problem.chip.tissue.demand *= 100.0;
/// assert_eq!(Estimate::of(&problem)?.prospect, Prospect::Hopeless);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// Whether the cells can be fed.
    pub prospect: Prospect,
    /// The number of layers that the rest is for: the problem's, or else the fewest that are likely
    /// to do, or the most that fit. Every length is that of one.
    pub layers: usize,
    /// The length that the rest is for, in mm: the problem's budget, or else the most that fits.
    pub length: f64,
    /// Whether that is the budget.
    pub is_budget: bool,
    /// The ideal's worst point.
    pub worst_point: f64,
    /// The least channel in mm with which the ideal keeps [`AMPLE_MARGIN`] above hypoxia, if any
    /// length does at this flow. It is no less than the smallest network.
    pub least_length: Option<f64>,
    /// About how much a designed network needs for that, in mm.
    pub likely_length: Option<f64>,
    /// The least flow in mm³/s that does, if any does with this length. It is zero if open surfaces
    /// feed the gel by themselves.
    pub least_flow: Option<f64>,
    /// The largest factor on the demand with which it does. It may be zero or infinite.
    pub most_demand: f64,
}

impl Estimate {
    /// Estimates `problem`, whatever its pattern, method and objective.
    pub fn of(problem: &Problem) -> Result<Self, DesignError> {
        problem.check_ranges()?;
        if problem.stacking.fewest_layers {
            return Self::of(&problem.with_layers(problem.most_promising_layers()?));
        }
        let ideal = problem.ideal().map_err(EqualizeError::from)?;
        let (length, ample) = (problem.estimated_length(), threshold(&problem.chip) + AMPLE_MARGIN);
        let flow_divisor =
            largest_passing(|by| reaches(&ideal, ample, length, |own| own.flow /= by));
        let least_length = ideal.length_for(ample);
        Ok(Self {
            prospect: problem.prospect(&ideal),
            layers: problem.stacking.layers,
            length,
            is_budget: length < problem.densest_length(),
            worst_point: ideal.worst_point(length),
            least_length: least_length.map(|least| least.max(problem.least_length())),
            likely_length: least_length
                .map(|least| two_figures(problem.real_length(least), f64::ceil)),
            least_flow: (flow_divisor > 0.0).then(|| ideal.flow / flow_divisor),
            most_demand: largest_passing(|by| {
                reaches(&ideal, ample, length, |own| own.demand_factor = by)
            }),
        })
    }

    /// Whether the ideal feeds the cells.
    pub fn is_feasible(&self) -> bool {
        self.prospect >= Prospect::Marginal
    }
}

/// Whether `ideal`, after a `change`, leaves `worst` at the worst point with `length` mm.
fn reaches(ideal: &Ideal, worst: f64, length: f64, change: impl Fn(&mut Ideal)) -> bool {
    let mut changed = ideal.clone();
    change(&mut changed);
    changed.length_for(worst).is_some_and(|needed| needed <= length * (1.0 + ROUNDING))
}

impl Problem {
    fn densest_length(&self) -> f64 {
        self.chip.outline.area() / self.tightest_pitch()
    }

    /// Its budget, or else the most channel that fits, in mm.
    fn estimated_length(&self) -> f64 {
        self.length.and_then(Length::budget).unwrap_or(f64::INFINITY).min(self.densest_length())
    }

    fn prospect(&self, ideal: &Ideal) -> Prospect {
        let (hypoxia, length) = (threshold(&self.chip), self.estimated_length());
        let usable = self.ideal_length(length.min(self.practical_length()));
        if reaches(ideal, hypoxia + AMPLE_MARGIN, usable, |own| own.flow /= REAL_OVER_IDEAL) {
            Prospect::Likely
        } else if reaches(ideal, hypoxia + FED_MARGIN, length, |_| ()) {
            Prospect::Marginal
        } else if reaches(ideal, hypoxia, CLEAR_MARGIN * length, |own| {
            (own.flow, own.is_optimistic) = (CLEAR_MARGIN * own.flow, true)
        }) {
            Prospect::Unlikely
        } else {
            Prospect::Hopeless
        }
    }

    /// The fewest layers that are likely to feed the cells, or else the most that fit.
    fn most_promising_layers(&self) -> Result<usize, EqualizeError> {
        let most = most_layers(&self.chip, self.printer.limits);
        for layers in 1..most {
            let stacked = self.with_layers(layers);
            if stacked.prospect(&stacked.ideal()?) == Prospect::Likely {
                return Ok(layers);
            }
        }
        Ok(most)
    }

    pub(crate) fn ideal(&self) -> Result<Ideal, Singular> {
        match self.stacking.layers {
            1 => Ideal::new(&self.chip, self.inflow(), self.tightest_pitch()),
            _ => self.ideal_of_layer(),
        }
    }

    /// About how much channel a design needs to match `ideal` mm of the ideal network. A ring serves
    /// the gel mostly from one side.
    pub(crate) fn real_length(&self, ideal: f64) -> f64 {
        (REAL_OVER_IDEAL * ideal + self.ring_length() / 2.0).max(self.least_length())
    }

    /// The inverse of that.
    pub(crate) fn ideal_length(&self, real: f64) -> f64 {
        (real - self.ring_length() / 2.0) / REAL_OVER_IDEAL
    }

    /// The least distance between the centres of parallel channels, in mm.
    pub(crate) fn tightest_pitch(&self) -> f64 {
        let diameter = self.chip.tube.diameter;
        diameter + self.printer.limits.min_wall.max(THINNEST_WALL * diameter)
    }
}

/// The largest factor that `passes`, where all smaller ones do. It is zero or infinite beyond the
/// range that is searched.
pub(crate) fn largest_passing(passes: impl Fn(f64) -> bool) -> f64 {
    let (mut passing, mut failing) = (10_f64.powf(-DECADES), 10_f64.powf(DECADES));
    if passes(failing) {
        return f64::INFINITY;
    } else if !passes(passing) {
        return 0.0;
    }
    for _ in 0..BISECTIONS {
        let middle = (passing * failing).sqrt();
        *(if passes(middle) { &mut passing } else { &mut failing }) = middle;
    }
    passing
}
