//! Measures the gel between walls as they were drawn, for `min_wall` and `min_island`.

use perfuse_core::geometry::{Segment, left_of, perimeter, sides, signed_area};
use perfuse_core::{EdgeId, Point, SegmentIndex, Vector, Walls};
use rayon::prelude::*;

use super::definition::{Breach, Geometry, ROUNDING};
use super::min_wall::NECK;

/// A smooth wall is tried at most this many times in a length of the limit.
const SAMPLES_PER_LIMIT: f64 = 50.0;
/// A corner that turns by more than this sine, about 6°, is always tried.
const CORNER: f64 = 0.1;
/// Two walls face each other if neither closes on the other by more than this sine, about 3°.
const FACING: f64 = 0.05;
/// The fractions of the limit that are searched in turn, as a wide search is slow among fine channels.
const REACHES: [f64; 3] = [1.0 / 16.0, 0.25, 1.0];
/// An island's disc is measured to this fraction of the limit.
const DISC_PRECISION: f64 = 2e-3;

/// The sides of a network's contours and then of its neighbours', with the gel on their right.
pub(super) struct DrawnGel<'a> {
    walls: &'a Walls,
    index: SegmentIndex,
    /// For each side, its contour and how far along that it starts, in mm.
    starts: Vec<(usize, f64)>,
    /// For each contour, its first side, how many it has, and its length in mm.
    contours: Vec<(usize, usize, f64)>,
}

/// A point of a wall: a side, and the fraction of the way along it.
type Spot = (usize, f64);

impl<'a> DrawnGel<'a> {
    pub fn new(walls: &'a Walls) -> Self {
        let (mut all, mut starts, mut contours) = (Vec::new(), Vec::new(), Vec::new());
        for (number, contour) in walls.contours.iter().chain(&walls.neighbours).enumerate() {
            contours.push((all.len(), contour.len(), perimeter(contour)));
            let mut along = 0.0;
            for side in sides(contour) {
                all.push(side);
                starts.push((number, along));
                along += side.length();
            }
        }
        Self { walls, index: SegmentIndex::new(all), starts, contours }
    }

    fn side(&self, side: usize) -> Segment {
        self.index.segments()[side]
    }

    /// The ways in which the wall runs into a spot and out of it.
    fn headings(&self, (side, part): Spot) -> [Vector; 2] {
        let (first, count, _) = self.contours[self.starts[side].0];
        let shifted = |by: usize| first + (side - first + by) % count;
        let pair = match part {
            0.0 => [shifted(count - 1), side],
            1.0 => [side, shifted(1)],
            _ => [side; 2],
        };
        pair.map(|own| self.side(own).along().try_normalize(0.0).unwrap_or_default())
    }

    fn points_into_gel(&self, spot: Spot, way: Vector) -> bool {
        let [before, after] = self.headings(spot);
        let [right_of_before, right_of_after] = [before, after].map(|own| own.perp(&way) < 0.0);
        match before.perp(&after) < 0.0 {
            true => right_of_before && right_of_after,
            false => right_of_before || right_of_after,
        }
    }

    /// Whether no step along the wall from `spot` leads toward the unit vector `way`.
    fn faces(&self, spot: Spot, way: Vector) -> bool {
        let [before, after] = self.headings(spot);
        after.dot(&way) < FACING && -before.dot(&way) < FACING
    }

    /// The shorter way along the wall between two spots, in mm.
    fn apart(&self, one: Spot, other: Spot) -> f64 {
        let [(contour, a), (same, b)] = [one, other].map(|(side, part)| {
            (self.starts[side].0, self.starts[side].1 + part * self.side(side).length())
        });
        let length = self.contours[contour].2;
        if contour == same { (a - b).abs().min(length - (a - b).abs()) } else { f64::INFINITY }
    }

    /// The corners and the middles of the sides, less those that crowd a smooth wall.
    fn samples(&self, spacing: f64) -> Vec<Spot> {
        let mut all: Vec<Spot> = Vec::new();
        for spot in (0..self.starts.len()).flat_map(|side| [(side, 0.0), (side, 0.5)]) {
            let [before, after] = self.headings(spot);
            let is_corner = before.perp(&after).abs() > CORNER;
            if is_corner || all.last().is_none_or(|&last| self.apart(last, spot) >= spacing) {
                all.push(spot);
            }
        }
        all
    }

