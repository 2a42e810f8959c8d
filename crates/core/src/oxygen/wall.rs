//! The conductance of a channel's wall, calibrated to the mesh.
//!
//! The mesh is too coarse to resolve the oxygen around a tube, and replaces the tube by a square
//! duct. As with Peaceman's well index in reservoir simulation, the wall makes up the difference:
//! its resistance is chosen so that the mesh's cross-section passes what the true one does.
//!
//! The constants are empirical, and trade the calibration's accuracy for time.

use super::layers::Layering;
use super::linear::{Assembly, LinearSolver};
use super::multipole::round_spreading;
use super::resolution::Resolution;
use super::tube::{film_resistance, roof};
use crate::chip::{Chip, Section};
use crate::numerics::Singular;
use std::f64::consts::TAU;

/// Elements halved more often than this reuse the last calibration.
const MAX_HALVINGS: usize = 4;
/// The wall keeps at least this fraction of its film's resistance, so that it stays positive.
const MIN_OF_FILM: f64 = 0.1;
/// Newton steps on the wall's resistance, of which the total is a nearly linear function.
const NEWTON_STEPS: usize = 3;
/// The ratio of successive cells, beyond the rows of points that the mesh has beside a wall.
const FAR_GROWTH: f64 = 1.2;
/// The n-th point from a square channel's corner is `CORNER_SCALE · (CORNER_GROWTHⁿ − 1)` half
/// widths away.
const CORNER_SCALE: f64 = 0.004;
/// The ratio of successive cells there.
const CORNER_GROWTH: f64 = 1.3;
/// Those points cover this fraction of the way to the section's edge, so that its last cell is no
/// sliver.
const GRADED_PART: f64 = 0.9;
/// The relative tolerance of a cross-section's solve. It is tight because the results are
/// differenced.
const SOLVE_TOLERANCE: f64 = 1e-8;

/// How easily oxygen crosses each wall of a duct.
#[derive(Clone, Copy)]
pub(super) struct DuctConductance {
    /// The mass transfer coefficient of a side, times the duct's height, in mm²/s.
    pub side: f64,
    /// The mass transfer coefficient of the roof and the floor, in mm/s.
    pub roof: f64,
    /// The same for the part of them that is lumped at a point on the side.
    pub roof_at_side: f64,
}

/// A duct for each number of times that the elements beside it have been halved.
pub(super) struct WallConductances(Vec<DuctConductance>);

impl WallConductances {
    pub fn calibrated(
        chip: &Chip,
        resolution: &Resolution,
        layering: &Layering,
        halvings: usize,
    ) -> Result<Self, Singular> {
        let film = film_resistance(chip);
        let wanted = film + spreading_resistance(chip, film)?;
        let mut section = CrossSection::as_meshed(chip, resolution, layering);
        let mut all = Vec::new();
        for _ in 0..=halvings.min(MAX_HALVINGS) {
            let mut resistance = film;
            for _ in 0..NEWTON_STEPS {
                // The derivative is a forward difference over 10%.
                let spreading = section.spreading(chip, resistance)?;
                let perturbed = section.spreading(chip, 1.1 * resistance)?;
                let derivative = (1.0 + (perturbed - spreading) / (0.1 * resistance)).max(1.0);
                resistance += (wanted - resistance - spreading) / derivative;
                resistance = resistance.max(MIN_OF_FILM * film);
            }
            all.push(section.duct(chip, resistance));
            section.halve();
        }
        Ok(Self(all))
    }

    pub fn after(&self, halvings: usize) -> DuctConductance {
        self.0[halvings.min(self.0.len() - 1)]
    }
}

/// The spreading resistance of a unit length of tube, in s/mm²: how much more the gel resists than
/// it would for a plane source through the whole depth.
pub(super) fn spreading_resistance(chip: &Chip, film: f64) -> Result<f64, Singular> {
    let diffusivity = chip.tissue.diffusivity;
    match chip.tube.section {
        Section::Round => {
            let biot = 1.0 / (TAU * diffusivity * film);
            Ok(round_spreading(chip.tube.radius() / chip.thickness(), biot) / (TAU * diffusivity))
        }
        Section::Square => CrossSection::of_square(chip).spreading(chip, film),
    }
}

/// One side of a cut across a duct in a sealed slab, as finite volumes.
struct CrossSection {
    /// The distances of its points from the centre line, in mm. The first may be negative.
    places: Vec<f64>,
    half_width: f64,
    layering: Layering,
}

impl CrossSection {
    /// As the first mesh has it, out to where the oxygen is even through the depth.
    fn as_meshed(chip: &Chip, resolution: &Resolution, layering: &Layering) -> Self {
        let (wall, across) = (resolution.half_width, resolution.across);
        let over = (across / 2..=across).map(|i| wall * (2.0 * i as f64 / across as f64 - 1.0));
        let mut places: Vec<f64> = over.chain(resolution.rows.iter().map(|r| wall + r)).collect();
        let (mut far, mut step) = (places[places.len() - 1], resolution.size);
        while far < wall + chip.thickness() {
            far += step;
            places.push(far);
            step *= FAR_GROWTH;
        }
        Self { places, half_width: wall, layering: layering.clone() }
    }

