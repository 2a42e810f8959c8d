//! `perfuse design`: the main job.

use std::path::PathBuf;

use crate::{Control, ErrorKind, Override};

use super::study::StudyFlags;
use crate::cli::console::{self, Result};
use crate::cli::flags::{from_flag, spec_or_default};

/// Design a chip: seed a network, equalize it, check it and write its files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse design
  perfuse design chip.toml --out chip --seed 7
  perfuse design chip.toml --set \"perfusion.flow=200 uL/min\" --emit stl,report")]
pub struct DesignCommand {
    /// The spec; without one, the default template
    #[arg(value_name = "SPEC.toml")]
    spec: Option<PathBuf>,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// The seed of the starting network
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Set a spec key, such as "network.length=800 mm"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// A built-in printer profile, a profile's file, or none
    #[arg(long, value_name = "PROFILE")]
    printer: Option<String>,
    /// Also write the equalizer's steps, as history.csv and the animation history.svg
    #[arg(long)]
    history: bool,
    #[command(flatten)]
    flags: StudyFlags,
}

impl DesignCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let seed = from_flag("--seed", "network.seed", self.seed);
        let printer = from_flag("--printer", "printer.profile", self.printer);
        let fixed = seed.into_iter().chain(printer).map(Override::fixed);
        let spec = spec_or_default(self.spec.as_deref())?
            .set_all(self.set)
            .set_all(fixed)
            .build(control)?;
        spec.check_output_folder(&self.out)?;
        let spec = if self.flags.force { spec.forced() } else { spec };
        let design =
            if self.history { spec.design_with_history(control) } else { spec.design(control) };
        if self.flags.json && design.as_ref().is_err_and(|error| error.kind() == ErrorKind::Missed)
        {
            console::print(&spec.estimate()?.json_as_miss())?;
        }
        self.flags.run(&design?, &self.out, control)
    }
}
