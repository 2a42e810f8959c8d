//! What is asked of a stack, and how many layers a block holds.

use perfuse_core::{Chip, MAX_LAYERS, Support};

use crate::design::DesignError;
use crate::printer::Limits;

/// Whatever the printer allows, the gel around layers and risers is this many channel heights thick.
/// A print that is a tenth too wide then still has some.
const THINNEST_WALL: f64 = 0.15;
/// Layers that need this fraction more than the block's thickness fit it, but for rounding.
const ROUNDING: f64 = 1e-9;

/// How many copies of a network there are to be, and how they are joined: the spec's table `[stack]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stacking {
    /// One is a flat network.
    pub layers: usize,
    /// Whether to find the fewest layers that leave no hypoxic gel, in place of `layers`.
    pub fewest_layers: bool,
    /// The risers' diameter in mm. If absent, the least that gives every layer its share of the
    /// flow to within [`SHARE_TOLERANCE`](crate::SHARE_TOLERANCE), or the widest that the
    /// printer's nozzle lays if that is less.
    pub riser: Option<f64>,
    /// What holds up the ink of the upper layers.
    pub support: Support,
}

impl Default for Stacking {
    fn default() -> Self {
        Self { layers: 1, fewest_layers: false, riser: None, support: Support::default() }
    }
}

impl Stacking {
    /// As many layers as `chip` has, with risers of any size.
    pub fn of(chip: &Chip) -> Self {
        let support = chip.stack.as_ref().map_or(Support::default(), |stack| stack.support);
        Self { layers: chip.layers(), support, ..Self::default() }
    }

    /// The same, with exactly this many `layers`.
    pub fn with_layers(self, layers: usize) -> Self {
        Self { layers, fewest_layers: false, ..self }
    }

    /// Whether it asks for one layer and no more.
    pub fn is_flat(&self) -> bool {
        self.layers == 1 && !self.fewest_layers
    }

    /// Refuses more layers than `chip` holds, and risers thinner than its channels.
    pub(crate) fn check(&self, chip: &Chip, limits: Limits) -> Result<(), DesignError> {
        let (asked, most) = (self.layers, most_layers(chip, limits));
        if !self.fewest_layers && !(1..=most).contains(&asked) {
            let (thickness, wall) = (chip.thickness(), wall(chip, limits));
            return Err(DesignError::TooManyLayers { asked, most, thickness, wall });
        }
        let riser = self.riser.filter(|_| !self.is_flat());
        Ok(riser
            .map_or(Ok(()), |riser| perfuse_core::Stack::check_riser(riser, chip.tube.diameter))?)
    }
}

/// The least gel between layers, around risers and under the surfaces, in mm.
pub(super) fn wall(chip: &Chip, limits: Limits) -> f64 {
    limits.min_wall.max(THINNEST_WALL * chip.cross_section().height)
}

/// The most layers that `chip` holds with a wall between them and over them. One always fits.
pub(crate) fn most_layers(chip: &Chip, limits: Limits) -> usize {
    let wall = wall(chip, limits);
    let fitting = (chip.thickness() - wall) / (chip.cross_section().height + wall);
    ((fitting * (1.0 + ROUNDING)) as usize).clamp(1, MAX_LAYERS)
}
