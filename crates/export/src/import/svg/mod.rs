//! Reads the curves that an SVG shows.
//!
//! usvg resolves shapes, styles, references and transforms. It is given a copy that has only
//! what bears on geometry, so it never meets an image, a filter, a marker or a pattern.
//! `validate` checks the file first, `filter` makes the copy, and `page` finds the unit.

mod elements;
mod filter;
mod page;
mod validate;

use std::collections::HashMap;
use std::rc::Rc;

use nalgebra::Matrix3;
use perfuse_core::geometry::{Bounds, signed_area};
use perfuse_core::{Point, Vector};
use usvg::roxmltree::{Document, ParsingOptions};
use usvg::tiny_skia_path::{self, PathSegment};

use super::drawing::{Drawing, Layer, Polyline, Style, layer_key};
use super::error::{DrawingError, counted};
use super::flatten::flatten_cubic;
use super::limits::MAX_ENTITIES;
use super::options::Reading;
use super::unit::Unit;
use crate::notation::{decode, one_line};
use elements::{is_kept, label};
use page::Page;

/// A polygon that covers more than this fraction of its bounding box is a rectangle.
const MIN_RECTANGLE_FILL: f64 = 0.999;
/// A background spans more than this fraction of the page's width and height.
const MIN_PAGE_SPAN: f64 = 0.99;

/// A style sheet that keeps shapes visible: usvg drops one whose filter is missing, and a stroke of
/// zero width.
const OVERRIDES: &str = "*{filter:none!important;stroke-width:1!important}";
/// The stack of usvg's thread. It recurses through nested groups, and would overflow a small one.
const STACK_BYTES: usize = 32 << 20;
/// A fill with no channel darker than this, out of 255, is the colour of paper.
const PAPER_WHITE: u8 = 215;

pub fn read(
    bytes: &[u8],
    units: Option<Unit>,
    shown: &[&str],
    reading: &mut Reading,
) -> Result<Drawing, DrawingError> {
    let text = decode(bytes);
    let text = text.trim_start().trim_end_matches(['\0', '\x1a']);
    validate::text(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: 2 * MAX_ENTITIES as u32,
        ..Default::default()
    };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        usvg::roxmltree::Error::NodesLimitReached => {
            DrawingError::TooLarge(format!("it has over {MAX_ENTITIES} elements"))
        }
        _ => DrawingError::Damaged(one_line(&format!("it is not well-formed XML ({error})"))),
    })?;
    let root = document.root_element();
    if !is_kept(root) || root.tag_name().name() != "svg" {
        return Err(DrawingError::WrongFormat("the file is XML but no SVG".to_owned()));
    }
    let (validation, page) = (validate::Validation::run(root)?, Page::of(root, units)?);
    reading.notes.push(format!("The unit is {}, {}.", page.unit, page.why));
    let mut drawing = Drawing::new(page.unit.clone(), page.scale.x);
    let tree = resolve(&filter::geometry_only(root, &page, shown, &mut drawing))?;

    // The view is centred on the page, whose lower left becomes the origin.
    let size =
        page.size.unwrap_or(Vector::new(tree.size().width().into(), tree.size().height().into()));
    let margin =
        page.view.map_or(Vector::zeros(), |view| (size - Vector::new(view.w, view.h)) / 2.0);
    let to_millimetres = Matrix3::new_nonuniform_scaling(&Vector::new(page.scale.x, -page.scale.y))
        * Matrix3::new_translation(&Vector::new(margin.x, margin.y - size.y));
    drawing.page =
        Some(Bounds { min: Point::origin(), max: size.component_mul(&page.scale).into() });
    let labels = root.descendants().filter_map(|node| Some((node.attribute("id")?, label(node)?)));
    let mut reader =
        SvgReader { drawing, labels: labels.collect(), shapes: 0, backgrounds: Vec::new() };
    reader.group(tree.root(), &to_millimetres, &Layer::new("", None))?;

    let SvgReader { mut drawing, shapes, backgrounds, .. } = reader;
    drawing.ignore("hidden or empty shape", validation.shapes.saturating_sub(shapes));
    if drawing.polylines.is_empty() {
        drawing.polylines = backgrounds;
    } else {
        drawing.ignore("page background", backgrounds.len());
    }
    if validation.broken_links > 0 {
        let links = counted(validation.broken_links, "reference");
        reading.warnings.push(format!("Ignored {links} to shapes that are not in this file."));
    }
    Ok(drawing)
}

/// Runs usvg on a thread of its own, where neither its depth nor a panic can end the process.
fn resolve(text: &str) -> Result<usvg::Tree, DrawingError> {
    let parse = || {
        let options =
            usvg::Options { style_sheet: Some(OVERRIDES.to_owned()), ..Default::default() };
        usvg::Tree::from_str(text, &options, &usvg::Resolvers::default()).map_err(|e| e.to_string())
    };
    let parsed = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, parse);
        thread.map_err(|e| e.to_string())?.join().map_err(|_| "its shapes cannot be resolved")?
    });
    parsed.map_err(DrawingError::Damaged)
}

