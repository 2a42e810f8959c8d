//! Whether the cells are fed, from the worst point and its error.

use crate::chip::Chip;

/// The least that the worst point of a fed gel is above the hypoxia threshold, however small its
/// error, as a fraction of the inlet's oxygen. It is a convention, not a measured limit.
pub const FED_MARGIN: f64 = 0.005;

/// With less than this above the hypoxia threshold, the cells are barely fed, as a fraction of the
/// inlet's oxygen. It is a convention too.
pub const AMPLE_MARGIN: f64 = 0.1;

/// Gel with less than this fraction of the inlet's oxygen starves, whatever the threshold:
/// Michaelis–Menten consumption never quite reaches zero.
pub(super) const ANOXIC: f64 = 1e-3;

/// Whether the cells are fed, from the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The worst point is hypoxic, or has no oxygen.
    Starved,
    /// It is above the threshold, but within its error of it. This counts as not fed.
    TooClose,
    /// It is surely above the threshold, by less than [`AMPLE_MARGIN`].
    BarelyFed,
    /// It is above the threshold by that much or more.
    Fed,
}

impl Verdict {
    /// On a worst point of `least`, give or take `error`. All are fractions of the inlet's oxygen.
    pub fn of(least: f64, error: f64, threshold: f64) -> Self {
        match least - threshold {
            margin if margin > needed_margin(error) && margin >= AMPLE_MARGIN => Self::Fed,
            margin if margin > needed_margin(error) => Self::BarelyFed,
            _ if least >= threshold.max(ANOXIC) => Self::TooClose,
            _ => Self::Starved,
        }
    }

    /// Whether no gel is hypoxic, even allowing for the estimated error.
    pub fn is_fed(self) -> bool {
        self >= Self::BarelyFed
    }
}

/// The margin that the worst point of a fed gel exceeds.
pub(super) fn needed_margin(error: f64) -> f64 {
    error.max(FED_MARGIN)
}

/// The level below which gel is hypoxic.
pub fn threshold(chip: &Chip) -> f64 {
    chip.tissue.hypoxia / chip.perfusion.concentration
}
