//! A photomask: the channels' footprint with a pad at each port, as polygons without holes.
//!
//! ```
//! use perfuse_core::{Chip, Graph, NodeId, Outline, Section, Tube};
//! use perfuse_export::mask::{Mask, Polarity};
//! use perfuse_export::solid::Tooling;
//!
//! let ring = Outline::rectangle(20.0, 10.0)?;
//! let edges = (0..4).map(|i| [NodeId(i), NodeId((i + 1) % 4)]).collect();
//! let graph = Graph::new(ring.outer().to_vec(), edges, Vec::new())?;
//! let chip = Chip::new(ring.clone(), ring, Tube { diameter: 1.0, section: Section::Round });
//! let mask = Mask::new(&chip, &graph, &Tooling::default(), Polarity::Channels)?;
//! // The ring is cut in two, as its inside would be a hole.
//! assert_eq!((mask.polygons().count(), mask.area().round()), (2, 60.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cutting;
mod error;
mod gdsii;
mod pads;

use std::f64::consts::TAU;

use perfuse_core::geometry::{Bounds, chord_count, signed_area};
use perfuse_core::{Chip, Graph, Named, Point, Vector};
use svg::node::element::{Group, Path};

pub use error::MaskError;

use crate::layout::svg_file::{SvgPoint, page};
use crate::layout::{channel_contours, dxf_file, extent, layer};
use crate::notation::figure;
use crate::solid::Tooling;
use cutting::{Grid, GridPolygon};

/// How far a side may stray from a curve, in mm, unless the channels are so fine that they need
/// less.
const CHORD_ERROR: f64 = 1e-3;
/// The most polygons in one `path` element, since XML readers limit the length of an attribute.
const POLYGONS_PER_PATH: usize = 50;

/// What a mask's polygons cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polarity {
    /// The channels and their pads.
    #[default]
    Channels,
    /// Everything else, out to a rectangle one rim beyond the chip.
    Field,
}

impl Named for Polarity {
    const NAMES: &'static [(Self, &'static str)] =
        &[(Self::Channels, "channels"), (Self::Field, "field")];
}

/// Polygons in the design's own x and y. None has a hole, or more than 3999 corners.
#[derive(Clone, Debug)]
pub struct Mask {
    polygons: Vec<GridPolygon>,
    grid: Grid,
    /// The chip with its pads and a rim.
    field: Bounds,
    polarity: Polarity,
    /// The diameter of the pads that were added, in mm, if any were.
    pad: Option<f64>,
    /// Whether a port has a drawn pad.
    has_drawn_pads: bool,
    /// The channels' one height in mm, if they are rectangles.
    depth: Option<f64>,
}

impl Mask {
    /// The mask of a design. `tooling` gives the pads, the rim and the chord error.
    pub fn new(
        chip: &Chip,
        graph: &Graph,
        tooling: &Tooling,
        polarity: Polarity,
    ) -> Result<Self, MaskError> {
        chip.check()?;
        tooling.check()?;
        if chip.stack.is_some() {
            return Err(MaskError::Stacked);
        }
        let radius = chip.tube.radius();
        let chord_error = tooling.chord_error.unwrap_or(CHORD_ERROR.min(radius / 100.0));
        let (pad, centres) = pads::placed(chip, graph, tooling.pad)?;
        let sides = chord_count(pad / 2.0, TAU, chord_error).next_multiple_of(4).max(12);
        let corner = |i: usize| (TAU * i as f64 / sides as f64).sin_cos();
        let disc = |&centre: &Point| {
            (0..sides).map(corner).map(|(y, x)| centre + pad / 2.0 * Vector::new(x, y)).collect()
        };
        let pads: Vec<Vec<Point>> = centres.iter().map(disc).collect();
        let contours = channel_contours(chip, graph);
        let channels: Vec<Vec<Point>> =
            contours.iter().map(|own| own.polygon(chord_error)).collect();

        let Bounds { min, max } = extent(chip, graph);
        let field = Bounds::around(pads.concat().into_iter().chain([min, max])).grown(tooling.rim);
        let grid = Grid::holding(field);
        let mut shapes = grid.united(&channels, &pads);
        if polarity == Polarity::Field {
            shapes = grid.inverted(&shapes, field);
        }
        let pad = (!pads.is_empty()).then_some(pad);
        let (polygons, has_drawn_pads) =
            (cutting::without_holes(shapes), pads.len() < graph.ports().len());
        Ok(Self { polygons, grid, field, polarity, pad, has_drawn_pads, depth: chip.depth })
    }

    /// The corners of each polygon, anticlockwise, in mm. They abut, and do not overlap.
    pub fn polygons(&self) -> impl Iterator<Item = Vec<Point>> + '_ {
        self.polygons.iter().map(|own| own.iter().map(|&corner| self.grid.point(corner)).collect())
    }

    /// Of the polygons, in mm².
    pub fn area(&self) -> f64 {
        self.polygons().map(|polygon| signed_area(&polygon)).sum()
    }

    /// A GDSII stream with one cell, whose polygons are on layer 1. The cell is called `name`, as
    /// far as the format allows.
    pub fn gdsii(&self, name: &str) -> Vec<u8> {
        gdsii::stream(&self.polygons, self.grid, name)
    }

    /// An R2000 DXF in millimetres, with closed polylines on the layer `MASK`.
    pub fn dxf(&self) -> Result<Vec<u8>, MaskError> {
        Ok(dxf_file::polygons(layer::MASK, self.polygons(), self.field)?)
    }

    /// An SVG at true size, with the polygons in black.
    pub fn svg(&self) -> String {
        let outline = |polygon: Vec<Point>| {
            let corners: Vec<String> = polygon.iter().map(|&at| SvgPoint(at).to_string()).collect();
            format!("M{}Z", corners.join("L"))
        };
        let outlines: Vec<String> = self.polygons().map(outline).collect();
        let paths =
            outlines.chunks(POLYGONS_PER_PATH).map(|own| Path::new().set("d", own.concat()));
        // Smoothed edges would let light through where two polygons abut.
        let group = Group::new().set("id", "mask").set("shape-rendering", "crispEdges");
        let group = paths.fold(group.set("fill", "#000"), Group::add);
        format!("{}\n", page(self.field, "Photomask, seen from above").add(group))
    }

    /// What to tell the shop that makes it, in sentences.
    pub fn notes(&self) -> Vec<String> {
        let (drawn, negative, positive) = match self.polarity {
            Polarity::Channels => ("the channels", "clear", "dark"),
            Polarity::Field => ("all but the channels", "dark", "clear"),
        };
        let tone = format!(
            "The drawn shapes are {drawn}. For a master with the channels raised, order them \
             {negative} for a negative resist such as SU-8, and {positive} for a positive one."
        );
        let parity = "The mask shows the chip from above. Order it right-reading with the chrome \
                      or emulsion down to have that on the wafer; a cast from the wafer shows the \
                      same with its channels down.";
        let drawn = self.has_drawn_pads.then(|| "The drawn pads are as they were drawn.".into());
        let other = if self.has_drawn_pads { "other " } else { "" };
        let pad = self.pad.map(|pad| {
            format!("Each {other}port has a pad {} mm across, for the punch.", figure(pad))
        });
        let figures = match self.depth {
            Some(depth) => format!("if it is {} mm thick", figure(depth)),
            None => "only for its own channel.section and diameter".into(),
        };
        let section = format!(
            "Resist gives channels that are as deep as it is thick, with straight walls. The \
             design's figures hold {figures}."
        );
        [Some(tone), Some(parity.into()), drawn, pad, Some(section)].into_iter().flatten().collect()
    }
}
