//! The options of a field solve.

use crate::parameter::OutOfRange;

/// The range of [`Settings::fineness`]. Empirical: coarser meshes say little, and finer ones rarely
/// fit within the limit on unknowns.
const FINENESS: [f64; 2] = [0.25, 16.0];
/// Empirical too.
const COARSE_FINENESS: f64 = 0.65;

/// How to solve for a field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Divides the size of the mesh's elements: from 0.25 to 16, and 1 by default.
    pub fineness: f64,
    /// Whether medium flows. If not, the channels are full of still medium, which supplies nothing.
    pub pump: bool,
    /// Whether an error of a few percent will do, unless the verdict is in doubt.
    #[doc(hidden)]
    pub is_rough: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { fineness: 1.0, pump: true, is_rough: false }
    }
}

impl Settings {
    /// For a figure that is quoted to a few percent. It takes about a third of the time.
    #[doc(hidden)]
    pub fn coarse() -> Self {
        Self { fineness: COARSE_FINENESS, pump: true, is_rough: true }
    }

    pub(super) fn check(&self) -> Result<(), OutOfRange> {
        check_factor("fineness", self.fineness, FINENESS[0], FINENESS[1])
    }

    /// The factor on the flow.
    pub(super) fn flow_factor(&self) -> f64 {
        f64::from(self.pump)
    }
}

/// Checks that the dimensionless setting `name` is from `least` to `most`.
pub(super) fn check_factor(
    name: &'static str,
    value: f64,
    least: f64,
    most: f64,
) -> Result<(), OutOfRange> {
    let refusal = OutOfRange { name, value, least, most, unit: "times" };
    if (least..=most).contains(&value) { Ok(()) } else { Err(refusal) }
}
