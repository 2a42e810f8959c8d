//! A triangulation whose vertices lie on the channels and the gel's edge, and follow the nodes.

use std::collections::HashMap;

use nalgebra::Rotation2;

use super::borders::Borders;
use super::coefficients::Coefficients;
use super::element::Shape;
use crate::geometry::{Point, RegionTriangulation, Vector, sweep};
use crate::tiling::{Connectivity, FaceCorner, Tiling};

/// A ring's bend is left out if a junction is within this many spacings, so that the junction can
/// slide past it: for a gentle bend, and for a corner.
const NEAR_BEND: [f64; 2] = [0.35, 0.1];
/// The mesh is made again once a triangle has grown or shrunk by this factor.
const MAX_DISTORTION: f64 = 2.5;
/// A lead is meshed to this fraction of its length, so that it ends inside the simplified edge.
const LEAD_PART: f64 = 0.8;
/// Moving its corners to the walls leaves a triangle at least this fraction of its area.
const MIN_AREA_LEFT: f64 = 0.25;
/// Until it does, the moves shrink by this factor, up to this many times.
const SHRINKING: f64 = 0.85;
const MAX_SHRINKINGS: usize = 400;

pub(super) struct Vertex {
    pub at: Point,
    /// The nodes that move it, each with its share. An unused share is zero.
    pub nodes: [(usize, f64); 2],
    /// The part of its position that does not depend on them.
    fixed: Vector,
}

pub(super) struct Triangle {
    /// Its vertices, and then the middles of its sides.
    pub unknowns: [usize; 6],
    pub shape: Shape,
    /// From each vertex to the wall beside it, in mm.
    offsets: [Vector; 3],
    first_area: f64,
}

/// What gives a wall its flow.
#[derive(Clone, Copy)]
pub(super) enum Carrier {
    /// The `sign` is −1 if the wall runs against the channel's direction.
    Channel { index: usize, sign: f64 },
    /// In mm³/s.
    Lead { flow: f64 },
}

/// An edge that lies on a channel or a lead.
pub(super) struct Wall {
    /// The gel's unknowns at its start, middle and end.
    pub gel: [usize; 3],
    /// The stream's at its two ends.
    pub stream: [usize; 2],
    pub carrier: Carrier,
    /// The fraction of its circumference that is in the gel.
    pub exposed: f64,
}

/// Its unknowns are the gel at each vertex, the gel at the middle of each edge, and the stream.
pub(super) struct MovingMesh {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<[usize; 2]>,
    pub triangles: Vec<Triangle>,
    pub walls: Vec<Wall>,
    /// The stream's unknown where each inlet opens, and its flow in mm³/s.
    pub inlets: Vec<(usize, f64)>,
    pub unknown_count: usize,
}

/// How much of the chip a mesh covers. A later one is tried if the lines of an earlier one cross.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Whole,
    /// With every bend of the rings, and no leads.
    WithoutLeads,
    /// The same, without the gel outside the rings.
    WithoutRim,
}

/// The vertices, and the edges that a triangulation has to keep.
struct Skeleton {
    spacing: f64,
    vertices: Vec<Vertex>,
    border: Vec<[usize; 2]>,
    /// The edges along channels that are not part of the border.
    lines: Vec<[usize; 2]>,
    walls: Vec<([usize; 2], Carrier)>,
    inlets: Vec<(usize, f64)>,
}

impl MovingMesh {
    /// Its vertices are at most `spacing` mm apart along each channel.
    pub fn new(
        tiling: &Tiling,
        connectivity: &Connectivity,
        borders: &Borders,
        physics: &Coefficients,
        spacing: f64,
    ) -> Option<Self> {
        [Extent::Whole, Extent::WithoutLeads, Extent::WithoutRim].into_iter().find_map(|extent| {
            Self::on(
                Skeleton::new(tiling, connectivity, borders, extent, spacing),
                borders,
                physics,
            )
        })
    }

