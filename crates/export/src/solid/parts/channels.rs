//! The channels: the network itself as a solid.

use super::leads;
use super::stack::{OpenStack, fan};
use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::height_field::HeightField;
use crate::solid::meshing::mesh::Mesh;
use crate::solid::meshing::sampled_field;
use crate::solid::meshing::verify::verified_mesh;
use crate::solid::section::heights::Alignment;
use crate::solid::section::profile::HalfSection;

/// The network as a solid.
pub fn mesh(job: Job) -> Result<Mesh, SolidError> {
    let graph = leads::cleared(job, job.network.graph().ports(), job.lead_radius())?;
    if let Some(stack) = &job.chip.stack {
        let OpenStack { mut surface, lead_ends, riser_tops, genus } =
            OpenStack::new(job, stack, &graph)?;
        lead_ends.iter().chain(&riser_tops).for_each(|ring| surface.add(&fan(ring)));
        return verified_mesh(surface, genus);
    }
    let height_field = if job.has_one_width() {
        HeightField::new(&graph, &HalfSection::tube(job)?, job.resolution())?
    } else {
        sampled_field::closed(job, &graph, Alignment::Centred)?
    };
    let mut surface = height_field.bottom();
    surface.add(&height_field.top);
    height_field.edges().for_each(|edge| surface.wall(edge, |z| -z));
    verified_mesh(surface, height_field.genus())
}
