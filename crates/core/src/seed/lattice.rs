//! The two regular patterns, stretched a little so that whole cells fill the region's box.

use super::clip::Lines;
use super::reshape;
use super::seeding::Pattern;
use crate::geometry::{Bounds, Vector};
use crate::tiling::{RingPaths, Tiling};

/// Each further attempt grows the lattice's box by about this many cell widths. It is arbitrary:
/// small, and not a simple fraction, so that lines stop coinciding with the rings.
const GROWTH_PER_ATTEMPT: f64 = 0.013;
/// From this many faces, only the nearest counts of rows and columns are tried. Empirical: it
/// trades the closeness of the count for time.
const MANY_FACES: usize = 1000;
/// The log of the cells' aspect ratio counts this many times less than that of the error in their
/// number. Empirical: more gives a closer count, of less regular cells.
const STRETCH_DISCOUNT: f64 = 3.0;

/// The lattice whose count of faces, once `fit` has cut it to the region, is nearest to `faces`.
pub(super) fn nearest_count(
    pattern: Pattern,
    faces: usize,
    paths: &RingPaths,
    attempt: u64,
    fit: impl Fn(Lines) -> Option<Tiling>,
) -> Option<Tiling> {
    let size = paths.region.bounds().size();
    // A regular lattice has no seed, so a further attempt shifts it instead.
    let bounds = paths
        .region
        .bounds()
        .grown(attempt as f64 * GROWTH_PER_ATTEMPT * size.min() / (faces as f64).sqrt());
    let row_height = if pattern == Pattern::Square { 1.0 } else { 3_f64.sqrt() / 2.0 };
    let width = (paths.region.area() / faces as f64 / row_height).sqrt();
    let (columns, rows) = (size.x / width, size.y / (width * row_height));
    let around = |count: f64| {
        // The three nearest whole counts, or only the nearest.
        let reach = if faces < MANY_FACES { 1.5 } else { 0.5 };
        (count - reach).ceil().max(1.0) as usize..=((count + reach) as usize).max(1)
    };
    let candidates = around(columns).flat_map(|c| around(rows).map(move |r| (c, r)));
    let scored = candidates.filter_map(|(c, r)| {
        let mut tiling = fit(if pattern == Pattern::Square {
            squares(bounds, c, r)
        } else {
            hexagons(bounds, c, r)
        })?;
        reshape::merge_slivers(&mut tiling, 1);
        let stretch = (c as f64 / columns / (r as f64 / rows)).ln().abs();
        Some((
            (tiling.faces.len() as f64 / faces as f64).ln().abs() + stretch / STRETCH_DISCOUNT,
            tiling,
        ))
    });
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, tiling)| tiling)
}

fn squares(bounds: Bounds, columns: usize, rows: usize) -> Lines {
    let mut lines = Lines::default();
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let fraction = Vector::new(column as f64 / columns as f64, row as f64 / rows as f64);
        let here = lines.points.len();
        lines.points.push(bounds.min + bounds.size().component_mul(&fraction));
        lines.ends.extend((column > 0).then(|| [here - 1, here]));
        lines.ends.extend((row > 0).then(|| [here - columns - 1, here]));
    }
    lines
}

/// A honeycomb, as rows that zigzag by a sixth of their pitch, which makes regular hexagons at a
/// pitch of √3/2 widths. The first and last rows lie flat on the box.
fn hexagons(bounds: Bounds, columns: usize, rows: usize) -> Lines {
    let (mut lines, halves) = (Lines::default(), 2 * columns);
    for (row, half) in (0..=rows).flat_map(|row| (0..=halves).map(move |half| (row, half))) {
        let joins_below = (row + half) % 2 == 1;
        let zigzag = if row == 0 || row == rows {
            0.0
        } else if joins_below {
            -1.0 / 6.0
        } else {
            1.0 / 6.0
        };
        let fraction =
            Vector::new(half as f64 / halves as f64, (row as f64 + zigzag) / rows as f64);
        let here = lines.points.len();
        lines.points.push(bounds.min + bounds.size().component_mul(&fraction));
        lines.ends.extend((half > 0).then(|| [here - 1, here]));
        lines.ends.extend((row > 0 && joins_below).then(|| [here - halves - 1, here]));
    }
    lines
}