struct SvgReader<'a> {
    drawing: Drawing,
    labels: HashMap<&'a str, &'a str>,
    shapes: usize,
    backgrounds: Vec<Polyline>,
}

impl SvgReader<'_> {
    /// The layer of an element, which can be named by its id or by its label.
    fn layer(&self, id: &str, parent: &Rc<Layer>) -> Rc<Layer> {
        let label = self.labels.get(id).copied().filter(|label| layer_key(label) != layer_key(id));
        let names = label.into_iter().chain([id]).filter(|name| !name.is_empty());
        names.fold(parent.clone(), |parent, name| Layer::new(name, Some(parent)))
    }

    fn group(
        &mut self,
        group: &usvg::Group,
        outer: &Matrix3<f64>,
        layer: &Rc<Layer>,
    ) -> Result<(), DrawingError> {
        let usvg::Transform { sx, kx, tx, ky, sy, ty } = group.transform();
        let transform =
            outer * Matrix3::new(sx, kx, tx, ky, sy, ty, 0.0, 0.0, 1.0).map(shortest_decimal);
        for child in group.children() {
            let layer = self.layer(child.id(), layer);
            match child {
                usvg::Node::Group(inner) if inner.opacity().get() > 0.0 => {
                    self.group(inner, &transform, &layer)?
                }
                usvg::Node::Path(path) if path.is_visible() => {
                    self.path(path, &transform, &layer)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn path(
        &mut self,
        path: &usvg::Path,
        transform: &Matrix3<f64>,
        layer: &Rc<Layer>,
    ) -> Result<(), DrawingError> {
        let fill = path.fill().filter(|fill| fill.opacity().get() > 0.0);
        let style = match path.stroke().filter(|stroke| stroke.opacity().get() > 0.0) {
            Some(stroke) if stroke.dasharray().is_some() => Style::Construction,
            Some(_) => Style::Line,
            None if fill.is_some() => Style::Fill,
            None => return Ok(()),
        };
        self.shapes += 1;
        let is_pale = |paint: &usvg::Paint| matches!(paint, usvg::Paint::Color(c) if c.red.min(c.green).min(c.blue) >= PAPER_WHITE);
        let is_paper = style == Style::Fill
            && self.drawing.polylines.is_empty()
            && fill.is_some_and(|f| is_pale(f.paint()));
        let subpaths = self.flatten(path.data(), transform)?;
        let is_background = matches!(&subpaths[..], [only] if is_paper && self.covers_page(only));
        for points in subpaths {
            let polyline = Polyline { points, layer: layer.clone(), style };
            if is_background {
                self.backgrounds.push(polyline)
            } else {
                self.drawing.add(polyline)?
            }
        }
        Ok(())
    }

    fn covers_page(&self, polygon: &[Point]) -> bool {
        let size = Bounds::around(polygon.iter().copied()).size();
        let is_box = signed_area(polygon).abs() > MIN_RECTANGLE_FILL * size.product();
        is_box
            && self
                .drawing
                .page
                .is_some_and(|page| size.component_div(&page.size()).min() > MIN_PAGE_SPAN)
    }

    fn flatten(
        &self,
        data: &tiny_skia_path::Path,
        transform: &Matrix3<f64>,
    ) -> Result<Vec<Vec<Point>>, DrawingError> {
        let place = |p: tiny_skia_path::Point| {
            transform.transform_point(&Point::new(shortest_decimal(p.x), shortest_decimal(p.y)))
        };
        let mut subpaths: Vec<Vec<Point>> = Vec::new();
        for segment in data.segments() {
            let Some(points) =
                subpaths.last_mut().filter(|_| !matches!(segment, PathSegment::MoveTo(_)))
            else {
                if let PathSegment::MoveTo(to) = segment {
                    subpaths.push(vec![place(to)]);
                }
                continue;
            };
            let (count, from) = (points.len(), points[points.len() - 1]);
            match segment {
                PathSegment::MoveTo(to) | PathSegment::LineTo(to) => points.push(place(to)),
                PathSegment::QuadTo(control, to) => {
                    // Degree elevation: each cubic control is 2/3 of the way from its end to the
                    // quadratic one.
                    let [a, b] = [from, place(to)].map(|end| end + (place(control) - end) / 1.5);
                    flatten_cubic([from, a, b, place(to)], points);
                }
                PathSegment::CubicTo(a, b, to) => {
                    flatten_cubic([from, place(a), place(b), place(to)], points)
                }
                PathSegment::Close => points.push(points[0]),
            }
            self.drawing.budget.spend(4 * (points.len() - count))?;
        }
        subpaths.retain(|points| points.len() > 1);
        Ok(subpaths)
    }
}

/// The shortest decimal that rounds to `value`, which is nearly always what the file said.
fn shortest_decimal(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}
