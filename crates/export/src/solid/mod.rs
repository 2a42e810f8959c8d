//! The solids that a chip is made from, as meshes and as STEP models.
//!
//! Every part has the design's x and y, with the channels' centre lines at z = 0.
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

mod block;
mod duct;
mod error;
mod extrusion;
mod frame;
mod height_field;
mod leads;
mod mesh;
mod notes;
mod opening;
mod plane;
mod plate;
mod profile;
mod region;
mod side_walls;
mod socket;
mod step;
mod surface;
mod three_mf;
mod tooling;
mod verify;

use perfuse_core::{Chip, Needle, Network, Port};

pub use error::SolidError;
pub use mesh::Mesh;
pub use tooling::Tooling;

/// Without a chord error, facets stray by this fraction of the radius: 18 around a channel.
const DEFAULT_CHORD_ERROR: f64 = 1.0 / 60.0;

/// A solid that can be made from a design.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The network itself: the sacrificial template.
    #[default]
    Channels,
    /// A plate with the network raised on it, to cast PDMS or gel on.
    Master,
    /// A plate with the network as grooves, to cast the sacrificial material in.
    Mold,
    /// The block with the network hollow inside it, and a socket at each port.
    Chip,
    /// A wall around the outline that holds the needles, to pour the gel in.
    Frame,
}

impl Part {
    /// Every part.
    pub const ALL: [Part; 5] = [Part::Channels, Part::Master, Part::Mold, Part::Chip, Part::Frame];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Part::Channels => "channels",
            Part::Master => "master",
            Part::Mold => "mold",
            Part::Chip => "chip",
            Part::Frame => "frame",
        }
    }
}

/// All that a part is made from.
#[derive(Clone, Copy)]
struct Job<'a> {
    chip: &'a Chip,
    network: &'a Network,
    tooling: &'a Tooling,
}

impl<'a> Job<'a> {
    fn new(chip: &'a Chip, network: &'a Network, tooling: &'a Tooling) -> Result<Self, SolidError> {
        chip.check()?;
        tooling.check()?;
        Ok(Self { chip, network, tooling })
    }

    fn radius(&self) -> f64 {
        self.chip.tube.radius()
    }

    fn needle(&self, port: &Port) -> Needle {
        Needle::at(port, self.tooling.needle, self.chip.tube.diameter)
    }

    fn needle_radius(&self, port: &Port) -> f64 {
        self.needle(port).outside() / 2.0
    }

    /// Half the height of a chip or a frame: enough for the tissue, and a wall over every bore.
    fn half_height(&self, sockets: &socket::Sockets) -> f64 {
        let bore = self.radius().max(1.04 * sockets.widest_side());
        (self.chip.thickness() / 2.0).max(bore + self.tooling.wall)
    }

    /// How far a facet may stray from a curved surface, in mm.
    fn chord_error(&self) -> f64 {
        self.tooling.chord_error.unwrap_or(self.radius() * DEFAULT_CHORD_ERROR)
    }

    /// The least distance that survives rounding to `f32` anywhere in the part, in mm.
    fn resolution(&self) -> f64 {
        let boxes = [self.network.graph().bounds(), self.chip.outline.bounds()];
        let farthest = boxes.map(|b| b.min.coords.amax().max(b.max.coords.amax()));
        let margin = self.chip.tube.diameter + self.tooling.rim;
        (farthest[0].max(farthest[1]) + margin) * 3.0 * f64::from(f32::EPSILON)
    }
}

/// A part as a verified mesh.
pub fn mesh(
    chip: &Chip,
    network: &Network,
    part: Part,
    tooling: &Tooling,
) -> Result<Mesh, SolidError> {
    let job = Job::new(chip, network, tooling)?;
    match part {
        Part::Channels => height_field::channels(job),
        Part::Master => plate::mesh(job, plate::Polarity::Ridges),
        Part::Mold => plate::mesh(job, plate::Polarity::Grooves),
        Part::Chip => block::Block::new(job)?.mesh(),
        Part::Frame => frame::Frame::new(job)?.mesh(),
    }
}

/// A part as the text of a STEP file (AP214, mm) that holds one solid called `name`.
pub fn step(
    chip: &Chip,
    network: &Network,
    part: Part,
    tooling: &Tooling,
    name: &str,
) -> Result<String, SolidError> {
    step::write(Job::new(chip, network, tooling)?, part, name)
}

/// What the user should know about a part, in sentences: the section that it really has, its size
/// if that exceeds the outline's, and its needles. Only [`mesh`] says whether it can be made.
pub fn notes(chip: &Chip, network: &Network, part: Part, tooling: &Tooling) -> Vec<String> {
    Job::new(chip, network, tooling).and_then(|job| notes::on(job, part)).unwrap_or_default()
}
