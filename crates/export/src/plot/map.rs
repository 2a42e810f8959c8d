//! Maps: areas of the chip, coloured by a quantity.

use perfuse_core::geometry::Bounds;
use perfuse_core::{Network, Point, Vector};
use svg::node::element::Group;

use super::axis::{Axis, PlotArea};
use super::draw;
use super::draw::{FOREGROUND, PANEL, PLOT_ORIGIN};
use super::palette::{INLET, OUTLET, ramp};

/// The longer side of a map, in pixels.
const SIZE: f64 = 256.0;
/// How many colours the colour bar is drawn with.
const COLOUR_BAR_STEPS: u8 = 32;

/// What a map's colours mean.
#[derive(Clone, Debug)]
pub struct Scale {
    label: String,
    low: f64,
    high: f64,
}

impl Scale {
    /// From dark at `low` to light at `high`; values beyond take the colour of that end.
    pub fn new(label: impl Into<String>, low: f64, high: f64) -> Self {
        Self { label: label.into(), low, high }
    }

    fn draw(&self) -> Group {
        let at = |x: f64, up: f64| Point::new(PANEL.0 - 68.0 + x, PANEL.1 - 48.0 - up * SIZE);
        let mut group = Group::new();
        // Each step runs on to the top, so that no seam shows between them.
        for up in (0..COLOUR_BAR_STEPS).map(|step| f64::from(step) / f64::from(COLOUR_BAR_STEPS)) {
            let colour = ramp(up + 0.5 / f64::from(COLOUR_BAR_STEPS));
            group = group.add(draw::fill(draw::rectangle(at(0.0, up), at(10.0, 1.0)), &colour));
        }
        let axis = Axis::linear("");
        for (up, text) in axis.scaled_to([self.low, self.high].into_iter(), 0.0).ticks(SIZE) {
            group = group.add(draw::label(&text, at(14.0, up).x, at(14.0, up).y + 4.0, "start"));
        }
        group.add(draw::vertical_label(&self.label, at(52.0, 0.5).x, at(52.0, 0.5).y))
    }
}

/// One panel of a [`Figure`](super::Figure): coloured polygons, in mm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    title: String,
    scale: Scale,
    areas: Vec<(Vec<Point>, f64)>,
    /// Where each port is, and whether it is an inlet.
    pub(super) ports: Vec<(Point, bool)>,
    /// Arrows to draw over it, in mm.
    pub arrows: Vec<(Point, Vector)>,
}

impl Map {
    /// The faces of `network`, each with its entry in `values`, and its ports.
    pub fn of_faces(
        title: impl Into<String>,
        network: &Network,
        values: impl IntoIterator<Item = f64>,
        scale: Scale,
    ) -> Self {
        let graph = network.graph();
        Self {
            title: title.into(),
            scale,
            areas: network.faces().iter().map(|face| face.polygon(graph)).zip(values).collect(),
            ports: graph.ports().iter().map(|p| (graph.point(p.node), p.is_inlet())).collect(),
            arrows: Vec::new(),
        }
    }

    /// Boxes, each with its value.
    pub fn of_bins(
        title: impl Into<String>,
        bins: impl IntoIterator<Item = (Bounds, f64)>,
        scale: Scale,
    ) -> Self {
        let area = |(Bounds { min, max }, value)| {
            (vec![min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)], value)
        };
        let areas = bins.into_iter().map(area).collect();
        Self { title: title.into(), scale, areas, ports: Vec::new(), arrows: Vec::new() }
    }

    pub(super) fn draw(&self) -> Group {
        self.draw_around(|plot_area| self.draw_areas(plot_area))
    }

    /// Its axes, scale, arrows and ports, around whatever `content` draws in its plot area.
    pub(super) fn draw_around(&self, content: impl FnOnce(&PlotArea) -> Group) -> Group {
        let bounds = Bounds::around(self.areas.iter().flat_map(|area| area.0.iter().copied()));
        // A square plot area keeps one scale for both axes.
        let reach = Vector::repeat(bounds.size().max() / 2.0);
        let (min, max) = (bounds.centre() - reach, bounds.centre() + reach);
        let axes = [Axis::linear("x (mm)"), Axis::linear("y (mm)")];
        let [x, y] = [0, 1].map(|i| axes[i].scaled_to([min[i], max[i]].into_iter(), 0.03));
        let plot_area = PlotArea { x, y, origin: PLOT_ORIGIN, width: SIZE, height: SIZE };
        let mut group = plot_area.draw(&self.title).add(content(&plot_area)).add(self.scale.draw());
        let arrow = |&(from, by): &(Point, Vector)| {
            let (tail, tip) =
                (plot_area.at(from.x, from.y), plot_area.at(from.x + by.x, from.y + by.y));
            let back = (tail - tip).cap_magnitude(4.0);
            let across = Vector::new(back.y, -back.x) / 2.0;
            draw::polyline([tail, tip])
                + &draw::polyline([tip + back + across, tip, tip + back - across])
        };
        if !self.arrows.is_empty() {
            let arrows: String = self.arrows.iter().map(arrow).collect();
            group = group.add(draw::stroke(arrows.clone(), "#fff").set("stroke-width", 2.5));
            group = group.add(draw::stroke(arrows, FOREGROUND));
        }
        self.ports.iter().fold(group, |group, &(at, is_inlet)| {
            group.add(port(plot_area.at(at.x, at.y), is_inlet))
        })
    }

    pub(super) fn draw_areas(&self, plot_area: &PlotArea) -> Group {
        let width = (8.0 / (self.areas.len() as f64).sqrt()).min(1.0);
        let group = Group::new().set("stroke", "#fff").set("stroke-linejoin", "round");
        let group = group.set("stroke-width", crate::notation::figure(width));
        self.areas.iter().fold(group, |group, (polygon, value)| {
            let colour = ramp((value - self.scale.low) / (self.scale.high - self.scale.low));
            let outline = draw::polyline(polygon.iter().map(|at| plot_area.at(at.x, at.y)));
            group.add(draw::fill(outline + "z", &colour))
        })
    }
}

/// The mark of an inlet or an outlet.
pub(super) fn port(at: Point, is_inlet: bool) -> svg::node::element::Path {
    let (kind, colour) = if is_inlet { (0, INLET) } else { (1, OUTLET) };
    draw::fill(draw::marker(kind, at, 4.5), colour).set("stroke", FOREGROUND)
}
