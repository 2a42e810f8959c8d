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

mod calibration;
mod cautions;
mod error;
mod homing;
mod instructions;
mod job;
mod machine;
mod plate;
mod plate_map;
mod plunger;
mod preview;
mod stack;
mod syntax;

use perfuse_core::{Chip, Graph};
use perfuse_fab::toolpath::Dispenser;

pub use error::GcodeError;
pub use job::Program;
pub use preview::preview;

// Shared with the library, and no part of the API.
#[doc(hidden)]
pub use calibration::calibration;
#[doc(hidden)]
pub use instructions::preparation;
#[doc(hidden)]
pub use plate::{PlateProgram, Sample, plate};

use crate::layout::extent;
use crate::notation::decimal;
use job::{Job, Print};

/// G-code that writes each channel and lead once, with the chip in the middle of the bed. A stack
/// is written from the bottom up, with its risers as pillars.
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
    dispenser.check()?;
    let mut prints = Print::of(chip, graph, dispenser)?;
    let (ink, clearance) = (job::ink(&prints), job::clearance(&prints, dispenser, bed[2]));
    job::check_room([ink.size().x, ink.size().y, clearance], bed)?;
    let shift = job::centring(extent(chip, graph), ink, bed, dispenser.origin);
    prints.iter_mut().for_each(|print| print.shift = shift);

    let [x, y] = [shift.x, shift.y].map(|place| decimal(place, 3));
    let facts = vec![format!("The design's origin is at X{x} Y{y}")];
    let mut instructions = preparation(chip, graph, dispenser).to_vec();
    instructions.push(instructions::travel(clearance));
    instructions.extend(instructions::unchecked_steps(dispenser));
    let (waiting_place, _) = instructions::waiting_place_on_bed(chip, graph);
    let support = instructions::Support::new(chip, graph, dispenser, chip.outline.area());
    let (title, warnings) = (("Design", name), Vec::from_iter(support.warning(chip)));
    Ok(Job { dispenser, title, prints, clearance, waiting_place, facts, instructions, warnings }
        .write())
}
