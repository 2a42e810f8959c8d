//! Starting networks: a pattern of lines, cut to the rings.

mod clip;
mod error;
mod lattice;
mod reshape;
mod seeding;
mod sites;

use std::sync::Arc;

pub use error::SeedError;
pub use seeding::{MAX_FACES, MAX_RELAX, Pattern, Seeding};

use crate::chip::{Chip, SHORTEST_EDGE};
use crate::geometry::Point;
use crate::monitor::Monitor;
use crate::network::{Network, Port, PortRequest, place_ports};
use crate::numerics::Random;
use crate::tiling::{RingPaths, Tiling, TopologyEditor};
use clip::Lines;

/// Lloyd steps on the points of a triangulation. Empirical: more gives more equal triangles.
const EVENING_STEPS: usize = 12;
/// Gavrilchenko and Katifori remove 25 edges to leave 30 to 40 faces. Each removal merges two
/// faces, so 35 faces come from 35 + 25 triangles.
const TRIANGLES_PER_FACE: f64 = 60.0 / 35.0;
/// Each further attempt starts with this many more per face, in case there were too few. Empirical.
const EXTRA_TRIANGLES_PER_ATTEMPT: f64 = 0.3;
/// How many draws of a pattern are tried. Empirical: it bounds the time to report a failure.
const MAX_ATTEMPTS: u64 = 8;
/// The fewest Lloyd steps for [`Pattern::Relaxed`]. Empirical: more gives a more regular start.
const MIN_RELAXED_STEPS: usize = 3;
/// Inflow and outflow may differ by this fraction, which allows for rounding.
const BALANCE_TOLERANCE: f64 = 1e-6;

/// A starting network that fills `chip.rings`, with `ports` joined to it.
pub fn seed_network(
    chip: &Chip,
    ports: &[PortRequest],
    seeding: Seeding,
) -> Result<Network, SeedError> {
    seed_network_monitored(chip, ports, seeding, &())
}

/// As [`seed_network`], but `monitor` can cancel it, between attempts and between Lloyd steps.
pub fn seed_network_monitored(
    chip: &Chip,
    ports: &[PortRequest],
    seeding: Seeding,
    monitor: &dyn Monitor,
) -> Result<Network, SeedError> {
    if !(1..=MAX_FACES).contains(&seeding.faces) || seeding.relax > MAX_RELAX {
        return Err(SeedError::OutOfRange);
    }
    let flow = |sign: f64| ports.iter().map(|port| (sign * port.flow).max(0.0)).sum::<f64>();
    let is_balanced = (flow(1.0) - flow(-1.0)).abs() < BALANCE_TOLERANCE * flow(1.0);
    if !is_balanced {
        return Err(SeedError::Unbalanced);
    }
    let ports = place_ports(chip, ports)?;
    let paths = Arc::new(RingPaths::new(chip.rings.clone()));
    // A pattern can meet the rings degenerately, so it is drawn again after a failure.
    let mut failure = SeedError::Unfitted;
    for attempt in 0..MAX_ATTEMPTS {
        SeedError::check_cancelled(monitor)?;
        let mut tiling = match tile(&paths, &ports, seeding.derived(attempt), attempt, monitor) {
            Err(SeedError::Unfitted) => continue,
            other => other?,
        };
        let is_regular = matches!(seeding.pattern, Pattern::Square | Pattern::Hexagonal);
        if !is_regular && tiling.faces.len() > seeding.faces {
            failure = SeedError::TooFewFaces { asked: seeding.faces, least: tiling.faces.len() };
        } else if is_regular || tiling.faces.len() == seeding.faces {
            // The cap of a quarter of a face width is empirical: it keeps small faces from
            // collapsing.
            let shortest = SHORTEST_EDGE * chip.tube.diameter.min(tiling.spacing() / 4.0);
            let mut editor = TopologyEditor::new(&mut tiling);
            editor.collapse_short_links(shortest, false);
            editor.finish();
            tiling.pin_at_bends(shortest);
            if let Some(network) = tiling.network() {
                return Ok(network);
            }
        }
    }
    Err(failure)
}

fn tile(
    paths: &Arc<RingPaths>,
    ports: &[(Point, Port)],
    seeding: Seeding,
    attempt: u64,
    monitor: &dyn Monitor,
) -> Result<Tiling, SeedError> {
    let (mut random, faces) = (Random::new(seeding.seed), seeding.faces);
    let fit = |lines: Lines| clip::fit(lines, paths, ports, seeding.seed);
    let mut tiling = match seeding.pattern {
        Pattern::Square | Pattern::Hexagonal => {
            return lattice::nearest_count(seeding.pattern, faces, paths, attempt, fit)
                .ok_or(SeedError::Unfitted);
        }
        Pattern::Voronoi | Pattern::Relaxed => {
            let steps = if seeding.pattern == Pattern::Relaxed {
                seeding.relax.max(MIN_RELAXED_STEPS)
            } else {
                seeding.relax
            };
            let sites = sites::scatter(&[], paths, faces, steps, &mut random, monitor)?;
            fit(sites::voronoi(&sites, paths)?).ok_or(SeedError::Unfitted)?
        }
        Pattern::Percolated => {
            let triangles =
                faces as f64 * (TRIANGLES_PER_FACE + EXTRA_TRIANGLES_PER_ATTEMPT * attempt as f64);
            let lines =
                sites::triangulation(paths, ports, triangles, EVENING_STEPS, &mut random, monitor)?;
            let mut tiling = fit(lines).ok_or(SeedError::Unfitted)?;
            reshape::merge_slivers(&mut tiling, faces);
            reshape::percolate(&mut tiling, faces, &mut random);
            tiling
        }
    };
    reshape::merge_smallest(&mut tiling, faces, f64::INFINITY);
    if seeding.pattern == Pattern::Relaxed {
        reshape::relax_springs(&mut tiling);
    }
    Ok(tiling)
}
