//! A region of the plane with holes: the gel's edge, or the centre line of its ring channels.

use std::f64::consts::TAU;

use geo::{Area, BooleanOps, ConvexHull};
use geo_types::{LineString, Polygon};

use super::plane::{
    Bounds, Place, Point, Segment, chord_count, encloses, in_range, orientation, sides, signed_area,
};
use super::segment_index::SegmentIndex;

/// How far a chord may stray from the curve of an outline, in mm.
pub const OUTLINE_CHORD_ERROR: f64 = 0.005;
/// The most points that an outline and its holes may have.
pub const MAX_OUTLINE_POINTS: usize = 200_000;

/// Why points make no outline.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum OutlineError {
    #[error("a contour needs at least three different points that enclose an area")]
    TooFewPoints,
    #[error("it has {0} points, past the limit of {MAX_OUTLINE_POINTS}; simplify its curves")]
    TooManyPoints(usize),
    #[error("a point is not a finite number within 100 m of the origin")]
    OutOfRange,
    #[error("its contours cross or touch at {}; list each one's points in order around it, and keep holes apart", Place(*.0))]
    Crossing(Point),
    #[error("the hole at {} is outside the outline or inside another hole; move or remove it", Place(*.0))]
    StrayHole(Point),
}

/// A simple polygon, anticlockwise, with clockwise holes: the region is on the left of each.
///
/// ```
/// use perfuse_core::Outline;
/// let slide = Outline::rectangle(75.0, 25.0)?;
/// assert_eq!(slide.area(), 1875.0);
/// # Ok::<(), perfuse_core::OutlineError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    /// The outer contour, then the holes.
    contours: Vec<Vec<Point>>,
}

impl Outline {
    /// Checks the contours, which may run either way and may repeat points.
    pub fn new(outer: Vec<Point>, holes: Vec<Vec<Point>>) -> Result<Self, OutlineError> {
        let mut contours: Vec<Vec<Point>> = std::iter::once(outer).chain(holes).collect();
        let count = contours.iter().map(Vec::len).sum();
        if count > MAX_OUTLINE_POINTS {
            return Err(OutlineError::TooManyPoints(count));
        }
        if !contours.iter().flatten().all(|&point| in_range(point)) {
            return Err(OutlineError::OutOfRange);
        }
        for (i, contour) in contours.iter_mut().enumerate() {
            contour.dedup();
            if contour.first() == contour.last() {
                contour.pop();
            }
            if contour.len() < 3 {
                return Err(OutlineError::TooFewPoints);
            }
            if (signed_area(contour) > 0.0) != (i == 0) {
                contour[1..].reverse();
            }
        }
        let outline = Self { contours };
        outline.check_simple()?;
        Ok(outline)
    }

    fn check_simple(&self) -> Result<(), OutlineError> {
        let index = SegmentIndex::new(self.sides());
        let mut next = Vec::new();
        for contour in &self.contours {
            let first = next.len();
            next.extend((1..=contour.len()).map(|i| first + i % contour.len()));
        }
        let lines = index.segments();
        let crosses =
            |&(i, j): &(usize, usize)| next[i] != j && next[j] != i && lines[i].meets(&lines[j]);
        if let Some((i, j)) = index.pairs_within(0.0).find(crosses) {
            return Err(OutlineError::Crossing(lines[i].gap(&lines[j]).from));
        }
        if self.contours.iter().any(|contour| signed_area(contour) == 0.0) {
            return Err(OutlineError::TooFewPoints);
        }
        let holes = self.holes();
        let boxes: Vec<Bounds> = holes.iter().map(|h| Bounds::around(h.iter().copied())).collect();
        let box_index = SegmentIndex::new(boxes.iter().map(|b| Segment::new(b.min, b.max)));
        for (i, hole) in holes.iter().enumerate() {
            let mut around = box_index.overlapping(Bounds::around([hole[0]]));
            let nested = around.any(|j| j != i && encloses(&holes[j], hole[0]));
            if nested || !encloses(self.outer(), hole[0]) {
                return Err(OutlineError::StrayHole(hole[0]));
            }
        }
        Ok(())
    }

    /// A rectangle with its lower left corner at the origin.
    pub fn rectangle(width: f64, height: f64) -> Result<Self, OutlineError> {
        let corners = [(0.0, 0.0), (width, 0.0), (width, height), (0.0, height)];
        Self::new(corners.map(|(x, y)| Point::new(x, y)).to_vec(), Vec::new())
    }

