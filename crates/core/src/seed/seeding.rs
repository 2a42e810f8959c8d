//! Which starting network to make.

use crate::numerics::Random;

/// The most faces that a network may have.
pub const MAX_FACES: usize = 200_000;

/// The most Lloyd steps that may be asked for.
pub const MAX_RELAX: usize = 1000;

/// The paper's five kinds of starting network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// The cells of random sites.
    #[default]
    Voronoi,
    /// A grid of squares.
    Square,
    /// A honeycomb.
    Hexagonal,
    /// The dual of an irregular triangulation, relaxed with springs.
    Relaxed,
    /// An evened triangulation with inner edges removed at random.
    Percolated,
}

/// Which starting network to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Seeding {
    /// Its kind.
    pub pattern: Pattern,
    /// How many faces. The two regular patterns come as near as they can.
    pub faces: usize,
    /// The seed of its random numbers.
    pub seed: u64,
    /// Lloyd steps on the Voronoi sites: more make the cells more even.
    pub relax: usize,
}

impl Seeding {
    /// `faces` Voronoi cells from `seed`, not relaxed.
    pub fn new(faces: usize, seed: u64) -> Self {
        Self { pattern: Pattern::Voronoi, faces, seed, relax: 0 }
    }

    /// The same with another seed, derived from this one: the `attempt`th, where 0 is itself.
    pub fn derived(self, attempt: u64) -> Self {
        let mut random = Random::new(self.seed);
        Self { seed: (0..attempt).fold(self.seed, |_, _| random.bits()), ..self }
    }
}
