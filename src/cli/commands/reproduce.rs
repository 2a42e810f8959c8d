//! `perfuse reproduce`.

use std::path::PathBuf;

use crate::Control;

use crate::cli::console::{Result, print};

/// Redraw the results of the paper that the local method comes from
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse reproduce --out paper
  perfuse reproduce --out quick --networks 5")]
pub struct ReproduceCommand {
    /// The folder to write into
    #[arg(long, short, value_name = "DIR", default_value = "paper")]
    out: PathBuf,
    /// Networks in an ensemble; each point of a parameter sweep has a fifth as many
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u64).range(3..=500))]
    networks: u64,
}

impl ReproduceCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        print(&crate::reproduce(self.networks, &self.out, control)?)
    }
}
