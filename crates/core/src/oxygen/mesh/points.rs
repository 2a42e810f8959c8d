//! Places the mesh's points: along walls and the outline, in rows beside the walls, and on a
//! lattice that stays put while the channels move.
//!
//! The constants are empirical. They trade the number of points against the shape of the triangles
//! and the accuracy near walls.

use std::collections::{HashMap, HashSet};

use geo::Simplify;

use crate::footprint::{Border, BorderPart, Contour};
use crate::geometry::{
    Bounds, Outline, Point, Segment, SegmentIndex, Vector, from_line_string, left_of, sides,
    signed_area, to_line_string,
};
use crate::network::Graph;
use crate::oxygen::resolution::Resolution;

/// Points are rounded to this, in mm, and those that then coincide are merged. A power of two makes
/// the rounded coordinates exact.
pub(super) const SNAP_GRID: f64 = 1.0 / (1 << 24) as f64;
/// The largest angle between points on a curved wall, in radians.
const ARC_STEP: f64 = 0.6;
/// The same where the outer ring turns by more than that, and its points fan out.
const FAN_STEP: f64 = 0.27;
/// Lattice points keep this many element sizes away from all others.
const CLEARANCE: f64 = 0.7;
/// Shears the rectangles across and beside a channel by this fraction. Their corners are then not
/// on one circle, so rounding does not decide their Delaunay diagonals.
const SKEW: f64 = 0.01;
/// The outline is simplified to within the element size over this.
const OUTLINE_ERRORS_PER_ELEMENT: f64 = 100.0;
/// It also stays within a channel's half width over this.
const OUTLINE_ERRORS_PER_HALF_WIDTH: f64 = 20.0;
/// A row's point keeps this fraction of the rows' spacing from the outline.
const ROW_CLEARANCE: f64 = 0.3;
/// It is dropped if any wall is nearer than this fraction of the row's distance. That is under 1 so
/// that its own wall does not count.
const OWN_WALL: f64 = 0.99;
/// A fan continues this many element sizes along the walls beside it.
const FAN_RUN: f64 = 1.5;
/// It covers at most this fraction of a wall, so that those at the two ends do not meet.
const MAX_FAN_RUN: f64 = 0.45;
/// Points along a straight wall keep this many cells from its ends.
const END_CLEARANCE: f64 = 0.25;

/// What a point does when the channels move.
#[derive(Clone, Copy, Debug)]
pub enum PointMotion {
    Fixed,
    Wall,
    /// It is where a wall crosses the outline, which runs in this direction.
    Crossing(Vector),
    /// It follows this point of a wall.
    Row(usize),
}

/// The outline without the detail that the mesh cannot use.
pub(super) struct Boundary {
    sides: SegmentIndex,
    bounds: Bounds,
}

impl Boundary {
    pub fn new(outline: &Outline, resolution: &Resolution) -> Self {
        let tolerance = (resolution.size / OUTLINE_ERRORS_PER_ELEMENT)
            .min(resolution.half_width / OUTLINE_ERRORS_PER_HALF_WIDTH);
        let simplified = |contour: &Vec<Point>| {
            let mut ring = to_line_string(contour);
            ring.close();
            let points = from_line_string(&ring.simplify(tolerance));
            if points.len() < 3 { contour.clone() } else { points }
        };
        let contours: Vec<Vec<Point>> = outline.contours().iter().map(simplified).collect();
        let sides = SegmentIndex::new(contours.iter().flat_map(|contour| sides(contour)));
        Self { sides, bounds: outline.bounds() }
    }

    /// Where it crosses the line at height `y`, from the left as far as `until` at least.
    fn crossings(&self, y: f64, until: f64) -> impl Iterator<Item = f64> + '_ {
        let ray = Bounds::around([Point::new(self.bounds.min.x, y), Point::new(until, y)]);
        let near = self.sides.overlapping(ray).map(|side| self.sides.segments()[side]);
        near.filter(move |side| (side.from.y > y) != (side.to.y > y))
            .map(move |side| side.at((y - side.from.y) / side.along().y).x)
    }

    pub fn contains(&self, point: Point) -> bool {
        self.crossings(point.y, point.x).filter(|&x| x < point.x).count() % 2 == 1
    }
}

/// The mesh's points, and the pairs of them that are constraint edges.
#[derive(Default)]
pub(super) struct MeshPoints {
    pub points: Vec<Point>,
    pub motions: Vec<PointMotion>,
    pub joins: Vec<[usize; 2]>,
    known: HashMap<[i64; 2], usize>,
}

/// A point of a wall, and the direction and distances of the points that follow it.
type WallPoint<'a> = (Point, Vector, &'a [f64]);

