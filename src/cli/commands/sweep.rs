//! `perfuse sweep`.

use std::path::{Path, PathBuf};

use crate::{Control, SweepPlan};

use crate::cli::console::{Result, print, tell};
use crate::cli::flags::ReadingFlags;
use crate::cli::signals::Hold;

/// Design a spec, or simulate a chip that exists, with every combination of some values, and tabulate and plot the metrics
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse sweep chip.toml --vary \"perfusion.flow=50 uL/min,100 uL/min,200 uL/min\" --seeds 10
  perfuse sweep chip.toml --vary network.faces=30,60 --vary \"port.1.at=[0, 5],[0, 12]\" --oxygen
  perfuse sweep out/design.json --vary channel.size_factor=0.9,1,1.1")]
pub struct SweepCommand {
    /// A spec; or a design.json or a drawing, whose network stays as it is [default: the default template]
    #[arg(value_name = "INPUT")]
    input: Option<PathBuf>,
    /// A spec key and its values; repeat it for more keys
    #[arg(long, value_name = "KEY=A,B,C", required = true)]
    vary: Vec<String>,
    /// Starting networks for each combination, counted up from the spec's seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    seeds: u32,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR", default_value = "sweep")]
    out: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
    /// Solve the oxygen field of every design, even if its objective does not need it
    #[arg(long)]
    oxygen: bool,
    /// Find the time to hypoxia with the pump off, and for any solute to arrive
    #[arg(long)]
    time: bool,
}

impl SweepCommand {
    fn plan(&self) -> Result<SweepPlan> {
        let is_chip = |path: &&Path| {
            let extension = path.extension().unwrap_or_default();
            path.is_dir()
                || ["json", "dxf", "svg"].iter().any(|own| extension.eq_ignore_ascii_case(own))
        };
        let refuse = |why: &str| {
            clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{why}\n")).exit()
        };
        Ok(match (self.input.as_deref(), self.input.as_deref().filter(is_chip)) {
            (_, Some(_)) if self.seeds > 1 => {
                refuse("--seeds is for a spec; a chip that exists has one network")
            }
            (_, Some(chip)) => SweepPlan::of_chip(chip, self.reading.spec()?, &self.vary)?,
            (Some(_), _) if self.reading.has_spec() => {
                refuse("there are two specs; --spec is for a design.json or a drawing")
            }
            (spec, _) => {
                SweepPlan::new(self.reading.over_input(spec)?, &self.vary, self.seeds as usize)?
            }
        })
    }

    pub fn run(self, control: &Control) -> Result<()> {
        let plan = self.plan()?;
        let plan = if self.oxygen { plan.with_oxygen() } else { plan };
        let plan = if self.time { plan.with_time() } else { plan };
        // A signal cancels the sweep, and ends the program once the finished runs are kept.
        let _hold = Hold::new();
        let results = plan.run_into(&self.out, control)?;
        let (done, total) = (results.table.runs.len(), plan.runs());
        if let Some(error) = results.unsaved {
            tell("warning", "the table cannot be saved, so it is on standard output");
            print(&results.table.csv())?;
            if done < total {
                tell("interrupted", &error.to_string());
            }
            return Err(error.into());
        }
        if done < total {
            let table = results.files[0].display();
            tell("interrupted", &format!("{table} holds {done} of {total} runs"));
            return Ok(());
        }
        print(&results.summary())?;
        results.warning().iter().for_each(|warning| tell("warning", warning));
        Ok(())
    }
}