    /// One breach for each stretch of gel that is thinner than `limit`, where it is thinnest. The
    /// gel in a bend, and the wedge between two channels that meet, are no walls.
    pub fn thin_walls(&self, geometry: &Geometry, limit: f64) -> Vec<Breach> {
        let lines = SegmentIndex::new(geometry.graph.segments());
        let channel_at = |at: Point| Some(geometry.channels.of_edge(EdgeId(lines.nearest(at)?.0)));
        let is_wedge = |gap: Segment| {
            let [Some(a), Some(b)] = [gap.from, gap.to].map(channel_at) else { return false };
            let [ends, others] = [a, b].map(|own| geometry.channels.all()[own.0].ends());
            a != b && ends.iter().any(|end| others.contains(end))
        };
        let is_own = |side: usize| self.starts[side].0 < self.walls.contours.len();
        let thinnest = |spot: Spot, reach: f64| {
            let at = self.side(spot.0).at(spot.1);
            let near = self.index.overlapping(Segment::new(at, at).bounds().grown(reach));
            let walls = near.filter_map(|side| {
                let other = (side, self.side(side).foot(at));
                let gap = Segment::new(at, self.side(side).at(other.1));
                let way = gap.along().try_normalize(0.0)?;
                let (is_one_own, is_other_own) = (is_own(spot.0), is_own(side));
                let is_wall = gap.length() < reach
                    && (is_one_own || is_other_own)
                    && self.apart(spot, other) > NECK * gap.length()
                    && self.points_into_gel(spot, way)
                    && self.points_into_gel(other, -way)
                    && (self.faces(spot, way) && self.faces(other, -way)
                        || is_one_own != is_other_own
                        || !is_wedge(gap));
                is_wall.then_some((gap, side))
            });
            walls.min_by(|a, b| a.0.length().total_cmp(&b.0.length()).then(a.1.cmp(&b.1)))
        };
        let measure = |spot: Spot| {
            (spot.0, REACHES.iter().find_map(|part| thinnest(spot, part * (limit - ROUNDING))))
        };
        let found: Vec<_> =
            self.samples(limit / SAMPLES_PER_LIMIT).into_par_iter().map(measure).collect();

        let runs = found.chunk_by(|a, b| {
            a.1.is_some() == b.1.is_some() && self.starts[a.0].0 == self.starts[b.0].0
        });
        let at_thinnest = |run: &[(usize, Option<(Segment, usize)>)]| {
            let gaps = run.iter().filter_map(|sample| sample.1);
            let (gap, facing) = gaps.min_by(|a, b| a.0.length().total_cmp(&b.0.length()))?;
            Some((gap, facing, run[0].0..=run[run.len() - 1].0))
        };
        let mut stretches: Vec<_> = runs.filter_map(at_thinnest).collect();
        stretches.sort_by(|a, b| a.0.length().total_cmp(&b.0.length()));
        // A wall is found from both of its sides.
        let (mut is_listed, mut breaches) = (vec![false; self.starts.len()], Vec::new());
        for (gap, facing, own) in stretches {
            if !is_listed[facing] {
                breaches.push(Breach::new(gap.length(), limit, gap.at(0.5)));
                is_listed[own].fill(true);
            }
        }
        breaches
    }

    /// One breach for each island that holds no disc `limit` across, at its largest disc. Such a
    /// disc touches a wall, so those that touch it at points along its sides are tried.
    pub fn small_islands(&self, limit: f64) -> Vec<Breach> {
        let (needed, step) = (limit / 2.0, DISC_PRECISION * limit / 2.0);
        let largest_disc = |island: &Vec<Point>| {
            let (mut radius, mut centre) = (0.0, island[0]);
            for side in sides(island) {
                let Some(inward) = left_of(-side.along()).try_normalize(0.0) else { continue };
                // An odd number, so that the side's middle is among them.
                let count = 2.0 * (side.length() / limit * SAMPLES_PER_LIMIT / 2.0).floor() + 1.0;
                for i in 0..count as usize {
                    let middle = |radius: f64| side.at((i as f64 + 0.5) / count) + inward * radius;
                    let fits = |own: f64| self.index.distance(middle(own)) > own - ROUNDING;
                    if fits(needed) {
                        return None;
                    }
                    while radius + step < needed && fits(radius + step) {
                        (radius, centre) = (radius + step, middle(radius + step));
                    }
                }
            }
            Some(Breach::new(2.0 * radius, limit, centre))
        };
        let islands = self.walls.contours.par_iter().filter(|own| signed_area(own) < 0.0);
        islands.filter_map(largest_disc).collect()
    }
}
