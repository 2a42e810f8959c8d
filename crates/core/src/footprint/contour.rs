//! Closed curves of lines and arcs.

use nalgebra::Rotation2;

use crate::geometry::{Point, Segment, SegmentIndex, chord_count, sides, signed_area};

/// The part of a [`Border`](super::Border) that a span keeps its distance from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BorderPart {
    /// The side that starts at this corner: the span is parallel to it.
    Side(usize),
    /// This corner: the span is an arc around it.
    Corner(usize),
    /// This corner, which is the tip of a lead: the span runs straight across it.
    FlatEnd(usize),
}

/// The circle that a span follows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    /// Its centre.
    pub centre: Point,
    /// In radians, positive anticlockwise.
    pub sweep: f64,
}

impl Arc {
    /// The point a fraction `t` along it, if it starts at `from`.
    pub fn at(&self, from: Point, t: f64) -> Point {
        self.centre + Rotation2::new(self.sweep * t) * (from - self.centre)
    }
}

/// One line or arc of a contour. It ends where the next begins.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// Where it begins.
    pub from: Point,
    /// Its circle, unless it is straight.
    pub arc: Option<Arc>,
    /// What it runs along or around.
    pub source: BorderPart,
}

/// A closed curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Contour(pub(super) Vec<Span>);

impl Contour {
    /// Its lines and arcs, in order.
    pub fn spans(&self) -> &[Span] {
        &self.0
    }

    /// The area that it encloses, arcs included: positive if it runs anticlockwise.
    pub fn signed_area(&self) -> f64 {
        let corners: Vec<Point> = self.0.iter().map(|span| span.from).collect();
        let lens = |span: &Span| {
            let arc = span.arc?;
            Some((span.from - arc.centre).norm_squared() * (arc.sweep - arc.sweep.sin()) / 2.0)
        };
        signed_area(&corners) + self.0.iter().filter_map(lens).sum::<f64>()
    }

    /// A polygon whose corners lie on it, and whose sides stray by at most `chord_error` mm.
    pub fn polygon(&self, chord_error: f64) -> Vec<Point> {
        let mut points = Vec::with_capacity(self.0.len());
        for span in &self.0 {
            points.push(span.from);
            if let Some(arc) = span.arc {
                let count = chord_count((span.from - arc.centre).norm(), arc.sweep, chord_error);
                points.extend((1..count).map(|i| arc.at(span.from, i as f64 / count as f64)));
            }
        }
        points
    }

    /// Halfway between it and `other`, where one of its corners comes nearest.
    pub(super) fn closest_approach(&self, other: &Contour) -> Point {
        let corners: Vec<Point> = other.0.iter().map(|span| span.from).collect();
        let index = SegmentIndex::new(sides(&corners));
        let gaps =
            self.0.iter().filter_map(|s| Some(Segment::new(s.from, index.nearest(s.from)?.1)));
        gaps.min_by(|a, b| a.length().total_cmp(&b.length())).map_or(corners[0], |gap| gap.at(0.5))
    }
}
