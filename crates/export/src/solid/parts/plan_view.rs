//! The top views of blocks and walls, as polygons that `geo` can unite and subtract.

use std::f64::consts::TAU;

use geo::orient::Direction;
use geo::{Area, BooleanOps, Buffer, Orient, Simplify};
use geo_types::{LineString, MultiPolygon, Polygon};
use perfuse_core::footprint::{Border, Contour};
use perfuse_core::geometry::{Bounds, Segment, chord_count, turn};
use perfuse_core::{
    Graph, OUTLINE_CHORD_ERROR, Point, SegmentIndex, Vector, from_line_string, to_line_string,
};

use crate::solid::error::SolidError;
use crate::solid::footprint;
use crate::solid::job::Job;
use crate::solid::meshing::triangulation::drop_close_points;

/// A smaller hole or fragment that a boolean operation leaves is removed, in mm².
const MIN_AREA: f64 = 0.01;
/// The fewest sides of a bore. Its corners then lie 1/cos(π/12) − 1 = 3.5% outside its circle.
const MIN_SIDES: usize = 12;
/// The most sides of a bore, whatever the chord error.
const MAX_SIDES: usize = 256;
/// A margin around drawn walls may exceed its size by twice this fraction, to shed their detail.
const MARGIN_ERROR: f64 = 0.02;

pub fn polygon(points: &[Point]) -> Polygon {
    Polygon::new(to_line_string(points), Vec::new())
}

/// The corners of a regular polygon whose sides touch a circle around the origin, anticlockwise.
pub fn around_circle(radius: f64, chord_error: f64) -> impl Iterator<Item = Vector> {
    let count =
        chord_count(radius, TAU, chord_error).clamp(MIN_SIDES, MAX_SIDES).next_multiple_of(4);
    let step = TAU / count as f64;
    (0..count).map(move |i| {
        let (sin, cos) = ((i as f64 + 0.5) * step).sin_cos();
        Vector::new(cos, sin) * (radius / (step / 2.0).cos())
    })
}

/// A regular polygon circumscribed about a circle.
pub fn disc(centre: Point, radius: f64, chord_error: f64) -> Vec<Point> {
    around_circle(radius, chord_error).map(|offset| centre + offset).collect()
}

/// `body` with `pieces` added.
pub fn unite(body: MultiPolygon, pieces: impl IntoIterator<Item = Polygon>) -> MultiPolygon {
    let pieces: Vec<Polygon> = pieces.into_iter().map(|p| p.orient(Direction::Default)).collect();
    body.union(&geo::unary_union(&pieces))
}

/// The outline, grown wherever it comes within `margin` of a channel or a riser.
pub fn outline_clearing(job: Job, margin: f64) -> Result<MultiPolygon, SolidError> {
    let outline = &job.chip.outline;
    let graph = (job.network.graph().with_ports_replaced(Vec::new()))
        .map_err(|error| SolidError::Unsound(error.to_string()))?;
    let bounds = |points: &[Point]| Bounds::around(points.iter().copied());
    let holes = outline.holes().iter().map(|hole| bounds(hole));
    let holes = SegmentIndex::new(holes.map(|hole| Segment::new(hole.min, hole.max)));
    let is_window = |corners: &[Point]| holes.overlapping(bounds(corners)).next().is_some();
    let network = if job.has_one_width() {
        around_centre_lines(&graph, job.radius() + margin, is_window)?.into()
    } else {
        let contours = footprint::contours(job, &graph);
        let (rim, islands) = contours.split_first().ok_or(SolidError::Tangled(graph.nodes()[0]))?;
        let windows = islands.iter().filter(|own| is_window(own)).map(|own| to_line_string(own));
        let covered = Polygon::new(to_line_string(rim), windows.collect());
        if margin > 0.0 {
            covered.simplify(MARGIN_ERROR * margin).buffer((1.0 + MARGIN_ERROR) * margin)
        } else {
            MultiPolygon::from(covered)
        }
    };
    let around =
        |(at, radius): (Point, f64)| polygon(&disc(at, radius + margin, job.chord_error()));
    let body = Polygon::from(outline).union(&network);
    Ok(if job.chip.stack.is_some() { unite(body, job.risers().map(around)) } else { body })
}

/// What lies within `distance` of the centre lines, or in a loop that is no window.
fn around_centre_lines(
    graph: &Graph,
    distance: f64,
    is_window: impl Fn(&[Point]) -> bool,
) -> Result<Polygon, SolidError> {
    let flat = |contour: &Contour| to_line_string(&contour.polygon(OUTLINE_CHORD_ERROR));
    let borders = Border::all(graph);
    let outside = borders[0].offset(distance);
    let rim = outside.iter().min_by(|a, b| a.signed_area().total_cmp(&b.signed_area()));
    let rim = rim.ok_or(SolidError::Tangled(borders[0].corners[0]))?;
    let windows = (borders[1..].iter())
        .filter(|border| is_window(&border.corners))
        .flat_map(|border| border.offset(distance));
    Ok(Polygon::new(flat(rim), windows.map(|window| flat(&window)).collect()))
}

/// The contours of a top view, without fragments or corners too small for an `f32` mesh.
pub struct PlanContours {
    pub outers: Vec<Vec<Point>>,
    pub holes: Vec<Vec<Point>>,
}

impl PlanContours {
    pub fn new(region: &MultiPolygon, resolution: f64) -> Self {
        let simplified = |line: &LineString| {
            let mut points = from_line_string(line);
            drop_close_points(&mut points, resolution);
            // Simplifying keeps the first point, so that must be a true corner.
            let side = |i: usize| points[(i + 1) % points.len()] - points[i % points.len()];
            let bend = |i: usize| turn(side(i + points.len() - 1), side(i)).abs();
            let sharpest = (0..points.len()).max_by(|&a, &b| bend(a).total_cmp(&bend(b)))?;
            points.rotate_left(sharpest);
            let simple = polygon(&points).simplify(resolution);
            (simple.unsigned_area() > MIN_AREA).then(|| from_line_string(simple.exterior()))
        };
        Self {
            outers: region.iter().map(Polygon::exterior).filter_map(simplified).collect(),
            holes: region.iter().flat_map(Polygon::interiors).filter_map(simplified).collect(),
        }
    }

    pub fn contours(self) -> Vec<Vec<Point>> {
        [self.outers, self.holes].concat()
    }
}
