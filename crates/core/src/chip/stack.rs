//! Layers of one network, joined by a riser at each port.

use std::f64::consts::TAU;

use super::cross_section::CrossSection;
use crate::geometry::{Point, Segment, left_of};
use crate::named::Named;
use crate::network::Graph;
use crate::parameter::OutOfRange;

/// The most layers in a stack. It bounds the time and the memory of every solve.
pub const MAX_LAYERS: usize = 100;
/// The solvers need this much gel between layers, and over them, in channel heights.
const LEAST_GAP: f64 = 0.01;
/// A lead is tried against the layers at this many places around it, and at most this many along it.
const LEAD_SAMPLES: [usize; 2] = [32, 64];
/// It touches a channel if it comes within this many times that channel's half width and height.
const TOUCHING: f64 = 1.08;

/// Copies of a chip's network, one above another. An upright round riser joins them at each port's
/// node. A side port's lead meets its riser [between the two middle layers](Self::lead_height), and
/// a top port's needle meets it at the highest layer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stack {
    /// Of each layer's centre lines above the middle of the block, in mm, from the lowest. There
    /// are two or more.
    pub heights: Vec<f64>,
    /// The diameter of the risers, in mm.
    pub riser: f64,
    /// The diameter of the leads, which are round and narrower than the risers, in mm.
    pub lead: f64,
    /// What holds up the ink of the upper layers.
    pub support: Support,
}

/// What holds up the ink of a stack's upper layers while they are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Support {
    /// Whichever the printer is set up for.
    #[default]
    Auto,
    /// A bath of gel that the needle moves through.
    Bath,
    /// Gel that is cast under each layer, during a pause.
    Cast,
}

impl Named for Support {
    const NAMES: &'static [(Self, &'static str)] =
        &[(Self::Auto, "auto"), (Self::Bath, "bath"), (Self::Cast, "cast")];
}

impl Stack {
    /// The widest riser, in widths of a channel.
    #[doc(hidden)]
    pub const WIDEST_RISER: f64 = 20.0;

    /// Layers at `heights`, with risers and leads of these diameters. All are in mm.
    pub fn new(heights: Vec<f64>, riser: f64, lead: f64) -> Self {
        Self { heights, riser, lead, support: Support::default() }
    }

    /// The layer that the leads are next above, counted from 0.
    pub fn under_leads(&self) -> usize {
        (self.heights.len() - 1) / 2
    }

    /// Of the leads' centre lines above the middle of the block, in mm.
    pub fn lead_height(&self) -> f64 {
        self.heights[self.under_leads()].midpoint(self.heights[self.under_leads() + 1])
    }

    /// Of the lowest layer and the highest, in mm.
    pub fn ends(&self) -> [f64; 2] {
        [self.heights[0], self.heights[self.heights.len() - 1]]
    }

    /// The least distance from one layer's centre lines to the next one's, in mm.
    pub fn pitch(&self) -> f64 {
        self.heights.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min)
    }

    /// The least distance from a layer's centre lines to the top or the bottom of a block that is
    /// `thickness` mm thick, in mm.
    pub fn depth_in(&self, thickness: f64) -> f64 {
        let [lowest, highest] = self.ends();
        thickness / 2.0 - highest.max(-lowest)
    }

    /// A place where a lead of `graph` touches a channel of this `section` outside its riser.
    #[doc(hidden)]
    pub fn lead_touches(&self, section: CrossSection, graph: &Graph) -> Option<Point> {
        let ([around, along], radius) = (LEAD_SAMPLES, self.lead / 2.0);
        let rise = self.lead_height() - self.heights[self.under_leads()];
        let half = [section.width, section.height].map(|size| TOUCHING * size / 2.0);
        graph.leads().find_map(|(_, lead)| {
            let is_near = |edge: &Segment| lead.gap(edge).length() < radius + half[0];
            let near: Vec<Segment> = graph.segments().filter(is_near).collect();
            let (onward, length) = (lead.along().normalize(), lead.length());
            (0..around * along).find_map(|i| {
                let (sin, cos) = (TAU * (i % around) as f64 / around as f64).sin_cos();
                let wall = ((self.riser / 2.0).powi(2) - (radius * cos).powi(2)).sqrt();
                let fraction = ((i / around) as f64 / (along - 1) as f64).powi(2);
                let out = wall + fraction * (length - wall).max(0.0);
                let at = lead.from + onward * out + left_of(onward) * (radius * cos);
                let up = (rise - radius * sin.abs()) / half[1];
                let holds = |aside: f64| if section.is_round { aside.hypot(up) } else { aside.max(up) } < 1.0;
                near.iter().any(|edge| holds(edge.distance(at) / half[0])).then_some(at)
            })
        })
    }

    /// Checks the diameter of a `riser` for channels of this `width`.
    #[doc(hidden)]
    pub fn check_riser(riser: f64, width: f64) -> Result<(), OutOfRange> {
        OutOfRange::check("stack.riser", riser, width..=Self::WIDEST_RISER * width, "mm")
    }

    /// Checks that channels of this `width` and `height` lie apart, inside a block of `thickness`.
    pub(super) fn check(
        &self,
        [width, height]: [f64; 2],
        thickness: f64,
    ) -> Result<(), OutOfRange> {
        let count = self.heights.len() as f64;
        OutOfRange::check("stack.layers", count, 2.0..=MAX_LAYERS as f64, "")?;
        let apart = (1.0 + LEAST_GAP) * height..=thickness;
        for pair in self.heights.windows(2) {
            OutOfRange::check("the layers' pitch", pair[1] - pair[0], apart.clone(), "mm")?;
        }
        let (depth, inside) = (self.depth_in(thickness), (0.5 + LEAST_GAP) * height..=thickness);
        OutOfRange::check("the outer layers' depth", depth, inside, "mm")?;
        Self::check_riser(self.riser, width)?;
        let fitting = LEAST_GAP * width..=(1.0 - LEAST_GAP) * self.riser.min(self.pitch());
        OutOfRange::check("the leads' diameter", self.lead, fitting, "mm")
    }
}
