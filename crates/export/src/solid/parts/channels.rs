//! The channels: the network itself as a solid.

use super::leads;
use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::height_field::HeightField;
use crate::solid::meshing::mesh::Mesh;
use crate::solid::meshing::verify::verified_mesh;
use crate::solid::section::profile::HalfSection;

/// The network as a solid.
pub fn mesh(job: Job) -> Result<Mesh, SolidError> {
    let (graph, profile) = (job.network.graph(), HalfSection::tube(job)?);
    let graph = leads::cleared(graph, graph.ports(), profile.reach())?;
    let height_field = HeightField::new(&graph, &profile, job.resolution())?;
    let mut surface = height_field.bottom();
    surface.add(&height_field.top);
    height_field.edges().for_each(|edge| surface.wall(edge, |z| -z));
    verified_mesh(surface, height_field.genus())
}
