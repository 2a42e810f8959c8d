//! Oxygen where the cells are: diffusion and consumption in the gel, coupled to the stream.
//!
//! `docs/oxygen.md` states the model, the method and its accuracy. Concentrations are fractions
//! of the inlet's throughout.
//!
//! ```
//! use perfuse_core::oxygen::Field;
//! use perfuse_core::{Chip, Graph, Network, NodeId, Outline, Port, Section, Tube};
//!
//! // One ring channel along the edge of a 10 mm square, perfused from corner to corner.
//! let square = Outline::rectangle(10.0, 10.0)?;
//! let edges = (0..4).map(|i| [NodeId(i), NodeId((i + 1) % 4)]).collect();
//! let ports = vec![Port::new(NodeId(0), 1.0), Port::new(NodeId(2), -1.0)];
//! let network = Network::new(Graph::new(square.outer().to_vec(), edges, ports)?, None)?;
//! let chip = Chip::new(square.clone(), square, Tube { diameter: 1.0, section: Section::Round });
//!
//! let field = Field::solve(&chip, &network)?;
//! assert!(field.min() > 0.6 && field.hypoxic_fraction() == 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// What is asked, and what is answered.
mod blockages;
mod error;
mod field;
mod margins;
mod rank;
mod root;
mod settings;
mod strain;
mod transient;
mod verdict;
// The chip as finite volumes.
mod demand;
mod discretization;
mod ducts;
mod gel;
mod layers;
mod lines;
mod mesh;
mod patches;
mod resolution;
mod risers;
mod stream;
mod upwind;
// The channels' walls.
mod cut;
mod multipole;
mod tube;
mod wall;
// The equations, and their solution.
mod balance;
mod kinetics;
mod linear;
mod measure;
// Error estimation and refinement.
mod adapt;
mod estimate;
// What any network could do, from closed forms.
mod ideal;
mod lane_cell;
// For optimizers: the quick model that steers ours, and the full field's gradient.
mod planar;
mod shape_derivative;
mod soft_minimum;

pub use blockages::BlockedChannel;
pub use error::FieldError;
pub use field::Field;
pub use gel::GelMesh;
pub use margins::{failing_demand, flow_needed, thickness_needed};
#[doc(hidden)]
pub use margins::{failing_demand_monitored, flow_needed_monitored, thickness_needed_monitored};
pub use settings::Settings;
pub use soft_minimum::SoftMinimum;
pub use transient::{Arrival, Moment, PumpOff};
pub use verdict::{AMPLE_MARGIN, FED_MARGIN, Verdict};

pub(crate) use error::ok_unless_cancelled;
pub(crate) use planar::{PlanarModel, PlanarOxygen};

// Shared with the sibling crates, and no part of the API.
#[doc(hidden)]
pub use {
    blockages::rank_blockages, ideal::Ideal, rank::rough_merit, strain::strains_duct_model,
    verdict::threshold,
};
/// Of O₂, in kg/mol.
#[doc(hidden)]
pub const MOLAR_MASS: f64 = 0.032;
/// Of oxygen in medium at 37 °C, in kg/m³ per mmHg: 1.3 µM. It is a starting value: media differ.
#[doc(hidden)]
pub const SOLUBILITY: f64 = 1.3e-3 * MOLAR_MASS;
