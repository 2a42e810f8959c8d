//! The oxygen of a stack on a regular grid at each of its levels, as text for the report's scripts.

use perfuse_core::Vector;
use perfuse_core::geometry::{Bounds, barycentric};
use perfuse_core::oxygen::Field;
use serde_json::{Value, json};

/// The most samples in all, and in one level. They bound the report's size, at a byte each.
const MOST_SAMPLES: usize = 1_200_000;
const MOST_IN_LEVEL: usize = 40_000;
/// A sample is one of this many printable characters after the first, or a space where there is no gel.
const STEPS: u8 = 90;
const FIRST: u8 = b'#';
/// Samples on the grid's border are moved in by this fraction of its step, to lie inside the gel.
const INSIDE: f64 = 0.01;

/// None for a flat chip.
pub fn of(field: &Field) -> Option<Value> {
    let (heights, columns) = field.columns();
    let bounds = Bounds::around(field.points().iter().copied());
    let in_level = MOST_SAMPLES.checked_div(heights.len())?.min(MOST_IN_LEVEL);
    let spacing = (bounds.size().product() / in_level as f64).sqrt();
    let counts = bounds.size().map(|side| ((side / spacing) as usize).max(2));
    let step = bounds.size().component_div(&counts.map(|count| (count - 1) as f64));
    let top = f64::from(columns.iter().copied().fold(f32::MIN_POSITIVE, f32::max));

    let mut samples = vec![b' '; heights.len() * counts.product()];
    let inner = bounds.grown(-INSIDE * step.min());
    for corners in field.triangles() {
        let shape = corners.map(|corner| field.points()[corner as usize]);
        let around = Bounds::around(shape).grown(INSIDE * step.max());
        let range = |axis: usize| {
            let [from, to] =
                [around.min, around.max].map(|end| (end[axis] - bounds.min[axis]) / step[axis]);
            from.ceil() as usize..=(to as usize).min(counts[axis] - 1)
        };
        for (column, row) in range(0).flat_map(|column| range(1).map(move |row| (column, row))) {
            let at = bounds.min + step.component_mul(&Vector::new(column as f64, row as f64));
            let Some(weights) = barycentric(shape, at.sup(&inner.min).inf(&inner.max)) else {
                continue;
            };
            for level in 0..heights.len() {
                let value =
                    |corner: u32| f64::from(columns[corner as usize * heights.len() + level]);
                let oxygen: f64 =
                    corners.iter().zip(weights).map(|(&own, weight)| weight * value(own)).sum();
                samples[(level * counts.y + row) * counts.x + column] =
                    FIRST + (f64::from(STEPS) * oxygen / top).round() as u8;
            }
        }
    }
    Some(json!({
        "origin": [bounds.min.x, bounds.min.y],
        "step": [step.x, step.y],
        "counts": [counts.x, counts.y],
        "heights": heights,
        "worstHeight": field.worst_height(),
        "zero": FIRST,
        "unit": top / f64::from(STEPS),
        "top": top,
        "samples": String::from_utf8_lossy(&samples),
    }))
}
