//! The risers and leads of a stack, as tubes that are immersed in the mesh.
//!
//! The mesh follows the walls of the layers alone. A riser's or a lead's wall is sampled, and each
//! sample exchanges with the unknowns around it, by their linear weights (an immersed boundary). The
//! unknowns inside have no cells.

use std::f64::consts::TAU;

use super::layers::{DepthLevel, level_under};
use super::mesh::{TriangleMesh, area};
use super::tube::Film;
use crate::chip::Chip;
use crate::geometry::{Bounds, Point, Segment, SegmentIndex, Vector, left_of};
use crate::transport::{Pipe, PipeKind, Pipework};

/// Samples around a tube. Along it they are as far apart. Empirical: more hardly changes the field.
const SAMPLES_AROUND: usize = 24;
/// Circles of them on a riser's flat end.
const CIRCLES_ON_END: usize = 4;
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
    /// The heights of those centre lines.
    outer_layers: [f64; 2],
}

/// A piece of a pipe's wall.
struct Sample {
    ring: usize,
    point: Point,
    height: f64,
    /// In mm².
    area: f64,
}

impl Risers {
    pub fn of(chip: &Chip, pipework: &Pipework) -> Self {
        let Some(stack) = &chip.stack else { return Self::default() };
        let pipes = pipework.pipes[pipework.channels().count()..].to_vec();
        let boxes = pipes.iter().map(reach).map(|Bounds { min, max }| Segment::new(min, max));
        let overhang = chip.cross_section().height / 2.0;
        Self { boxes: Some(SegmentIndex::new(boxes)), pipes, overhang, outer_layers: stack.ends() }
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
        let ([low, high], radius) = (self.reach_of(pipe), pipe.section.width / 2.0);
        match pipe.kind {
            PipeKind::Riser(_) => {
                (low..=high).contains(&height) && (point - pipe.line.from).norm() < radius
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
            let (rings, samples) = self.samples(pipe);
            let per_area =
                (Film::of(chip, pipe.section).resistance * pipe.section.perimeter()).recip();
            let mut contacts = Vec::new();
            for Sample { ring, point, height, area } in samples {
                if !self.touches_gel(chip, mesh, pipe, point, height) {
                    continue;
                }
                let mut shares = weights(mesh, &triangles, levels, point, height);
                shares.retain(|&(gel, _)| volumes[gel] > 0.0);
                let sum: f64 = shares.iter().map(|share| share.1).sum();
                let contact = |(gel, share)| Contact {
                    ring,
                    gel,
                    conductance: per_area * area * share / sum,
                };
                contacts.extend(shares.into_iter().filter(|_| sum > 0.0).map(contact));
            }
            (rings, contacts)
        };
        self.pipes.iter().zip(triangles).map(of_pipe).collect()
    }

    /// How many rings `pipe` has from its first end, and the samples of its wall. The flat ends of a
    /// riser belong to its first and last ring.
    fn samples(&self, pipe: &Pipe) -> (usize, Vec<Sample>) {
        let (radius, step) =
            (pipe.section.width / 2.0, pipe.section.perimeter() / SAMPLES_AROUND as f64);
        let around = (0..SAMPLES_AROUND).map(|i| {
            let (sin, cos) = (TAU * (i as f64 + 0.5) / SAMPLES_AROUND as f64).sin_cos();
            Vector::new(cos, sin) * radius
        });
        let [low, high] = self.reach_of(pipe);
        let length = pipe.line.length() + (high - low);
        let rings = (length / step).ceil().min(MOST_RINGS) as usize;
        let mut samples = Vec::new();
        for (ring, offset) in (0..rings).flat_map(|ring| around.clone().map(move |own| (ring, own)))
        {
            let fraction = (ring as f64 + 0.5) / rings as f64;
            let (point, height) = match pipe.line.along().try_normalize(0.0) {
                None => (pipe.line.from + offset, low + fraction * (high - low)),
                Some(onward) => {
                    (pipe.line.at(fraction) + left_of(onward) * offset.x, low + offset.y)
                }
            };
            samples.push(Sample { ring, point, height, area: step * length / rings as f64 });
        }
        let ends = [(0, low, pipe.heights[0]), (rings - 1, high, pipe.heights[1])];
        for (ring, height, _) in ends.into_iter().filter(|(_, reached, own)| reached != own) {
            // Circles of equal area around the axis.
            let radii =
                (0..CIRCLES_ON_END).map(|i| ((i as f64 + 0.5) / CIRCLES_ON_END as f64).sqrt());
            let points = radii
                .flat_map(|part| around.clone().map(move |offset| pipe.line.from + offset * part));
            let area = pipe.section.area() / (CIRCLES_ON_END * SAMPLES_AROUND) as f64;
            samples.extend(points.map(|point| Sample { ring, point, height, area }));
        }
        (rings, samples)
    }

    /// The heights of a pipe's ends. A riser runs on to the underside of the lowest layer, and to
    /// the top of the highest.
    fn reach_of(&self, Pipe { heights: [low, high], .. }: &Pipe) -> [f64; 2] {
        let beyond = |end: f64, outer: f64| if end == outer { self.overhang } else { 0.0 };
        [low - beyond(*low, self.outer_layers[0]), high + beyond(*high, self.outer_layers[1])]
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
    let (below, rise) = level_under(levels, height);
    let corners = holding.into_iter().flat_map(|(corners, parts)| corners.into_iter().zip(parts));
    let of_corner = |(corner, part): (usize, f64)| {
        let under = corner * levels.len() + below;
        [(under, part * (1.0 - rise)), (under + 1, part * rise)]
    };
    corners.flat_map(of_corner).collect()
}
