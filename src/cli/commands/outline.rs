//! `perfuse outline`.

use std::path::PathBuf;

use crate::{Control, Disk, SpecBuilder};
use perfuse_core::geometry::{Place, signed_area};
use serde_json::json;

use crate::cli::console::{Result, print};
use crate::cli::flags::{DrawingFlags, from_flag};

/// Say what outline is read from a DXF or SVG
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  perfuse outline chip.dxf\n  perfuse outline chip.dxf --units inch --layer CUT --json"
)]
pub struct OutlineCommand {
    /// A DXF or SVG file
    drawing: PathBuf,
    #[command(flatten)]
    flags: DrawingFlags,
    /// Which part, where the drawing has several
    #[arg(long, value_name = "N")]
    contour: Option<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl OutlineCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let contour = from_flag("--contour", "outline.contour", self.contour);
        let spec =
            SpecBuilder::default().with_files(Disk).set_all(self.flags.overrides().chain(contour));
        let outline = crate::read_outline(&self.drawing, &spec, control)?;

        let (bounds, area, holes) =
            (outline.bounds(), signed_area(outline.outer()), outline.holes().len());
        let (width, height) = (bounds.size().x, bounds.size().y);
        print(&if self.json {
            let corner = [bounds.min.x, bounds.min.y];
            json!({ "width_mm": width, "height_mm": height, "area_mm2": area, "holes": holes, "net_area_mm2": outline.area(), "lower_left_mm": corner }).to_string()
        } else {
            let (from, to) = (Place(bounds.min), Place(bounds.max));
            format!(
                "{width:.2} × {height:.2} mm, from {from} to {to}\n{area:.1} mm² inside the outer contour, with {}",
                if holes == 1 { "1 hole".to_owned() } else { format!("{holes} holes") }
            )
        })
    }
}
