//! `perfuse repair`.

use std::path::PathBuf;

use crate::Control;

use super::study::StudyFlags;
use crate::cli::console::Result;
use crate::cli::flags::InputFlags;

/// Move a network as little as possible until it is printable and on target
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse repair out/design.json --printer marlin-syringe --out repaired
  perfuse repair sketch.dxf --spec chip.toml --set equalize.method=none --out printable")]
pub struct RepairCommand {
    #[command(flatten)]
    input: InputFlags,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    flags: StudyFlags,
}

impl RepairCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let design = self.input.open(control)?;
        design.check_output_folder(&self.out)?;
        self.flags.run(&design.repair(control)?, &self.out, control)
    }
}
