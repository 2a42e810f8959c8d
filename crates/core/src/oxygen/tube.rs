//! A channel as the mesh sees it: the square duct that replaces it, and its film resistance.

use crate::chip::{Chip, Section};

/// The least gel over a duct, as a fraction of the slab's half thickness. A square channel as deep
/// as its slab keeps this much, so that it has the levels of a slab a little thicker. Chosen too
/// thin to matter.
const MIN_COVER: f64 = 2e-4;
/// The Sherwood number of fully developed laminar flow in a round tube with a uniform wall flux:
/// 48/11.
const SHERWOOD_ROUND: f64 = 4.36;
/// The same for a square duct: the textbook value, from a series solution.
const SHERWOOD_SQUARE: f64 = 3.61;

/// The height of a duct's roof above the channels' plane.
pub(super) fn roof(chip: &Chip) -> f64 {
    (chip.tube.area().sqrt() / 2.0).min(chip.thickness() / 2.0 * (1.0 - MIN_COVER))
}

/// The resistance from the stream's bulk to the gel at the wall, for a unit length of channel, in
/// s/mm²: `(diameter / (Sh · diffusivity) + 1 / permeability) / perimeter`.
pub(super) fn film_resistance(chip: &Chip) -> f64 {
    let sherwood = match chip.tube.section {
        Section::Round => SHERWOOD_ROUND,
        Section::Square => SHERWOOD_SQUARE,
    };
    let medium = chip.tube.diameter / (sherwood * chip.perfusion.diffusivity);
    (medium + chip.perfusion.wall_permeability.map_or(0.0, f64::recip)) / chip.tube.perimeter()
}
