//! `perfuse ui`.

use std::path::PathBuf;

use crate::Control;
use crate::cli::console::{Result, print, tell};
use crate::cli::server::Server;
use crate::editor::Editor;

/// Open the editor in a browser: set up a chip, design it, change it by hand and download its files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse ui
  perfuse ui chip.toml
  perfuse ui outline.dxf
  perfuse ui out/design.json --port 8080 --no-open")]
pub struct UiCommand {
    /// A spec, a design.json, or a drawing of an outline or of channels. It is never changed
    #[arg(value_name = "INPUT")]
    input: Option<PathBuf>,
    /// The port to listen on, on this computer alone; 0 is any that is free
    #[arg(long, value_name = "N", default_value_t = 0)]
    port: u16,
    /// Only print the editor's address, and open no browser
    #[arg(long)]
    no_open: bool,
    /// Where the work is kept from one run to the next [default: .perfuse/editor in your home folder]
    #[arg(long, value_name = "DIR")]
    autosave: Option<PathBuf>,
}

impl UiCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let usual = || std::env::home_dir().unwrap_or_default().join(".perfuse").join("editor");
        let server = Server::bind(self.port)?;
        let editor =
            Editor::open(self.input.as_deref(), &self.autosave.unwrap_or_else(usual), control)?;
        let url = server.url();
        print(&url)?;
        tell("note", "the editor runs at that address until you press Ctrl-C; every step is kept");
        if !self.no_open {
            // A browser in a terminal does not return until it is closed.
            std::thread::spawn(move || {
                if webbrowser::open(&url).is_err() {
                    tell("warning", "no browser could be opened; paste the address into one");
                }
            });
        }
        server.serve(editor)
    }
}
