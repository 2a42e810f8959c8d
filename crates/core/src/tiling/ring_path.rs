//! The rings, parametrized by arc length, so that junctions can slide along them.

use crate::geometry::{
    Bounds, Outline, Point, Segment, SegmentIndex, Vector, crosses_ray, sides, turn,
};

/// A bend this near a junction is at the junction, in mm. It only absorbs rounding.
const COINCIDENT: f64 = 1e-6;

/// A place on a ring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RingPosition {
    pub ring: usize,
    /// The distance along the ring from its first bend, in mm.
    pub along: f64,
}

/// One ring, with the tissue on its left.
#[derive(Debug)]
pub(crate) struct RingPath {
    sides: Vec<Segment>,
    /// Where each side starts, then the whole length.
    starts: Vec<f64>,
    /// How far it turns left where each side starts, in radians.
    turns: Vec<f64>,
}

impl RingPath {
    fn new(polygon: &[Point]) -> Self {
        let sides: Vec<Segment> = sides(polygon).collect();
        let mut starts = vec![0.0];
        for side in &sides {
            starts.push(starts[starts.len() - 1] + side.length());
        }
        let before = sides.iter().cycle().skip(sides.len() - 1);
        let turns = before.zip(&sides).map(|(a, b)| turn(a.along(), b.along())).collect();
        Self { sides, starts, turns }
    }

    pub fn length(&self) -> f64 {
        self.starts[self.sides.len()]
    }

    /// The distance along it from one place on to another.
    pub fn distance(&self, from: f64, to: f64) -> f64 {
        (to - from).rem_euclid(self.length())
    }

    /// The side that a place is on, and how far along that side.
    fn side_at(&self, along: f64) -> (usize, f64) {
        let along = (along + COINCIDENT).rem_euclid(self.length());
        let side =
            (self.starts.partition_point(|&start| start <= along) - 1).min(self.sides.len() - 1);
        (side, along - COINCIDENT - self.starts[side])
    }

    pub fn point(&self, along: f64) -> Point {
        let (side, offset) = self.side_at(along);
        let segment = &self.sides[side];
        if offset < COINCIDENT { segment.from } else { segment.at(offset / segment.length()) }
    }

    pub fn tangent(&self, along: f64) -> Vector {
        self.sides[self.side_at(along).0].along().normalize()
    }

    /// The bends after a place for one lap: how far on each is, where, and how it turns.
    fn bends_after(&self, along: f64) -> impl Iterator<Item = (f64, Point, f64)> + '_ {
        let (side, offset) = self.side_at(along);
        (side + 1..=side + self.sides.len()).map(move |i| {
            let (laps, i) = (i / self.sides.len(), i % self.sides.len());
            let ahead = self.starts[i] + laps as f64 * self.length() - self.starts[side] - offset;
            (ahead, self.sides[i].from, self.turns[i])
        })
    }

    /// The bends strictly between two places.
    pub fn bends_between(&self, from: f64, to: f64) -> impl Iterator<Item = Point> + '_ {
        let reach = self.distance(from, to) - COINCIDENT;
        self.bends_after(from).take_while(move |bend| bend.0 < reach).map(|bend| bend.1)
    }

    /// The places where it turns by more than `angle` radians.
    pub fn corners(&self, angle: f64) -> impl Iterator<Item = f64> + '_ {
        self.turns
            .iter()
            .zip(&self.starts)
            .filter(move |(turn, _)| turn.abs() > angle)
            .map(|(_, &at)| at)
    }

    /// The signed distance to the nearest bend.
    pub fn to_nearest_bend(&self, along: f64) -> f64 {
        let (side, offset) = self.side_at(along);
        let remaining = self.sides[side].length() - offset;
        if offset < remaining { -offset } else { remaining }
    }

    /// How much the bends within `reach` mm narrow a corner at this place, in radians, and the
    /// derivative of that by arc length. The corner's side runs `onward` along the ring, or back.
    ///
    /// A corner's angle jumps as its junction passes a bend. Each bend counts here as
    /// `|turn| · (1 − distance / reach)`, which makes the angle less the narrowing continuous.
    pub fn narrowing(&self, along: f64, onward: bool, reach: f64) -> (f64, f64) {
        // On a short ring, the bends ahead and behind must not overlap.
        let reach = reach.min(self.length() / 4.0);
        let (mut angle, mut rate) = (0.0, 0.0);
        for (ahead, _, turn) in
            self.bends_after(along - reach).take_while(|bend| bend.0 < 2.0 * reach)
        {
            let offset = ahead - reach;
            let on_its_side = if onward { offset > COINCIDENT } else { offset < -COINCIDENT };
            if (turn > 0.0) == on_its_side {
                angle += turn.abs() * (1.0 - offset.abs() / reach);
                rate += turn.abs() * offset.signum() / reach;
            }
        }
        (angle, rate)
    }
}

/// Every ring, and the region between them.
#[derive(Debug)]
pub(crate) struct RingPaths {
    pub region: Outline,
    pub all: Vec<RingPath>,
    pub index: SegmentIndex,
    /// Where each indexed side starts.
    side_starts: Vec<RingPosition>,
    bounds: Bounds,
}

impl RingPaths {
    pub fn new(region: Outline) -> Self {
        let all: Vec<RingPath> = region.contours().iter().map(|ring| RingPath::new(ring)).collect();
        let mut side_starts = Vec::new();
        for (ring, path) in all.iter().enumerate() {
            side_starts.extend(
                path.starts[..path.sides.len()].iter().map(|&along| RingPosition { ring, along }),
            );
        }
        Self {
            index: SegmentIndex::new(region.sides()),
            bounds: region.bounds(),
            region,
            all,
            side_starts,
        }
    }

    /// Of all the rings, in mm.
    pub fn length(&self) -> f64 {
        self.all.iter().map(RingPath::length).sum()
    }

    /// The distance between parallel channels that fill the region, if they and the rings are
    /// `length` mm long in all. A ring serves the region from one side only.
    pub fn pitch(&self, length: f64) -> f64 {
        self.region.area() / (length.max(self.length()) - self.length() / 2.0)
    }

    pub fn point(&self, ring_position: RingPosition) -> Point {
        self.all[ring_position.ring].point(ring_position.along)
    }

    /// The place on any ring that is nearest to `point`, and how far it is.
    pub fn nearest(&self, point: Point) -> (RingPosition, f64) {
        let (side, foot) = self.index.nearest(point).unwrap_or((0, point));
        let RingPosition { ring, along } = self.side_starts[side];
        let along = along + (foot - self.index.segments()[side].from).norm();
        (RingPosition { ring, along: along % self.all[ring].length() }, (point - foot).norm())
    }

    /// Whether `point` is in the region; as [`Outline::contains`], but indexed.
    pub fn contains(&self, point: Point) -> bool {
        let ray = Bounds::around([point, Point::new(self.bounds.max.x, point.y)]);
        let crossed = |&side: &usize| crosses_ray(&self.index.segments()[side], point);
        self.index.overlapping(ray).filter(crossed).count() % 2 == 1
    }
}
