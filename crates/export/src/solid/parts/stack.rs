//! The surface of a stack: each layer with a round cut at each riser, the risers' walls between
//! those cuts, and a lead that leaves each wall between two layers.

use perfuse_core::geometry::{Segment, left_of, sweep};
use perfuse_core::{Graph, Point, Stack, Vector};

use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::height_field::{HeightField, MAX_TRIANGLES};
use crate::solid::meshing::opening::{RimCorner, cut_through};
use crate::solid::meshing::surface::{Point3, Surface, at_height, loft, ring_edges};
use crate::solid::section::profile::{HalfSection, Level, chord_step, round_levels};

/// The surface of the channels, risers and leads, left open at each lead's end and each riser's top.
pub struct OpenStack {
    pub surface: Surface,
    /// For each lead, anticlockwise when seen from outside.
    pub lead_ends: Vec<Vec<Point3>>,
    /// For each port, anticlockwise from above.
    pub riser_tops: Vec<Vec<Point3>>,
    /// How many holes go through it once it is closed.
    pub genus: usize,
}

/// Refuses a stack that nothing joins, or whose lead runs into a layer.
pub fn check(job: Job, stack: &Stack, graph: &Graph) -> Result<(), SolidError> {
    match stack.lead_touches(job.chip.cross_section(), graph) {
        _ if graph.ports().is_empty() => Err(SolidError::NoPorts),
        Some(at) => Err(SolidError::BuriedLead(at)),
        None => Ok(()),
    }
}

impl OpenStack {
    /// For a graph whose leads are [cleared](super::leads::cleared).
    pub fn new(job: Job, stack: &Stack, graph: &Graph) -> Result<Self, SolidError> {
        check(job, stack, graph)?;
        let mut field =
            HeightField::new(&graph.without_leads(), &HalfSection::tube(job)?, job.resolution())?;
        let (layers, ports) = (stack.heights.len(), graph.ports());
        let mut walls: Vec<[Point3; 2]> = field.edges().collect();
        let count = 2 * layers * (field.top.triangles.len() + walls.len());
        if count > MAX_TRIANGLES {
            return Err(SolidError::TooManyTriangles { count, limit: MAX_TRIANGLES });
        }
        let mut rims = Vec::new();
        for (centre, radius) in job.risers() {
            rims.push(cut_through(&mut field.top, &mut walls, centre, radius, chord_step(job))?);
        }
        let mut layer = field.bottom();
        layer.add(&field.top);
        walls.into_iter().for_each(|edge| layer.wall(edge, |z| -z));
        rims.iter().for_each(|rim| close_gaps(&mut layer, rim));

        let genus = layers * field.genus() + (layers - 1) * (ports.len() - 1);
        let mut open = Self {
            surface: Surface::default(),
            lead_ends: Vec::new(),
            riser_tops: Vec::new(),
            genus,
        };
        for &height in &stack.heights {
            open.surface.add(&layer.clone().mapped(|position| raised(position, height)));
        }
        for (port, rim) in ports.iter().zip(&rims) {
            let centre = graph.point(port.node);
            open.add_riser(job, stack, centre, rim, port.lead_to);
        }
        Ok(open)
    }

    /// Adds the wall of a riser beyond the `rim` of each layer, its floor, and any lead to `tip`.
    fn add_riser(
        &mut self,
        job: Job,
        stack: &Stack,
        centre: Point,
        rim: &[RimCorner],
        tip: Option<Point>,
    ) {
        let level =
            |z: f64| rim.iter().map(|corner| at_height(corner.at.xy(), z)).collect::<Vec<_>>();
        let [floor, top] = job.span().map(level);
        self.surface.add(&fan(&floor).reversed());
        let mut below = floor;
        for (layer, &height) in stack.heights.iter().enumerate() {
            let [under, over] = sides(rim, height);
            match tip.filter(|_| layer == stack.under_leads() + 1) {
                Some(tip) => self.add_lead(job, stack, Segment::new(centre, tip), [&below, &under]),
                None => upright(&mut self.surface, &below, &under),
            }
            below = over;
        }
        upright(&mut self.surface, &below, &top);
        self.riser_tops.push(top);
    }

