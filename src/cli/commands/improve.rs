//! `perfuse improve`.

use std::path::PathBuf;

use crate::{Control, Design};

use super::study::StudyFlags;
use crate::cli::console::Result;
use crate::cli::flags::InputFlags;

/// Design a better network with a chip's outline, ports, flow and length, and compare the two
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse improve ours/design.json --out better
  perfuse improve mask.dxf --spec chip.toml --set \"network.length=400 mm\" --out longer")]
pub struct ImproveCommand {
    #[command(flatten)]
    input: InputFlags,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    flags: StudyFlags,
}

impl ImproveCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let design = Design::improve(&self.input.path, &self.input.spec()?, control)?;
        design.check_output_folder(&self.out)?;
        self.flags.run(&design, &self.out, control)
    }
}
