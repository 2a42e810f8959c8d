//! Lanes: evenly spaced streamlines from the inlets to the outlets, with branches between them
//! downstream, where the medium has less oxygen left. The constants are empirical.

use super::clip::Lines;
use super::potential::PotentialFlow;
use super::size::Size;
use super::streamlines::Streamlines;
use crate::geometry::{Point, Vector, left_of, sides};
use crate::network::Port;
use crate::tiling::RingPaths;

/// A new lane starts at least this many pitches from all others.
const START_CLEARANCE: f64 = 0.8;
/// It ends where it comes within this many of another.
const END_CLEARANCE: f64 = 0.5;
/// The same two for a branch, which runs midway between two lanes.
const BRANCH_CLEARANCES: [f64; 2] = [0.35, 0.28];
/// A lane or a branch has at least this many points.
const MIN_POINTS: usize = 3;
/// A branch starts from this fraction of the way along a lane.
const BRANCH_SEED: f64 = 0.75;
/// The shortest and the longest branch, as fractions of the room that it has.
const BRANCH_PARTS: [f64; 2] = [0.3, 0.8];
/// The pitch is corrected this many times from the result, and then each of these factors is tried.
const CORRECTIONS: usize = 2;
const PITCH_FACTORS: [f64; 5] = [1.12, 1.06, 1.0, 0.94, 0.88];
/// Its multiples, modulo one, are spread as evenly as can be.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// One way to draw lanes.
#[derive(Clone, Copy, Debug)]
pub(super) struct LaneStyle {
    /// How many lanes a ring conducts as well as.
    pub ring_conductance: f64,
    /// The fraction of the size that goes to branches.
    pub branching: f64,
    /// From 0 to 1. It shifts the lanes sideways, and varies the branches.
    pub shift: f64,
}

/// The lanes, and their pitch in mm.
pub(super) fn lanes(
    paths: &RingPaths,
    ports: &[(Point, Port)],
    size: Size,
    style: LaneStyle,
) -> Option<Lines> {
    let (area, wanted) = (paths.region.area(), size.beyond_rings(paths));
    let trunks = wanted * (1.0 - style.branching);
    let mut pitch = match size {
        Size::Length(_) => paths.pitch(paths.length() + trunks),
        Size::Faces(_) => area.sqrt() / (trunks + 1.0),
    };
    let flow = PotentialFlow::new(paths, ports, style.ring_conductance * pitch)?;
    let used = |lanes: &Streamlines| size.measure(lanes.length, lanes.lanes.len());
    let draw = |pitch: f64| evenly_spaced(paths, &flow, pitch, style.shift);
    for _ in 0..CORRECTIONS {
        pitch *= (used(&draw(pitch)) / trunks).clamp(0.6, 1.6).powf(0.8);
    }
    // An excess is worse than a lack, which branches can make up.
    let misfit =
        |lanes: &Streamlines| (used(lanes) - trunks).abs() + 3.0 * (used(lanes) - wanted).max(0.0);
    let all = PITCH_FACTORS.iter().map(|factor| (draw(factor * pitch), factor * pitch));
    let (mut lanes, pitch) = all.min_by(|a, b| misfit(&a.0).total_cmp(&misfit(&b.0)))?;
    add_branches(&mut lanes, pitch, style.shift, size, wanted);
    Some(lanes.lines)
}

/// Starts in the middle of the region, and adds each lane a `pitch` beside an earlier one or a ring.
fn evenly_spaced<'a>(
    paths: &'a RingPaths,
    flow: &'a PotentialFlow,
    pitch: f64,
    shift: f64,
) -> Streamlines<'a> {
    let mut lanes = Streamlines::new(paths, flow, pitch);
    let centre = paths.region.bounds().centre();
    let first = centre + lanes.across(centre).unwrap_or_default() * (shift * pitch);
    let beside_rings =
        paths.region.contours().iter().flat_map(|ring| sides(ring)).flat_map(|side| {
            let (pieces, inward) =
                ((side.length() / pitch).ceil(), left_of(side.along().normalize()));
            (0..pieces as usize).map(move |i| side.at((i as f64 + 0.5) / pieces) + inward * pitch)
        });
    let try_seed = |lanes: &mut Streamlines, seed: Point| {
        if lanes.clearance(seed) >= START_CLEARANCE * pitch && paths.contains(seed) {
            let points = lanes.trace(seed, END_CLEARANCE * pitch);
            if points.len() >= MIN_POINTS {
                lanes.add(points);
            }
        }
    };
    let mut done = 0;
    for seed in std::iter::once(first).chain(beside_rings) {
        try_seed(&mut lanes, seed);
        while let Some(lane) = lanes.lanes.get(done).cloned() {
            done += 1;
            // From the middle outward, since lanes crowd toward their ends.
            let mut order: Vec<usize> = (0..lane.len()).step_by(2).collect();
            order.sort_by_key(|&i| i.abs_diff(lane.len() / 2));
            for i in order {
                let across = lanes.across(lane[i]).unwrap_or_default() * pitch;
                try_seed(&mut lanes, lane[i] + across);
                try_seed(&mut lanes, lane[i] - across);
            }
        }
    }
    lanes
}

/// Adds branches of staggered lengths until the lanes have the size that is `wanted`.
fn add_branches(lanes: &mut Streamlines, pitch: f64, shift: f64, size: Size, wanted: f64) {
    let mut seeds: Vec<(Point, f64)> = Vec::new();
    for lane in &lanes.lanes {
        let at = lane[(BRANCH_SEED * (lane.len() - 1) as f64) as usize];
        let across = lanes.across(at).unwrap_or_default();
        for seed in [across, -across].map(|side| midway(lanes, at, side * pitch)) {
            let room = lanes.trace(seed, BRANCH_CLEARANCES[1] * pitch).len() as f64;
            // The jitter spreads the branches over gaps that are alike.
            let jitter = 1.0 + 0.3 * (seeds.len() as f64 * GOLDEN + shift).fract();
            seeds.push((seed, lanes.clearance(seed) * room.sqrt() * jitter));
        }
    }
    seeds.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (seed, _) in seeds {
        if lanes.clearance(seed) < BRANCH_CLEARANCES[0] * pitch {
            continue;
        }
        let mut points = lanes.trace(seed, BRANCH_CLEARANCES[1] * pitch);
        let [shortest, longest] = BRANCH_PARTS;
        let part =
            shortest + (longest - shortest) * (lanes.lanes.len() as f64 * GOLDEN + shift).fract();
        let left = wanted - size.measure(lanes.length, lanes.lanes.len());
        let affordable = match (size, &points[..]) {
            // The two junctions take about a pitch each.
            (Size::Length(_), [a, b, ..]) => (left - 1.5 * pitch) / (b - a).norm() + 1.0,
            _ if left >= 1.0 => f64::INFINITY,
            _ => 0.0,
        };
        let kept = ((part * points.len() as f64).max(MIN_POINTS as f64).min(affordable) as usize)
            .min(points.len());
        if kept >= MIN_POINTS {
            lanes.add(points.split_off(points.len() - kept));
        }
    }
}

/// The point that is farthest from any lane, on the way from `from` by up to `reach`.
fn midway(lanes: &Streamlines, from: Point, reach: Vector) -> Point {
    let (mut best, mut clearance) = (from, 0.0);
    for at in (1..=10).map(|i| from + reach * (f64::from(i) / 10.0)) {
        if lanes.clearance(at) <= clearance {
            break;
        }
        (best, clearance) = (at, lanes.clearance(at));
    }
    best
}
