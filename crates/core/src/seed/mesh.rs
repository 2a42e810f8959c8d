//! The paper's five patterns, which are meshes of cells.

use std::sync::Arc;

use super::clip::{self, Lines};
use super::error::SeedError;
use super::seeding::{MAX_FACES, Pattern, Seeding};
use super::size::Size;
use super::{lattice, reshape, sites};
use crate::geometry::Point;
use crate::monitor::Monitor;
use crate::network::Port;
use crate::numerics::Random;
use crate::tiling::{RingPaths, Tiling};

/// Lloyd steps on the points of a triangulation. Empirical: more gives more equal triangles.
const EVENING_STEPS: usize = 12;
/// Gavrilchenko and Katifori remove 25 edges to leave 30 to 40 faces. Each removal merges two
/// faces, so 35 faces come from 35 + 25 triangles.
const TRIANGLES_PER_FACE: f64 = 60.0 / 35.0;
/// Each further attempt starts with this many more per face, in case there were too few. Empirical.
const EXTRA_TRIANGLES_PER_ATTEMPT: f64 = 0.3;
/// The fewest Lloyd steps for [`Pattern::Relaxed`]. Empirical: more gives a more regular start.
const MIN_RELAXED_STEPS: usize = 3;
/// How many counts of faces are tried for a length. Each comes several times nearer.
const COUNTS_TRIED: usize = 6;

/// The mesh with the most faces found that is no longer than `length` mm, or else the shortest.
pub(super) fn of_length(
    paths: &RingPaths,
    length: f64,
    with_faces: impl Fn(usize) -> Result<Tiling, SeedError>,
) -> Result<Tiling, SeedError> {
    let mut faces = Size::Length(length).grid_cells(paths);
    let (mut tried, mut found) = (Vec::new(), Vec::new());
    while tried.len() < COUNTS_TRIED {
        let count = (faces as usize).clamp(1, MAX_FACES);
        if tried.contains(&count) {
            break;
        }
        tried.push(count);
        match with_faces(count) {
            Ok(tiling) => {
                let own = tiling.total_length().0;
                faces = count as f64 * (tiling.pitch() / paths.pitch(length)).powi(2);
                found.push((own, tiling));
            }
            Err(SeedError::TooFewFaces { least, .. }) => faces = least as f64,
            Err(SeedError::Unfitted) => faces += 1.0,
            Err(other) => return Err(other),
        }
    }
    let misfit = |own: f64| if own <= length { length - own } else { own };
    let best = found.into_iter().min_by(|a, b| misfit(a.0).total_cmp(&misfit(b.0)));
    best.map(|(_, tiling)| tiling).ok_or(SeedError::Unfitted)
}

/// One draw of a mesh of `seeding.faces` faces.
pub(super) fn tile(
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
        _ => {
            let steps = if seeding.pattern == Pattern::Relaxed {
                seeding.relax.max(MIN_RELAXED_STEPS)
            } else {
                seeding.relax
            };
            let sites = sites::scatter(&[], paths, faces, steps, &mut random, monitor)?;
            fit(sites::voronoi(&sites, paths)?).ok_or(SeedError::Unfitted)?
        }
    };
    reshape::merge_smallest(&mut tiling, faces, f64::INFINITY);
    if seeding.pattern == Pattern::Relaxed {
        reshape::relax_springs(&mut tiling);
    }
    Ok(tiling)
}
