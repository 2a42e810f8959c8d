//! The true size of an SVG's user unit, and where its page is.

use perfuse_core::Vector;
use svgtypes::{Length, LengthUnit, ViewBox};
use usvg::roxmltree::Node;

use super::elements::INKSCAPE;
use crate::import::error::{DrawingError, excerpt};
use crate::import::unit::Unit;
use crate::notation::decimal;

pub struct Page {
    /// The part of user space that the page shows.
    pub view: Option<ViewBox>,
    /// The size of a user unit along x and y, in mm.
    pub scale: Vector,
    /// In user units, if the drawing says.
    pub size: Option<Vector>,
    /// The unit, and why it was taken.
    pub unit: String,
    pub why: String,
}

impl Page {
    pub fn of(root: Node, units: Option<Unit>) -> Result<Self, DrawingError> {
        let view = attribute::<ViewBox>(root, "viewBox")?;
        let (pixel, convention) = pixel(root);
        let lengths = [attribute::<Length>(root, "width")?, attribute::<Length>(root, "height")?];
        let [width, height] = lengths.map(|length| millimetres(length?, pixel));
        let is_physical = lengths.iter().flatten().any(|l| millimetres(*l, 0.0).is_some());
        let size = width.zip(height).map(|(width, height)| Vector::new(width, height));
        let stretches =
            root.attribute("preserveAspectRatio").is_some_and(|fit| fit.trim() == "none");
        let scale = match view.map(|view| (width.map(|w| w / view.w), height.map(|h| h / view.h))) {
            Some((Some(x), Some(y))) if stretches => Vector::new(x, y),
            Some((Some(x), Some(y))) => Vector::repeat(x.min(y)),
            Some((Some(scale), None) | (None, Some(scale))) => Vector::repeat(scale),
            // A page in true units makes the pixel the standard one, whoever wrote the file.
            None if is_physical => Vector::repeat(Unit::Pixel.millimetres()),
            _ => Vector::repeat(pixel),
        };
        let size =
            size.map(|size| size.component_div(&scale)).or(view.map(|v| Vector::new(v.w, v.h)));
        if let Some(unit) = units {
            let scale = Vector::repeat(unit.millimetres());
            return Ok(Self {
                view,
                scale,
                size,
                unit: unit.to_string(),
                why: "as asked".to_owned(),
            });
        }
        let why = match (is_physical, view) {
            (true, Some(_)) => "by the page's size and its viewBox".to_owned(),
            (true, None) => "because without a viewBox it is a pixel, at 96 to the inch".to_owned(),
            (false, _) => format!("because the page is sized in pixels, {convention}"),
        };
        let unit = if (scale.x - 1.0).abs() < 1e-6 {
            "mm".to_owned()
        } else {
            format!("{} mm", decimal(scale.x, 6))
        };
        Ok(Self { view, scale, size, unit, why })
    }
}

fn attribute<T: std::str::FromStr>(root: Node, name: &str) -> Result<Option<T>, DrawingError> {
    let text = root.attribute(name).map(|text| text.to_lowercase().trim().to_owned());
    let Some(text) = text.filter(|text| !matches!(&**text, "" | "auto")) else { return Ok(None) };
    let parsed = text.parse().or_else(|_| text.replace(' ', "").parse());
    let fault =
        |_| DrawingError::Damaged(format!("its page has the {name} \"{}\"", excerpt(&text)));
    parsed.map(Some).map_err(fault)
}

fn millimetres(length: Length, pixel: f64) -> Option<f64> {
    let unit = match length.unit {
        LengthUnit::None | LengthUnit::Px => pixel,
        LengthUnit::Mm => 1.0,
        LengthUnit::Cm => Unit::Centimetre.millimetres(),
        LengthUnit::In => Unit::Inch.millimetres(),
        LengthUnit::Pt => Unit::Point.millimetres(),
        LengthUnit::Pc => 12.0 * Unit::Point.millimetres(),
        _ => return None,
    };
    Some(length.number * unit).filter(|&length| length > 0.0)
}

/// The size of a pixel in the program that wrote the file, in mm.
fn pixel(root: Node) -> (f64, &'static str) {
    let inkscape = root.attribute((INKSCAPE, "version"));
    let minor =
        inkscape.and_then(|version| version.strip_prefix("0.")?.get(..2)?.parse::<u8>().ok());
    let comments = root.document().descendants().filter(Node::is_comment);
    let by_illustrator =
        comments.filter_map(|node| node.text()).any(|text| text.contains("Adobe Illustrator"));
    if minor.is_some_and(|minor| minor < 92) {
        (Unit::Inch.millimetres() / 90.0, "and Inkscape before 0.92 has 90 to the inch")
    } else if by_illustrator && inkscape.is_none() {
        (Unit::Point.millimetres(), "and Illustrator has 72 to the inch")
    } else {
        (
            Unit::Pixel.millimetres(),
            "taken at 96 to the inch (Illustrator has 72, which is the unit pt)",
        )
    }
}
