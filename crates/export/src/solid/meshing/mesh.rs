//! An indexed triangle mesh in `f32`.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::surface::Surface;
use super::triangulation::round_to_f32;

/// One closed body in mm, whose triangles all have area and face outward.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    vertices: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Rounds a surface to `f32` and merges the vertices that then coincide. The result is
    /// unchecked: parts use [`verified_mesh`](super::verify::verified_mesh).
    pub(super) fn merged(surface: Surface) -> Self {
        let Surface { positions, mut triangles } = surface;
        let mut used = vec![false; positions.len()];
        triangles.as_flattened().iter().for_each(|&position| used[position as usize] = true);
        // A key holds the bits of x, y and z, then the index, so sorting groups equal positions.
        let mut keys: Vec<u128> = (positions.iter().enumerate().filter(|&(i, _)| used[i]))
            .map(|(i, position)| {
                let bits = position.iter().map(|&value| u128::from(round_to_f32(value).to_bits()));
                bits.fold(0, |key, bits| key << 32 | bits) << 32 | i as u128
            })
            .collect();
        keys.par_sort_unstable();
        let mut firsts = vec![0; positions.len()];
        for same in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            same.iter().for_each(|&key| firsts[key as u32 as usize] = same[0] as u32);
        }
        // Vertices keep the order in which they were made, so that neighbours stay together.
        let (mut vertices, mut numbers) = (Vec::new(), vec![0; positions.len()]);
        for i in (0..positions.len()).filter(|&i| used[i]) {
            numbers[i] = if firsts[i] as usize == i {
                vertices.push(positions[i].coords.map(round_to_f32).into());
                vertices.len() as u32 - 1
            } else {
                numbers[firsts[i] as usize]
            };
        }
        triangles
            .as_flattened_mut()
            .iter_mut()
            .for_each(|position| *position = numbers[*position as usize]);
        Self { vertices, triangles }
    }

    /// Its vertices, no two of which coincide.
    pub fn vertices(&self) -> &[[f32; 3]] {
        &self.vertices
    }

    /// The vertices of each triangle, anticlockwise when seen from outside.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Its volume, in mm³.
    pub fn volume(&self) -> f64 {
        let origin = self.position(0);
        let cone = |t: &[u32; 3]| (self.position(t[0]) - origin).dot(&self.normal(t));
        self.triangles.iter().map(cone).sum::<f64>() / 6.0
    }

    pub(super) fn position(&self, vertex: u32) -> Vector3<f64> {
        self.vertices[vertex as usize].map(f64::from).into()
    }

    /// Points outward, and is as long as twice the triangle's area.
    pub(in crate::solid) fn normal(&self, triangle: &[u32; 3]) -> Vector3<f64> {
        let [a, b, c] = triangle.map(|vertex| self.position(vertex));
        (b - a).cross(&(c - a))
    }
}
