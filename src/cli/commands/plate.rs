//! `perfuse plate`.

use std::path::PathBuf;

use crate::{Control, Design, PlateExport};

use crate::cli::console::{Result, print};
use crate::cli::flags::SpecFlags;

/// Write G-code that prints designs into the wells of a plate, and a map of the plate
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse plate out/design.json --labware 6-well --wells all -o plate.gcode
  perfuse plate out control --labware ours.json --wells A1:B2 -o plate.gcode --printer biox")]
pub struct PlateCommand {
    /// Each a design.json, or its folder. They take the wells in turn
    #[arg(value_name = "DESIGN", required = true)]
    designs: Vec<PathBuf>,
    /// 6-well, 12-well, 24-well, or a file of Opentrons' labware JSON
    #[arg(long, value_name = "NAME|FILE.json")]
    labware: String,
    /// Such as A1,B3 or A1:B2 or all [default: one for each design, from A1]
    #[arg(long)]
    wells: Vec<String>,
    /// The G-code to write
    #[arg(long, short, value_name = "FILE.gcode", alias = "out")]
    output: PathBuf,
    /// The map to write [default: FILE-map.svg]
    #[arg(long, value_name = "FILE.svg")]
    map: Option<PathBuf>,
    #[command(flatten)]
    spec: SpecFlags,
    /// Print a design even if it breaks a rule, or missed its target
    #[arg(long)]
    force: bool,
}

impl PlateCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let mut plate = PlateExport::new(self.output, self.labware);
        plate.wells = (!self.wells.is_empty()).then(|| self.wells.join(","));
        (plate.map, plate.is_forced) = (self.map.unwrap_or(plate.map), self.force);
        plate.check()?;
        let spec = self.spec.over([])?;
        let designs = self.designs.iter().map(|path| Design::open(path, &spec, control));
        let made = plate.save(&designs.collect::<crate::Result<Vec<_>>>()?, control)?;
        let (path, map) = (plate.path.display(), plate.map.display());
        print(&format!("Wrote {path} and {map}: {}", made.description))
    }
}
