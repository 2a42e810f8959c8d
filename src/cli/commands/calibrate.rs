//! `perfuse calibrate`.

use std::path::PathBuf;

use crate::{Calibration, Control};

use crate::cli::console::{Result, print};
use crate::cli::flags::SpecFlags;

/// Write G-code for five lines at different speeds, and say how their widths set the profile
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse calibrate -o lines.gcode --printer our-printer.toml
  perfuse calibrate -o lines.gcode --printer biox --set \"channel.diameter=0.5 mm\"")]
pub struct CalibrateCommand {
    /// The G-code to write
    #[arg(long, short, value_name = "FILE.gcode", alias = "out")]
    output: PathBuf,
    #[command(flatten)]
    spec: SpecFlags,
}

impl CalibrateCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let calibration = Calibration::new(self.output);
        let made = calibration.save(&self.spec.over([])?, control)?;
        print(&format!("Wrote {}: {}", calibration.path.display(), made.description))
    }
}