    /// Adds a `lead`, and the riser's wall around it, between two rings.
    fn add_lead(&mut self, job: Job, stack: &Stack, lead: Segment, [below, above]: [&[Point3]; 2]) {
        let (height, radius) = (stack.lead_height(), (below[0].xy() - lead.from).norm());
        let (onward, levels) = (lead.along().normalize(), round_levels(job, stack.lead / 2.0));
        let left = left_of(onward);
        // The upper half of its section, from its right to its left.
        let rising =
            levels[1..].iter().rev().map(|level| Level { distance: -level.distance, ..*level });
        let section: Vec<Level> = rising.chain(levels.iter().copied()).collect();
        let on_wall = |level: &Level| {
            let out = (radius.powi(2) - level.distance.powi(2)).sqrt();
            at_height(lead.from + onward * out + left * level.distance, level.height)
        };
        let mut rim: Vec<RimCorner> =
            section.iter().map(|own| RimCorner { at: on_wall(own), is_gap: false }).collect();
        let [first, last] = [rim[0].at, rim[section.len() - 1].at];
        let (start, gap) =
            (last.xy() - lead.from, sweep(last.xy() - lead.from, first.xy() - lead.from));
        let count = (gap / chord_step(job)).ceil();
        rim[section.len() - 1].is_gap = true;
        rim.extend((1..count as u32).map(|i| {
            let offset = nalgebra::Rotation2::new(gap * f64::from(i) / count) * start;
            RimCorner { at: at_height(lead.from + offset, last.z), is_gap: true }
        }));
        let mut own = Surface::default();
        close_gaps(&mut own, &rim);
        self.surface.add(&own.mapped(|position| raised(position, height)));
        let [under, over] = sides(&rim, height);
        let around = |position: Point3| sweep(Vector::x(), position.xy() - lead.from);
        for rings in [[below, &under], [&over, above]] {
            self.surface.add(&loft(&rings, around).reversed());
        }

        let whole = |upper: Vec<Point3>| -> Vec<Point3> {
            let lower = upper.iter().map(|position| at_height(position.xy(), -position.z));
            upper.iter().rev().copied().chain(lower).map(|own| raised(own, height)).collect()
        };
        let root = whole(section.iter().map(on_wall).collect());
        let end = whole(
            section
                .iter()
                .map(|own| at_height(lead.to + left * own.distance, own.height))
                .collect(),
        );
        for ([a, b], [c, d]) in ring_edges(&root).zip(ring_edges(&end)) {
            self.surface.quad([a, b, d, c]);
        }
        self.lead_ends.push(end);
    }
}

fn raised(position: Point3, height: f64) -> Point3 {
    at_height(position.xy(), position.z + height)
}

/// The lower and the upper edge of a cut with this `rim`, in the plane at `height`.
fn sides(rim: &[RimCorner], height: f64) -> [Vec<Point3>; 2] {
    [-1.0, 1.0].map(|sign| {
        rim.iter().map(|own| at_height(own.at.xy(), sign * own.at.z + height)).collect()
    })
}

/// Adds the riser's wall between a `rim` and its mirror image, where no tube leaves it.
fn close_gaps(surface: &mut Surface, rim: &[RimCorner]) {
    for (from, to) in rim.iter().zip(rim.iter().cycle().skip(1)).filter(|(from, _)| from.is_gap) {
        surface.wall([to.at, from.at], |z| -z);
    }
}

/// Adds the outward wall between two anticlockwise rings that are the same from above.
fn upright(surface: &mut Surface, lower: &[Point3], upper: &[Point3]) {
    for ([a, b], [c, d]) in ring_edges(lower).zip(ring_edges(upper)) {
        surface.quad([a, b, d, c]);
    }
}

/// The flat face inside a convex `ring`, which is anticlockwise when seen from outside.
pub fn fan(ring: &[Point3]) -> Surface {
    let mean = ring.iter().map(|corner| corner - ring[0]).sum::<nalgebra::Vector3<f64>>()
        / ring.len() as f64;
    let mut surface = Surface::default();
    ring_edges(ring).for_each(|[from, to]| surface.triangle([ring[0] + mean, from, to]));
    surface
}
