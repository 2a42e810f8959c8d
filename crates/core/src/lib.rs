//! The geometry and physics of perfusion networks, and the methods that make their supply uniform.
//!
//! ```
//! use perfuse_core::equalize::Local;
//! use perfuse_core::{Chip, Metrics, Outline, PaperLaw, PortRequest, Section, Seeding, Tube};
//!
//! // The paper's benchmark: a 100 mm square, 1 mm channels and 100 µL/min.
//! let square = Outline::rectangle(100.0, 100.0)?;
//! let chip = Chip::new(square.clone(), square, Tube { diameter: 1.0, section: Section::Round });
//! let ports = PortRequest::far_apart(&chip, 100.0 / 60.0);
//! let start = perfuse_core::seed_network(&chip, &ports, Seeding::new(50, 1))?;
//!
//! let law = PaperLaw::new(&chip.tube, &chip.perfusion);
//! let outcome = Local::new(&law, 0.01).run(&chip, &start, &mut |_| {})?;
//! assert!(Metrics::of(&chip, &start)?.cv > 0.3);
//! assert!(Metrics::of(&chip, &outcome.network)?.cv < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those above it.

// Sparse Cholesky factorization, union–find, statistics and random numbers.
mod numerics;
// Points, segments, polygons and outlines, with exact predicates.
pub mod geometry;
// The names that enums have in files.
mod named;
// Needles, by their gauge.
mod needle;
// Settings that are declared once. Shared with the sibling crates, and no part of the API.
#[doc(hidden)]
pub mod parameter;
// The gel, the medium, the ring channels and the layers of a stack.
mod chip;
// Graphs, planar networks, their channels and their ports.
mod network;
// The area that the channels cover, as lines and arcs.
pub mod footprint;
// Poiseuille flow, the paper's uptake law, and measures of a network.
mod transport;
// The form of a network whose junctions can move and whose topology can change.
mod tiling;
// Progress reports and cancellation.
mod monitor;
// Long jobs on all cores.
mod parallel;
// Starting networks: meshes, ladders and lanes.
mod seed;
// The oxygen field in the gel, by finite elements.
pub mod oxygen;
// The optimizers that move junctions until the supply is uniform.
pub mod equalize;

pub use chip::{
    Chip, Cover, CrossSection, MAX_LAYERS, MAX_REGIONS, Perfusion, Region, RingError, RingRoom,
    Section, Solute, Stack, Support, Tissue, Tube,
};
pub use geometry::outline::{MAX_OUTLINE_POINTS, OUTLINE_CHORD_ERROR, Outline, OutlineError};
pub use geometry::segment_index::SegmentIndex;
pub use geometry::{Point, Vector};
pub use monitor::Monitor;
pub use named::Named;
pub use needle::{Needle, UnknownGauge};
pub use network::{
    Blockage, BlockageError, Channel, ChannelId, Channels, EdgeId, Entry, FaceId, Graph,
    GraphError, Loop, Mending, Network, NetworkError, NodeId, Opening, Port, PortError,
    PortRequest, Walls,
};
pub use numerics::{Singular, mean, variation};
pub use parameter::OutOfRange;
pub use seed::{MAX_FACES, MAX_RELAX, Pattern, SeedError, Seeding, seed_network};
pub use transport::{
    FaceMeasures, Flow, Metrics, PaperLaw, Passage, SmallDecayLaw, UptakeLaw, ensemble,
    uptake_densities,
};

// Shared with the sibling crates, and no part of the API.
#[doc(hidden)]
pub use chip::{ChannelShape, DemandMap, Piece, SectionName};
#[doc(hidden)]
pub use geometry::outline::{from_line_string, painted, to_line_string};
#[doc(hidden)]
pub use monitor::{CancelOnly, watching};
#[doc(hidden)]
pub use network::{Edit, EditError};
#[doc(hidden)]
pub use numerics::DisjointSets;
#[doc(hidden)]
pub use parallel::{map_in_parallel, successes};
#[doc(hidden)]
pub use seed::{Start, Starts, seed_network_monitored};
#[doc(hidden)]
pub use transport::{Pipe, PipeKind, Pipework, Reservoir};
