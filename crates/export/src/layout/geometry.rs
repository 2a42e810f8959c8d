//! The curves of a layout, before they are written in either format.

use geo::BooleanOps;
use geo::algorithm::buffer::{Buffer, BufferStyle, LineCap, LineJoin};
use geo_types::MultiLineString;
use perfuse_core::footprint::Footprint;
use perfuse_core::geometry::{Bounds, Segment, left_of};
use perfuse_core::{Chip, Graph, Point, from_line_string, to_line_string};

use super::arc_polyline::ArcPolyline;
use super::cover;
use super::error::LayoutError;

/// The angle between the points of a round end in a buffered footprint, in radians.
const BUFFER_STEP: f64 = 0.05;

/// What both formats show.
pub struct Layout<'a> {
    pub graph: &'a Graph,
    pub radius: f64,
    pub outline: Vec<ArcPolyline>,
    pub channels: Vec<ArcPolyline>,
    pub bounds: Bounds,
    pub stack: Option<StackLayout>,
}

/// What they show of a stack besides.
pub struct StackLayout {
    pub levels: usize,
    /// The footprint of each level, with its risers.
    pub level: Vec<ArcPolyline>,
    pub risers: Vec<Point>,
    pub riser_radius: f64,
}

impl<'a> Layout<'a> {
    pub fn new(chip: &Chip, graph: &'a Graph) -> Result<Self, LayoutError> {
        chip.check()?;
        let radius = chip.tube.radius();
        Ok(Self {
            graph,
            radius,
            outline: chip.outline.contours().iter().map(|c| ArcPolyline::fitted(c)).collect(),
            channels: channel_contours(chip, graph),
            bounds: extent(chip, graph),
            stack: chip.stack.as_ref().map(|stack| StackLayout {
                levels: stack.heights.len(),
                level: channel_contours(chip, &graph.without_leads()),
                risers: graph.ports().iter().map(|port| graph.point(port.node)).collect(),
                riser_radius: stack.riser / 2.0,
            }),
        })
    }

    /// Where the inlets, or else the outlets, are: at the far end of a lead, or on the node.
    pub fn ports(&self, inlets: bool) -> impl Iterator<Item = Point> + '_ {
        let ports = self.graph.ports().iter().filter(move |port| port.is_inlet() == inlets);
        ports.map(|port| port.lead_to.unwrap_or(self.graph.point(port.node)))
    }

    pub fn edges(&self) -> impl Iterator<Item = Segment> + '_ {
        self.graph.segments()
    }

    /// A line across the middle of each edge, as long as it is wide, if edges have widths of their
    /// own. It also tells the reader that the centre lines alone would lose them.
    pub fn widths(&self) -> Option<impl Iterator<Item = Segment> + '_> {
        let across = |(edge, width): (Segment, &f64)| {
            let half = left_of(edge.along()) * (width / 2.0 / edge.length());
            Segment::new(edge.at(0.5) - half, edge.at(0.5) + half)
        };
        self.graph.widths().map(|widths| self.edges().zip(widths).map(across))
    }

    pub fn leads(&self) -> impl Iterator<Item = Segment> + '_ {
        self.graph.leads().map(|(_, lead)| lead)
    }
}

/// The box around the gel and the channels.
pub fn extent(chip: &Chip, graph: &Graph) -> Bounds {
    let drawn = graph.walls().map(|walls| Bounds::around(walls.contours.iter().flatten().copied()));
    let lines = graph.centre_lines().zip(chip.cross_sections(graph));
    let undrawn = lines.skip(if drawn.is_some() { graph.edges().len() } else { 0 });
    let boxes = undrawn.map(|(line, section)| line.bounds().grown(section.width / 2.0));
    Bounds::around(boxes.chain(drawn).chain([chip.outline.bounds()]).flat_map(|b| [b.min, b.max]))
}

/// The edges of the area that the channels cover, to be filled by the even-odd rule: the drawn
/// walls, or else what lies within half its width of each centre line and riser.
pub fn channel_contours(chip: &Chip, graph: &Graph) -> Vec<ArcPolyline> {
    if cover::has_one_width(chip, graph) && chip.stack.is_none() {
        return contours_at(graph, chip.tube.radius());
    }
    let radii: Vec<f64> = chip.cross_sections(graph).map(|own| own.width / 2.0).collect();
    let mut contours = cover::pieces(graph, &radii, BUFFER_STEP);
    for (stack, port) in
        chip.stack.iter().flat_map(|own| graph.ports().iter().map(move |port| (own, port)))
    {
        contours.push(cover::disc(graph.point(port.node), stack.riser / 2.0, BUFFER_STEP));
    }
    if graph.walls().is_none() || graph.leads().next().is_some() {
        contours = cover::united(&contours, 0.0);
    }
    // As at one width, the gel is on the left.
    contours.into_iter().map(|own| ArcPolyline::straight(own.into_iter().rev())).collect()
}

/// The same for channels of one `radius`, as lines and arcs.
fn contours_at(graph: &Graph, radius: f64) -> Vec<ArcPolyline> {
    if graph.pieces().len() == 1 && graph.crossings().is_empty() {
        return Footprint::new(graph, radius).contours().map(ArcPolyline::exact).collect();
    }
    // `Footprint` needs one connected planar graph, so anything else is buffered and united.
    let buffer = |lines: Vec<Segment>, cap| {
        let lines: MultiLineString =
            lines.iter().map(|s| to_line_string(&[s.from, s.to])).collect();
        let style = BufferStyle::new(radius).line_cap(cap).line_join(LineJoin::Round(BUFFER_STEP));
        lines.buffer_with_style(style)
    };
    let edges = buffer(graph.segments().collect(), LineCap::Round(BUFFER_STEP));
    let leads = buffer(graph.leads().map(|(_, lead)| lead).collect(), LineCap::Butt);
    let union = edges.union(&leads);
    let rings = union.iter().flat_map(|p| std::iter::once(p.exterior()).chain(p.interiors()));
    rings.map(|ring| ArcPolyline::fitted(&from_line_string(ring))).collect()
}
