//! `perfuse check`.

use std::path::PathBuf;

use crate::{Control, Design};

use crate::cli::console::{Result, print};
use crate::cli::flags::InputFlags;
use crate::cli::progress;

/// Check a design, or the channels in a drawing, against a printer's limits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse check out/design.json --printer resin
  perfuse check mask.dxf --printer resin
  perfuse check sketch.dxf --set \"channel.diameter=0.6 mm\" --svg marked.svg")]
pub struct CheckCommand {
    #[command(flatten)]
    input: InputFlags,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the network with every violation marked
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
}

impl CheckCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let design = Design::open_for_check(&self.input.path, &self.input.spec()?, control)?;
        progress::task("checking the printer's rules");
        let check = design.check();
        self.svg.iter().try_for_each(|path| check.save_map(path, control))?;
        print(&if self.json { check.json() } else { check.text() })?;
        Ok(check.require_sound()?)
    }
}
