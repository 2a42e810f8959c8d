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

mod arc_polyline;
pub(crate) mod cover;
pub(crate) mod dxf_file;
mod error;
mod geometry;
pub(crate) mod layer;

mod r2000;
pub(crate) mod svg_file;

use perfuse_core::{Chip, Graph};

pub use error::LayoutError;
pub(crate) use geometry::{channel_contours, extent};

use geometry::Layout;

/// An R2000 DXF in millimetres, in the design's coordinates.
///
/// Its layers are `OUTLINE`, `CHANNELS` (the footprint), `CENTERLINES`, `LEADS`, `INLETS` and
/// `OUTLETS`. Where edges have widths of their own, `WIDTHS` has a line across each. A stack also
/// has `RISERS`, and the footprint of each level on `LEVEL_1`, `LEVEL_2` and so on, from the bottom.
pub fn dxf(chip: &Chip, graph: &Graph) -> Result<Vec<u8>, LayoutError> {
    dxf_file::write(&Layout::new(chip, graph)?)
}

/// An SVG at true size, with a group for each layer of the DXF, named in lower case.
pub fn svg(chip: &Chip, graph: &Graph) -> Result<String, LayoutError> {
    Ok(svg_file::write(&Layout::new(chip, graph)?))
}
