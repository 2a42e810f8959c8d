//! The triangles and edges of a mesh, with their linear finite-element weights.

use std::rc::Rc;

use super::points::PointMotion;
use crate::geometry::{Point, Segment, Vector, left_of};
use crate::numerics::DisjointSets;
use crate::oxygen::ducts::Ducts;

/// An edge with a greater weight crosses a sliver of gel. One between equilateral triangles has cot
/// 60° = 0.58. Empirical: it affects only the preconditioner.
const SLIVER_WEIGHT: f64 = 30.0;

/// Where a triangle lies: beside the ducts, or over those of one height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zone(u8);

impl Zone {
    /// With gel through the whole depth.
    pub const OPEN: Self = Self(0);

    /// With gel above and below ducts of this one of the [heights](Ducts::half_heights).
    pub fn over(height: usize) -> Self {
        Self(1 + height as u8)
    }

    /// Its place in a [`PerZone`](crate::oxygen::layers::PerZone) value.
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// A side of an open triangle that lies along a channel, with the gel on its left.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    pub ends: [usize; 2],
    /// The centre line that it follows.
    pub line: usize,
    /// How many times refinement has halved it.
    pub halvings: usize,
}

/// Two neighbouring points.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The lesser first.
    pub ends: [u32; 2],
    /// The cotangent weights of linear elements: the conductance between them, per depth and
    /// diffusivity. There is one for each of its `zones`, or one for both if those are the same.
    pub weights: [f64; 2],
    /// Of its triangles.
    pub zones: [Zone; 2],
    /// Whether only one triangle has it, so that it lies on the outline.
    pub is_border: bool,
}

#[derive(Clone)]
pub struct TriangleMesh {
    pub points: Vec<Point>,
    pub motions: Vec<PointMotion>,
    /// Anticlockwise.
    pub triangles: Vec<[u32; 3]>,
    pub zones: Vec<Zone>,
    /// How many times refinement has halved the area of each triangle.
    pub bisections: Vec<u8>,
    pub walls: Vec<Wall>,
    pub ducts: Rc<Ducts>,
    // The rest follows from the above, by `connect`.
    /// Each covered triangle, and the centre line under it.
    pub roofs: Vec<(usize, usize)>,
    /// The lumped area of each point in each zone: a third of that of its triangles, in mm².
    areas: Vec<f64>,
    /// In ascending order of their ends.
    pub edges: Vec<Edge>,
    /// For each triangle, the edge opposite each corner.
    pub sides: Vec<[u32; 3]>,
}

impl TriangleMesh {
    /// A mesh with no triangles yet.
    pub(super) fn on(points: Vec<Point>, motions: Vec<PointMotion>, ducts: Rc<Ducts>) -> Self {
        Self {
            points,
            motions,
            ducts,
            triangles: Vec::new(),
            zones: Vec::new(),
            bisections: Vec::new(),
            walls: Vec::new(),
            roofs: Vec::new(),
            areas: Vec::new(),
            edges: Vec::new(),
            sides: Vec::new(),
        }
    }

    pub(super) fn add_triangle(&mut self, corners: [u32; 3], zone: Zone, bisections: u8) {
        self.triangles.push(corners);
        self.zones.push(zone);
        self.bisections.push(bisections);
    }

    /// Drops the points that no triangle has, and sorts the rest along a slanted line. Returns
    /// each point's new number.
    ///
    /// The incomplete factorization drops less in that order.
    pub(super) fn renumber(&mut self) -> Vec<Option<usize>> {
        let mut indices = vec![None; self.points.len()];
        self.triangles.iter().flatten().for_each(|&i| indices[i as usize] = Some(0));
        let mut kept: Vec<usize> = (0..indices.len()).filter(|&i| indices[i].is_some()).collect();
        let slanted = |i: usize| self.points[i].x + self.points[i].y / std::f64::consts::E;
        kept.sort_by(|&a, &b| slanted(a).total_cmp(&slanted(b)));
        kept.iter().enumerate().for_each(|(new, &old)| indices[old] = Some(new));
        let motion = |&i: &usize| match self.motions[i] {
            PointMotion::Row(wall) => indices[wall].map_or(PointMotion::Fixed, PointMotion::Row),
            other => other,
        };
        self.motions = kept.iter().map(motion).collect();
        self.points = kept.iter().map(|&i| self.points[i]).collect();
        let index_of = |i: usize| indices[i].unwrap_or_default();
        self.triangles.iter_mut().flatten().for_each(|i| *i = index_of(*i as usize) as u32);
        self.walls.iter_mut().for_each(|wall| wall.ends = wall.ends.map(index_of));
        indices
    }

