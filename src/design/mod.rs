//! A design: a network in its chip, made from a spec, opened from a file, repaired or improved.

mod contents;
// Making one.
mod improve;
mod optimize;
// Opening one: a `design.json`, or a drawing.
mod drawn;
mod drawn_ports;
mod open;
mod ports;
mod recorded_cells;
mod recorded_regions;
mod stored;
// What needs no study of it.
mod check;
mod export;
mod permit;
// Printing it, and calibrating its printer.
mod calibration;
mod ink_printer;
mod plate;
mod wells;

pub use calibration::Calibration;
pub use check::{RuleCheck, broken_rule, skipped_json};
pub use contents::{Design, EDIT, Optimization};
pub use export::{Export, Exported};
pub use improve::IMPROVE;
pub use ink_printer::{GCODE_EXTENSIONS, bench_steps};
pub use open::RECORD_FILE;
pub use plate::PlateExport;
pub use recorded_cells::{
    RecordedCells, cell_types_in, cell_types_of, has_inherited_half_saturation,
};
