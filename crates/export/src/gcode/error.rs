//! Why there is no G-code.

use perfuse_core::OutOfRange;
use perfuse_fab::toolpath::{Dialect, DispenserError};

use super::machine::MIN_SPEED;
use crate::notation::{decimal, figure};

/// Why there is no G-code.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum GcodeError {
    #[error(transparent)]
    Chip(#[from] OutOfRange),
    #[error("in the printer's profile, {0}")]
    Dispenser(#[from] DispenserError),
    #[error(
        "the print needs {} mm along {axis}, but the bed has {room} mm; use a larger printer, or \
         {}", decimal(*needed, 3),
        if *axis == 'z' { "a lower clearance, lift or print height" } else { "a smaller chip" }
    )]
    OffBed { axis: char, needed: f64, room: f64 },
    #[error(
        "the nozzle would write at {} mm/s, but must be from {MIN_SPEED} mm/s to its travel speed of \
         {most} mm/s; change the syringe's speed, or the pneumatic head's pressure and its flow",
        figure(*speed)
    )]
    Speed { speed: f64, most: f64 },
    #[error(
        "well {well} needs a bed of {} mm along {axis}, but the bed has {room} mm; use a larger \
         printer{}", decimal(*needed, 1),
        if *axis == 'z' { ", or a lower plate or clearance" } else { ", or other wells" }
    )]
    WellOffBed { well: String, axis: char, needed: f64, room: f64 },
    #[error(
        "the nozzle's outside diameter is not known, and it must clear the wall of a well; give \
         tip_diameter in the profile's [gcode], or set printer.nozzle to a gauge"
    )]
    NoTipDiameter,
    #[error("{design} does not fit well {well}: {why}")]
    TooWide { design: String, well: String, why: String },
    #[error(
        "{design} does not fit well {well}: it is {} mm thick, and the well is {} mm deep; design \
         it with a tissue.thickness under that, or use a deeper plate",
        figure(*thickness), figure(*depth)
    )]
    TooThick { design: String, well: String, thickness: f64, depth: f64 },
    #[error(
        "the tip would write {} mm up, in a well that is {} mm deep; lower the profile's \
         print_height", figure(*height), figure(*depth)
    )]
    AboveWell { height: f64, depth: f64 },
    #[error(
        "the profile has plate_zero = \"a1\", but its start code homes x and y, which moves zero to \
         the bed's corner; set plate_zero = \"bed\", or take G28 out and set zero yourself"
    )]
    HomedOffPlate,
    #[error(
        "a nozzle lays one round line, but these channels are rectangles or differ in width; \
         `perfuse repair` with channel.section=round brings them to one diameter"
    )]
    NotOneDiameter,
    #[error(
        "no code is known that makes {0} wait while gel is cast under a layer; print in a support \
         bath, with --set stack.support=bath"
    )]
    NoPause(Dialect),
}
