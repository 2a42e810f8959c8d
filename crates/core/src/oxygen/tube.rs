//! A channel as the mesh sees it: the square duct that replaces it, and its film resistance.

use crate::chip::{Chip, Section};

/// The least gel over a duct, as a fraction of the slab's half thickness. A square channel as deep
/// as its slab keeps this film, so that its levels are those of a slab a little thicker.
const MIN_COVER: f64 = 2e-4;

/// The height of a duct's roof above the channels' plane.
pub(super) fn roof(chip: &Chip) -> f64 {
    (chip.tube.area().sqrt() / 2.0).min(chip.thickness() / 2.0 * (1.0 - MIN_COVER))
}

/// From the stream's mean to the gel at the wall, for a length of channel, in s/mm².
pub(super) fn film_resistance(chip: &Chip) -> f64 {
    // Sherwood numbers of developed laminar flow with a uniform flux through the wall.
    let sherwood = match chip.tube.section {
        Section::Round => 4.36,
        Section::Square => 3.61,
    };
    let medium = chip.tube.diameter / (sherwood * chip.perfusion.diffusivity);
    (medium + chip.perfusion.wall_permeability.map_or(0.0, f64::recip)) / chip.tube.perimeter()
}
