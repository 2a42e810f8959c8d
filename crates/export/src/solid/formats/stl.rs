//! Binary STL.

use crate::solid::meshing::mesh::Mesh;

/// The format's 80-byte header and its count of triangles.
const HEADER_BYTES: usize = 84;
/// A normal and three vertices in `f32`, and two bytes of attributes.
const TRIANGLE_BYTES: usize = 50;

impl Mesh {
    /// The bytes of a binary STL file.
    pub fn stl(&self) -> Vec<u8> {
        let facets = self.triangles().iter().map(|triangle| stl_io::Triangle {
            normal: stl_io::Normal::new(self.normal(triangle).normalize().cast::<f32>().into()),
            vertices: triangle.map(|vertex| stl_io::Vertex::new(self.vertices()[vertex as usize])),
        });
        let mut bytes = Vec::with_capacity(HEADER_BYTES + TRIANGLE_BYTES * self.triangles().len());
        stl_io::write_stl(&mut bytes, facets).expect("writing to memory cannot fail");
        let header = b"perfuse binary STL, millimetres";
        bytes[..header.len()].copy_from_slice(header);
        bytes
    }
}