    /// A circle around the origin, with a point at each end of both axes.
    pub fn circle(diameter: f64) -> Result<Self, OutlineError> {
        let radius = diameter / 2.0;
        let count = chord_count(radius, TAU, OUTLINE_CHORD_ERROR).next_multiple_of(4);
        // Rounding to 1e-9 mm keeps the points on the axes exactly on them.
        let tidy = |value: f64| (radius * value * 1e9).round() / 1e9 + 0.0;
        let point = |i: usize| {
            let (sin, cos) = (TAU * i as f64 / count as f64).sin_cos();
            Point::new(tidy(cos), tidy(sin))
        };
        Self::new((0..count).map(point).collect(), Vec::new())
    }

    /// The outer contour.
    pub fn outer(&self) -> &[Point] {
        &self.contours[0]
    }

    /// The holes.
    pub fn holes(&self) -> &[Vec<Point>] {
        &self.contours[1..]
    }

    /// The outer contour, then the holes.
    pub fn contours(&self) -> &[Vec<Point>] {
        &self.contours
    }

    /// The sides of every contour.
    pub fn sides(&self) -> impl Iterator<Item = Segment> + '_ {
        self.contours.iter().flat_map(|contour| sides(contour))
    }

    /// Its area less its holes, in mm².
    pub fn area(&self) -> f64 {
        self.contours.iter().map(|contour| signed_area(contour)).sum()
    }

    /// Whether it has no hole and never turns right.
    pub(crate) fn is_convex(&self) -> bool {
        let outer = self.outer();
        let mut corners = sides(outer).zip(outer.iter().cycle().skip(2));
        self.holes().is_empty()
            && corners.all(|(from, &next)| orientation(from.from, from.to, next).is_ge())
    }

    /// The box around it.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.outer().iter().copied())
    }

    /// Whether `point` is inside it and in none of its holes.
    pub fn contains(&self, point: Point) -> bool {
        encloses(self.outer(), point) && !self.holes().iter().any(|hole| encloses(hole, point))
    }
}

impl From<&Outline> for Polygon {
    fn from(outline: &Outline) -> Polygon {
        let holes = outline.holes().iter().map(|hole| to_line_string(hole)).collect();
        Polygon::new(to_line_string(outline.outer()), holes)
    }
}

impl TryFrom<&Polygon> for Outline {
    type Error = OutlineError;

    fn try_from(polygon: &Polygon) -> Result<Self, OutlineError> {
        let holes = polygon.interiors().iter().map(from_line_string).collect();
        Outline::new(from_line_string(polygon.exterior()), holes)
    }
}

/// `points` in the form that the `geo` crate takes.
pub fn to_line_string(points: &[Point]) -> LineString {
    points.iter().map(|p| (p.x, p.y)).collect()
}

/// The points of a line from the `geo` crate, without the repeat that closes it.
pub fn from_line_string(line: &LineString) -> Vec<Point> {
    let count = line.0.len() - usize::from(line.0.len() > 1 && line.is_closed());
    line.0[..count].iter().map(|c| Point::new(c.x, c.y)).collect()
}

/// The edge of what a round brush of this `diameter` covers along `stroke`, with all that the
/// stroke encloses. It is true to a twentieth of the brush, and empty if the stroke is.
pub fn painted(stroke: &[Point], diameter: f64) -> Vec<Point> {
    use geo::{Area, Buffer, Simplify};

    let covered = to_line_string(stroke).buffer(diameter / 2.0);
    let largest = covered.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
    largest.map_or_else(Vec::new, |own| from_line_string(&own.exterior().simplify(diameter / 20.0)))
}

/// How much of `polygon` lies in `others`, which do not overlap each other, in mm².
pub(crate) fn shared_area(polygon: &[Point], others: &[Vec<Point>]) -> f64 {
    let bounds = |points: &[Point]| Bounds::around(points.iter().copied());
    let filled = |points: &[Point]| Polygon::new(to_line_string(points), Vec::new());
    let near = others.iter().filter(|other| bounds(other).overlaps(&bounds(polygon)));
    near.map(|other| filled(polygon).intersection(&filled(other)).unsigned_area()).sum()
}

/// The smallest convex polygon around `points`.
pub(crate) fn convex_hull(points: &[Point]) -> Vec<Point> {
    from_line_string(to_line_string(points).convex_hull().exterior())
}
