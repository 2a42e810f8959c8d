//! Starting networks: a pattern of lines, cut to the rings.

mod clip;
mod lattice;
mod reshape;
mod sites;

use std::sync::Arc;

use crate::chip::{Chip, SHORTEST_EDGE};
use crate::geometry::Point;
use crate::network::{Network, Port, PortError, PortRequest, place_ports};
use crate::numerics::Random;
use crate::tiling::{Editor, Tiling, Tracks};
use clip::Lines;

/// The most faces that a network may have.
pub const MAX_FACES: usize = 200_000;
/// The most Lloyd steps that may be asked for.
pub const MAX_RELAX: usize = 1000;
/// Lloyd steps that even out the points of a triangulation.
const EVENING_STEPS: usize = 12;
/// The paper removes 25 edges to leave 30 to 40 faces: about this many triangles for each face.
const TRIANGLES_PER_FACE: f64 = 60.0 / 35.0;

/// The paper's five kinds of starting network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// The cells of random sites.
    #[default]
    Voronoi,
    /// A grid of squares.
    Square,
    /// A honeycomb.
    Hexagonal,
    /// The dual of an irregular triangulation, relaxed with springs.
    Relaxed,
    /// An evened triangulation with inner edges removed at random.
    Percolated,
}

/// Which starting network to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Seeding {
    /// Its kind.
    pub pattern: Pattern,
    /// How many faces. The two regular patterns come as near as they can.
    pub faces: usize,
    /// Of its random numbers.
    pub seed: u64,
    /// Lloyd steps on the Voronoi sites: more make the cells more even.
    pub relax: usize,
}

impl Seeding {
    /// `faces` Voronoi cells from `seed`, not relaxed.
    pub fn new(faces: usize, seed: u64) -> Self {
        Self { pattern: Pattern::Voronoi, faces, seed, relax: 0 }
    }

    /// The same with another seed, derived from this one: the `attempt`th, where 0 is itself.
    pub fn derived(self, attempt: u64) -> Self {
        let mut random = Random::new(self.seed);
        Self { seed: (0..attempt).fold(self.seed, |_, _| random.bits()), ..self }
    }
}

/// Why there is no starting network.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SeedError {
    #[error("faces must be from 1 to {MAX_FACES}, and relax at most {MAX_RELAX}")]
    OutOfRange,
    #[error("it needs at least one inlet and one outlet, whose flows balance")]
    Unbalanced,
    #[error(transparent)]
    Port(#[from] PortError),
    #[error(
        "{asked} is too few faces to join the ring of every hole by two channels; \
         ask for {least} faces or more"
    )]
    TooFewFaces { asked: usize, least: usize },
    #[error("the pattern could not be fitted to this outline; try another seed or number of faces")]
    Unfitted,
}

/// A starting network that fills `chip.rings`, with `ports` joined to it.
pub fn seed_network(
    chip: &Chip,
    ports: &[PortRequest],
    seeding: Seeding,
) -> Result<Network, SeedError> {
    if !(1..=MAX_FACES).contains(&seeding.faces) || seeding.relax > MAX_RELAX {
        return Err(SeedError::OutOfRange);
    }
    let flow = |sign: f64| ports.iter().map(|port| (sign * port.flow).max(0.0)).sum::<f64>();
    let is_balanced = (flow(1.0) - flow(-1.0)).abs() < 1e-6 * flow(1.0);
    if !is_balanced {
        return Err(SeedError::Unbalanced);
    }
    let ports = place_ports(chip, ports)?;
    let tracks = Arc::new(Tracks::new(chip.rings.clone()));
    // A pattern can meet the rings in a way that no face survives. Another draw will not.
    let mut failure = SeedError::Unfitted;
    for attempt in 0..8 {
        let Some(mut tiling) = tile(&tracks, &ports, seeding.derived(attempt), attempt) else {
            continue;
        };
        let is_regular = matches!(seeding.pattern, Pattern::Square | Pattern::Hexagonal);
        if !is_regular && tiling.faces.len() > seeding.faces {
            failure = SeedError::TooFewFaces { asked: seeding.faces, least: tiling.faces.len() };
        } else if is_regular || tiling.faces.len() == seeding.faces {
            let shortest = SHORTEST_EDGE * chip.tube.diameter.min(tiling.spacing() / 4.0);
            let mut editor = Editor::new(&mut tiling);
            editor.collapse_short_links(shortest, false);
            editor.finish();
            tiling.hold_at_bends(shortest);
            if let Some(network) = tiling.network() {
                return Ok(network);
            }
        }
    }
    Err(failure)
}

fn tile(
    tracks: &Arc<Tracks>,
    ports: &[(Point, Port)],
    seeding: Seeding,
    attempt: u64,
) -> Option<Tiling> {
    let (mut random, faces) = (Random::new(seeding.seed), seeding.faces);
    let fit = |lines: Lines| clip::fit(lines, tracks, ports, seeding.seed);
    let mut tiling = match seeding.pattern {
        Pattern::Square | Pattern::Hexagonal => {
            return lattice::nearest_count(seeding.pattern, faces, tracks, attempt, fit);
        }
        Pattern::Voronoi | Pattern::Relaxed => {
            let steps = if seeding.pattern == Pattern::Relaxed {
                seeding.relax.max(3)
            } else {
                seeding.relax
            };
            fit(sites::voronoi(&sites::scatter(tracks, faces, steps, &mut random)?, tracks)?)?
        }
        Pattern::Percolated => {
            let triangles = faces as f64 * (TRIANGLES_PER_FACE + 0.3 * attempt as f64);
            let mut tiling =
                fit(sites::triangulation(tracks, ports, triangles, EVENING_STEPS, &mut random)?)?;
            reshape::merge_slivers(&mut tiling, faces);
            reshape::percolate(&mut tiling, faces, &mut random);
            tiling
        }
    };
    reshape::merge_smallest(&mut tiling, faces, f64::INFINITY);
    if seeding.pattern == Pattern::Relaxed {
        reshape::relax_springs(&mut tiling);
    }
    Some(tiling)
}
