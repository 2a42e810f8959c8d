//! The checked inputs of a part, and the tolerances that follow from them.

use perfuse_core::{Chip, Needle, Network, Port};

use super::error::SolidError;
use super::tooling::Tooling;

/// The default chord error, as a fraction of the radius. It gives a round channel 18 facets.
const DEFAULT_CHORD_ERROR: f64 = 1.0 / 60.0;
/// Vertices stay at least this many `f32` steps apart, chosen so that rounding cannot merge them.
const RESOLUTION_ULPS: f64 = 3.0;

/// The chip, network and sizes that a part is made from.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub chip: &'a Chip,
    pub network: &'a Network,
    pub tooling: &'a Tooling,
}

impl<'a> Job<'a> {
    pub fn new(
        chip: &'a Chip,
        network: &'a Network,
        tooling: &'a Tooling,
    ) -> Result<Self, SolidError> {
        chip.check()?;
        tooling.check()?;
        Ok(Self { chip, network, tooling })
    }

    pub fn radius(&self) -> f64 {
        self.chip.tube.radius()
    }

    pub fn needle(&self, port: &Port) -> Needle {
        Needle::at(port, self.tooling.needle, self.chip.tube.diameter)
    }

    pub fn needle_radius(&self, port: &Port) -> f64 {
        self.needle(port).outside() / 2.0
    }

    /// How far a facet may stray from a curved surface, in mm.
    pub fn chord_error(&self) -> f64 {
        self.tooling.chord_error.unwrap_or(self.radius() * DEFAULT_CHORD_ERROR)
    }

    /// The least distance that survives rounding to `f32` anywhere in the part, in mm.
    pub fn resolution(&self) -> f64 {
        let boxes = [self.network.graph().bounds(), self.chip.outline.bounds()];
        let farthest = boxes.map(|b| b.min.coords.amax().max(b.max.coords.amax()));
        let margin = self.chip.tube.diameter + self.tooling.rim;
        (farthest[0].max(farthest[1]) + margin) * RESOLUTION_ULPS * f64::from(f32::EPSILON)
    }
}
