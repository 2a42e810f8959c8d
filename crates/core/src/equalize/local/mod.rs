//! The local rule of Gavrilchenko and Katifori, with its collapses of edges and of angles (main
//! text, and supplement S1).

mod moves;

use super::error::{EqualizeError, tiling_of};
use super::outcome::{Outcome, Stop};
use super::uniform_uptake::{INSIDE_TOLERANCE, uptake};
use crate::chip::{Chip, SHORTEST_EDGE};
use crate::geometry::{Vector, sweep};
use crate::monitor::{Monitor, Progress, watching};
use crate::network::Network;
use crate::numerics::{mean, variation};
use crate::tiling::{Connectivity, FaceCorner, FaceShapes, Tiling, TilingFace, TopologyEditor};
use crate::transport::UptakeLaw;
use moves::{StepSizes, advance};

/// The run has stalled at step `2 n + PATIENCE`, where n is the last step that set a record.
/// Empirical: more waits out longer plateaus.
const PATIENCE: usize = 2000;
/// A record is a coefficient of variation under this fraction of the last one. Empirical, with the
/// same trade.
const RECORD_RATIO: f64 = 0.98;
/// Steps times faces, which roughly bounds the time of a run. Empirical, as are the bounds on the
/// quotient.
const STEP_BUDGET: usize = 20_000_000;
/// The paper collapses edges shorter than the square's side over this.
const COLLAPSE_LENGTHS_PER_SIDE: f64 = 30.0;
/// A cap on that length, in face widths. Empirical: without it, fine networks would lose their
/// faces.
const MAX_COLLAPSE_LENGTH: f64 = 0.3;
/// The paper collapses angles sharper than this, in degrees.
const COLLAPSE_ANGLE: f64 = 5.0;

/// Each face pushes its corners outward along their bisectors, by how far its uptake density is
/// above the mean at that corner. Short edges and sharp angles collapse, which can remove faces.
/// It knows nothing of printers, but no step makes edges cross.
///
/// ```
/// use perfuse_core::equalize::Local;
/// use perfuse_core::*;
///
/// let gel = Outline::rectangle(40.0, 40.0)?;
/// let chip = Chip::new(gel.clone(), gel, Tube { diameter: 0.5, section: Section::Round });
/// let start = seed_network(&chip, &PortRequest::far_apart(&chip, 1.0), Seeding::new(16, 1))?;
/// // A law of one's own: a channel's solute decays at a steady rate per mm and unit of flow.
/// let law = |length: f64, flow: f64| {
///     let surviving = (-5e-4 * length / flow).exp();
///     Passage { surviving, absorbed: flow * (1.0 - surviving) }
/// };
/// let outcome = Local::new(&law, 0.01).run(&chip, &start, &mut |_| {})?;
/// assert!(Metrics::under(&law, &chip, &outcome.network)?.cv < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Local<'a> {
    /// How solute decays along a channel.
    pub law: &'a dyn UptakeLaw,
    /// The standard deviation of uptake density, over its mean, at which it stops.
    pub tolerance: f64,
    /// Shorter edges collapse, in mm. By default the paper's 1/30 of the side, taken as four times
    /// area over perimeter, but at most 0.3 face widths, so that fine networks keep their faces.
    pub collapse_length: Option<f64>,
    /// Sharper angles collapse, in degrees. By default the paper's 5°.
    pub collapse_angle: Option<f64>,
}

impl<'a> Local<'a> {
    /// The rule with the paper's thresholds.
    pub fn new(law: &'a dyn UptakeLaw, tolerance: f64) -> Self {
        Self { law, tolerance, collapse_length: None, collapse_angle: None }
    }

    /// Equalizes `network`, and calls `watch` after each step.
    pub fn run(
        &self,
        chip: &Chip,
        network: &Network,
        watch: &mut dyn FnMut(&Progress),
    ) -> Result<Outcome, EqualizeError> {
        self.run_monitored(chip, network, &watching(watch))
    }

