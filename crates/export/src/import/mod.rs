//! Reads outlines and centre lines from DXF and SVG drawings.
//!
//! A drawing is given as bytes, and never makes this module open a file. A DXF keeps its
//! coordinates; an SVG has y up from the lower left of its page.
//!
//! ```
//! use perfuse_export::import::{Format, Options, read_outline};
//!
//! let svg = br#"<svg xmlns="http://www.w3.org/2000/svg" width="8cm" height="3cm" viewBox="0 0 80 30">
//!   <rect x="2" y="2" width="75" height="25" fill="none" stroke="black"/>
//! </svg>"#;
//! let (outline, reading) = read_outline(svg, Format::Svg, &Options::default())?;
//! assert_eq!(outline.area(), 75.0 * 25.0);
//! assert!(reading.warnings.is_empty());
//! # Ok::<(), perfuse_export::import::DrawingError>(())
//! ```

mod centre_lines;
mod contours;
mod curve;
mod drawing;
mod dxf;
mod error;
mod format;
mod graph;
mod outline;
mod part;
mod snap;
mod svg;
mod unit;
mod walls;

use perfuse_core::Outline;

pub use centre_lines::{CentreLines, DrawnPort};
pub use error::DrawingError;
pub use format::Format;
pub use unit::{Unit, UnknownUnit};

use drawing::Drawing;

/// The largest drawing that is read, in bytes.
pub const MAX_BYTES: usize = 64 << 20;

/// What a drawing does not say, or says wrongly.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The unit of the drawing's coordinates, whatever it declares.
    pub units: Option<Unit>,
    /// The one layer to read, in any letter case, or several with commas between them. In an SVG
    /// it is a layer's name, or the id of a group or shape.
    pub layer: Option<String>,
    /// Which closed contour is the outline, counted from 1 in order of falling area.
    pub contour: Option<usize>,
    /// The widest gap that is closed, in mm. The default is 0.1 for outlines and 0.05 for centre
    /// lines, or a fiftieth of the drawing's size if that is less.
    pub gap: Option<f64>,
}

/// How a drawing was understood, in sentences for its user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The unit taken and why, the size found, the gaps closed and what was ignored.
    pub notes: Vec<String>,
    /// What may not be as its author meant.
    pub warnings: Vec<String>,
}

/// The one part that a drawing shows, with its holes.
pub fn read_outline(
    bytes: &[u8],
    format: Format,
    options: &Options,
) -> Result<(Outline, Reading), DrawingError> {
    let (drawing, mut reading) = parse(bytes, format, options, &[])?;
    let outline = outline::read(&drawing, options, &mut reading)?;
    Ok((outline, reading))
}

/// The network whose centre lines a drawing shows, with its ports.
///
/// Loose ends and T-junctions are joined. Crossings, dead ends and separate pieces stay as they
/// were drawn, for a printer's rules to report.
pub fn read_centre_lines(
    bytes: &[u8],
    format: Format,
    options: &Options,
) -> Result<(CentreLines, Reading), DrawingError> {
    let (drawing, mut reading) = parse(bytes, format, options, &centre_lines::LAYERS)?;
    let lines = centre_lines::read(&drawing, options, &mut reading)?;
    Ok((lines, reading))
}

/// The drawing's curves. The layers in `shown`, and any in `options`, are read even if hidden.
fn parse(
    bytes: &[u8],
    format: Format,
    options: &Options,
    shown: &[&str],
) -> Result<(Drawing, Reading), DrawingError> {
    if bytes.len() > MAX_BYTES {
        return Err(DrawingError::TooLarge(format!("it is over {} MiB", MAX_BYTES >> 20)));
    }
    if let Some(gap) = options.gap.filter(|gap| !(0.0..=1e3).contains(gap)) {
        return Err(DrawingError::BadGap(gap));
    }
    format.check_content(bytes)?;
    let shown: Vec<&str> = shown.iter().copied().chain(options.layers()).collect();
    let mut reading = Reading::default();
    let drawing = match format {
        Format::Dxf => dxf::read(bytes, options.units, &shown, &mut reading)?,
        Format::Svg => svg::read(bytes, options.units, &shown, &mut reading)?,
    };
    Ok((drawing, reading))
}

impl Options {
    fn layers(&self) -> impl Iterator<Item = &str> {
        self.layer.iter().flat_map(|names| names.split(','))
    }

    /// The widest gap to close in a drawing `size` mm across.
    fn gap_or(&self, usual: f64, size: f64) -> f64 {
        self.gap.unwrap_or(usual.min(size / 50.0))
    }
}
