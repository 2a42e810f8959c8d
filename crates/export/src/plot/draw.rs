//! The SVG primitives that all plots share. Points are in pixels, with y down.

use perfuse_core::Point;
use svg::Document;
use svg::node::element::{Group, Path, Rectangle, Text, Title};

use crate::notation::{decimal, one_line};

pub(super) const FOREGROUND: &str = "#222";
pub(super) const GRID: &str = "#e4e4e4";
/// The width and height of one chart or map, in pixels.
pub(super) const PANEL: (f64, f64) = (400.0, 340.0);
/// A little over the mean width of a character at the font size of 12, in pixels.
pub(super) const CHAR_WIDTH: f64 = 6.8;
/// The lower left corner of the plot area in a panel, which leaves room for ticks and labels.
pub(super) const PLOT_ORIGIN: Point = Point::new(66.0, PANEL.1 - 48.0);

/// A white page.
pub(super) fn page(width: f64, height: f64, title: &str) -> Document {
    Document::new()
        .set("width", width)
        .set("height", height)
        .set("viewBox", format!("0 0 {width} {height}"))
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("font-size", 12)
        .set("fill", FOREGROUND)
        .add(Title::new(one_line(title)))
        .add(Rectangle::new().set("width", width).set("height", height).set("fill", "#fff"))
}

/// A group whose origin is at `x`, `y`.
pub(super) fn translated(x: f64, y: f64) -> Group {
    Group::new().set("transform", format!("translate({})", pair(Point::new(x, y))))
}

/// `text` on one line, cut to `most` letters.
pub(super) fn shortened(text: &str, most: usize) -> String {
    let text = one_line(text);
    if text.chars().count() <= most {
        return text;
    }
    text.chars().take(most.saturating_sub(1)).chain(['…']).collect()
}

/// `text` with its `anchor` (start, middle or end) at `x`, `y`.
pub(super) fn label(text: &str, x: f64, y: f64, anchor: &str) -> Text {
    let text = Text::new(one_line(text)).set("text-anchor", anchor);
    text.set("x", decimal(x, 1)).set("y", decimal(y, 1))
}

/// `text` reading upward, centred on `x`, `y`.
pub(super) fn vertical_label(text: &str, x: f64, y: f64) -> Text {
    label(text, -y, x, "middle").set("transform", "rotate(-90)")
}

pub(super) fn pair(at: Point) -> String {
    format!("{} {}", decimal(at.x, 1), decimal(at.y, 1))
}

/// Path data through `points`.
pub(super) fn polyline(points: impl IntoIterator<Item = Point>) -> String {
    format!("M{}", points.into_iter().map(pair).collect::<Vec<_>>().join(" "))
}

pub(super) fn stroke(data: String, colour: &str) -> Path {
    Path::new().set("d", data).set("fill", "none").set("stroke", colour)
}

pub(super) fn fill(data: String, colour: &str) -> Path {
    Path::new().set("d", data).set("fill", colour)
}

/// Path data for the box with these opposite corners.
pub(super) fn rectangle(a: Point, b: Point) -> String {
    polyline([a, Point::new(b.x, a.y), b, Point::new(a.x, b.y)]) + "z"
}

/// Path data for the marker of the `kind`th series: each has its own shape.
pub(super) fn marker(kind: usize, at: Point, radius: f64) -> String {
    // The number of corners (0 for a circle), the angle of the first from straight up in turns, and
    // the relative radii of the even and odd corners.
    const SHAPES: [(usize, f64, [f64; 2]); 8] = [
        (0, 0.0, [1.0, 1.0]),
        (4, 0.125, [1.25, 1.25]),
        (3, 0.0, [1.4, 1.4]),
        (4, 0.0, [1.3, 1.3]),
        (3, 0.5, [1.4, 1.4]),
        (10, 0.0, [1.6, 0.7]),
        (8, 0.125, [1.6, 0.55]),
        (3, 0.25, [1.4, 1.4]),
    ];
    let (corners, first, reach) = SHAPES[kind % SHAPES.len()];
    if corners == 0 {
        let (start, arc) =
            (pair(Point::new(at.x - radius, at.y)), format!("a{radius} {radius} 0 1 0"));
        return format!("M{start}{arc} {0} 0{arc} -{0} 0z", 2.0 * radius);
    }
    let corner = |i: usize| {
        let (sin, cos) = ((first + i as f64 / corners as f64) * std::f64::consts::TAU).sin_cos();
        Point::new(at.x + sin * radius * reach[i % 2], at.y - cos * radius * reach[i % 2])
    };
    polyline((0..corners).map(corner)) + "z"
}
