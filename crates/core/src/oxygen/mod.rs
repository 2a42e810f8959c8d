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

mod adapt;
mod field;
mod gradient;
mod layers;
mod linear;
mod margins;
mod measure;
mod mesh;
mod model;
mod resolution;
mod stream;
mod verdict;
mod wall;
mod worst_point;

pub use field::Field;
pub use gradient::SoftMinimum;
pub use margins::{failing_demand, flow_needed, thickness_needed};
pub use verdict::{AMPLE_MARGIN, FED_MARGIN, Verdict};

pub(crate) use worst_point::WorstPoint;

use crate::chip::{Chip, OutOfRange};
use crate::numerics::Singular;

// Shared with the sibling crates, and no part of the API.
/// Of O₂, in kg/mol.
#[doc(hidden)]
pub const MOLAR_MASS: f64 = 0.032;
/// Of oxygen in medium at 37 °C, in kg/m³ per mmHg: 1.3 µM. It is a starting value: media differ.
#[doc(hidden)]
pub const SOLUBILITY: f64 = 1.3e-3 * MOLAR_MASS;

/// How to solve for a field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Divides the size of the mesh's elements: from 0.25 to 16, and 1 by default.
    pub fineness: f64,
    /// Whether medium flows. If not, the channels are full of still medium, which supplies nothing.
    pub pump: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { fineness: 1.0, pump: true }
    }
}

impl Settings {
    /// The factor on the flow.
    fn pumping(&self) -> f64 {
        f64::from(self.pump)
    }
}

/// Why there is no field.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum FieldError {
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    #[error(transparent)]
    Singular(#[from] Singular),
    #[error("the network has no ports, so no medium flows; add an inlet and an outlet")]
    NoPorts,
    #[error("the channels leave no gel inside the outline; use thinner or fewer channels")]
    NoGel,
    #[error(
        "the oxygen field needs about {needed} unknowns, past the limit of {limit}; \
         solve a smaller chip with faces of the same size, or leave the oxygen field out"
    )]
    TooLarge { needed: usize, limit: usize },
    #[error(
        "the oxygen field does not converge; check the flow, the demand and the diffusivities \
         for a wrong unit"
    )]
    NoConvergence,
}

/// The level below which gel is hypoxic.
fn threshold(chip: &Chip) -> f64 {
    chip.tissue.hypoxia / chip.perfusion.concentration
}

fn within(name: &'static str, value: f64, least: f64, most: f64) -> Result<(), OutOfRange> {
    let refusal = OutOfRange { name, value, least, most, unit: "times" };
    if (least..=most).contains(&value) { Ok(()) } else { Err(refusal) }
}