    fn on(skeleton: Skeleton, borders: &Borders, physics: &Coefficients) -> Option<Self> {
        let points: Vec<Point> = skeleton.vertices.iter().map(|vertex| vertex.at).collect();
        let region = RegionTriangulation::new(&points, &skeleton.border, &skeleton.lines)?;
        let mut arms = vec![Vec::new(); points.len()];
        for &([a, b], _) in skeleton.walls.iter().filter(|_| physics.wall_offset > 0.0) {
            arms[a].push(points[b] - points[a]);
            arms[b].push(points[a] - points[b]);
        }
        let (mut edges, mut middles) = (Vec::new(), HashMap::new());
        let mut triangle = |&[a, b, c]: &[usize; 3]| {
            let [p, q, r] = [[b, c], [c, a], [a, b]].map(|[a, b]| {
                *middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    edges.push([a, b]);
                    points.len() + edges.len() - 1
                })
            });
            let corners = [a, b, c].map(|vertex| (points[vertex], &arms[vertex][..]));
            Triangle::new([a, b, c, p, q, r], corners, physics.wall_offset)
        };
        let triangles = region.triangles.iter().map(&mut triangle).collect::<Option<_>>()?;

        let (mut streams, mut unknown_count) =
            (vec![None; points.len()], points.len() + edges.len());
        let mut stream = |vertex: usize| {
            *streams[vertex].get_or_insert_with(|| {
                unknown_count += 1;
                unknown_count - 1
            })
        };
        let wall = |&([a, b], carrier): &([usize; 2], Carrier)| {
            Some(Wall {
                gel: [a, *middles.get(&[a.min(b), a.max(b)])?, b],
                stream: [a, b].map(&mut stream),
                carrier,
                exposed: borders.exposed(points[a].lerp(&points[b], 0.5)),
            })
        };
        let walls = skeleton.walls.iter().map(wall).collect::<Option<_>>()?;
        let inlets = skeleton.inlets.iter().map(|&(vertex, flow)| (stream(vertex), flow)).collect();
        Some(Self { vertices: skeleton.vertices, edges, triangles, walls, inlets, unknown_count })
    }

    /// Moves it to where the nodes of `tiling` are now, and says whether it is still fit for use.
    pub fn follow(&mut self, tiling: &Tiling) -> bool {
        for vertex in &mut self.vertices {
            let [a, b] = vertex.nodes.map(|(node, share)| tiling.nodes[node].at.coords * share);
            vertex.at = Point::from(vertex.fixed + a + b);
        }
        self.triangles.iter_mut().all(|own| {
            own.shape =
                Shape::new([0, 1, 2].map(|i| self.vertices[own.unknowns[i]].at + own.offsets[i]));
            own.shape.area * MAX_DISTORTION > own.first_area
        })
    }
}

impl Triangle {
    /// Each corner comes with the directions of the channels that leave it.
    fn new(unknowns: [usize; 6], corners: [(Point, &[Vector]); 3], offset: f64) -> Option<Self> {
        let points = corners.map(|(at, _)| at);
        let (whole, centre) =
            (Shape::new(points).area, points.iter().map(|at| at.coords / 3.0).sum::<Vector>());
        let mut offsets = corners.map(|(at, arms)| mitre(arms, Point::from(centre) - at) * offset);
        for _ in (0..MAX_SHRINKINGS).take_while(|_| whole > 0.0) {
            let shape = Shape::new([0, 1, 2].map(|i| points[i] + offsets[i]));
            if shape.area >= MIN_AREA_LEFT * whole {
                return Some(Self { unknowns, shape, offsets, first_area: shape.area });
            }
            offsets = offsets.map(|offset| offset * SHRINKING);
        }
        None
    }
}

/// Where the walls meet, if they are a unit from the two `arms` on either side of `inward`. In a
/// wedge under 60°, it stops at two units.
fn mitre(arms: &[Vector], inward: Vector) -> Vector {
    let nearest =
        |angle: &dyn Fn(Vector) -> f64| arms.iter().map(|&arm| angle(arm)).reduce(f64::min);
    match (nearest(&|arm| sweep(arm, inward)), nearest(&|arm| sweep(inward, arm))) {
        (Some(before), Some(after)) => {
            let half = ((before + after) / 2.0).min(std::f64::consts::FRAC_PI_2);
            Rotation2::new((after - before) / 2.0) * inward.normalize() / half.sin().max(0.5)
        }
        _ => Vector::zeros(),
    }
}

