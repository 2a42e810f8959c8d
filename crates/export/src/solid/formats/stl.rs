//! Binary STL.

use crate::solid::meshing::mesh::Mesh;

impl Mesh {
    /// The bytes of a binary STL file.
    pub fn stl(&self) -> Vec<u8> {
        let facets = self.triangles().iter().map(|triangle| stl_io::Triangle {
            normal: stl_io::Normal::new(self.normal(triangle).normalize().cast::<f32>().into()),
            vertices: triangle.map(|vertex| stl_io::Vertex::new(self.vertices()[vertex as usize])),
        });
        let mut bytes = Vec::with_capacity(84 + 50 * self.triangles().len());
        stl_io::write_stl(&mut bytes, facets).expect("writing to memory cannot fail");
        let header = b"perfuse binary STL, millimetres";
        bytes[..header.len()].copy_from_slice(header);
        bytes
    }
}
