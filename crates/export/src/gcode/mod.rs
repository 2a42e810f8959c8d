//! G-code that writes a network in sacrificial ink. No output has met a real printer.
//!
//! ```
//! use perfuse_core::{Chip, Graph, NodeId, Outline, Section, Tube};
//! use perfuse_export::gcode;
//! use perfuse_fab::toolpath::Dispenser;
//!
//! let ring = Outline::rectangle(20.0, 10.0)?;
//! let edges = (0..4).map(|i| [NodeId(i), NodeId((i + 1) % 4)]).collect();
//! let graph = Graph::new(ring.outer().to_vec(), edges, Vec::new())?;
//! let chip = Chip::new(ring.clone(), ring, Tube { diameter: 1.0, section: Section::Square });
//! let program = gcode::write(&chip, &graph, &Dispenser::default(), [200.0; 3], "ring")?;
//! assert_eq!((program.strokes, program.ink_volume), (1, 60.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod machine;
mod preview;

use perfuse_core::geometry::Bounds;
use perfuse_core::{Chip, Graph, OutOfRange, Vector};
use perfuse_fab::toolpath::{Dispenser, DispenserError, Head, Origin, strokes};

use crate::layout::extent;
use crate::notation::{decimal, figure, one_line};
use machine::{MIN_SPEED, Machine};
pub use preview::preview;

/// A longer name is cut short in the header, in characters.
const LONGEST_NAME: usize = 80;

/// A file for a printer, and what running it takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// The G-code.
    pub text: String,
    /// From the start of the first stroke, without acceleration or the start and end code.
    pub seconds: f64,
    /// The ink that leaves the nozzle, priming included, in mm³.
    pub ink_volume: f64,
    /// How many unbroken lines of ink it writes.
    pub strokes: usize,
}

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
        if *axis == 'z' { "a lower lift or print height" } else { "a smaller chip" }
    )]
    OffBed { axis: char, needed: f64, room: f64 },
    #[error(
        "the nozzle would write at {} mm/s, but must be from {MIN_SPEED} mm/s to its travel speed of \
         {most} mm/s; change the syringe's speed, or the pneumatic head's pressure and its flow",
        figure(*speed)
    )]
    Speed { speed: f64, most: f64 },
}

/// G-code that writes each channel and lead once, with the chip in the middle of the bed.
///
/// `bed` is the printer's room along x, y and z, in mm. Zero means no limit along that axis,
/// and the chip then starts at the origin. `name` goes into a comment.
pub fn write(
    chip: &Chip,
    graph: &Graph,
    dispenser: &Dispenser,
    bed: [f64; 3],
    name: &str,
) -> Result<Program, GcodeError> {
    chip.check()?;
    dispenser.check()?;
    let section = chip.tube.area() * dispenser.flow_factor;
    let speed = match &dispenser.head {
        Head::Syringe(syringe) => syringe.speed,
        Head::Pneumatic(head) => head.flow / section,
    };
    if !(MIN_SPEED..=dispenser.travel_speed).contains(&speed) {
        return Err(GcodeError::Speed { speed, most: dispenser.travel_speed });
    }
    let print_height = dispenser.print_height.unwrap_or(chip.tube.diameter);
    // Ink lies on the bed, or, in a support bath, around the nozzle's tip.
    let travel_height = chip.tube.diameter.max(print_height + chip.tube.radius()) + dispenser.lift;
    let ink = graph.bounds().grown(chip.tube.radius());
    let needs = [ink.size().x, ink.size().y, travel_height];
    for ((axis, needed), room) in ['x', 'y', 'z'].into_iter().zip(needs).zip(bed) {
        if !(room == 0.0 || needed <= room) {
            return Err(GcodeError::OffBed { axis, needed, room });
        }
    }

    let shift = shift(extent(chip, graph), ink, bed, dispenser.origin);
    let strokes = strokes(graph);
    let mut machine = Machine::new(dispenser, section, speed, [print_height, travel_height]);
    machine.start();
    for (i, stroke) in strokes.iter().enumerate() {
        machine.stroke(i, stroke.points.iter().map(|point| point + shift));
    }
    machine.code(&dispenser.end_code);
    let Machine { text, seconds, ink_volume, .. } = machine;
    let program = Program { text, seconds, ink_volume, strokes: strokes.len() };
    Ok(Program { text: header(&program, name, chip, shift) + &program.text, ..program })
}

/// The translation that centres `chip` on the bed, clamped to keep `ink` on it and rounded as
/// positions are.
fn shift(chip: Bounds, ink: Bounds, bed: [f64; 3], origin: Origin) -> Vector {
    Vector::from_fn(|axis, _| {
        let is_limited = bed[axis] != 0.0 && bed[axis].is_finite();
        let room = if is_limited { bed[axis] } else { chip.size()[axis] };
        let low = if origin == Origin::Centre { -room / 2.0 } else { 0.0 };
        let centred = low + room / 2.0 - chip.centre()[axis];
        machine::rounded(centred.min(low + room - ink.max[axis]).max(low - ink.min[axis]))
    })
}

fn header(program: &Program, name: &str, chip: &Chip, shift: Vector) -> String {
    let name = one_line(&name.chars().take(LONGEST_NAME).collect::<String>());
    let seconds = program.seconds.round() as u64;
    let lines = [
        format!("Design: {}", name.trim()),
        "Written by perfuse. Try it in the air before it meets ink.".to_owned(),
        format!("Channels: {} mm, in {} strokes", decimal(chip.tube.diameter, 4), program.strokes),
        format!("Time: {} min {} s", seconds / 60, seconds % 60),
        format!("Ink volume: {} uL", decimal(program.ink_volume, 3)),
        format!("The design's origin is at X{} Y{}", decimal(shift.x, 3), decimal(shift.y, 3)),
    ];
    lines.map(|line| format!("; {line}\n")).concat()
}