    /// Of a square channel, graded so finely toward its corner that it counts as exact.
    fn of_square(chip: &Chip) -> Self {
        let around = |corner: f64, end: f64| {
            let offsets = (0..).map(|i| corner * CORNER_SCALE * (CORNER_GROWTH.powi(i) - 1.0));
            let inside = offsets.clone().take_while(|&offset| offset < GRADED_PART * corner);
            let outside =
                offsets.skip(1).take_while(|&offset| offset < GRADED_PART * (end - corner));
            let mut places: Vec<f64> = inside.map(|offset| corner - offset).chain([0.0]).collect();
            places.reverse();
            places.extend(outside.map(|offset| corner + offset).chain([end]));
            places
        };
        let (half_width, roof, thickness) = (chip.tube.radius(), roof(chip), chip.thickness());
        let layering = Layering::new(&around(roof, thickness / 2.0), roof);
        let places = around(half_width, half_width + thickness);
        Self { places, half_width, layering }
    }

    fn halve(&mut self) {
        let halves = self.places.windows(2).flat_map(|pair| [pair[0].midpoint(pair[1]), pair[1]]);
        let first = Some(self.places[0]).filter(|&place| place >= 0.0);
        self.places = first.into_iter().chain(halves.map(|place| place.max(0.0))).collect();
    }

    /// Which of its places is on the duct's side.
    fn at_wall(&self) -> usize {
        self.places.partition_point(|&place| place < self.half_width)
    }

    /// The duct whose whole wall has this `resistance`.
    fn duct(&self, chip: &Chip, resistance: f64) -> DuctConductance {
        // Each of the four walls has a quarter of the conductance.
        let side = 0.25 / resistance;
        let per_area = side / (2.0 * self.half_width);
        // Thin gel over a duct carries little to its side. As a fin of length x, its efficiency is
        // tanh(m·x) / (m·x), with m² = k / (D · cover).
        let cover = chip.thickness() / 2.0 - roof(chip);
        let length = (self.half_width - self.places[self.at_wall() - 1]) / 2.0;
        let fin = length
            * (self.layering.cover_factor() * per_area / (chip.tissue.diffusivity * cover)).sqrt();
        DuctConductance { side, roof: per_area, roof_at_side: per_area * fin.tanh() / fin }
    }

    /// Its spreading resistance behind a wall of the given resistance, found by drawing a unit
    /// flow from its far ends.
    fn spreading(&self, chip: &Chip, wall: f64) -> Result<f64, Singular> {
        let (diffusivity, thickness) = (chip.tissue.diffusivity, chip.thickness());
        let (levels, places) = (self.layering.sealed_levels(diffusivity, true), &self.places);
        let (duct, count, at_wall) = (self.duct(chip, wall), levels.len(), self.at_wall());

        let mut section = Assembly::new(places.len() * count);
        for (l, level) in levels.iter().enumerate() {
            section.add_sink(at_wall * count + l, duct.side * level.wall[0]);
            for (i, pair) in places.windows(2).enumerate() {
                let (width, zone) = (pair[1] - pair[0], usize::from(i < at_wall));
                let ends = [i * count + l, (i + 1) * count + l];
                // Over the duct's middle, an element is its own mirror image and conducts nothing.
                let (rate, shares) = match pair[0] < 0.0 {
                    true => (0.0, [0.0, width / 2.0]),
                    false => (diffusivity * level.depth[zone] / width, [width / 2.0; 2]),
                };
                section.exchange(ends[0], ends[1], rate);
                for (end, share) in ends.into_iter().zip(shares) {
                    let roof = if end / count == at_wall { duct.roof_at_side } else { duct.roof };
                    section.add_sink(end, share * roof * level.wall[1] * zone as f64);
                    section.exchange(end, end.saturating_sub(1), share * level.down[zone]);
                }
            }
        }
        let mut matrix = section.finish();
        matrix.diagonal.iter_mut().filter(|value| **value == 0.0).for_each(|value| *value = 1.0);
        let mut drawn = vec![0.0; matrix.size() - count];
        drawn.extend(levels.iter().map(|level| level.depth[0] / thickness / 2.0));
        let mut solver = LinearSolver::new(&matrix, (0..matrix.size() as u32).collect())?;
        solver.factor(&matrix);
        let drop = solver.solve(&matrix, &drawn, SOLVE_TOLERANCE, || Ok::<_, Singular>(()))?.x;
        let mean_drop: f64 = drop.iter().zip(&drawn).map(|(drop, share)| 2.0 * drop * share).sum();
        Ok(mean_drop - wall - places[places.len() - 1] / (2.0 * diffusivity * thickness))
    }
}
