//! Splines, given by control points or by the points that they pass through.

use nalgebra::Vector3;
use perfuse_core::Point;

use super::document::DxfRecord;
use super::pairs::Pair;
use crate::import::error::DrawingError;

const MAX_DEGREE: usize = 25;
/// Gauss–Seidel sweeps over a fitted spline's tangents. Each at least halves their error.
const SWEEPS: usize = 50;

/// A rational B-spline in the plane.
pub struct Nurbs {
    pub degree: usize,
    knots: Vec<f64>,
    /// As `(w x, w y, w)`.
    controls: Vec<Vector3<f64>>,
}

impl Nurbs {
    pub fn new(
        entity: DxfRecord,
        points: Vec<Point>,
        is_closed: bool,
    ) -> Result<Self, DrawingError> {
        let numbers = |code| entity.all(code).map(Pair::number).collect::<Result<Vec<f64>, _>>();
        let (mut knots, mut weights, count) = (numbers(40)?, numbers(41)?, points.len());
        let degree = (entity.number(71, 3.0)? as usize).min(count - 1);
        if weights.is_empty() {
            weights = vec![1.0; count];
        }
        if weights.len() != count || weights.iter().any(|&weight| weight <= 0.0) {
            return Err(entity.fault("needs one positive weight for each control point"));
        }
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(entity
                .fault(&format!("needs two control points and a degree from 1 to {MAX_DEGREE}")));
        }
        let mut controls: Vec<Vector3<f64>> = points
            .iter()
            .zip(weights)
            .map(|(point, weight)| point.to_homogeneous() * weight)
            .collect();
        if knots.is_empty() {
            let clamped = |i: usize| if is_closed { i } else { i.clamp(degree, count) } as f64;
            knots = (0..=if is_closed { count } else { count + degree }).map(clamped).collect();
        }
        if is_closed && knots.len() == count + 1 {
            // One period of knots: the curve wraps round to its first control points.
            let period = knots[count] - knots[0];
            let before = knots[count - degree..count].iter().map(|knot| knot - period);
            let after = knots[1..=degree].iter().map(|knot| knot + period);
            knots = before.chain(knots.iter().copied()).chain(after).collect();
            controls.extend_from_within(..degree);
        } else if knots.len() == count + degree - 1 {
            // Some programs leave out the first and last knot, which have no effect.
            knots = [&knots[..1], &knots[..], &knots[knots.len() - 1..]].concat();
        }
        if knots.len() != controls.len() + degree + 1 || !knots.is_sorted() {
            return Err(entity.fault("has knots that do not fit its control points"));
        }
        Ok(Self { degree, knots, controls })
    }

    /// The knots at which each of its polynomial spans begins.
    pub fn spans(&self) -> impl Iterator<Item = usize> + '_ {
        (self.degree..self.controls.len()).filter(|&span| self.knots[span] < self.knots[span + 1])
    }

    /// The point a fraction `t` along a span, by de Boor's algorithm.
    pub fn at(&self, span: usize, t: f64) -> Point {
        let (degree, first) = (self.degree, span - self.degree);
        let parameter = self.knots[span] * (1.0 - t) + self.knots[span + 1] * t;
        let mut points = self.controls[first..=span].to_vec();
        for level in 1..=degree {
            for j in (level..=degree).rev() {
                let (low, high) = (self.knots[first + j], self.knots[span + 1 + j - level]);
                points[j] = points[j - 1].lerp(&points[j], (parameter - low) / (high - low));
            }
        }
        Point::from(points[degree].xy() / points[degree].z)
    }
}

/// The Bézier spans of the cubic spline through `points`, with the length of each chord as its
/// parameter. An open end has the given unit tangent, or else no curvature.
pub fn interpolating_cubics(
    mut points: Vec<Vector3<f64>>,
    ends: [Option<Vector3<f64>>; 2],
    is_closed: bool,
) -> Vec<[Vector3<f64>; 4]> {
    points.dedup();
    if is_closed && points.first() == points.last() {
        points.pop();
    }
    let count = points.len();
    let spans = if is_closed && count > 2 { count } else { count.saturating_sub(1) };
    let chord = |span: usize| points[(span + 1) % count] - points[span];
    let mut tangents = vec![Vector3::zeros(); count];
    for i in (0..SWEEPS).flat_map(|_| 0..count).filter(|_| spans > 0) {
        // Equal curvature on both sides of a point, solved for its tangent.
        let (before, after) = ((i + count - 1) % count, (i + 1) % count);
        let (mut sum, mut weight) = (Vector3::zeros(), 0.0);
        for (span, other) in
            [(before, before), (i, after)].into_iter().filter(|&(span, _)| span < spans)
        {
            let length = chord(span).norm();
            sum += (chord(span) * (3.0 / length) - tangents[other]) / length;
            weight += 2.0 / length;
        }
        let given = [0, count - 1].iter().position(|&end| end == i && spans < count);
        tangents[i] = given.and_then(|end| ends[end]).unwrap_or(sum / weight);
    }
    let cubic = |i: usize| {
        let (next, third) = ((i + 1) % count, chord(i).norm() / 3.0);
        [
            points[i],
            points[i] + tangents[i] * third,
            points[next] - tangents[next] * third,
            points[next],
        ]
    };
    (0..spans).map(cubic).collect()
}
