//! The chip seen from above, as DXF for CAD and laser cutters and as SVG for people.
//!
//! ```
//! use perfuse_core::{Chip, Graph, NodeId, Outline, Section, Tube};
//! use perfuse_export::layout;
//!
//! let ring = Outline::rectangle(20.0, 10.0)?;
//! let edges = (0..4).map(|i| [NodeId(i), NodeId((i + 1) % 4)]).collect();
//! let graph = Graph::new(ring.outer().to_vec(), edges, Vec::new())?;
//! let chip = Chip::new(ring.clone(), ring, Tube { diameter: 1.0, section: Section::Round });
//! assert!(layout::svg(&chip, &graph)?.contains(r#"id="channels""#));
//! assert!(layout::dxf(&chip, &graph)?.ends_with(b"EOF\r\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dxf_file;
mod polyline;
mod r2000;
pub(crate) mod svg_file;

use geo::BooleanOps;
use geo::algorithm::buffer::{Buffer, BufferStyle, LineCap, LineJoin};
use geo_types::MultiLineString;
use perfuse_core::footprint::Footprint;
use perfuse_core::geometry::{Bounds, Segment};
use perfuse_core::{Chip, Graph, OutOfRange, Point, from_line_string, to_line_string};

use polyline::ArcPolyline;

/// The names of the layers, which are also those that a drawing is searched for.
pub(crate) mod layer {
    pub const OUTLINE: &str = "OUTLINE";
    pub const CHANNELS: &str = "CHANNELS";
    pub const CENTERLINES: &str = "CENTERLINES";
    pub const LEADS: &str = "LEADS";
    pub const INLETS: &str = "INLETS";
    pub const OUTLETS: &str = "OUTLETS";
}

/// The angle between the points of a round end in a buffered footprint, in radians.
const BUFFER_STEP: f64 = 0.05;

/// Why there is no layout.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// The chip has a quantity that no chip can have.
    #[error(transparent)]
    Chip(#[from] OutOfRange),
    /// The DXF writer refused the drawing.
    #[error("the DXF could not be written: {0}")]
    Dxf(String),
}

/// An R2000 DXF in millimetres, in the design's coordinates.
///
/// Its layers are `OUTLINE`, `CHANNELS` (the footprint), `CENTERLINES`, `LEADS`, `INLETS` and
/// `OUTLETS`.
pub fn dxf(chip: &Chip, graph: &Graph) -> Result<Vec<u8>, LayoutError> {
    dxf_file::write(&Layout::new(chip, graph)?)
}

/// An SVG at true size, with a group for each layer of the DXF, named in lower case.
pub fn svg(chip: &Chip, graph: &Graph) -> Result<String, LayoutError> {
    Ok(svg_file::write(&Layout::new(chip, graph)?))
}

/// What both formats show.
struct Layout<'a> {
    graph: &'a Graph,
    radius: f64,
    outline: Vec<ArcPolyline>,
    channels: Vec<ArcPolyline>,
    bounds: Bounds,
}

impl<'a> Layout<'a> {
    fn new(chip: &Chip, graph: &'a Graph) -> Result<Self, LayoutError> {
        chip.check()?;
        let radius = chip.tube.radius();
        Ok(Self {
            graph,
            radius,
            outline: chip.outline.contours().iter().map(|c| ArcPolyline::fitted(c)).collect(),
            channels: channel_contours(graph, radius),
            bounds: extent(chip, graph),
        })
    }

    /// Where the inlets, or else the outlets, are: at the far end of a lead, or on the node.
    fn ports(&self, inlets: bool) -> impl Iterator<Item = Point> + '_ {
        let ports = self.graph.ports().iter().filter(move |port| port.is_inlet() == inlets);
        ports.map(|port| port.lead_to.unwrap_or(self.graph.point(port.node)))
    }

    fn leads(&self) -> impl Iterator<Item = Segment> + '_ {
        self.graph.leads().map(|(_, lead)| lead)
    }
}

/// The box around the gel and the channels.
pub(crate) fn extent(chip: &Chip, graph: &Graph) -> Bounds {
    let boxes = [chip.outline.bounds(), graph.bounds().grown(chip.tube.radius())];
    Bounds::around(boxes.iter().flat_map(|b| [b.min, b.max]))
}

fn channel_contours(graph: &Graph, radius: f64) -> Vec<ArcPolyline> {
    if graph.pieces().len() == 1 && graph.crossings().is_empty() {
        return Footprint::new(graph, radius).contours().map(ArcPolyline::exact).collect();
    }
    // Crossing or separate channels overlap where no border knows of it, so they need a union.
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
