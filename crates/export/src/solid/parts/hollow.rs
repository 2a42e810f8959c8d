//! The channels inside a chip, left open for its sockets.

use perfuse_core::Stack;

use super::socket::{Sockets, TopSocket};
use super::stack::{OpenStack, fan};
use crate::solid::error::SolidError;
use crate::solid::footprint::{self, circle, depth};
use crate::solid::job::Job;
use crate::solid::meshing::height_field::{HeightField, lead_end};
use crate::solid::meshing::opening::{self, MAX_RADIUS};
use crate::solid::meshing::sampled_field::{Sampled, sampled};
use crate::solid::meshing::surface::{Point3, Surface, at_height};
use crate::solid::section::heights::Alignment;
use crate::solid::section::profile::HalfSection;

/// A top port that is less than this many radii inside its walls, as at a drawn tip, gets a round end.
const LEAST_DEPTH: f64 = 0.7;

/// The surface of the channels, facing outward from them.
pub struct Hollow {
    pub surface: Surface,
    /// The end of each side socket's lead, anticlockwise when seen from outside.
    pub ends: Vec<Vec<Point3>>,
    /// The edge of the opening under each top socket, anticlockwise from above.
    pub rims: Vec<Vec<Point3>>,
    /// How many holes go through the channels.
    pub genus: usize,
}

impl Hollow {
    pub fn new(job: Job, sockets: &Sockets) -> Result<Self, SolidError> {
        match &job.chip.stack {
            Some(stack) => Self::of_stack(job, stack, sockets),
            None if job.has_one_width() => Self::of_one_width(job, sockets),
            None => Self::sampled(job, sockets),
        }
    }

    /// From the top of flat channels, their `surface` underneath, and the upper half of each lead's
    /// end, from its left to its right.
    fn flat(
        top: &HeightField,
        mut surface: Surface,
        ends: Vec<Vec<Point3>>,
        rims: Vec<Vec<Point3>>,
    ) -> Self {
        let open: Vec<Point3> =
            ends.iter().flat_map(|end| &end[..end.len() - 1]).copied().collect();
        surface.add(&top.top);
        top.edges()
            .filter(|[from, _]| !open.contains(from))
            .for_each(|edge| surface.wall(edge, |z| -z));
        let whole = |end: Vec<Point3>| {
            let underside = end.iter().rev().map(|position| at_height(position.xy(), -position.z));
            end.iter().copied().chain(underside).collect()
        };
        Self { surface, ends: ends.into_iter().map(whole).collect(), rims, genus: top.genus() }
    }

    fn of_stack(job: Job, stack: &Stack, sockets: &Sockets) -> Result<Self, SolidError> {
        let OpenStack { mut surface, lead_ends, riser_tops, genus } =
            OpenStack::new(job, stack, &sockets.graph)?;
        let mut rims = Vec::new();
        for (port, top) in sockets.graph.ports().iter().zip(riser_tops) {
            match port.lead_to {
                Some(_) => surface.add(&fan(&top)),
                None => rims.push(top),
            }
        }
        Ok(Self { surface, ends: lead_ends, rims, genus })
    }

    fn of_one_width(job: Job, sockets: &Sockets) -> Result<Self, SolidError> {
        let profile = HalfSection::tube(job)?;
        let mut height_field = HeightField::new(&sockets.graph, &profile, job.resolution())?;
        let bottom = height_field.bottom();
        let ends =
            sockets.sides.iter().map(|own| lead_end(own.node, own.start, &profile)).collect();
        let cut = |top: &TopSocket| opening::cut(&mut height_field.top, top.node, job.radius());
        let rims = sockets.tops.iter().map(cut).collect::<Result<_, _>>()?;
        Ok(Self::flat(&height_field, bottom, ends, rims))
    }

    fn sampled(job: Job, sockets: &Sockets) -> Result<Self, SolidError> {
        let mut contours = footprint::contours(job, &sockets.graph);
        let is_shallow =
            |top: &&TopSocket| depth(&contours, top.node) < LEAST_DEPTH * top.channel_radius;
        let shallow = sockets.tops.iter().filter(is_shallow);
        let round_ends: Vec<_> = shallow.map(|top| circle(top.node, top.channel_radius)).collect();
        if !round_ends.is_empty() {
            contours = footprint::united(job, &[contours, round_ends].concat());
        }
        let opening = |top: &TopSocket| {
            circle(top.node, MAX_RADIUS * depth(&contours, top.node).min(top.radius))
        };
        let openings: Vec<_> = sockets.tops.iter().map(opening).collect();
        let Sampled { height_field, rims, mut lids } =
            sampled(job, &sockets.graph, &contours, &openings, Alignment::Centred)?;
        lids.add(&height_field.top);
        let ends =
            sockets.sides.iter().map(|own| height_field.along(own.lead_end(), job.resolution()));
        let ends = ends.collect::<Result<_, _>>()?;
        Ok(Self::flat(&height_field, lids.z_negated().reversed(), ends, rims))
    }
}
