//! The offset curve at a given distance inside a border.
//!
//! Each side gives a candidate line at that distance, and each reflex corner an arc. The candidates
//! are split where they cross, the parts too near the border are dropped, and the rest are chained.

use std::f64::consts::PI;

use nalgebra::Rotation2;

use super::contour::{Arc, BorderPart, Contour, Span};
use crate::geometry::{Bounds, Point, Segment, SegmentIndex, Vector, left_of, sides, sweep, turn};

/// Rounding may bring a point this much nearer the border than it should be, in mm.
const ROUNDING: f64 = 1e-9;
/// Shorter spans are left out, in mm, and their neighbours meet across the gap. It is chosen far
/// below any printable size.
const SHORTEST_SPAN: f64 = 1e-4;
/// Up to this many sides, all are tested without a spatial index. Empirical: it affects only speed.
const FEW_SIDES: usize = 32;

/// A closed walk along centre lines, with one region on its left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Border {
    /// Its corners in order.
    pub corners: Vec<Point>,
    /// Whether each corner is the tip of a lead, which ends flat.
    pub flat_ends: Vec<bool>,
    /// The line that leaves each corner, by its position in
    /// [`Graph::centre_lines`](crate::Graph::centre_lines).
    pub lines: Vec<usize>,
}

/// A line or arc at the right distance from one side or corner.
#[derive(Clone, Copy)]
struct Candidate {
    chord: Segment,
    arc: Option<Arc>,
    source: BorderPart,
}

impl Border {
    /// The contours at `distance` on its left: none where no room is left, and several where the
    /// region is pinched. Each keeps what is farther from the border on its left.
    pub fn offset(&self, distance: f64) -> Vec<Contour> {
        let sides: Vec<Segment> = sides(&self.corners).collect();
        let candidates = self.candidates(&sides, distance);
        let boxes: Vec<Bounds> = candidates.iter().map(|c| c.bounds(distance)).collect();
        let indexes = (sides.len() > FEW_SIDES).then(|| {
            let diagonals = boxes.iter().map(|b| Segment::new(b.min, b.max));
            (SegmentIndex::new(diagonals), SegmentIndex::new(sides.iter().copied()))
        });
        let is_clear = |point: Point| {
            let covers = |side: usize| self.covers(side, &sides[side], point, distance);
            match &indexes {
                Some((_, index)) => {
                    !index.overlapping(Bounds::around([point]).grown(distance)).any(covers)
                }
                None => !(0..sides.len()).any(covers),
            }
        };

        let (mut kept, mut cuts) = (Vec::with_capacity(candidates.len()), Vec::new());
        for (i, candidate) in candidates.iter().enumerate() {
            cuts.clear();
            cuts.extend([0.0, 1.0]);
            let cut = |j: usize| {
                if j != i && boxes[i].overlaps(&boxes[j]) {
                    candidate.cut_by(&candidates[j], distance, &mut cuts);
                }
            };
            match &indexes {
                Some((index, _)) => index.overlapping(boxes[i]).for_each(cut),
                None => (0..candidates.len()).for_each(cut),
            }
            cuts.sort_unstable_by(f64::total_cmp);
            let length = candidate.length(distance);
            let mut keep = |from: f64, to: f64| {
                if (to - from) * length >= SHORTEST_SPAN {
                    kept.push(candidate.part(from, to));
                }
            };
            let mut clear_since = None;
            for pair in cuts.windows(2) {
                if is_clear(candidate.at((pair[0] + pair[1]) / 2.0)) {
                    clear_since.get_or_insert(pair[0]);
                } else if let Some(from) = clear_since.take() {
                    keep(from, pair[0]);
                }
            }
            if let Some(from) = clear_since {
                keep(from, 1.0);
            }
        }
        chain(&kept)
    }

    fn candidates(&self, sides: &[Segment], distance: f64) -> Vec<Candidate> {
        let shift = |side: &Segment| left_of(side.along()) * (distance / side.length());
        let mut candidates = Vec::with_capacity(sides.len() + 2);
        let bend_at = |i: usize| {
            let (before, side) = (&sides[(i + sides.len() - 1) % sides.len()], &sides[i]);
            // At a dead end the turn is exactly −π, to which rounding could give either sign.
            if before.from == side.to { -PI } else { turn(before.along(), side.along()) }
        };
        let around = |corner: usize, from: Vector, sweep: f64| {
            let arc = Arc { centre: sides[corner].from, sweep };
            let chord = Segment::new(arc.centre + from, arc.at(arc.centre + from, 1.0));
            Candidate { chord, arc: Some(arc), source: BorderPart::Corner(corner) }
        };
        for (i, side) in sides.iter().enumerate() {
            let back = |steps: usize| (i + 2 * sides.len() - steps) % sides.len();
            let (before, after, bend) = (shift(&sides[back(1)]), shift(side), bend_at(i));
            // A lead shorter than the distance does not hide the round corner that it leaves.
            if self.flat_ends[back(1)] && sides[back(1)].length() < distance {
                let hidden = bend_at(back(2)).max(0.0);
                let sweep = hidden + bend.max(0.0) - PI;
                let from = Rotation2::new(-hidden) * -before;
                candidates.extend((sweep < 0.0).then(|| around(i, from, sweep)));
            }
            let chord = Segment::new(side.from + before, side.from + after);
            if self.flat_ends[i] {
                candidates.push(Candidate { chord, arc: None, source: BorderPart::FlatEnd(i) });
            } else if bend < 0.0 {
                candidates.push(Candidate { chord, ..around(i, before, bend) });
            }
            let chord = Segment::new(side.from + after, side.to + after);
            candidates.push(Candidate { chord, arc: None, source: BorderPart::Side(i) });
        }
        candidates
    }

