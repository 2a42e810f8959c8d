//! The layout as DXF entities.

use dxf::entities::{Circle, Entity, EntityType, Line, LwPolyline};
use dxf::enums::AcadVersion;
use dxf::tables::{Layer, ViewPort};
use dxf::{Color, Drawing, LwPolylineVertex};
use perfuse_core::Point;
use perfuse_core::geometry::{Bounds, Segment};

use super::arc_polyline::{ArcPolyline, Vertex};
use super::error::LayoutError;
use super::geometry::Layout;
use super::{layer, r2000};

pub(super) fn write(layout: &Layout) -> Result<Vec<u8>, LayoutError> {
    let ports = |inlets| layout.ports(inlets).map(|at| circle(at, layout.radius)).collect();
    let layers = [
        (layer::OUTLINE, 7, layout.outline.iter().map(closed).collect()),
        (layer::CHANNELS, 1, layout.channels.iter().map(closed).collect()),
        (layer::CENTERLINES, 8, layout.edges().map(line).collect()),
        (layer::LEADS, 9, layout.leads().map(line).collect()),
        (layer::INLETS, 30, ports(true)),
        (layer::OUTLETS, 150, ports(false)),
    ];
    let widths = layout.widths().map(|lines| (layer::WIDTHS, 9, lines.map(line).collect()));
    let mut layers: Vec<_> = layers
        .into_iter()
        .chain(widths)
        .map(|(name, colour, shapes)| (name.to_owned(), colour, shapes))
        .collect();
    if let Some(stack) = &layout.stack {
        let risers = stack.risers.iter().map(|&at| circle(at, stack.riser_radius));
        layers.push((layer::RISERS.to_owned(), 6, risers.collect()));
        let level = |number| (layer::level(number), 1, stack.level.iter().map(closed).collect());
        layers.extend((1..=stack.levels).map(level));
    }
    file(layers, layout.bounds)
}

/// A file whose one `layer` holds closed polylines with straight sides.
pub fn polygons(
    layer: &str,
    polygons: impl Iterator<Item = Vec<Point>>,
    bounds: Bounds,
) -> Result<Vec<u8>, LayoutError> {
    let straight = |corners: Vec<Point>| {
        closed(&ArcPolyline(corners.into_iter().map(|at| Vertex { at, sweep: 0.0 }).collect()))
    };
    file([(layer.to_owned(), 7, polygons.map(straight).collect())], bounds)
}

/// Each layer has a name, an AutoCAD colour index and its shapes.
fn file(
    layers: impl IntoIterator<Item = (String, u8, Vec<EntityType>)>,
    bounds: Bounds,
) -> Result<Vec<u8>, LayoutError> {
    let mut drawing = Drawing::new();
    drawing.header.version = AcadVersion::R2000;
    show_all(&mut drawing, bounds);
    for (name, colour, shapes) in layers {
        let color = Color::from_index(colour);
        drawing.add_layer(Layer { name: name.clone(), color, ..Layer::default() });
        for shape in shapes {
            let mut entity = Entity::new(shape);
            name.clone_into(&mut entity.common.layer);
            drawing.add_entity(entity);
        }
    }
    let mut bytes = Vec::new();
    drawing.save(&mut bytes).map_err(|error| LayoutError::Dxf(error.to_string()))?;
    Ok(r2000::complete(&String::from_utf8_lossy(&bytes), bounds).into_bytes())
}

/// Makes the drawing open with the whole chip in view.
fn show_all(drawing: &mut Drawing, bounds: Bounds) {
    while drawing.remove_view_port(0).is_some() {}
    drawing.add_view_port(ViewPort {
        name: "*ACTIVE".to_owned(),
        view_center: point(bounds.centre()),
        view_height: 1.1 * bounds.size().max(),
        ..ViewPort::default()
    });
}

fn point(point: Point) -> dxf::Point {
    dxf::Point::new(point.x, point.y, 0.0)
}

fn line(segment: Segment) -> EntityType {
    EntityType::Line(Line::new(point(segment.from), point(segment.to)))
}

fn circle(centre: Point, radius: f64) -> EntityType {
    EntityType::Circle(Circle::new(point(centre), radius))
}

fn closed(polyline: &ArcPolyline) -> EntityType {
    if let Some((centre, radius)) = polyline.circle() {
        return circle(centre, radius);
    }
    let vertices = polyline.0.iter().map(|vertex| LwPolylineVertex {
        x: vertex.at.x,
        y: vertex.at.y,
        bulge: (vertex.sweep / 4.0).tan(),
        ..LwPolylineVertex::default()
    });
    let mut polyline = LwPolyline { vertices: vertices.collect(), ..LwPolyline::default() };
    polyline.set_is_closed(true);
    EntityType::LwPolyline(polyline)
}
