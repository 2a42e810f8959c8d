//! The settings of one descent.

/// How a descent weighs constraints against its goal, and when it gives up.
///
/// The values below are empirical. A wider margin or a higher weight reaches feasibility sooner,
/// but leaves the objective less room.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Phase {
    /// Penalties start at this multiple of each limit.
    pub margin: f64,
    /// The factor on the penalties' residuals.
    pub weight: f64,
    /// Whether the Jacobian includes the response of flow and concentration, which makes a step
    /// slower.
    pub is_coupled: bool,
    /// It has stalled when a few steps together gain less than this fraction of the cost.
    pub min_gain: f64,
}

impl Phase {
    /// The first phase: cheap steps and low weights, while the network finds its shape.
    pub const UNCOUPLED: Self =
        Self { margin: 1.08, weight: 1.0, is_coupled: false, min_gain: 0.5 };
    /// After that stalls: the full Jacobian, and narrow margins.
    pub const COUPLED: Self = Self { margin: 1.025, weight: 3.0, is_coupled: true, min_gain: 0.1 };
    /// High weights, for when the goal is met but some constraint is still violated.
    pub const STIFF: Self = Self { margin: 1.025, weight: 12.0, is_coupled: false, min_gain: 0.2 };

    /// For an objective with no target, whose gradient never stops opposing the penalties. Its
    /// `min_gain` is a fraction of the objective's scale.
    pub const fn open_ended(margin: f64, weight: f64, min_gain: f64) -> Self {
        Self { margin, weight, is_coupled: false, min_gain }
    }
}
