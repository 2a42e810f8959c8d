//! A solid of three extruded layers. They share one triangulation, so their faces meet edge to
//! edge.

use perfuse_core::Point;
use perfuse_core::geometry::{Segment, encloses, sides, signed_area};
use spade::Triangulation;
use spade::handles::FixedVertexHandle;

use super::side_walls;
use super::surface::{Point3, Surface, at_height};
use super::triangulation::{Delaunay, DelaunayVertex, FaceHandle, flood_fill, unique_vertices};
use crate::solid::error::SolidError;

/// A mouth may lie this many resolutions off its wall, since simplifying and rounding move the
/// wall.
const MOUTH_TOLERANCE: f64 = 4.0;

/// Which layers are solid over one cell of the top view.
#[derive(Clone, Copy, Default)]
pub struct CellLayers {
    /// Whether each layer is solid, from the lowest.
    pub solid: [bool; 3],
    /// Whether its top is left open, for a bore to close.
    pub open: bool,
}

/// Three layers over the cells into which `N` shapes divide the plane.
pub struct LayeredExtrusion<const N: usize> {
    /// The contours of each shape, filled by the even-odd rule. Shapes may cross.
    pub shapes: [Vec<Vec<Point>>; N],
    /// Where the layers begin and end. The middle one holds z = 0.
    pub heights: [f64; 4],
    /// Rings in the walls of the middle layer that are left open, for bores to close.
    pub mouths: Vec<Vec<Point3>>,
    pub resolution: f64,
}

impl<const N: usize> LayeredExtrusion<N> {
    /// The solid's surface. `layers_at` is told which shapes a cell lies in, and says what is solid
    /// there.
    pub fn surface(
        &self,
        layers_at: impl Fn([bool; N]) -> CellLayers,
    ) -> Result<Surface, SolidError> {
        let delaunay = self.triangulate()?;
        let cell_layers = self.cell_layers(&delaunay, layers_at);
        let (mut surface, mut walls) = (Surface::default(), Vec::new());
        for face in delaunay.inner_faces() {
            let CellLayers { solid, open } = cell_layers[face.index()];
            let [a, b, c] = face.vertices().map(|vertex| vertex.data().0.xy());
            for layer in (0..3).filter(|&layer| solid[layer]) {
                let [bottom, top] = [self.heights[layer], self.heights[layer + 1]];
                if layer == 0 || !solid[layer - 1] {
                    surface.triangle([a, c, b].map(|corner| at_height(corner, bottom)));
                }
                if !open && solid.get(layer + 1) != Some(&true) {
                    surface.triangle([a, b, c].map(|corner| at_height(corner, top)));
                }
                for edge in face.adjacent_edges().map(|edge| edge.rev()) {
                    let [from, to] = edge.vertices().map(|vertex| vertex.data().0.xy());
                    match (cell_layers[edge.face().index()].solid[layer], layer) {
                        (true, _) => {}
                        (false, 1) => walls.push(Segment::new(from, to)),
                        (false, _) => {
                            surface.wall([at_height(from, top), at_height(to, top)], |_| bottom)
                        }
                    }
                }
            }
        }
        let heights = [self.heights[1], self.heights[2]];
        surface.add(&side_walls::walls(
            &walls,
            heights,
            &self.mouths,
            MOUTH_TOLERANCE * self.resolution,
        )?);
        Ok(surface)
    }

    fn triangulate(&self) -> Result<Delaunay, SolidError> {
        let lines = self.shapes.iter().flatten().flat_map(|contour| sides(contour));
        let edges: Vec<_> = lines.map(|s| [at_height(s.from, 0.0), at_height(s.to, 0.0)]).collect();
        let (corners, ends) = unique_vertices(&edges);
        let mut delaunay = Delaunay::bulk_load_cdt(corners, Vec::new())
            .map_err(|error| SolidError::Unsound(error.to_string()))?;
        for [from, to] in ends.iter().map(|ends| ends.map(FixedVertexHandle::from_index)) {
            let crossing =
                |at: spade::Point2<f32>| DelaunayVertex(Point3::new(at.x.into(), at.y.into(), 0.0));
            if from != to {
                delaunay.add_constraint_and_split(from, to, crossing);
            }
        }
        Ok(delaunay)
    }

    /// The layers over each face of the triangulation. The outer face has none.
    fn cell_layers(
        &self,
        delaunay: &Delaunay,
        layers_at: impl Fn([bool; N]) -> CellLayers,
    ) -> Vec<CellLayers> {
        let mut cell_layers = vec![CellLayers::default(); delaunay.num_all_faces()];
        let mut seen = vec![false; cell_layers.len()];
        let corners = |face: FaceHandle| delaunay.face(face).vertices().map(|v| v.data().0.xy());
        let area = |face: &&FaceHandle| signed_area(&corners(**face));
        for start in delaunay.fixed_inner_faces() {
            let mut cell = Vec::new();
            flood_fill(delaunay, start, &mut seen, &mut cell);
            let Some(&largest) = cell.iter().max_by(|a, b| area(a).total_cmp(&area(b))) else {
                continue;
            };
            let [a, b, c] = corners(largest);
            let centroid = a + ((b - a) + (c - a)) / 3.0;
            let holds = |shape: &Vec<Vec<Point>>| {
                shape.iter().filter(|contour| encloses(contour, centroid)).count() % 2 == 1
            };
            let found = layers_at(self.shapes.each_ref().map(holds));
            cell.iter().for_each(|face| cell_layers[face.index()] = found);
        }
        cell_layers
    }
}
