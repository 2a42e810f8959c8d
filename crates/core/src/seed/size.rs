//! How large a starting network is to be.

use crate::tiling::{RingPaths, Tiling};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Size {
    Faces(usize),
    /// Of all channels, rings included, in mm.
    Length(f64),
}

impl Size {
    /// What is asked for, in its own unit.
    pub fn amount(self) -> f64 {
        match self {
            Size::Faces(faces) => faces as f64,
            Size::Length(length) => length,
        }
    }

    /// The one of a `length` and a `count` that is in its unit.
    pub fn measure(self, length: f64, count: usize) -> f64 {
        match self {
            Size::Faces(_) => count as f64,
            Size::Length(_) => length,
        }
    }

    /// How many cells a square grid of this size has.
    pub fn grid_cells(self, paths: &RingPaths) -> f64 {
        match self {
            Size::Faces(faces) => faces as f64,
            // A grid of n squares in an area A has 2√(nA) of channel, with half of the ring.
            Size::Length(length) => paths.region.area() / (2.0 * paths.pitch(length)).powi(2),
        }
    }

    pub fn of(self, tiling: &Tiling) -> f64 {
        self.measure(tiling.total_length().0, tiling.faces.len())
    }

    /// What is left for the channels between the rings: their length, or their number. Each adds a
    /// face, but for one to each hole.
    pub fn beyond_rings(self, paths: &RingPaths) -> f64 {
        match self {
            Size::Faces(faces) => (faces + paths.all.len()) as f64 - 2.0,
            Size::Length(length) => (length - paths.length()).max(0.0),
        }
    }
}
