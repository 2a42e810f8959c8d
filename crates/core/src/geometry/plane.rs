//! Points, segments, boxes and polygons, with exact orientation tests.

use std::cmp::Ordering;
use std::f64::consts::TAU;
use std::fmt;

/// An arbitrary cap on the chords of one arc, which bounds the memory for an absurd radius.
const MAX_CHORDS: f64 = 20_000.0;

/// A position, in mm.
pub type Point = nalgebra::Point2<f64>;
/// A displacement, in mm.
pub type Vector = nalgebra::Vector2<f64>;

/// No coordinate may exceed this, in mm: beyond it an STL's `f32` cannot hold a thin channel.
pub const MAX_COORDINATE: f64 = 1e5;

/// Whether both coordinates are numbers within [`MAX_COORDINATE`].
pub fn in_range(point: Point) -> bool {
    point.x.abs() <= MAX_COORDINATE && point.y.abs() <= MAX_COORDINATE
}

/// Shows a point as a message names a place: `(1.25, 3.00) mm`.
#[derive(Clone, Copy, Debug)]
pub struct Place(pub Point);

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns a rounded -0.00 into 0.00.
        let shown = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
        write!(f, "({:.2}, {:.2}) mm", shown(self.0.x), shown(self.0.y))
    }
}

/// `v` turned a quarter anticlockwise.
pub fn left_of(v: Vector) -> Vector {
    Vector::new(-v.y, v.x)
}

/// The signed angle that turns `from` onto `to`, in (-π, π].
pub fn turn(from: Vector, to: Vector) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// The anticlockwise angle from `from` to `to`, in [0, 2π).
pub fn sweep(from: Vector, to: Vector) -> f64 {
    let angle = turn(from, to);
    if angle < 0.0 { angle + TAU } else { angle }
}

/// The exact orientation test: `Greater` if `c` is left of the line from `a` to `b`, and `Equal` if
/// it is on it.
pub fn orientation(a: Point, b: Point, c: Point) -> Ordering {
    let coord = |p: Point| robust::Coord { x: p.x, y: p.y };
    robust::orient2d(coord(a), coord(b), coord(c)).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
}

/// Exactly orders the directions from `centre` to `a` and to `b`, anticlockwise from +x.
pub(crate) fn by_polar_angle(centre: Point, a: Point, b: Point) -> Ordering {
    let lower = |p: Point| p.y < centre.y || (p.y == centre.y && p.x < centre.x);
    lower(a).cmp(&lower(b)).then_with(|| orientation(centre, b, a))
}

/// A straight line between two points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// Its start.
    pub from: Point,
    /// Its end.
    pub to: Point,
}

impl Segment {
    /// The segment between two points.
    pub fn new(from: Point, to: Point) -> Self {
        Self { from, to }
    }

    /// From its start to its end.
    pub fn along(&self) -> Vector {
        self.to - self.from
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        self.along().norm()
    }

    /// The point a fraction `t` of the way along.
    pub fn at(&self, t: f64) -> Point {
        self.from + self.along() * t
    }

    /// The fraction of the way along, from 0 to 1, that is nearest to `point`.
    pub fn foot(&self, point: Point) -> f64 {
        let along = self.along();
        let squared = along.norm_squared();
        if squared > 0.0 {
            ((point - self.from).dot(&along) / squared).clamp(0.0, 1.0)
        } else {
            0.0
        }
    }

    /// Its point that is nearest to `point`.
    pub fn nearest(&self, point: Point) -> Point {
        self.at(self.foot(point))
    }

    /// How far `point` is from it.
    pub fn distance(&self, point: Point) -> f64 {
        (point - self.nearest(point)).norm()
    }

    /// Exactly whether the two have a point in common.
    pub fn meets(&self, other: &Segment) -> bool {
        let straddles = |s: &Segment, t: &Segment| {
            let first = orientation(s.from, s.to, t.from);
            first == Ordering::Equal || first != orientation(s.from, s.to, t.to)
        };
        self.bounds().overlaps(&other.bounds()) && straddles(self, other) && straddles(other, self)
    }

    /// The fractions along each at which their lines cross, unless they are parallel.
    pub fn line_crossing(&self, other: &Segment) -> Option<(f64, f64)> {
        let (offset, across) = (other.from - self.from, self.along().perp(&other.along()));
        (across != 0.0)
            .then(|| (offset.perp(&other.along()) / across, offset.perp(&self.along()) / across))
    }

    /// The shortest segment from this one to `other`. It has no length where they meet.
    pub fn gap(&self, other: &Segment) -> Segment {
        if self.meets(other)
            && let Some((t, _)) = self.line_crossing(other)
        {
            let at = self.at(t.clamp(0.0, 1.0));
            return Segment::new(at, at);
        }
        let onward = [self.from, self.to].map(|p| Segment::new(p, other.nearest(p)));
        let back = [other.from, other.to].map(|p| Segment::new(self.nearest(p), p));
        let shorter = |a: Segment, b: Segment| {
            if b.along().norm_squared() < a.along().norm_squared() { b } else { a }
        };
        shorter(shorter(onward[0], onward[1]), shorter(back[0], back[1]))
    }

