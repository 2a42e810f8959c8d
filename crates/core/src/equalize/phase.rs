//! The settings of one descent.

/// How a descent weighs constraints against its goal, and how hard it tries.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Phase {
    /// How far past each limit the penalties aim, as a factor.
    pub margin: f64,
    /// Of the penalties against the objective.
    pub weight: f64,
    /// Whether steps allow for how flow and concentration respond, which costs several times more.
    pub is_coupled: bool,
    /// It has stalled when a few steps together gain less than this fraction of the cost.
    pub min_gain: f64,
}

impl Phase {
    /// Quick steps and gentle penalties, while the network finds its shape. Most end here.
    pub const UNCOUPLED: Self =
        Self { margin: 1.08, weight: 1.0, is_coupled: false, min_gain: 0.5 };
    /// Exact gradients and narrow margins, once room is short.
    pub const COUPLED: Self = Self { margin: 1.025, weight: 3.0, is_coupled: true, min_gain: 0.1 };
    /// For when the goal is met, but still pulls some measure under its limit.
    pub const STIFF: Self = Self { margin: 1.025, weight: 12.0, is_coupled: false, min_gain: 0.2 };
    /// For a goal with no end, whose pull never lets up.
    pub const OPEN_ENDED: Self =
        Self { margin: 1.08, weight: 2.0, is_coupled: false, min_gain: 0.1 };
}
