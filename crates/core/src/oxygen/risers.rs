//! The risers and leads of a stack, as tubes that are immersed in the mesh.
//!
//! The mesh follows the walls of the layers alone. A riser's or a lead's wall is sampled, and each
//! sample exchanges with the unknowns around it, by their linear weights (an immersed boundary). The
//! unknowns inside have no cells.

use std::f64::consts::TAU;

use super::layers::DepthLevel;
use super::mesh::{TriangleMesh, area};
use super::tube::Film;
use crate::chip::Chip;
use crate::geometry::{Bounds, Point, Segment, SegmentIndex, Vector, left_of};
use crate::transport::{Pipe, PipeKind, Pipework};

/// Samples around a tube. Along it they are as far apart. Empirical: more hardly changes the field.
const SAMPLES_AROUND: usize = 24;
/// The most rings of samples along one tube.
const MOST_RINGS: f64 = 200.0;

/// The wall between one ring of samples and one unknown of the gel.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub ring: usize,
    pub gel: usize,
    /// In mm³/s.
    pub conductance: f64,
}

/// Each pipe of a riser or a lead. A flat chip has none, as the mesh follows its leads.
#[derive(Default)]
pub(super) struct Risers {
    pub pipes: Vec<Pipe>,
    /// The boxes around them, seen from above, as diagonals.
    boxes: Option<SegmentIndex>,
    /// How far a riser reaches past the centre lines of its outer layers, in mm.
    overhang: f64,
}

impl Risers {
    pub fn of(chip: &Chip, pipework: &Pipework) -> Self {
        if chip.stack.is_none() {
            return Self::default();
        }
        let pipes = pipework.pipes[pipework.channels().count()..].to_vec();
        let boxes = pipes.iter().map(reach).map(|Bounds { min, max }| Segment::new(min, max));
        let overhang = chip.cross_section().height / 2.0;
        Self { boxes: Some(SegmentIndex::new(boxes)), pipes, overhang }
    }

    /// The pipes that may reach into `bounds`, seen from above.
    fn near(&self, bounds: Bounds) -> impl Iterator<Item = usize> + '_ {
        self.boxes.iter().flat_map(move |boxes| boxes.overlapping(bounds))
    }

    /// Whether any is over or under `point`.
    pub fn may_hold(&self, point: Point) -> bool {
        self.near(Bounds::around([point])).next().is_some()
    }

    /// Whether the place `height` mm up at `point` is inside any.
    pub fn hold(&self, point: Point, height: f64) -> bool {
        self.near(Bounds::around([point]))
            .any(|own| self.is_inside(&self.pipes[own], point, height))
    }

    fn is_inside(&self, pipe: &Pipe, point: Point, height: f64) -> bool {
        let ([low, high], radius) = (pipe.heights, pipe.section.width / 2.0);
        match pipe.kind {
            PipeKind::Riser(_) => {
                (low - self.overhang..=high + self.overhang).contains(&height)
                    && (point - pipe.line.from).norm() < radius
            }
            _ => {
                pipe.line.foot(point) < 1.0
                    && pipe.line.distance(point).hypot(height - low) < radius
            }
        }
    }

    /// For each pipe, how many rings it has from its first end, and their contacts. `volumes` are
    /// those of the gel's unknowns, before any are emptied.
    pub fn contacts(
        &self,
        chip: &Chip,
        mesh: &TriangleMesh,
        levels: &[DepthLevel],
        volumes: &[f64],
    ) -> Vec<(usize, Vec<Contact>)> {
        let mut triangles = vec![Vec::new(); self.pipes.len()];
        for triangle in 0..if self.pipes.is_empty() { 0 } else { mesh.triangles.len() } {
            let near = self.near(Bounds::around(mesh.shape(triangle)));
            near.for_each(|pipe| triangles[pipe].push(triangle));
        }
        let of_pipe = |(pipe, triangles): (&Pipe, Vec<usize>)| {
            let step = pipe.section.perimeter() / SAMPLES_AROUND as f64;
            let rings = (pipe.length() / step).ceil().min(MOST_RINGS) as usize;
            let per_sample = pipe.length()
                / Film::of(chip, pipe.section).resistance
                / (rings * SAMPLES_AROUND) as f64;
            let mut contacts = Vec::new();
            for (ring, around) in
                (0..rings).flat_map(|ring| (0..SAMPLES_AROUND).map(move |i| (ring, i)))
            {
                let (point, height) = sample(pipe, (ring as f64 + 0.5) / rings as f64, around);
                if !self.touches_gel(chip, mesh, pipe, point, height) {
                    continue;
                }
                let mut shares = weights(mesh, &triangles, levels, point, height);
                shares.retain(|&(gel, _)| volumes[gel] > 0.0);
                let sum: f64 = shares.iter().map(|share| share.1).sum();
                let contact =
                    |(gel, share)| Contact { ring, gel, conductance: per_sample * share / sum };
                contacts.extend(shares.into_iter().filter(|_| sum > 0.0).map(contact));
            }
            (rings, contacts)
        };
        self.pipes.iter().zip(triangles).map(of_pipe).collect()
    }

    /// Whether a place on the wall of `pipe` is outside every other riser, lead and channel.
    fn touches_gel(
        &self,
        chip: &Chip,
        mesh: &TriangleMesh,
        pipe: &Pipe,
        point: Point,
        height: f64,
    ) -> bool {
        let mut others = self.near(Bounds::around([point])).map(|other| &self.pipes[other]);
        let (section, aside) = (chip.cross_section(), mesh.ducts.distance(point));
        let is_in_layer = |layer: &f64| match section.is_round {
            true => aside.hypot(height - layer) < section.width / 2.0,
            false => aside < section.width / 2.0 && (height - layer).abs() < section.height / 2.0,
        };
        !others.any(|other| other.run != pipe.run && self.is_inside(other, point, height))
            && !chip.stack.iter().flat_map(|stack| &stack.heights).any(is_in_layer)
    }
}