    /// The box around it.
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.from.inf(&self.to), max: self.from.sup(&self.to) }
    }
}

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Its lower left corner.
    pub min: Point,
    /// Its upper right corner.
    pub max: Point,
}

impl Bounds {
    /// The box around `points`; a point at the origin if there are none.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_else(Point::origin);
        points.fold(Self { min: first, max: first }, |b, p| Self {
            min: b.min.inf(&p),
            max: b.max.sup(&p),
        })
    }

    /// Its width and height.
    pub fn size(&self) -> Vector {
        self.max - self.min
    }

    /// Its middle.
    pub fn centre(&self) -> Point {
        self.min + self.size() / 2.0
    }

    /// The box with `margin` added on every side.
    pub fn grown(&self, margin: f64) -> Self {
        let margin = Vector::repeat(margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Whether the two have a point in common.
    pub fn overlaps(&self, other: &Bounds) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }
}

/// The sides of a polygon, whose first point is not repeated at its end.
pub fn sides(polygon: &[Point]) -> impl Iterator<Item = Segment> + Clone + '_ {
    let next = polygon.iter().skip(1).chain(polygon.first());
    polygon.iter().zip(next).map(|(&from, &to)| Segment::new(from, to))
}

/// A polygon's area: positive if it runs anticlockwise.
pub fn signed_area(polygon: &[Point]) -> f64 {
    // Measured from its own first point, so that a small face far from the origin keeps its digits.
    sides(polygon).map(|s| (s.from - polygon[0]).perp(&(s.to - polygon[0]))).sum::<f64>() / 2.0
}

/// The length around a polygon.
pub fn perimeter(polygon: &[Point]) -> f64 {
    sides(polygon).map(|s| s.length()).sum()
}

/// The centre of a polygon's area; the middle of its box if it has none.
pub fn centroid(polygon: &[Point]) -> Point {
    let area = signed_area(polygon);
    if area == 0.0 {
        return Bounds::around(polygon.iter().copied()).centre();
    }
    let moment = sides(polygon).fold(Vector::zeros(), |sum, s| {
        let (a, b) = (s.from - polygon[0], s.to - polygon[0]);
        sum + (a + b) * a.perp(&b)
    });
    polygon[0] + moment / (6.0 * area)
}

/// Whether `point` is inside a polygon, by the even-odd rule.
pub fn encloses(polygon: &[Point], point: Point) -> bool {
    sides(polygon).filter(|side| crosses_ray(side, point)).count() % 2 == 1
}

/// Exactly whether `segment` crosses the ray to the right of `point`. A shared end counts once.
pub(crate) fn crosses_ray(segment: &Segment, point: Point) -> bool {
    let rises = segment.to.y > point.y;
    (segment.from.y > point.y) != rises
        && (orientation(segment.from, segment.to, point) == Ordering::Greater) == rises
}

/// The barycentric coordinates of `at`, if it is in the anticlockwise `triangle`.
#[doc(hidden)]
pub fn barycentric(triangle: [Point; 3], at: Point) -> Option<[f64; 3]> {
    let [a, b, c] = triangle.map(|corner| corner - at);
    let parts = [b.perp(&c), c.perp(&a), a.perp(&b)];
    let whole: f64 = parts.iter().sum();
    parts.iter().all(|&part| part >= 0.0).then(|| parts.map(|part| part / whole))
}

/// How many chords follow an arc of `radius` through `angle` radians within `chord_error`.
pub fn chord_count(radius: f64, angle: f64, chord_error: f64) -> usize {
    let step = 2.0 * (1.0 - chord_error / radius).clamp(0.5, 1.0).acos();
    // A chord through the angle θ strays by radius · (1 − cos(θ/2)), and θ is at most 120°.
    (angle.abs() / step).ceil().clamp(1.0, MAX_CHORDS) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    fn segment(x0: f64, y0: f64, x1: f64, y1: f64) -> Segment {
        Segment::new(Point::new(x0, y0), Point::new(x1, y1))
    }

    #[test]
    fn segments_meet_only_when_they_share_a_point() {
        let base = segment(0.0, 0.0, 2.0, 2.0);
        assert!(base.meets(&segment(0.0, 2.0, 2.0, 0.0)));
        assert!(base.meets(&segment(1.0, 1.0, 3.0, 0.0)));
        assert!(base.meets(&segment(1.0, 1.0, 3.0, 3.0)));
        assert!(!base.meets(&segment(2.5, 2.5, 3.0, 3.0)));
        assert!(!base.meets(&segment(1.0 + f64::EPSILON, 1.0, 3.0, 0.0)));
        assert!(!base.meets(&segment(3.0, 3.0, 1.0, 0.0)));
    }

    #[test]
    fn an_elbow_has_its_area_centroid_and_inside() {
        let elbow = [(0., 0.), (2., 0.), (2., 1.), (1., 1.), (1., 2.), (0., 2.)]
            .map(|(x, y)| Point::new(x, y));
        assert_eq!(signed_area(&elbow), 3.0);
        assert!((centroid(&elbow) - Point::new(5.0 / 6.0, 5.0 / 6.0)).norm() < 1e-15);
        assert!(encloses(&elbow, Point::new(0.5, 1.0)));
        assert!(!encloses(&elbow, Point::new(1.5, 1.5)));
    }
}
