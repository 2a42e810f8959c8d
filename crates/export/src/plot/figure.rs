//! A page of charts and maps, with a title and one legend.

use perfuse_core::Point;
use svg::node::element::{Group, Path};

use super::chart::Chart;
use super::draw::{CHAR_WIDTH, PANEL};
use super::map::Map;
use super::palette::SERIES;
use super::{draw, map};

/// The height of the title, in pixels.
const HEADING: f64 = 34.0;
/// To the left and right of the text, in pixels.
const MARGIN: f64 = 20.0;
/// The height of a line of the legend, in pixels.
const LINE: f64 = 18.0;

/// Panels in rows. A series must have the same index in every chart, since that sets its marker.
#[derive(Clone, Debug)]
pub struct Figure {
    title: String,
    columns: usize,
    panels: Vec<Group>,
    /// Each name with its marker, at the origin.
    legend: Vec<(String, Path)>,
    notes: Vec<String>,
}

impl Figure {
    /// An empty figure, `columns` panels wide.
    pub fn new(title: impl Into<String>, columns: usize) -> Self {
        let (title, columns) = (title.into(), columns.max(1));
        Self { title, columns, panels: Vec::new(), legend: Vec::new(), notes: Vec::new() }
    }

    /// Puts a chart in the next place.
    pub fn add_chart(&mut self, chart: &Chart) {
        self.panels.push(chart.draw());
        for (kind, series) in chart.series.iter().enumerate() {
            let marker = draw::marker(kind, Point::origin(), 4.0);
            self.add_key(&series.name, draw::fill(marker, SERIES[kind % SERIES.len()]));
        }
    }

    /// Puts a map in the next place.
    pub fn add_map(&mut self, map: &Map) {
        self.add_drawn_map(map, map.draw());
    }

    /// Adds a line of text under the legend.
    pub fn add_note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn add_drawn_map(&mut self, map: &Map, drawn: Group) {
        self.panels.push(drawn);
        for &(_, is_inlet) in &map.ports {
            self.add_key(
                if is_inlet { "inlet" } else { "outlet" },
                map::port(Point::origin(), is_inlet),
            );
        }
    }

    fn add_key(&mut self, name: &str, marker: Path) {
        if !name.is_empty() && self.legend.iter().all(|(known, _)| known != name) {
            self.legend.push((name.to_owned(), marker));
        }
    }

    /// The SVG document.
    pub fn svg(&self) -> String {
        let width = self.columns as f64 * PANEL.0;
        let room = ((width - 2.0 * MARGIN) / CHAR_WIDTH) as usize;
        let title = draw::label(&draw::shortened(&self.title, room * 4 / 5), MARGIN, 24.0, "start");
        let mut content = Group::new().add(title.set("font-size", 15).set("font-weight", "bold"));
        for (i, panel) in self.panels.iter().enumerate() {
            let (column, row) = ((i % self.columns) as f64, (i / self.columns) as f64);
            content = content.add(
                draw::translated(column * PANEL.0, HEADING + row * PANEL.1).add(panel.clone()),
            );
        }
        let rows = self.panels.len().div_ceil(self.columns) as f64;
        let (mut x, mut y) = (MARGIN, HEADING + rows * PANEL.1 + 8.0);
        for (name, marker) in &self.legend {
            let name = draw::shortened(name, room - 4);
            let length = 30.0 + CHAR_WIDTH * name.chars().count() as f64;
            if x + length > width && x > MARGIN {
                (x, y) = (MARGIN, y + LINE);
            }
            let key = draw::translated(x + 5.0, y).add(marker.clone());
            content = content.add(key.add(draw::label(&name, 10.0, 4.0, "start")));
            x += length;
        }
        y -= if self.legend.is_empty() { LINE } else { 0.0 };
        for note in &self.notes {
            y += LINE;
            content = content.add(draw::label(note, MARGIN, y + 4.0, "start"));
        }
        format!("{}\n", draw::page(width, y + LINE, &self.title).add(content))
    }
}