/// The box around a pipe, seen from above.
fn reach(pipe: &Pipe) -> Bounds {
    pipe.line.bounds().grown(pipe.section.width / 2.0)
}

/// One of the samples on the wall of `pipe`, a `fraction` of the way along it.
fn sample(pipe: &Pipe, fraction: f64, around: usize) -> (Point, f64) {
    let (sin, cos) = (TAU * (around as f64 + 0.5) / SAMPLES_AROUND as f64).sin_cos();
    let ([low, high], radius) = (pipe.heights, pipe.section.width / 2.0);
    match pipe.kind {
        PipeKind::Riser(_) => {
            (pipe.line.from + Vector::new(cos, sin) * radius, low + fraction * (high - low))
        }
        _ => {
            let across = left_of(pipe.line.along().normalize());
            (pipe.line.at(fraction) + across * (radius * cos), low + radius * sin)
        }
    }
}

/// The unknowns around a place, with their linear weights. There are none if it is in none of
/// `triangles`, and so outside the gel.
fn weights(
    mesh: &TriangleMesh,
    triangles: &[usize],
    levels: &[DepthLevel],
    point: Point,
    height: f64,
) -> Vec<(usize, f64)> {
    let holding = triangles.iter().find_map(|&triangle| {
        let [a, b, c] = mesh.shape(triangle);
        let parts = [[point, b, c], [a, point, c], [a, b, point]].map(area);
        parts.iter().all(|&part| part >= 0.0).then(|| (mesh.corners(triangle), parts))
    });
    let upper = levels.partition_point(|level| level.height < height).clamp(1, levels.len() - 1);
    let rise =
        (height - levels[upper - 1].height) / (levels[upper].height - levels[upper - 1].height);
    let corners = holding.into_iter().flat_map(|(corners, parts)| corners.into_iter().zip(parts));
    let of_corner = |(corner, part): (usize, f64)| {
        let above = corner * levels.len() + upper;
        [(above - 1, part * (1.0 - rise)), (above, part * rise)]
    };
    corners.flat_map(of_corner).collect()
}
