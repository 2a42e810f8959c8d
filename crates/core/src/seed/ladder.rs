//! Ladders: straight, parallel, evenly spaced rungs from ring to ring, as drawn with a ruler.

use super::clip::Lines;
use super::size::Size;
use crate::geometry::{Point, Segment, Vector, left_of};
use crate::network::Port;
use crate::tiling::{RingPaths, Tiling};

/// A rung is left out where it is on average this few pitches from a ring, as beside the side of an
/// arm or a window. Empirical.
const MIN_CLEARANCE: f64 = 0.2;
/// Two directions are the same if the sine of their angle is less than this.
const PARALLEL: f64 = 0.1;
/// A side sets the directions if it is at least this fraction of its ring's length.
const STRAIGHT_SIDE: f64 = 0.1;

/// The directions of rungs that are worth trying: along and across the ring's longest side, the
/// likelier to follow the flow first. On a curved ring, they are along and across the flow.
pub(super) fn directions(paths: &RingPaths, ports: &[(Point, Port)]) -> Vec<Vector> {
    let flow: Vector = ports.iter().map(|(at, port)| at.coords * -port.flow).sum();
    let flow = flow.try_normalize(f64::EPSILON).unwrap_or(Vector::x());
    let outer = crate::geometry::sides(paths.region.outer());
    let longest = outer.max_by(|a, b| a.length().total_cmp(&b.length()));
    let longest = longest.filter(|side| side.length() >= STRAIGHT_SIDE * paths.all[0].length());
    let along = longest.map_or(flow, |side| side.along().normalize());
    let mut both = vec![along, left_of(along)];
    both.sort_by(|a, b| b.dot(&flow).abs().total_cmp(&a.dot(&flow).abs()));
    both.dedup_by(|a, b| a.perp(b).abs() < PARALLEL);
    both
}

/// The ladder along `direction` with the most rungs that is no larger than `size`, or else the
/// smallest that can be fitted.
pub(super) fn ladder(
    paths: &RingPaths,
    direction: Vector,
    size: Size,
    fit: impl Fn(Lines) -> Option<Tiling>,
) -> Option<Tiling> {
    let across = left_of(direction);
    let offsets = paths.region.outer().iter().map(|point| point.coords.dot(&across));
    let (low, high) = (offsets.clone().reduce(f64::min)?, offsets.reduce(f64::max)?);
    let most = match size {
        Size::Faces(faces) => faces,
        Size::Length(length) => ((high - low) / paths.pitch(length) * 1.2) as usize + 1,
    };
    let mut smallest = None;
    for count in (0..=most).rev() {
        let (mut lines, pitch, mut length) =
            (Lines::default(), (high - low) / (count + 1) as f64, 0.0);
        for rung in
            (1..=count).flat_map(|i| pieces(paths, direction, low + pitch * i as f64, pitch))
        {
            lines.ends.push([lines.points.len(), lines.points.len() + 1]);
            lines.points.extend([rung.from, rung.to]);
            length += rung.length();
        }
        if size.measure(length, lines.ends.len()) <= size.beyond_rings(paths) {
            smallest = fit(lines).or(smallest);
            if smallest.as_ref().is_some_and(|tiling| size.of(tiling) <= size.amount()) {
                break;
            }
        }
    }
    smallest
}

/// The parts inside the region of the line along `direction` that is `offset` mm left of the origin.
fn pieces(paths: &RingPaths, direction: Vector, offset: f64, pitch: f64) -> Vec<Segment> {
    let start = Point::from(left_of(direction) * offset);
    let line = Segment::new(start, start + direction);
    let crossings = paths.index.segments().iter().filter_map(|side| line.line_crossing(side));
    let mut cuts: Vec<f64> =
        crossings.filter(|(_, u)| (0.0..=1.0).contains(u)).map(|c| c.0).collect();
    cuts.sort_by(f64::total_cmp);
    let is_useful = |piece: &Segment| {
        let clearances = [0.25, 0.5, 0.75].map(|part| paths.index.distance(piece.at(part)));
        paths.contains(piece.at(0.5))
            && clearances.iter().sum::<f64>() / 3.0 > MIN_CLEARANCE * pitch
    };
    let all = cuts.windows(2).map(|pair| Segment::new(line.at(pair[0]), line.at(pair[1])));
    all.filter(is_useful).collect()
}
