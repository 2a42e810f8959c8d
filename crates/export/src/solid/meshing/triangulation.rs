//! Constrained Delaunay triangulation of a region in x and y, keeping the height of each vertex.

use perfuse_core::Point;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Triangulation};

use super::surface::{Point3, Surface, ring_edges};
use crate::solid::error::SolidError;

/// A coordinate as a mesh stores it. It is first rounded to a multiple of 2⁻²⁰ mm, since near zero
/// `f32` would keep apart vertices that other programs merge.
pub fn round_to_f32(value: f64) -> f32 {
    // An f64 of this size has a last place of 2⁻²⁰, so adding and subtracting it rounds to that. It
    // also turns -0 into 0.
    const SHIFT: f64 = 1.5 * (1_u64 << 32) as f64;
    (value + SHIFT - SHIFT) as f32
}

/// A vertex that is triangulated at its rounded position. Rounding afterwards could flip triangles.
#[derive(Clone, Copy)]
pub struct DelaunayVertex(pub Point3);

impl HasPosition for DelaunayVertex {
    type Scalar = f32;

    fn position(&self) -> spade::Point2<f32> {
        spade::Point2::new(round_to_f32(self.0.x), round_to_f32(self.0.y))
    }
}

pub type Delaunay = ConstrainedDelaunayTriangulation<DelaunayVertex>;
pub type FaceHandle = FixedFaceHandle<InnerTag>;

/// A region to triangulate, given by the edges that the triangulation must contain.
#[derive(Default)]
pub struct PlanarRegion {
    /// Edges with the region on their left.
    pub boundary: Vec<[Point3; 2]>,
    /// Edges with the region on both sides, such as contours of equal height.
    pub breaklines: Vec<[Point3; 2]>,
}

impl PlanarRegion {
    /// The region on the left of closed loops.
    pub fn bounded_by<'a>(rings: impl IntoIterator<Item = &'a Vec<Point3>>) -> Self {
        Self {
            boundary: rings.into_iter().flat_map(|ring| ring_edges(ring)).collect(),
            breaklines: vec![],
        }
    }

    /// The region as triangles that face up.
    pub fn triangulate(&self) -> Result<Surface, SolidError> {
        let edges: Vec<[Point3; 2]> =
            self.boundary.iter().chain(&self.breaklines).copied().collect();
        let (corners, ends) = unique_vertices(&edges);
        let tangled = |[from, _]: [usize; 2]| SolidError::Tangled(corners[from].0.xy());
        let Some(&first) = ends.first() else { return Ok(Surface::default()) };
        let mut conflict = ends.iter().copied().find(|[from, to]| from == to);
        let constraints = ends.iter().copied().filter(|[from, to]| from != to).collect();
        let delaunay =
            Delaunay::try_bulk_load_cdt(corners.clone(), constraints, |edge| conflict = Some(edge))
                .map_err(|_| tangled(first))?;
        if let Some(edge) = conflict {
            return Err(tangled(edge));
        }

        let (mut seen, mut faces) = (vec![false; delaunay.num_all_faces()], Vec::new());
        for (i, &[from, to]) in ends.iter().enumerate() {
            let [a, b] = [from, to].map(FixedVertexHandle::from_index);
            let edge = delaunay.get_edge_from_neighbors(a, b).ok_or_else(|| tangled([from, to]))?;
            for side in &[edge, edge.rev()][..if i < self.boundary.len() { 1 } else { 2 }] {
                let face = side.face().as_inner().ok_or_else(|| tangled([from, to]))?;
                flood_fill(&delaunay, face.fix(), &mut seen, &mut faces);
            }
        }
        let triangle =
            |&face: &FaceHandle| delaunay.face(face).vertices().map(|v| v.index() as u32);
        Ok(Surface {
            positions: corners.iter().map(|corner| corner.0).collect(),
            triangles: faces.iter().map(triangle).collect(),
        })
    }
}

/// The distinct vertices of `edges` after rounding, and the indices of the two ends of each edge.
pub fn unique_vertices(edges: &[[Point3; 2]]) -> (Vec<DelaunayVertex>, Vec<[usize; 2]>) {
    let positions = edges.as_flattened();
    let key = |i: usize| {
        let at = DelaunayVertex(positions[i]).position();
        (u64::from(at.x.to_bits()) << 32 | u64::from(at.y.to_bits()), i)
    };
    let mut keys: Vec<(u64, usize)> = (0..positions.len()).map(key).collect();
    keys.sort_unstable();
    let (mut corners, mut ends) = (Vec::with_capacity(edges.len()), vec![[0; 2]; edges.len()]);
    for same in keys.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|&(_, i)| ends[i / 2][i % 2] = corners.len());
        corners.push(DelaunayVertex(positions[same[0].1]));
    }
    (corners, ends)
}

/// Adds to `faces` the unseen ones that can be reached from `start` without crossing a constraint.
pub fn flood_fill(
    delaunay: &Delaunay,
    start: FaceHandle,
    seen: &mut [bool],
    faces: &mut Vec<FaceHandle>,
) {
    let mut next = faces.len();
    let mut visit = |face: FaceHandle, faces: &mut Vec<FaceHandle>| {
        if !std::mem::replace(&mut seen[face.index()], true) {
            faces.push(face);
        }
    };
    visit(start, faces);
    while let Some(&face) = faces.get(next) {
        next += 1;
        for edge in delaunay.face(face).adjacent_edges() {
            if let Some(beyond) = edge.rev().face().as_inner()
                && !edge.is_constraint_edge()
            {
                visit(beyond.fix(), faces);
            }
        }
    }
}

/// Drops each point of a closed loop that is within `resolution` of the one before it.
pub fn drop_close_points(ring: &mut Vec<Point>, resolution: f64) {
    let close = |a: Point, b: Point| (a - b).norm_squared() < resolution * resolution;
    ring.dedup_by(|a, b| close(*a, *b));
    while ring.len() > 1 && close(ring[0], ring[ring.len() - 1]) {
        ring.pop();
    }
}
