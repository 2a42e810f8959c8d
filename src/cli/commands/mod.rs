//! One module for each command.

mod calibrate;
mod catalogue;
mod check;
mod design;
mod estimate;
mod export;
mod improve;
mod outline;
mod plate;
mod repair;
mod reproduce;
mod simulate;
mod study;
mod sweep;
mod ui;

use crate::Control;

use crate::cli::console::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Ui(ui::UiCommand),
    Design(design::DesignCommand),
    Estimate(estimate::EstimateCommand),
    New(catalogue::New),
    Outline(outline::OutlineCommand),
    Check(check::CheckCommand),
    Repair(repair::RepairCommand),
    Simulate(simulate::SimulateCommand),
    Improve(improve::ImproveCommand),
    Export(export::ExportCommand),
    Plate(plate::PlateCommand),
    Calibrate(calibrate::CalibrateCommand),
    Sweep(sweep::SweepCommand),
    Reproduce(reproduce::ReproduceCommand),
    Printers(catalogue::Printers),
    Cells(catalogue::Cells),
    Solutes(catalogue::Solutes),
    Schema(catalogue::Schema),
    Completions(catalogue::Completions),
}

impl Command {
    /// `parser` describes the whole command line, for shells to complete.
    pub fn run(self, control: &Control, parser: fn() -> clap::Command) -> Result<()> {
        match self {
            Command::Ui(command) => command.run(control),
            Command::Design(command) => command.run(control),
            Command::Estimate(command) => command.run(control),
            Command::New(command) => command.run(),
            Command::Outline(command) => command.run(control),
            Command::Check(command) => command.run(control),
            Command::Repair(command) => command.run(control),
            Command::Simulate(command) => command.run(control),
            Command::Improve(command) => command.run(control),
            Command::Export(command) => command.run(control),
            Command::Plate(command) => command.run(control),
            Command::Calibrate(command) => command.run(control),
            Command::Sweep(command) => command.run(control),
            Command::Reproduce(command) => command.run(control),
            Command::Printers(command) => command.run(),
            Command::Cells(command) => command.run(),
            Command::Solutes(command) => command.run(),
            Command::Schema(command) => command.run(),
            Command::Completions(command) => command.run(parser()),
        }
    }
}
