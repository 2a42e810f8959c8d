//! The commands that print something built in.

use crate::catalogue::{self, KnownSolute, Listing};
use perfuse_export::text::figure;

use crate::cli::console::{Result, print};

/// Prints each name in a column of this `width`, then its description.
fn print_listings(all: &[Listing], width: usize) -> Result<()> {
    let lines = all.iter().map(|own| format!("{:width$}{}\n", own.name, own.description));
    print(&lines.collect::<String>())
}

/// Print a commented spec to start from, or list the templates
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  perfuse new\n  perfuse new slide > chip.toml")]
pub struct New {
    /// Which template
    template: Option<String>,
}

impl New {
    pub fn run(self) -> Result<()> {
        match self.template {
            Some(name) => print(catalogue::template(&name)?),
            None => print_listings(&catalogue::templates(), 10),
        }
    }
}

/// List the built-in printer profiles, or print one to adapt
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  perfuse printers\n  perfuse printers marlin-syringe > our-printer.toml"
)]
pub struct Printers {
    /// Which profile
    name: Option<String>,
}

impl Printers {
    pub fn run(self) -> Result<()> {
        match self.name {
            Some(name) => print(catalogue::printer(&name)?),
            None => print_listings(&catalogue::printers()?, 17),
        }
    }
}

/// List the built-in cell types, with their oxygen uptake and its source
#[derive(clap::Args)]
pub struct Cells;

impl Cells {
    pub fn run(self) -> Result<()> {
        let (types, mut text) = (catalogue::cell_types()?, String::new());
        for (is_primary, heading) in [(true, "Primary cells"), (false, "Cell lines")] {
            text += &format!("{heading}\n");
            for known in types.iter().filter(|known| known.is_primary == is_primary) {
                let (name, uptake, source) = (&known.name, figure(known.uptake), &known.source);
                text += &format!("  {name:22}{uptake} mol/s per cell\n      {source}\n");
            }
        }
        print(&text)
    }
}

/// List the built-in solutes, with their diffusivity and its source
#[derive(clap::Args)]
pub struct Solutes;

impl Solutes {
    pub fn run(self) -> Result<()> {
        let line = |own: &KnownSolute| {
            format!(
                "{:16}{} µm²/s\n      {}\n",
                own.name,
                figure(own.diffusivity * 1e6),
                own.source
            )
        };
        print(&catalogue::solutes()?.iter().map(line).collect::<String>())
    }
}

/// Print the JSON Schema of a spec, for editors that complete and check TOML
#[derive(clap::Args)]
#[command(after_help = "Example:\n  perfuse schema > perfuse.schema.json")]
pub struct Schema {
    /// That of a printer profile instead
    #[arg(long)]
    printer: bool,
}

impl Schema {
    pub fn run(self) -> Result<()> {
        print(&if self.printer { catalogue::profile_schema() } else { catalogue::spec_schema() })
    }
}

/// Print a script that lets a shell complete perfuse's commands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  perfuse completions bash > perfuse.bash")]
pub struct Completions {
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut parser: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut parser, "perfuse", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}
