//! The `perfuse` command. It parses flags, calls the library, and prints.

mod commands;
mod console;
mod flags;
mod progress;
mod server;
mod signals;

use std::ffi::OsString;

use crate::ErrorKind;
use clap::{CommandFactory, Parser};

/// Designs perfusion chips whose channels feed the gel evenly and can be printed
#[derive(Parser)]
#[command(name = "perfuse", version, max_term_width = 100)]
#[command(after_help = "Examples:
  perfuse ui                           the editor, in a browser
  perfuse design                       the default chip, into out/
  perfuse new slide > chip.toml        a spec to edit
  perfuse design chip.toml --out chip
  perfuse export chip/design.json -o frame.3mf --part frame

Exit status: 0 if every rule and the target are met, 1 if one is missed, 2 for bad input.")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs the command line `arguments`, of which the first is the program, and gives its exit status.
/// It handles signals and may exit, so it is for a process of its own.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let outcome = Cli::parse_from(arguments).command.run(&console::control(), Cli::command);
    progress::finish();
    let Err(error) = outcome else { return 0 };
    let (label, status) = match error.downcast_ref().map(crate::Error::kind) {
        Some(ErrorKind::Missed) => ("missed", 1),
        _ => ("error", 2),
    };
    console::tell(label, &error.to_string());
    status
}
