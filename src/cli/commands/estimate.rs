//! `perfuse estimate`.

use std::path::PathBuf;

use crate::{Control, Feasibility, Prospect};

use crate::cli::console::{self, Result};
use crate::cli::flags::spec_or_default;

/// Say at once whether a tissue can be fed, with how much channel and flow, and up to what density
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse estimate chip.toml
  perfuse estimate chip.toml --set \"tissue.thickness=4 mm\" --set network.length=auto")]
pub struct EstimateCommand {
    /// The spec; without one, the default template
    #[arg(value_name = "SPEC.toml")]
    spec: Option<PathBuf>,
    /// Set a spec key, such as "perfusion.flow=400 uL/min"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Print the estimate and its advice as JSON
    #[arg(long)]
    json: bool,
}

impl EstimateCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let spec = spec_or_default(self.spec.as_deref())?.set_all(self.set).build(control)?;
        let found = spec.estimate()?;
        let render = if self.json { Feasibility::json } else { Feasibility::summary };
        let printed = console::print(&render(&found));
        found.require(Prospect::Marginal)?;
        found.advice().iter().for_each(|advice| console::tell("advice", advice));
        printed
    }
}
