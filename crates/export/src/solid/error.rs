//! Why a part cannot be made.

use perfuse_core::geometry::Place;
use perfuse_core::{OutOfRange, Point};

use super::part_kind::Part;
use crate::notation::{decimal, figure};

/// Why a part cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SolidError {
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    #[error(
        "the surface touches itself near {}, so it makes no solid; \
         move the channels or ports there apart", Place(*.0)
    )]
    Tangled(Point),
    #[error(
        "the lead that ends at {} runs into another channel; move its port or turn the lead",
        Place(*.0)
    )]
    BuriedLead(Point),
    #[error(
        "there is no room for the needle's socket at the port at {}; move the port, enter it \
         from the top, or choose a finer needle or a smaller parts.socket", Place(*.0)
    )]
    NoRoom(Point),
    #[error("the design has no ports, so the chip would be sealed; add an inlet and an outlet")]
    NoPorts,
    #[error(
        "the part has details of {} mm, but this far from the origin a mesh holds only {} mm; \
         raise parts.chord_error, or move the design nearer the origin",
        figure(*detail), figure(*resolution)
    )]
    TooFine { detail: f64, resolution: f64 },
    #[error(
        "the mesh would have about {count} triangles, past the limit of {limit}; \
         raise parts.chord_error, or use fewer faces"
    )]
    TooManyTriangles { count: usize, limit: usize },
    #[error("the design has {count} edges, past the limit of {limit} for STEP; use STL or 3MF")]
    TooManyEdges { count: usize, limit: usize },
    #[error(
        "STEP holds the parts channels, master and mold; export the {} as STL or 3MF, \
         or subtract the channels from a block in CAD", .0.name()
    )]
    NoStep(Part),
    #[error(
        "channels graze each other near {}, where STEP cannot tell whether they merge; \
         repair the design, change parts.draft for a master or mold, or use STL or 3MF", Place(*.0)
    )]
    Merged(Point),
    #[error("a mask is flat, and no solid; write it as .gds, .dxf or .svg")]
    Flat,
    #[error(
        "the {} is {} mm across, but parts.well is {} mm; make the outline at least {} mm \
         narrower, or {} thinner",
        part.name(), decimal(*across, 2), decimal(*well, 2),
        decimal((10.0 * (across - well)).ceil() / 10.0, 1),
        if *part == Part::Frame { "parts.rim" } else { "parts.wall" }
    )]
    WiderThanWell { part: Part, across: f64, well: f64 },
    #[error("the mesh fails its check: {0}; move apart any channels or ports that nearly touch")]
    Unsound(String),
    #[error("the 3MF archive cannot be packed: {0}; use STL")]
    Archive(String),
    #[error(
        "STEP cannot hold round or square channels that are drawn or differ in width; use STL or \
         3MF, set channel.section = \"rectangle\" with a channel.depth, or bring the chip to one \
         diameter with `perfuse repair`"
    )]
    UnequalHeights,
    #[error(
        "a {} has its channels in one plane, so it cannot make a stack; export the channels, the \
         chip or the frame, or add --set stack.layers=1 for a {} of one layer", .0.name(), .0.name()
    )]
    Stacked(Part),
    #[error("the channels of a stack must have one width; `perfuse repair` brings them to one")]
    StackedWidths,
}