impl Skeleton {
    fn new(
        tiling: &Tiling,
        connectivity: &Connectivity,
        borders: &Borders,
        extent: Extent,
        spacing: f64,
    ) -> Self {
        let at_node = |(j, at): (usize, Point)| Vertex {
            at,
            nodes: [(j, 1.0), (j, 0.0)],
            fixed: Vector::zeros(),
        };
        let mut own = Self {
            spacing,
            vertices: tiling.nodes.iter().map(|node| node.at).enumerate().map(at_node).collect(),
            border: Vec::new(),
            lines: Vec::new(),
            walls: Vec::new(),
            inlets: Vec::new(),
        };
        for (index, channel) in connectivity.channels.all().iter().enumerate() {
            for (link, first) in channel.edges.iter().zip(&channel.nodes) {
                let (from, to) = connectivity.links.all[link.0];
                let sign = if from.node == first.0 { 1.0 } else { -1.0 };
                let bends = own.ring_bends(tiling, (from, to), borders, extent);
                let path: Vec<usize> = bends.into_iter().map(|at| own.add_fixed(at)).collect();
                let edges = own.divide(&[&[from.node], &path[..], &[to]].concat());
                own.walls
                    .extend(edges.iter().map(|&ends| (ends, Carrier::Channel { index, sign })));
                let is_border = from.follows_ring && extent == Extent::WithoutRim;
                if is_border { &mut own.border } else { &mut own.lines }.extend(edges);
            }
        }
        for (j, node) in tiling.nodes.iter().enumerate() {
            let Some(port) = node.port else { continue };
            let mut mouth = j;
            if let Some(tip) = port.lead_to.filter(|_| extent == Extent::Whole) {
                mouth = own.add_fixed(node.at.lerp(&tip, LEAD_PART));
                let edges = own.divide(&[mouth, j]);
                own.walls
                    .extend(edges.iter().map(|&ends| (ends, Carrier::Lead { flow: port.flow })));
                own.lines.extend(edges);
            }
            own.inlets.extend(port.is_inlet().then_some((mouth, port.flow)));
        }
        for contour in borders.contours.iter().filter(|_| extent != Extent::WithoutRim) {
            let mut path: Vec<usize> = contour.iter().map(|&at| own.add_fixed(at)).collect();
            path.push(path[0]);
            let edges = own.divide(&path);
            own.border.extend(edges);
        }
        own
    }

    /// The bends that are meshed along a link, in order.
    fn ring_bends(
        &self,
        tiling: &Tiling,
        (from, to): (FaceCorner, usize),
        borders: &Borders,
        extent: Extent,
    ) -> Vec<Point> {
        let (Some((path, start, end)), Some(position)) =
            (tiling.ring_interval(from, to), tiling.nodes[from.node].ring_position)
        else {
            return Vec::new();
        };
        if extent != Extent::Whole {
            return path.bends_between(start, end).collect();
        }
        let length = path.distance(start, end);
        let mut bends: Vec<(f64, Point)> = Vec::new();
        for bend in &borders.bends[position.ring] {
            let near = NEAR_BEND[usize::from(bend.is_corner)] * self.spacing;
            let distance = path.distance(start, bend.along);
            bends.extend(
                (near < distance && distance < length - near).then_some((distance, bend.at)),
            );
        }
        bends.sort_by(|a, b| a.0.total_cmp(&b.0));
        bends.into_iter().map(|(_, at)| at).collect()
    }

    fn add_fixed(&mut self, at: Point) -> usize {
        self.vertices.push(Vertex { at, nodes: [(0, 0.0); 2], fixed: at.coords });
        self.vertices.len() - 1
    }

    /// The edges along a `path` of nodes and fixed vertices, with more vertices where it needs them.
    fn divide(&mut self, path: &[usize]) -> Vec<[usize; 2]> {
        let mut edges = Vec::new();
        for pair in path.windows(2) {
            let length = (self.vertices[pair[1]].at - self.vertices[pair[0]].at).norm();
            let (pieces, mut last) = ((length / self.spacing).ceil() as usize, pair[0]);
            for i in 1..pieces {
                let (part, [a, b]) =
                    (i as f64 / pieces as f64, [0, 1].map(|n| &self.vertices[pair[n]]));
                self.vertices.push(Vertex {
                    at: a.at.lerp(&b.at, part),
                    nodes: [
                        (a.nodes[0].0, a.nodes[0].1 * (1.0 - part)),
                        (b.nodes[0].0, b.nodes[0].1 * part),
                    ],
                    fixed: a.fixed.lerp(&b.fixed, part),
                });
                edges.push([last, self.vertices.len() - 1]);
                last = self.vertices.len() - 1;
            }
            edges.push([last, pair[1]]);
        }
        edges
    }
}
