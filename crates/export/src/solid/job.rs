//! The checked inputs of a part, and the tolerances that follow from them.

use perfuse_core::{
    Chip, CrossSection, EdgeId, Entry, Graph, Needle, Network, NodeId, Point, Port, Stack,
};

use super::error::SolidError;
use super::part_kind::Part;
use super::tooling::Tooling;
use crate::layout::cover::has_one_width;

/// The default chord error, as a fraction of the radius. It gives a round channel 18 facets.
const DEFAULT_CHORD_ERROR: f64 = 1.0 / 60.0;
/// Vertices stay at least this many `f32` steps apart, chosen so that rounding cannot merge them.
const RESOLUTION_ULPS: f64 = 3.0;
/// A riser is at least this many channels wide in a solid. At one, their walls would only graze.
const THINNEST_RISER: f64 = 1.1;

/// The chip, network and sizes that a part is made from.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub chip: &'a Chip,
    pub network: &'a Network,
    pub tooling: &'a Tooling,
    has_one_width: bool,
    width_range: [f64; 2],
    resolution: f64,
}

impl<'a> Job<'a> {
    /// Refuses a `part` that the chip cannot be made as.
    pub fn of(
        part: Part,
        chip: &'a Chip,
        network: &'a Network,
        tooling: &'a Tooling,
    ) -> Result<Self, SolidError> {
        chip.check()?;
        tooling.check()?;
        let graph = network.graph();
        let has_one_width = has_one_width(chip, graph);
        match chip.stack {
            Some(_) if matches!(part, Part::Master | Part::Mold) => {
                return Err(SolidError::Stacked(part));
            }
            Some(_) if !has_one_width => return Err(SolidError::StackedWidths),
            _ => {}
        }
        // A stack's leads are no part of its layers.
        let lines = if chip.stack.is_some() { graph.edges().len() } else { usize::MAX };
        let widths = chip.cross_sections(graph).take(lines).map(|section| section.width);
        let width_range =
            [widths.clone().fold(f64::INFINITY, f64::min), widths.fold(0.0, f64::max)];
        let boxes = [graph.bounds(), chip.outline.bounds()];
        let drawn = graph.walls().into_iter().flat_map(|walls| &walls.contours[0]).copied();
        let corners = boxes.iter().flat_map(|own| [own.min, own.max]).chain(drawn);
        let farthest = corners.map(|corner| corner.coords.amax()).fold(0.0, f64::max);
        let margin = width_range[1] + tooling.rim;
        let farthest = chip.stack.as_ref().map_or(farthest, |_| farthest.max(chip.thickness()));
        let resolution = (farthest + margin) * RESOLUTION_ULPS * f64::from(f32::EPSILON);
        Ok(Self { chip, network, tooling, has_one_width, width_range, resolution })
    }

    /// Whether every channel has the chip's one section, and no walls are drawn.
    pub fn has_one_width(&self) -> bool {
        self.has_one_width
    }

    /// Whether the channels are rectangles of one height.
    pub fn is_prism(&self) -> bool {
        let [narrowest, widest] = self.width_range.map(|width| self.chip.cross_section_at(width));
        !widest.is_round && narrowest.height == widest.height
    }

    /// The least and the greatest width of a channel or lead, in mm.
    pub fn width_range(&self) -> [f64; 2] {
        self.width_range
    }

    /// Half the width of the leads.
    pub fn lead_radius(&self) -> f64 {
        self.chip.lead_section().width / 2.0
    }

    /// Half the width of the typical channel.
    pub fn radius(&self) -> f64 {
        self.chip.tube.radius()
    }

    /// Half the height of the tallest channel.
    pub fn half_height(&self) -> f64 {
        self.chip.cross_section_at(self.width_range[1]).height / 2.0
    }

    /// The heights of the channels' underside and top.
    pub fn span(&self) -> [f64; 2] {
        let [lowest, highest] = self.chip.stack.as_ref().map_or([0.0; 2], Stack::ends);
        [lowest - self.half_height(), highest + self.half_height()]
    }

    /// Where each riser stands, and its radius. A flat chip has none.
    pub fn risers(&self) -> impl Iterator<Item = (Point, f64)> + use<'a> {
        let (graph, radius) =
            (self.network.graph(), self.chip.stack.as_ref().map(|own| own.riser / 2.0));
        let least = THINNEST_RISER * self.radius();
        graph
            .ports()
            .iter()
            .filter_map(move |port| Some((graph.point(port.node), radius?.max(least))))
    }

    /// The section of the port at `node`: its designed lead's, or else its widest channel's.
    pub fn port_section(&self, node: NodeId) -> CrossSection {
        let graph = self.network.graph();
        if self.has_one_width || graph.leads().any(|(port, _)| port.node == node) {
            return self.chip.lead_section();
        }
        let edges = (0..graph.edges().len()).filter(|&edge| graph.edges()[edge].contains(&node));
        let widths = edges.map(|edge| self.chip.cross_section_of(graph, EdgeId(edge)).width);
        self.chip.cross_section_at(widths.fold(0.0, f64::max))
    }

    /// Half the width of the widest port that is entered from the side, and at least the radius.
    pub fn side_port_radius(&self) -> f64 {
        let sides = self.network.graph().ports().iter().filter(|port| port.entry == Entry::Side);
        sides.map(|port| self.port_section(port.node).width / 2.0).fold(self.radius(), f64::max)
    }

    /// Half the width of each centre line of `graph`, which is the network's with a part's leads.
    pub fn radii(&self, graph: &Graph) -> Vec<f64> {
        let edges = self.chip.cross_sections(graph).take(graph.edges().len());
        let leads = graph.leads().map(|(port, _)| self.port_section(port.node));
        edges.chain(leads).map(|section| section.width / 2.0).collect()
    }

    /// The draft of ridges and grooves, in degrees. Only channels of one width have any.
    pub fn draft(&self) -> f64 {
        if self.has_one_width { self.tooling.draft } else { 0.0 }
    }

    pub fn needle(&self, port: &Port) -> Needle {
        Needle::at(port, self.tooling.needle, self.chip.lead_section().width)
    }

    pub fn needle_radius(&self, port: &Port) -> f64 {
        self.needle(port).outside() / 2.0
    }

    /// How far a facet may stray from a curved surface, in mm.
    pub fn chord_error(&self) -> f64 {
        self.tooling.chord_error.unwrap_or(self.radius() * DEFAULT_CHORD_ERROR)
    }

    /// The least distance that survives rounding to `f32` anywhere in the part, in mm.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }
}
