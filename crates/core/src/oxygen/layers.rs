//! The levels through the slab's depth, as finite volumes.

use crate::chip::Tissue;

/// A value for each [`Zone`](super::mesh::Zone): beside the channels, then over and under them.
pub(super) type PerZone = [f64; 2];

/// Levels inside a channel hold no gel. They keep this fraction of the gel's conductance, so that
/// the matrix is not singular; it is chosen too small to matter.
const MIN_CONDUCTANCE: f64 = 1e-9;
/// A layer thinner than this fraction of the thickest is not halved. Empirical: it saves unknowns
/// where little error arises.
const THIN_LAYER: f64 = 0.1;
/// Gel over a duct counts in full from this fraction of the duct's half height: 25 µm over a square
/// channel of 0.5 mm. It is a modelling choice, below the 2/√π − 1 = 0.128 that a round channel's
/// duct always has.
const THINNEST_COVER: f64 = 0.1;

/// One finite volume through the depth.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DepthLevel {
    /// Above the channels' plane, in mm.
    pub height: f64,
    /// The depth of gel that it stands for, in mm.
    pub depth: PerZone,
    /// Beside a channel, the fraction of the side wall that it touches. Over or under one, how many
    /// of the duct's roof and floor it touches: two where it stands for its mirror image too.
    pub wall: PerZone,
    /// The transfer coefficient of the surfaces that it bears, in mm/s.
    pub transfer: PerZone,
    /// The depth of gel between it and the level below, in mm.
    pub below: PerZone,
    /// The conductance per area to the level below, in mm/s.
    pub down: PerZone,
}

/// Where the levels are. Heights are in mm above the channels' plane.
#[derive(Clone, Debug)]
pub(super) struct Layering {
    /// From the bottom to the top, symmetric about zero, with the ducts' floor and roof among them.
    heights: Vec<f64>,
    roof: f64,
    /// Whether they are merged into one level, which is the coarsest way to solve a sealed slab.
    is_merged: bool,
}

impl Layering {
    /// Levels at the heights `upper` and at their mirror images. `upper` rises from zero or above,
    /// through the ducts' `roof`, to the surface.
    pub fn new(upper: &[f64], roof: f64) -> Self {
        let lower = upper.iter().rev().filter(|&&z| z > 0.0).map(|z| -z);
        Self { heights: lower.chain(upper.iter().copied()).collect(), roof, is_merged: false }
    }

    pub fn merged(self) -> Self {
        Self { is_merged: true, ..self }
    }

    /// The next finer layering: merged levels are parted, and otherwise the layers are halved.
    pub fn refined(&self) -> Self {
        let least = if self.is_merged { f64::INFINITY } else { THIN_LAYER * self.thickest() };
        let mut heights = vec![self.heights[0]];
        for pair in self.heights.windows(2) {
            heights.extend((pair[1] - pair[0] > least).then(|| pair[0].midpoint(pair[1])));
            heights.push(pair[1]);
        }
        Self { heights, roof: self.roof, is_merged: false }
    }

    /// Of its layers, in mm.
    pub fn thickest(&self) -> f64 {
        self.heights.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max)
    }

    /// The factor, from 0 to 1, on transfer through a duct's roof and the surface over it. It falls
    /// to zero with the gel between them, so that the field is continuous in the slab's thickness.
    pub fn cover_factor(&self) -> f64 {
        let cover = self.heights[self.heights.len() - 1] - self.roof;
        (cover / (THINNEST_COVER * self.roof)).min(1.0)
    }

    /// From the bottom up. If top and bottom match, each level also stands for its mirror image.
    pub fn levels(&self, gel: &Tissue) -> Vec<DepthLevel> {
        let mut levels = self.sealed_levels(gel.diffusivity, gel.top == gel.bottom);
        let last = levels.len() - 1;
        let lowest = if gel.top == gel.bottom { last } else { 0 };
        for (level, transfer) in [(last, gel.top), (lowest, gel.bottom)] {
            levels[level].transfer[0] += transfer;
            levels[level].transfer[1] += transfer * self.cover_factor();
        }
        levels
    }

    /// The levels of a sealed slab; those of its upper half, counted twice, if `mirrored`.
    pub fn sealed_levels(&self, diffusivity: f64, mirrored: bool) -> Vec<DepthLevel> {
        let (heights, count) = (&self.heights, self.heights.len());
        let level_of = |i: usize| match (self.is_merged, mirrored) {
            (true, _) => 0,
            (_, true) => i.max(count - 1 - i) - count / 2,
            _ => i,
        };
        let mut levels = vec![DepthLevel::default(); level_of(count - 1) + 1];
        for (i, &height) in heights.iter().enumerate() {
            levels[level_of(i)].height = height;
            levels[level_of(i)].wall[1] +=
                if height.abs() == self.roof { self.cover_factor() } else { 0.0 };
        }
        for i in 1..count {
            let gap = heights[i] - heights[i - 1];
            let is_beside = heights[i].midpoint(heights[i - 1]).abs() < self.roof;
            let gel = [gap, if is_beside { 0.0 } else { gap }];
            let ends = [level_of(i - 1), level_of(i)];
            for end in ends {
                levels[end].depth = [0, 1].map(|zone| levels[end].depth[zone] + gel[zone] / 2.0);
                levels[end].wall[0] += if is_beside { gap / (4.0 * self.roof) } else { 0.0 };
            }
            if ends[0] != ends[1] {
                let level = &mut levels[ends[0].max(ends[1])];
                for (zone, depth) in gel.into_iter().enumerate() {
                    level.below[zone] += depth;
                    level.down[zone] += diffusivity * (depth / gap).max(MIN_CONDUCTANCE) / gap;
                }
            }
        }
        levels
    }
}

/// The sum over both zones of `a` times `b`.
pub(super) fn dot(a: PerZone, b: PerZone) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
