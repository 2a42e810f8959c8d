//! The solids that a chip is made from, as meshes and as STEP models.
//!
//! Every part has the design's x and y, with z = 0 at half the gel's height, where a flat
//! network's centre lines are.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `part_kind`, `tooling`, `job` | The inputs: which part, its sizes and its tolerances |
//! | `section` | The cross-section of a channel or a ridge |
//! | `footprint` | What channels of differing widths stand on |
//! | `parts` | The shape of each part, with its leads and sockets |
//! | `meshing` | Triangulated surfaces, and the check that they close into a solid |
//! | `wavefront` | Exact offsets of the centre lines, which give a STEP model its edges |
//! | `formats` | The writers of STL, 3MF and STEP |
//! | `notes`, `error` | What the user is told about a part |
//!
//! ```
//! use perfuse_core::{Chip, Graph, Network, NodeId, Outline, Section, Tube};
//! use perfuse_export::solid::{self, Part, Tooling};
//!
//! let ring = Outline::rectangle(10.0, 10.0)?;
//! let edges = (0..4).map(|i| [NodeId(i), NodeId((i + 1) % 4)]).collect();
//! let network = Network::new(Graph::new(ring.outer().to_vec(), edges, vec![])?, None)?;
//! let chip = Chip::new(ring.clone(), ring, Tube { diameter: 1.0, section: Section::Round });
//!
//! let mesh = solid::mesh(&chip, &network, Part::Channels, &Tooling::default())?;
//! assert!((mesh.volume() / (40.0 * chip.tube.area()) - 1.0).abs() < 0.02);
//! assert_eq!(mesh.stl().len(), 84 + 50 * mesh.triangles().len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod footprint;
mod formats;
mod job;
mod meshing;
mod notes;
mod part_kind;
mod parts;
mod section;
mod tooling;
mod wavefront;

use perfuse_core::{Chip, Network, Point};

pub use error::SolidError;
pub use meshing::mesh::Mesh;
pub use part_kind::Part;
pub use tooling::Tooling;

use crate::enclosing_circle::enclosing_circle;
use job::Job;
use parts::{block, channels, frame, plate};

/// A part as a verified mesh.
pub fn mesh(
    chip: &Chip,
    network: &Network,
    part: Part,
    tooling: &Tooling,
) -> Result<Mesh, SolidError> {
    let job = Job::of(part, chip, network, tooling)?;
    match part {
        Part::Channels => channels::mesh(job),
        Part::Master => plate::mesh(job, plate::Polarity::Ridges),
        Part::Mold => plate::mesh(job, plate::Polarity::Grooves),
        Part::Chip => within_well(block::Block::new(job)?.mesh()?, part, tooling),
        Part::Frame => within_well(frame::Frame::new(job)?.mesh()?, part, tooling),
        Part::Mask => Err(SolidError::Flat),
    }
}

/// Refuses a part that is to stand in a well, and is too wide for it.
fn within_well(mesh: Mesh, part: Part, tooling: &Tooling) -> Result<Mesh, SolidError> {
    let Some(well) = tooling.well else { return Ok(mesh) };
    let from_above = |&[x, y, _]: &[f32; 3]| Point::new(x.into(), y.into());
    let across =
        2.0 * enclosing_circle(&mesh.vertices().iter().map(from_above).collect::<Vec<_>>()).1;
    if across > well { Err(SolidError::WiderThanWell { part, across, well }) } else { Ok(mesh) }
}

/// A part as the text of a STEP file (AP214, mm) that holds one solid called `name`.
pub fn step(
    chip: &Chip,
    network: &Network,
    part: Part,
    tooling: &Tooling,
    name: &str,
) -> Result<String, SolidError> {
    formats::step::write(Job::of(part, chip, network, tooling)?, part, name)
}

/// What the user should know about a part, in sentences: the section that it really has, its size
/// if that exceeds the outline's, and its needles. Only [`mesh`] says whether it can be made.
pub fn notes(chip: &Chip, network: &Network, part: Part, tooling: &Tooling) -> Vec<String> {
    Job::of(part, chip, network, tooling).and_then(|job| notes::on(job, part)).unwrap_or_default()
}