impl MeshPoints {
    pub fn place(
        graph: &Graph,
        lines: &SegmentIndex,
        flows: &[f64],
        boundary: &Boundary,
        resolution: &Resolution,
    ) -> Self {
        let (mut placed, fan) = (Self::default(), resolution.fan());
        let mut cuts = vec![Vec::new(); boundary.sides.segments().len()];
        for mut border in Border::all(graph) {
            // With round ends, the footprint is just what is near a centre line.
            border.flat_ends.fill(false);
            for contour in border.offset(resolution.half_width) {
                let fan = (signed_area(&border.corners) < 0.0).then_some(&fan[..]);
                let stations = stations(&contour, &border, lines, flows, resolution, fan);
                placed.add_wall(&stations, boundary, &mut cuts);
                placed.add_rows(&stations, lines, boundary, resolution);
            }
        }
        for (side, cuts) in boundary.sides.segments().iter().zip(cuts) {
            placed.add_side(side, cuts, resolution.size);
        }
        placed.add_lattice(boundary, resolution.size);
        placed
    }

    fn add(&mut self, point: Point, motion: PointMotion) -> usize {
        let grid_index = [point.x, point.y].map(|value| (value / SNAP_GRID).round() as i64);
        *self.known.entry(grid_index).or_insert_with(|| {
            self.points.push(Point::from(grid_index.map(|count| count as f64 * SNAP_GRID)));
            self.motions.push(motion);
            self.points.len() - 1
        })
    }

    /// Splits each constraint edge in `splits`, which maps its ends to the new point.
    pub fn split(&mut self, splits: &HashMap<[usize; 2], Point>) {
        for [from, to] in std::mem::take(&mut self.joins) {
            let middle = splits.get(&[from.min(to), from.max(to)]);
            let middle = middle.map_or(from, |&point| self.add(point, PointMotion::Wall));
            self.join(from, middle);
            self.join(middle, to);
        }
    }

    fn join(&mut self, from: usize, to: usize) -> usize {
        if from != to {
            self.joins.push([from, to]);
        }
        to
    }

    /// Also lists in `cuts`, for each side of the outline, the points where the wall crosses it.
    fn add_wall(&mut self, stations: &[WallPoint], boundary: &Boundary, cuts: &mut [Vec<usize>]) {
        let corners: Vec<Point> = stations.iter().map(|station| station.0).collect();
        for piece in sides(&corners).filter(|piece| piece.bounds().overlaps(&boundary.bounds)) {
            let crossing = |side: usize| {
                let line = &boundary.sides.segments()[side];
                let (t, _) = piece.line_crossing(line).filter(|_| piece.meets(line))?;
                Some((t.clamp(0.0, 1.0), side, line.along().normalize()))
            };
            let mut crossings: Vec<_> =
                boundary.sides.overlapping(piece.bounds()).filter_map(crossing).collect();
            crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut last = self.add(piece.from, PointMotion::Wall);
            for (t, side, direction) in crossings {
                let cut = self.add(piece.at(t), PointMotion::Crossing(direction));
                cuts[side].push(cut);
                last = self.join(last, cut);
            }
            let end = self.add(piece.to, PointMotion::Wall);
            self.join(last, end);
        }
    }

    fn add_rows(
        &mut self,
        stations: &[WallPoint],
        lines: &SegmentIndex,
        boundary: &Boundary,
        resolution: &Resolution,
    ) {
        for &(start, outward, rows) in stations {
            let mut before = 0.0;
            for &row in rows {
                let (point, margin) = (
                    start + (outward + left_of(outward) * SKEW) * row,
                    ROW_CLEARANCE * (row - before),
                );
                let is_clear = lines.distance(point) > resolution.half_width + OWN_WALL * row
                    && boundary.sides.distance(point) > margin;
                if !(is_clear && boundary.contains(point)) {
                    break;
                }
                let wall = self.add(start, PointMotion::Wall);
                self.add(point, PointMotion::Row(wall));
                before = row;
            }
        }
    }

    fn add_side(&mut self, side: &Segment, mut cuts: Vec<usize>, size: f64) {
        cuts.sort_by(|&a, &b| side.foot(self.points[a]).total_cmp(&side.foot(self.points[b])));
        let mut last = self.add(side.from, PointMotion::Fixed);
        cuts.push(self.add(side.to, PointMotion::Fixed));
        for cut in cuts {
            let piece = Segment::new(self.points[last], self.points[cut]);
            let count = (piece.length() / size).round() as usize;
            for i in 1..count {
                let next = self.add(piece.at(i as f64 / count as f64), PointMotion::Fixed);
                last = self.join(last, next);
            }
            last = self.join(last, cut);
        }
    }