    /// As [`run`](Self::run), but reports to `monitor`, which can also cancel it.
    pub fn run_monitored(
        &self,
        chip: &Chip,
        network: &Network,
        monitor: &dyn Monitor,
    ) -> Result<Outcome, EqualizeError> {
        let mut tiling = tiling_of(network)?;
        let (spacing, region) = (tiling.spacing(), &tiling.paths.region);
        // For a square this is its side.
        let side = 4.0 * region.area() / region.sides().map(|side| side.length()).sum::<f64>();
        let shortest = self
            .collapse_length
            .unwrap_or((side / COLLAPSE_LENGTHS_PER_SIDE).min(MAX_COLLAPSE_LENGTH * spacing));
        let sharpest = self.collapse_angle.unwrap_or(COLLAPSE_ANGLE).to_radians();
        let max_steps = (STEP_BUDGET / tiling.faces.len()).clamp(500, 50_000);
        let (mut connectivity, mut rearrangements) = (Connectivity::of(&tiling)?, 0);
        let (mut record, mut step) = ((f64::INFINITY, 0), 0);
        let mut step_sizes = StepSizes::default();
        loop {
            EqualizeError::check_cancelled(monitor)?;
            let shapes = FaceShapes::new(&tiling, &connectivity);
            let densities = uptake(&shapes, self.law)?.1;
            let figure = variation(&densities);
            let moves = step_sizes.moves(&shapes, &forces(&shapes, &densities), spacing);
            let progress = Progress { step, figure, rearrangements, tiling: &tiling };
            monitor.progress(&progress);
            if figure < RECORD_RATIO * record.0 {
                record = (figure, step);
            }
            let stop = match step {
                _ if figure < INSIDE_TOLERANCE * self.tolerance => Some(Stop::Met),
                _ if step >= max_steps => Some(Stop::OutOfSteps),
                _ => (step > 2 * record.1 + PATIENCE).then_some(Stop::Stalled),
            };
            if let Some(stop) = stop {
                // A junction just short of a bend would leave a tiny edge.
                if tiling.pin_at_bends(SHORTEST_EDGE * chip.tube.diameter.min(spacing)) {
                    continue;
                }
                let last = Progress { step, figure, rearrangements, tiling: &tiling };
                return Outcome::new(&last, stop, None);
            }
            advance(&mut tiling, &moves);
            if let collapses @ 1.. = collapse(&mut tiling, shortest, sharpest) {
                (connectivity, rearrangements) =
                    (Connectivity::of(&tiling)?, rearrangements + collapses);
                // The nodes have new numbers.
                step_sizes = StepSizes::default();
            }
            step += 1;
        }
    }
}

/// The net force on each node, in units of the mean uptake density.
fn forces(shapes: &FaceShapes, densities: &[f64]) -> Vec<Vector> {
    let (tiling, scale) = (shapes.tiling, mean(densities));
    let mut around = vec![(0.0, 0.0); tiling.nodes.len()];
    for (face, density) in tiling.faces.iter().zip(densities) {
        for corner in &face.corners {
            around[corner.node].0 += density;
            around[corner.node].1 += 1.0;
        }
    }
    let mut forces = vec![Vector::zeros(); tiling.nodes.len()];
    for (face, density) in shapes.faces().zip(densities) {
        for (i, node) in face.vertices.iter().enumerate().filter_map(|(i, v)| Some((i, v.node?))) {
            forces[node] +=
                face.outward_bisector(i) * ((density - around[node].0 / around[node].1) / scale);
        }
    }
    forces
}

/// Collapses short edges, then sharp angles, wherever the result is planar. Returns how many.
fn collapse(tiling: &mut Tiling, shortest: f64, sharpest: f64) -> usize {
    let is_short = |(from, to): (FaceCorner, usize)| tiling.side_length(from, to) < shortest;
    let is_due = |face: &TilingFace| {
        face.sides().any(is_short) || sharp_corner(tiling, face, sharpest).is_some()
    };
    if !tiling.faces.iter().any(is_due) {
        return 0;
    }
    let mut trial = tiling.clone();
    let mut editor = TopologyEditor::new(&mut trial);
    let mut count = editor.collapse_short_links(shortest, true);
    for face in 0..editor.tiling.faces.len() {
        if let Some(corner) = sharp_corner(editor.tiling, &editor.tiling.faces[face], sharpest) {
            count += usize::from(collapse_angle(&mut editor, face, corner));
        }
    }
    editor.finish();
    if count > 0 {
        *tiling = trial;
    }
    count
}

fn sharp_corner(tiling: &Tiling, face: &TilingFace, sharpest: f64) -> Option<usize> {
    (0..face.corners.len()).find(|&i| {
        let [before, here, after] = [-1, 0, 1].map(|steps| face.corner(i, steps));
        let arm = |to: FaceCorner, follows_ring: bool, sign: f64| match tiling.tangent(here.node) {
            Some(tangent) if follows_ring => tangent * sign,
            _ => tiling.nodes[to.node].at - tiling.nodes[here.node].at,
        };
        let (out, back) =
            (arm(after, here.follows_ring, 1.0), arm(before, before.follows_ring, -1.0));
        out.dot(&back) > 0.0 && sweep(out, back) < sharpest
    })
}

/// For a sharp angle abc whose longer side is ab: removes ab and adds ac.
fn collapse_angle(editor: &mut TopologyEditor, face: usize, corner: usize) -> bool {
    let [before, here, after] =
        [-1, 0, 1].map(|steps| editor.tiling.faces[face].corner(corner, steps));
    let (back, out) =
        (editor.tiling.side_length(before, here.node), editor.tiling.side_length(here, after.node));
    editor.attempt(&[before.node, here.node, after.node], true, |editor| {
        // Split off a node as far along as the shorter side, and merge it with that side's far end.
        let node = editor.split_node(face, here.node, back.min(out))?;
        if out < back {
            editor.collapse(FaceCorner { node, ..here }, after.node, 1.0).map(drop)
        } else {
            editor.collapse(before, node, 0.0).map(drop)
        }
    })
}
