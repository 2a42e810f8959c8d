//! `perfuse export`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use perfuse::{Control, Export, Part};

use crate::console::{Result, print};
use crate::flags::InputFlags;

/// Write one file from a design; its extension picks the format: dxf, svg, stl, 3mf, step or gcode
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse export out/design.json -o channels.step
  perfuse export out/design.json -o frame.3mf --part frame --set parts.needle=20G
  perfuse export out/design.json -o chip.gcode --printer marlin-syringe --preview strokes.svg")]
pub struct ExportCommand {
    #[command(flatten)]
    input: InputFlags,
    /// The file to write
    #[arg(long, short, value_name = "FILE", alias = "out")]
    output: PathBuf,
    /// Which solid, for stl, 3mf and step
    #[arg(long, ignore_case = true, default_value = "channels", value_parser = part_parser())]
    part: Part,
    /// With gcode: also draw the strokes in order, in this SVG
    #[arg(long, value_name = "FILE.svg")]
    preview: Option<PathBuf>,
    /// Write it even if a rule is broken, or the design missed its target
    #[arg(long)]
    force: bool,
}

fn part_parser() -> impl TypedValueParser<Value = Part> {
    let named = |name: String| {
        Part::ALL
            .into_iter()
            .find(|part| part.name().eq_ignore_ascii_case(&name))
            .unwrap_or_default()
    };
    PossibleValuesParser::new(Part::ALL.map(Part::name)).map(named)
}

impl ExportCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let mut export = Export::new(self.output);
        (export.part, export.preview, export.is_forced) = (self.part, self.preview, self.force);
        export.check()?;
        let exported = self.input.open(control)?.export_to_disk(&export, control)?;
        print(&format!("Wrote {}: {}", export.path.display(), exported.description))
    }
}
