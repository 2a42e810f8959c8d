//! `perfuse export`.

use std::path::PathBuf;

use crate::{Control, Export, Part, Polarity};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use perfuse_core::Named;

use crate::cli::console::{Result, print};
use crate::cli::flags::InputFlags;

/// Write one file from a design; its extension picks the format: dxf, svg, stl, 3mf, step, gcode or gds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse export out/design.json -o channels.step
  perfuse export out/design.json -o frame.3mf --part frame --set parts.needle=20G
  perfuse export out/design.json -o mask.gds --part mask --polarity field
  perfuse export out/design.json -o chip.gcode --printer marlin-syringe --preview strokes.svg")]
pub struct ExportCommand {
    #[command(flatten)]
    input: InputFlags,
    /// The file to write
    #[arg(long, short, value_name = "FILE", alias = "out")]
    output: PathBuf,
    /// Which solid, for stl, 3mf and step; or the mask, for gds, dxf and svg
    #[arg(long, ignore_case = true, default_value = "channels", value_parser = one_of(parts()))]
    part: Part,
    /// With a mask: whether its shapes are the channels, or the field around them
    #[arg(long, ignore_case = true, default_value = "channels")]
    #[arg(value_parser = one_of(Polarity::NAMES.to_vec()))]
    polarity: Polarity,
    /// With gcode: also draw the strokes in order, in this SVG
    #[arg(long, value_name = "FILE.svg")]
    preview: Option<PathBuf>,
    /// Write it even if a rule is broken, or the design missed its target
    #[arg(long)]
    force: bool,
}

/// Takes the name of one of `all`, in any letter case.
fn one_of<T>(all: Vec<(T, &'static str)>) -> impl TypedValueParser<Value = T>
where
    T: Copy + Default + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(|&(_, name)| name)).map(move |given: String| {
        let found = all.iter().find(|(_, name)| name.eq_ignore_ascii_case(&given));
        found.map(|&(value, _)| value).unwrap_or_default()
    })
}

fn parts() -> Vec<(Part, &'static str)> {
    Part::ALL.into_iter().chain([Part::Mask]).map(|part| (part, part.name())).collect()
}

impl ExportCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let mut export = Export::new(self.output);
        (export.part, export.preview, export.is_forced) = (self.part, self.preview, self.force);
        export.polarity = self.polarity;
        export.check()?;
        let exported = self.input.open(control)?.export_to_disk(&export, control)?;
        print(&format!("Wrote {}: {}", export.path.display(), exported.description))
    }
}
