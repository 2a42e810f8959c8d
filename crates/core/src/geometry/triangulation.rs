//! The constrained Delaunay triangulation of a region.

use std::collections::HashSet;

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::plane::Point;

/// A triangulation of the convex hull of some points, and which of its triangles are in a region.
pub(crate) struct RegionTriangulation {
    /// Its vertices are numbered as the points were.
    pub hull: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// Anticlockwise.
    pub triangles: Vec<[usize; 3]>,
}

impl RegionTriangulation {
    /// Triangulates what the closed curves of `border` enclose, with each of `lines` as an edge too.
    /// There is none if points coincide, or edges cross or pass through a point.
    pub fn new(points: &[Point], border: &[[usize; 2]], lines: &[[usize; 2]]) -> Option<Self> {
        let vertices =
            points.iter().map(|at| spade::mitigate_underflow(Point2::new(at.x, at.y))).collect();
        let (edges, mut crosses) = ([border, lines].concat(), false);
        let count = edges.len();
        let hull = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(vertices, edges, |_| {
            crosses = true
        })
        .ok()?;
        if crosses || hull.num_vertices() != points.len() || hull.num_constraints() != count {
            return None;
        }
        // A flood fill from outside the hull, which changes side at each edge of the border.
        let border: HashSet<[usize; 2]> =
            border.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        let mut is_inside = vec![None; hull.num_all_faces()];
        let mut crossings: Vec<_> = hull.convex_hull().map(|edge| (edge, false)).collect();
        while let Some((edge, was_inside)) = crossings.pop() {
            let Some(face) = edge.rev().face().as_inner() else { continue };
            if is_inside[face.fix().index()].is_none() {
                let [a, b] = edge.vertices().map(|vertex| vertex.fix().index());
                let side = was_inside != border.contains(&[a.min(b), a.max(b)]);
                is_inside[face.fix().index()] = Some(side);
                crossings.extend(face.adjacent_edges().map(|edge| (edge, side)));
            }
        }
        let inside = hull.inner_faces().filter(|face| is_inside[face.fix().index()] == Some(true));
        let triangles = inside.map(|face| face.vertices().map(|v| v.fix().index())).collect();
        Some(Self { hull, triangles })
    }
}
