//! The layout as an SVG. One user unit is a millimetre, and y is negated, since SVG's runs down.

use std::f64::consts::PI;
use std::fmt::{self, Write};

use perfuse_core::Point;
use perfuse_core::geometry::{Bounds, Segment};
use svg::Document;
use svg::node::element::{Circle, Group, Path, Title};

use super::arc_polyline::ArcPolyline;
use super::geometry::Layout;
use super::layer;
use crate::notation::decimal;
use crate::plot::palette::{CHANNEL, GEL, GEL_EDGE, INLET, OUTLET};

const CENTRE_LINE: &str = "#f0c4c4";
/// The most lines in one `path` element, since XML readers limit the length of an attribute.
pub const LINES_PER_PATH: usize = 1000;

pub(super) fn write(layout: &Layout) -> String {
    let hairline = decimal(layout.radius / 6.0, 4);
    let lines = |name, lines: &mut dyn Iterator<Item = Segment>| {
        let data: Vec<String> =
            lines.map(|s| format!("M{}L{}", SvgPoint(s.from), SvgPoint(s.to))).collect();
        let group = group(name).set("fill", "none").set("stroke", CENTRE_LINE);
        let group = group.set("stroke-width", &*hairline).set("stroke-linecap", "round");
        data.chunks(LINES_PER_PATH)
            .fold(group, |group, data| group.add(Path::new().set("d", data.concat())))
    };
    let ports = |name, inlets, colour| {
        let dot = |at: Point| dot(at, layout.radius);
        layout.ports(inlets).map(dot).fold(group(name).set("fill", colour), Group::add)
    };
    let outline = group(layer::OUTLINE).set("fill", GEL).set("stroke", GEL_EDGE);
    let document = page(layout.bounds.grown(layout.radius), "Channel layout, seen from above")
        .set("xmlns:inkscape", "http://www.inkscape.org/namespaces/inkscape")
        .add(outline.set("stroke-width", &*hairline).add(region(&layout.outline)));
    let levels = layout.stack.iter().flat_map(|stack| {
        let level =
            |number| group(&layer::level(number)).set("fill", CHANNEL).add(region(&stack.level));
        (1..=stack.levels).map(level)
    });
    let risers = layout.stack.as_ref().map(|stack| {
        let group = group(layer::RISERS).set("fill", "none").set("stroke", CENTRE_LINE);
        let dots = stack.risers.iter().map(|&at| dot(at, stack.riser_radius));
        dots.fold(group.set("stroke-width", &*hairline), Group::add)
    });
    let document = levels
        .fold(document, Document::add)
        .add(group(layer::CHANNELS).set("fill", CHANNEL).add(region(&layout.channels)))
        .add(lines(layer::CENTERLINES, &mut layout.edges()))
        .add(lines(layer::LEADS, &mut layout.leads()))
        .add(ports(layer::INLETS, true, INLET))
        .add(ports(layer::OUTLETS, false, OUTLET));
    let widths = layout.widths().map(|mut widths| lines(layer::WIDTHS, &mut widths));
    format!("{}\n", widths.into_iter().chain(risers).fold(document, Document::add))
}

/// An empty page at true size that shows `bounds`, grown to whole millimetres.
pub fn page(bounds: Bounds, title: &str) -> Document {
    let (min, max) = (bounds.min.map(f64::floor), bounds.max.map(f64::ceil));
    let size = max - min;
    Document::new()
        .set("width", format!("{}mm", size.x))
        .set("height", format!("{}mm", size.y))
        .set("viewBox", format!("{} {} {}", SvgPoint(Point::new(min.x, max.y)), size.x, size.y))
        .add(Title::new(title))
}

/// A disc.
pub fn dot(centre: Point, radius: f64) -> Circle {
    Circle::new().set("cx", centre.x + 0.0).set("cy", 0.0 - centre.y).set("r", radius)
}

/// A point in path data, with every digit: the `svg` crate's own path data is `f32`.
pub struct SvgPoint(pub Point);

impl fmt::Display for SvgPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0.x + 0.0, 0.0 - self.0.y)
    }
}

fn group(layer: &str) -> Group {
    let group = Group::new().set("id", layer.to_lowercase());
    group.set("inkscape:groupmode", "layer").set("inkscape:label", layer)
}

/// The area within `polylines`, by the even-odd rule.
fn region(polylines: &[ArcPolyline]) -> Path {
    // Sines and cosines differ in their last bits between systems, so they are rounded to 1e-9 mm.
    let round_coordinate = |value: f64| (value * 1e9).round() / 1e9;
    let at = |point: Point| SvgPoint(point.map(round_coordinate));
    let mut data = String::new();
    for polyline in polylines {
        for (i, (chord, sweep)) in polyline.spans().enumerate() {
            // Writing to a string cannot fail.
            if i == 0 {
                let _ = write!(data, "M{}", at(chord.from));
            }
            if sweep != 0.0 {
                let radius = round_coordinate(chord.length() / (2.0 * (sweep / 2.0).sin().abs()));
                let (large, clockwise) = (u8::from(sweep.abs() > PI), u8::from(sweep < 0.0));
                let _ = write!(data, "A{radius} {radius} 0 {large} {clockwise} {}", at(chord.to));
            } else if i + 1 < polyline.0.len() {
                let _ = write!(data, "L{}", at(chord.to));
            }
        }
        data.push('Z');
    }
    Path::new().set("fill-rule", "evenodd").set("d", data)
}
