//! Checks that a mesh is the solid that it should be.

use perfuse_core::{DisjointSets, Point};

use super::mesh::Mesh;
use super::surface::Surface;
use crate::solid::error::SolidError;

/// `surface` as a mesh, if after rounding it is one solid with `genus` holes through it.
pub fn verified_mesh(surface: Surface, genus: usize) -> Result<Mesh, SolidError> {
    let mesh = Mesh::merged(surface);
    check(&mesh, genus)?;
    Ok(mesh)
}

/// Checks that `mesh` is one closed, outward-facing body with `genus` holes through it.
fn check(mesh: &Mesh, genus: usize) -> Result<(), SolidError> {
    let tangled = |vertex: u32| SolidError::Tangled(Point::from(mesh.position(vertex).xy()));
    let has_area = |triangle: &&[u32; 3]| mesh.normal(triangle).norm_squared() > 0.0;
    if let Some(flat) = mesh.triangles().iter().find(|triangle| !has_area(triangle)) {
        return Err(tangled(flat[0]));
    }
    if let Some(vertex) = open_or_pinched(mesh) {
        return Err(tangled(vertex));
    }
    let (vertices, triangles) = (mesh.vertices().len(), mesh.triangles().len());
    let (mut sets, mut bodies) = (DisjointSets::new(vertices), vertices);
    for [a, b, c] in mesh.triangles().iter().map(|t| t.map(|vertex| vertex as usize)) {
        bodies -= usize::from(sets.join(a, b)) + usize::from(sets.join(a, c));
    }
    // Euler: V - E + F = 2 - 2g, with E = 3F/2.
    let found = (triangles / 2 + 2).saturating_sub(vertices) / 2;
    let fault = if bodies != 1 {
        format!("it is in {bodies} pieces")
    } else if found != genus {
        format!("it has {found} holes through it instead of {genus}")
    } else if mesh.volume() <= 0.0 {
        "it faces inward".to_owned()
    } else {
        return Ok(());
    };
    Err(SolidError::Unsound(fault))
}

/// A non-manifold vertex: one whose triangles do not close into exactly one fan. If there is none,
/// every edge is used once in each direction.
fn open_or_pinched(mesh: &Mesh) -> Option<u32> {
    let mut starts = vec![0_u32; mesh.vertices().len() + 1];
    mesh.triangles().as_flattened().iter().for_each(|&vertex| starts[vertex as usize + 1] += 1);
    for i in 1..starts.len() {
        starts[i] += starts[i - 1];
    }
    let (mut free, mut opposite) = (starts.clone(), vec![[0; 2]; 3 * mesh.triangles().len()]);
    for &[a, b, c] in mesh.triangles() {
        for (vertex, edge) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
            opposite[free[vertex as usize] as usize] = edge;
            free[vertex as usize] += 1;
        }
    }
    let mut fans = starts.windows(2).map(|range| range[0] as usize..range[1] as usize);
    fans.position(|range| !is_one_cycle(&mut opposite[range])).map(|vertex| vertex as u32)
}

fn is_one_cycle(edges: &mut [[u32; 2]]) -> bool {
    edges.sort_unstable_by_key(|edge| edge[0]);
    let mut at = 0;
    for step in 1..=edges.len() {
        let Ok(next) = edges.binary_search_by_key(&edges[at][1], |edge| edge[0]) else { break };
        if next == 0 {
            return step == edges.len() && step > 2;
        }
        at = next;
    }
    false
}

#[cfg(test)]
mod tests {
    use super::super::surface::Point3;
    use super::*;

    fn tetrahedron(corner: Point3) -> Surface {
        let offsets = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
        Surface {
            positions: offsets.map(|offset| corner + Point3::from(offset).coords).to_vec(),
            triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
        }
    }

    #[test]
    fn each_fault_is_caught() {
        let sound = || tetrahedron(Point3::origin());
        let spoiled = |spoil: fn(&mut Surface)| {
            let mut surface = sound();
            spoil(&mut surface);
            surface
        };
        assert_eq!(verified_mesh(sound(), 0).unwrap().volume(), 1.0 / 6.0);
        let faults = [
            (spoiled(|s| s.triangles.truncate(3)), 0, "touches itself"),
            (spoiled(|s| s.triangles[0].swap(0, 1)), 0, "touches itself"),
            (spoiled(|s| s.triangles.push([0, 2, 1])), 0, "touches itself"),
            (spoiled(|s| s.positions[3] = Point3::new(0.5, 0.0, 0.0)), 0, "touches itself"),
            (spoiled(|s| s.add(&tetrahedron(Point3::new(1.0, 0.0, 0.0)))), 0, "touches itself"),
            (tetrahedron(Point3::new(1e8, 0.0, 0.0)), 0, "touches itself"),
            (spoiled(|s| s.add(&tetrahedron(Point3::new(5.0, 0.0, 0.0)))), 0, "2 pieces"),
            (sound(), 1, "0 holes through it instead of 1"),
            (sound().reversed(), 0, "inward"),
        ];
        for (surface, genus, words) in faults {
            let message = verified_mesh(surface, genus).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
