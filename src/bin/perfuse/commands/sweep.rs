//! `perfuse sweep`.

use std::path::PathBuf;

use perfuse::{Control, SweepPlan};

use crate::console::{Result, print, tell};
use crate::flags::spec_or_default;
use crate::signals::Hold;

/// Design with every combination of some values, and tabulate and plot the metrics
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse sweep chip.toml --vary \"perfusion.flow=50 uL/min,100 uL/min,200 uL/min\" --seeds 10
  perfuse sweep chip.toml --vary network.faces=30,60 --vary \"port.1.at=[0, 5],[0, 12]\" --oxygen")]
pub struct SweepCommand {
    /// The spec; without one, the default template
    #[arg(value_name = "SPEC.toml")]
    spec: Option<PathBuf>,
    /// A spec key and its values; repeat it for more keys
    #[arg(long, value_name = "KEY=A,B,C", required = true)]
    vary: Vec<String>,
    /// Starting networks for each combination, counted up from the spec's seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    seeds: u32,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR", default_value = "sweep")]
    out: PathBuf,
    /// Set a spec key for every run, such as "equalize.tolerance=0.03"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Solve the oxygen field of every design, even if its objective does not need it
    #[arg(long)]
    oxygen: bool,
}

impl SweepCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let spec = spec_or_default(self.spec.as_deref())?.set_all(self.set);
        let plan = SweepPlan::new(spec, &self.vary, self.seeds as usize)?;
        let plan = if self.oxygen { plan.with_oxygen() } else { plan };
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
