//! The spec's outline: typed, or read from a drawing.

use perfuse_core::Outline;
use perfuse_export::import::{Options, read_outline};

use super::table::SpecTable;
use crate::control::Note;
use crate::drawings::{self, DrawingFile};
use crate::error::Result;
use crate::message::Message;
use crate::schema::Kind::{self, Choice, Count, NotNegative, Positive};
use crate::schema::{Dimension as D, Key, Table, Value, key};

/// A microscope slide, in mm.
const DEFAULT_RECTANGLE: [f64; 2] = [75.0, 25.0];
/// Fits a well of a six-well plate, in mm.
const DEFAULT_CIRCLE: f64 = 34.0;

/// Each shape, and the keys that only it uses.
pub const SHAPES: [(&str, &[&str]); 4] = [
    ("rectangle", &["width", "height"]),
    ("circle", &["diameter"]),
    ("polygon", &["points"]),
    ("file", &["file", "units", "layer", "contour", "gap"]),
];

pub(super) fn keys() -> Vec<Key> {
    vec![
        key(
            "shape",
            Choice(SHAPES.map(|(shape, _)| shape).to_vec()),
            "Default: the shape whose keys are given, else a rectangle.",
        ),
        key(
            "width",
            Positive(D::LENGTH),
            "Of a rectangle, whose lower left corner is the origin. Default: 75 mm.",
        ),
        key("height", Positive(D::LENGTH), "Of a rectangle. Default: 25 mm."),
        key("diameter", Positive(D::LENGTH), "Of a circle around the origin. Default: 34 mm."),
        key("points", Kind::Points, "The corners of a polygon in order, in mm."),
        key(
            "holes",
            Kind::Polygons,
            "Polygons that hold no gel, in mm, in an outline of any shape.",
        ),
        key("file", Kind::Text, "A DXF or SVG drawing, relative to the spec."),
        key(
            "units",
            Kind::Text,
            "The drawing's unit, such as mm or inch. Default: what it declares.",
        ),
        key("layer", Kind::Text, "The layer that holds the outline. Default: every visible layer."),
        key("contour", Count(1, 1_000_000), "Which part, where the drawing has several."),
        key("gap", NotNegative(D::LENGTH), "The widest gap in the drawing that is bridged."),
    ]
}

/// How a drawing is read. A spec's own keys are about its outline's drawing, so for any other
/// drawing only overrides count.
pub fn drawing_options(table: &Table, is_outline: bool) -> Result<Options> {
    let applies = |path: &str| is_outline || table.is_overridden(path);
    let text = |path: &str| table.text(path).filter(|_| applies(path));
    let mut options = Options::default();
    let units = text("outline.units").map(str::parse).transpose();
    options.units = units.map_err(|cause| table.fault("outline.units", cause))?;
    options.layer = text("outline.layer").map(str::to_owned);
    options.contour = table.count("outline.contour").map(|number| number as usize);
    options.gap = table.number("outline.gap").filter(|_| applies("outline.gap"));
    Ok(options)
}

impl SpecTable {
    /// Whether it says anything of the outline's shape.
    pub fn has_outline(&self) -> bool {
        self.table.get("outline.shape").is_some() || !self.shape_keys().is_empty()
    }

    /// Each key given that belongs to one shape, with that shape.
    fn shape_keys(&self) -> Vec<(&'static str, String)> {
        let all = SHAPES.iter().flat_map(|&(shape, keys)| {
            keys.iter().map(move |key| (shape, format!("outline.{key}")))
        });
        let is_own = |path: &str| !self.for_input_drawing.contains(self.table.location_of(path));
        all.filter(|(_, path)| self.table.get(path).is_some() && is_own(path)).collect()
    }

    pub fn shape(&self) -> Result<&str> {
        let (table, given) = (&self.table, self.shape_keys());
        let overridden = given.iter().find(|(_, path)| table.is_overridden(path));
        let implied = overridden.or(given.first()).map_or("rectangle", |(shape, _)| shape);
        let shape = table.text("outline.shape").unwrap_or(implied);
        // An overridden shape makes the file's sizes obsolete. Any other mismatch is a mistake.
        let is_replaced = table.is_overridden("outline.shape")
            || (table.get("outline.shape").is_none() && overridden.is_some());
        let mut foreign = given.iter().filter(|(own, _)| *own != shape);
        let Some((own, path)) = foreign.find(|(_, path)| table.is_overridden(path) || !is_replaced)
        else {
            return Ok(shape);
        };
        let cause = format!("belongs to the shape \"{own}\", but the shape is \"{shape}\"");
        Err(table.fault(path, Message::new(cause, "remove it, or change outline.shape")))
    }

    /// The outline, and the drawing that it came from.
    pub fn outline(&self, notes: &mut Vec<Note>) -> Result<(Outline, Option<DrawingFile>)> {
        let (table, mut drawing) = (&self.table, None);
        let size = |path: &str, default: f64| table.number(path).unwrap_or(default);
        let (path, outline) = match (self.shape()?, table.get("outline.points")) {
            ("rectangle", _) => {
                let width = size("outline.width", DEFAULT_RECTANGLE[0]);
                let height = size("outline.height", DEFAULT_RECTANGLE[1]);
                let is_width_sound = Outline::rectangle(width, 1.0).is_ok();
                let suspect = if is_width_sound { "outline.height" } else { "outline.width" };
                (suspect, Outline::rectangle(width, height))
            }
            ("circle", _) => {
                ("outline.diameter", Outline::circle(size("outline.diameter", DEFAULT_CIRCLE)))
            }
            ("polygon", Some(Value::Points(points))) => {
                ("outline.points", Outline::new(points.clone(), Vec::new()))
            }
            ("polygon", _) => {
                let remedy = "list the corners as [[x, y], ...] in mm";
                return Err(table.missing("outline.points", remedy));
            }
            _ => {
                let missing = || table.missing("outline.file", "name a DXF or SVG");
                let path = self.path("outline.file").ok_or_else(missing)?;
                let mut options = drawing_options(table, true)?;
                options.ignored = self.region_layers();
                let (outline, file) =
                    drawings::open(&*self.files, &path, read_outline, &options, notes).map_err(
                        |error| table.file_fault(error.key().unwrap_or("outline.file"), &error),
                    )?;
                drawing = Some(file);
                ("outline.file", Ok(outline))
            }
        };
        let outline = outline.map_err(|cause| table.fault(path, cause))?;
        let Some(Value::Polygons(holes)) = table.get("outline.holes") else {
            return Ok((outline, drawing));
        };
        let with_holes = Outline::new(outline.outer().to_vec(), [outline.holes(), holes].concat());
        Ok((with_holes.map_err(|cause| table.fault("outline.holes", cause))?, drawing))
    }
}