    /// Fills the rest with an equilateral lattice, on which the nodal values are exact for uniform
    /// consumption.
    fn add_lattice(&mut self, boundary: &Boundary, size: f64) {
        let (origin, pitch) = (boundary.bounds.min, size * 0.75_f64.sqrt());
        let shift = |row: i64| origin.x + size * row.rem_euclid(2) as f64 / 2.0;
        let site = |row: i64, column: i64| {
            Point::new(shift(row) + size * column as f64, origin.y + pitch * row as f64)
        };
        let rows = |low: f64, high: f64| {
            ((low - origin.y) / pitch).ceil() as i64..=((high - origin.y) / pitch).floor() as i64
        };
        let columns = |row: i64, left: f64, right: f64| {
            ((left - shift(row)) / size).ceil() as i64
                ..=((right - shift(row)) / size).floor() as i64
        };
        let (mut crowded, reach) = (HashSet::new(), CLEARANCE * size);
        for point in &self.points {
            for row in rows(point.y - reach, point.y + reach) {
                let near = columns(row, point.x - reach, point.x + reach)
                    .filter(|&column| (site(row, column) - point).norm() < reach);
                crowded.extend(near.map(|column| (row, column)));
            }
        }
        for row in rows(origin.y, boundary.bounds.max.y) {
            let mut ends: Vec<f64> =
                boundary.crossings(site(row, 0).y, boundary.bounds.max.x).collect();
            ends.sort_by(f64::total_cmp);
            for column in ends.chunks_exact(2).flat_map(|pair| columns(row, pair[0], pair[1])) {
                if !crowded.contains(&(row, column)) {
                    self.add(site(row, column), PointMotion::Fixed);
                }
            }
        }
    }
}

/// The points of a wall. Along a straight one, each faces the middle of a cell of the stream.
fn stations<'a>(
    contour: &Contour,
    border: &Border,
    lines: &SegmentIndex,
    flows: &[f64],
    resolution: &'a Resolution,
    fan: Option<&'a [f64]>,
) -> Vec<WallPoint<'a>> {
    let (spans, rows, mut stations) = (contour.spans(), &resolution.rows[..], Vec::new());
    let fan_at = |i: usize| {
        fan.filter(|_| spans[i % spans.len()].arc.is_some_and(|arc| arc.sweep.abs() > ARC_STEP))
    };
    for (i, span) in spans.iter().enumerate() {
        let chord = Segment::new(span.from, spans[(i + 1) % spans.len()].from);
        if let Some(arc) = span.arc {
            let step = fan_at(i)
                .map_or(ARC_STEP, |_| FAN_STEP)
                .min(resolution.size / resolution.half_width);
            let (count, rows) =
                ((arc.sweep.abs() / step).ceil() as usize, fan_at(i).unwrap_or(rows));
            let points = (0..count).map(|k| arc.at(span.from, k as f64 / count as f64));
            stations.extend(points.map(|point| (point, (point - arc.centre).normalize(), rows)));
        } else if let BorderPart::Side(side) = span.source {
            let line = border.lines[side];
            let spacing = resolution.spacing_along(flows[line]);
            let mut places: Vec<(f64, &[f64])> =
                facing_cells(&chord, &lines.segments()[line], spacing).map(|t| (t, rows)).collect();
            // A fan runs on a little way along the walls beside it.
            let fans = [fan_at(i + spans.len() - 1), fan_at(i + 1)];
            for (end, fan) in [0.0, 1.0].into_iter().zip(fans) {
                let Some(fan) = fan else { continue };
                let reach = (FAN_RUN * resolution.size / chord.length()).min(MAX_FAN_RUN);
                places.retain(|(t, _)| (t - end).abs() > reach);
                let near = fan.iter().map(|far| far / chord.length()).take_while(|&t| t < reach);
                places.extend(near.map(|t| ((end - t).abs(), fan)));
            }
            places.push((0.0, fans[0].unwrap_or_default()));
            places.sort_by(|a, b| a.0.total_cmp(&b.0));
            let outward = left_of(chord.along()).normalize();
            stations.extend(places.into_iter().map(|(t, rows)| (chord.at(t), outward, rows)));
        }
    }
    stations
}

/// The fractions along `wall` that face the middles of equal cells of `line`, about `spacing`
/// long, but not near its ends.
fn facing_cells(wall: &Segment, line: &Segment, spacing: f64) -> impl Iterator<Item = f64> + use<> {
    let count = (line.length() / spacing).round().max(1.0);
    let [from, to] = [wall.from, wall.to].map(|end| line.foot(end) * count);
    let first = (from.min(to) - END_CLEARANCE).ceil() as usize;
    let middles = (first..).map(move |k| k as f64 + 0.5 + SKEW.copysign(to - from));
    middles
        .take_while(move |&m| m < from.max(to) - END_CLEARANCE)
        .map(move |m| (m - from) / (to - from))
}