    /// Derives the roofs, areas and edges from the triangles. A covered triangle takes the zone of
    /// the duct under its middle.
    pub(super) fn connect(mut self) -> Self {
        let zone_count = self.zone_count();
        self.areas = vec![0.0; zone_count * self.points.len()];
        let mut half_edges = Vec::with_capacity(3 * self.triangles.len());
        for (triangle, corners) in self.triangles.iter().enumerate() {
            let shape = self.shape(triangle);
            if self.zones[triangle] != Zone::OPEN {
                let line = self.ducts.owner(middle(shape));
                self.zones[triangle] = Zone::over(self.ducts.kind(line).height);
                self.roofs.push((triangle, line));
            }
            let zone = self.zones[triangle].index();
            for (i, &corner) in corners.iter().enumerate() {
                self.areas[corner as usize * zone_count + zone] += area(shape) / 3.0;
                let [a, b] = [1, 2].map(|k| u64::from(corners[(i + k) % 3]));
                half_edges.push((a.min(b) << 32 | a.max(b), (3 * triangle + i) as u32));
            }
        }
        half_edges.sort_unstable();
        self.sides = vec![[0; 3]; self.triangles.len()];
        for halves in half_edges.chunk_by(|a, b| a.0 == b.0) {
            let mut weights = [0.0; 2];
            let zones = [0, halves.len() - 1].map(|i| self.zones[halves[i].1 as usize / 3]);
            for &(_, half) in halves {
                let (triangle, i) = (half as usize / 3, half as usize % 3);
                let shape = self.shape(triangle);
                let base = Segment::new(shape[(i + 1) % 3], shape[(i + 2) % 3]);
                weights[usize::from(self.zones[triangle] != zones[0])] +=
                    cotangent(base, shape[i]) / 2.0;
                self.sides[triangle][i] = self.edges.len() as u32;
            }
            let ends = [(halves[0].0 >> 32) as u32, halves[0].0 as u32];
            self.edges.push(Edge { ends, weights, zones, is_border: halves.len() == 1 });
        }
        self
    }

    /// If there are slivers: a group for each point, which points across a sliver share, and the
    /// number of groups.
    pub fn merged_across_slivers(&self) -> Option<(Vec<usize>, usize)> {
        let mut sets = DisjointSets::new(self.points.len());
        for edge in self.edges.iter().filter(|e| e.weights[0] + e.weights[1] > SLIVER_WEIGHT) {
            sets.join(edge.ends[0] as usize, edge.ends[1] as usize);
        }
        let (mut indices, mut total) = (vec![None; self.points.len()], 0);
        let index_of = |point: usize| {
            *indices[sets.root(point)].get_or_insert_with(|| {
                total += 1;
                total - 1
            })
        };
        let indices: Vec<usize> = (0..self.points.len()).map(index_of).collect();
        (total < indices.len()).then_some((indices, total))
    }

    pub fn zone_count(&self) -> usize {
        1 + self.ducts.half_heights.len()
    }

    /// The lumped area of `point` in each zone, in mm².
    pub fn areas(&self, point: usize) -> &[f64] {
        &self.areas[point * self.zone_count()..][..self.zone_count()]
    }

    /// The same for every point.
    pub fn all_areas(&self) -> impl Iterator<Item = &[f64]> {
        self.areas.chunks_exact(self.zone_count())
    }

    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        self.triangles[triangle].map(|i| i as usize)
    }

    pub fn shape(&self, triangle: usize) -> [Point; 3] {
        self.corners(triangle).map(|i| self.points[i])
    }
}

/// The cotangent of the angle at `apex`, which is on the left of `base`.
pub(super) fn cotangent(base: Segment, apex: Point) -> f64 {
    let (a, b) = (base.from - apex, base.to - apex);
    a.dot(&b) / a.perp(&b)
}

pub fn area([a, b, c]: [Point; 3]) -> f64 {
    (b - a).perp(&(c - a)) / 2.0
}

pub fn middle([a, b, c]: [Point; 3]) -> Point {
    a + ((b - a) + (c - a)) / 3.0
}

/// The gradient of a triangle's area by each corner. Divided by the area, these are the gradients
/// of its linear shape functions.
pub fn area_gradients([a, b, c]: [Point; 3]) -> [Vector; 3] {
    [c - b, a - c, b - a].map(|opposite| left_of(opposite) / 2.0)
}