    /// Whether `point` is within `distance` of side `i`, and not beyond a flat end of it.
    fn covers(&self, i: usize, side: &Segment, point: Point, distance: f64) -> bool {
        let near = (point - side.nearest(point)).norm_squared() < (distance - ROUNDING).powi(2);
        let beyond =
            |tip: Point, outward: Vector| (point - tip).dot(&outward.normalize()) > -ROUNDING;
        near && !(self.flat_ends[i] && beyond(side.from, -side.along()))
            && !(self.flat_ends[(i + 1) % self.corners.len()] && beyond(side.to, side.along()))
    }
}

impl Candidate {
    fn at(&self, t: f64) -> Point {
        self.arc.map_or_else(|| self.chord.at(t), |arc| arc.at(self.chord.from, t))
    }

    fn length(&self, radius: f64) -> f64 {
        self.arc.map_or_else(|| self.chord.length(), |arc| -arc.sweep * radius)
    }

    fn bounds(&self, radius: f64) -> Bounds {
        let sag = self.arc.map_or(0.0, |arc| radius * (1.0 - (arc.sweep / 2.0).cos()));
        self.chord.bounds().grown(sag + ROUNDING)
    }

    fn part(&self, from: f64, to: f64) -> Candidate {
        let arc = self.arc.map(|arc| Arc { sweep: arc.sweep * (to - from), ..arc });
        Candidate { chord: Segment::new(self.at(from), self.at(to)), arc, source: self.source }
    }

    /// Adds the fractions along it at which `other`'s whole line or circle crosses it. A needless
    /// cut does no harm, since neighbouring parts that are kept join again.
    fn cut_by(&self, other: &Candidate, radius: f64, cuts: &mut Vec<f64>) {
        let on_arc =
            |arc: Arc, p: Point| sweep(p - arc.centre, self.chord.from - arc.centre) / -arc.sweep;
        let found = match (self.arc, other.arc) {
            (None, None) => self.chord.line_crossing(&other.chord).map(|(t, _)| [t, f64::NAN]),
            (None, Some(circle)) => line_meets_circle(&self.chord, circle.centre, radius),
            (Some(arc), None) => line_meets_circle(&other.chord, arc.centre, radius)
                .map(|both| both.map(|t| on_arc(arc, other.chord.at(t)))),
            (Some(arc), Some(circle)) => {
                let between = Segment::new(arc.centre, circle.centre);
                let bisector =
                    Segment::new(between.at(0.5), between.at(0.5) + left_of(between.along()));
                line_meets_circle(&bisector, arc.centre, radius)
                    .map(|both| both.map(|t| on_arc(arc, bisector.at(t))))
            }
        };
        cuts.extend(found.into_iter().flatten().filter(|&t| t > 0.0 && t < 1.0));
    }
}

/// The fractions along `line`, extended, at which it meets a circle.
fn line_meets_circle(line: &Segment, centre: Point, radius: f64) -> Option<[f64; 2]> {
    let squared = line.along().norm_squared();
    let middle = (centre - line.from).dot(&line.along()) / squared;
    let half = ((radius * radius - (line.at(middle) - centre).norm_squared()) / squared).sqrt();
    half.is_finite().then_some([middle - half, middle + half])
}

/// Joins each part to the one that begins nearest its end: nearly always the next in the list.
fn chain(parts: &[Candidate]) -> Vec<Contour> {
    let (mut used, mut contours) = (vec![false; parts.len()], Vec::new());
    for first in 0..parts.len() {
        let (mut spans, mut part) = (Vec::new(), first);
        while !std::mem::replace(&mut used[part], true) {
            let Candidate { chord, arc, source } = parts[part];
            spans.push(Span { from: chord.from, arc, source });
            let gap = |next: usize| (parts[next].chord.from - chord.to).norm_squared();
            let following = (part + 1) % parts.len();
            part = if !used[following] && gap(following) < SHORTEST_SPAN.powi(2) {
                following
            } else {
                let open = (first..parts.len()).filter(|&next| next == first || !used[next]);
                open.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(first)
            };
        }
        let contour = Contour(spans);
        if contour.0.len() > 1 && contour.signed_area().abs() > SHORTEST_SPAN.powi(2) {
            contours.push(contour);
        }
    }
    contours
}
