//! A picture of the strokes, in the order that they are written.

use perfuse_core::{Chip, Graph, Point};
use perfuse_fab::toolpath::{Stroke, layer_strokes};
use svg::node::element::{Group, Path, Text, Title};

use crate::layout::extent;
use crate::layout::svg_file::{SvgPoint, dot, page};
use crate::notation::decimal;

/// From dark blue through teal to amber. It lightens steadily, so that the order shows under any
/// colour blindness and in grey.
const RAMP: [[f64; 3]; 3] = [[30.0, 30.0, 110.0], [30.0, 135.0, 150.0], [240.0, 180.0, 40.0]];

/// An SVG at true size of the strokes that [`write`](super::write) lays down: dark first and
/// light last, each with its number at its start, and with dashed lines for the travel. Of a
/// stack, it shows one layer.
pub fn preview(chip: &Chip, graph: &Graph) -> String {
    let (strokes, radius) = (layer_strokes(chip, graph), chip.tube.radius());
    let width = |part: f64| decimal(radius * part, 4);
    let lines = |id| Group::new().set("id", id).set("fill", "none").set("stroke-linejoin", "round");
    let outline = chip.outline.contours().iter().map(|contour| data(contour) + "Z");
    let outline = lines("outline").add(Path::new().set("d", outline.collect::<String>()));
    let mut ink = lines("strokes").set("stroke-width", width(2.0));
    let mut travel = lines("travel").set("stroke", "#000").set("stroke-width", width(0.3));
    let mut starts =
        Group::new().set("id", "starts").set("fill", "#fff").set("stroke-width", width(0.3));
    let mut numbers = Group::new().set("id", "numbers").set("font-size", width(1.9));
    for (i, stroke) in strokes.iter().enumerate() {
        let (colour, start) =
            (colour(i as f64 / (strokes.len() - 1).max(1) as f64), label_place(stroke, radius));
        let title = Title::new(format!("Stroke {}: {} mm", i + 1, decimal(stroke.length(), 1)));
        ink =
            ink.add(Path::new().set("d", data(&stroke.points)).set("stroke", &*colour).add(title));
        if let Some(&from) = i.checked_sub(1).and_then(|before| strokes[before].points.last()) {
            travel = travel.add(Path::new().set("d", data(&[from, stroke.points[0]])));
        }
        starts = starts.add(dot(round_point(start), radius * 1.7).set("stroke", colour));
        let (x, y) = (decimal(start.x, 3), decimal(0.68 * radius - start.y, 3));
        numbers = numbers.add(Text::new((i + 1).to_string()).set("x", x).set("y", y));
    }
    let document = page(extent(chip, graph).grown(2.0 * radius), "Strokes, from dark to light")
        .add(outline.set("stroke", "#999").set("stroke-width", width(0.2)))
        .add(ink)
        .add(travel.set("stroke-dasharray", width(0.8)))
        .add(starts)
        .add(numbers.set("font-family", "sans-serif").set("text-anchor", "middle"));
    format!("{document}\n")
}

/// A little way into a stroke, so that it is plain which line at the junction is meant.
fn label_place(stroke: &Stroke, radius: f64) -> Point {
    let first = stroke.segments().next();
    first.map_or(Point::origin(), |first| first.at((3.0 * radius / first.length()).min(0.5)))
}

fn round_point(point: Point) -> Point {
    point.map(super::machine::rounded)
}

fn data(points: &[Point]) -> String {
    let step = |(i, &point): (usize, &Point)| {
        format!("{}{}", if i == 0 { 'M' } else { 'L' }, SvgPoint(round_point(point)))
    };
    points.iter().enumerate().map(step).collect()
}

/// The colour a fraction of the way through the print.
fn colour(fraction: f64) -> String {
    let (low, t) = if fraction < 0.5 { (0, 2.0 * fraction) } else { (1, 2.0 * fraction - 1.0) };
    let [r, g, b] =
        [0, 1, 2].map(|i| (RAMP[low][i] * (1.0 - t) + RAMP[low + 1][i] * t).round() as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}
