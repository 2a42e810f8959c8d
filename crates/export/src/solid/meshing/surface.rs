//! Triangles in space, gathered piece by piece. Pieces join where their corners coincide.

use perfuse_core::Point;

/// A position in space, in mm.
pub type Point3 = nalgebra::Point3<f64>;

/// `point` at height `z`.
pub fn at_height(point: Point, z: f64) -> Point3 {
    Point3::new(point.x, point.y, z)
}

/// The edges of a closed ring of points.
pub fn ring_edges(ring: &[Point3]) -> impl Iterator<Item = [Point3; 2]> + '_ {
    (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]])
}

/// Triangles that run anticlockwise when seen from outside.
#[derive(Clone, Debug, Default)]
pub struct Surface {
    pub positions: Vec<Point3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Surface {
    pub fn corners(&self, triangle: [u32; 3]) -> [Point3; 3] {
        triangle.map(|corner| self.positions[corner as usize])
    }

    pub fn triangle(&mut self, corners: [Point3; 3]) {
        let first = self.positions.len() as u32;
        self.positions.extend(corners);
        self.triangles.push([first, first + 1, first + 2]);
    }

    /// Adds a flat four-sided face, whose second or fourth side may have no length.
    pub fn quad(&mut self, [a, b, c, d]: [Point3; 4]) {
        let first = self.positions.len() as u32;
        self.positions.extend([a, b, c, d]);
        if b != c {
            self.triangles.push([first, first + 1, first + 2]);
        }
        if d != a {
            self.triangles.push([first, first + 2, first + 3]);
        }
    }

    /// Adds an upright wall that faces left, from the edge `[from, to]` down to `foot` of each
    /// end's height.
    pub fn wall(&mut self, [from, to]: [Point3; 2], foot: impl Fn(f64) -> f64) {
        let below = |position: Point3| at_height(position.xy(), foot(position.z));
        self.quad([from, to, below(to), below(from)]);
    }

    pub fn add(&mut self, other: &Surface) {
        let first = self.positions.len() as u32;
        self.positions.extend(&other.positions);
        self.triangles.extend(other.triangles.iter().map(|t| t.map(|corner| first + corner)));
    }

    /// The same surface, facing the other way.
    pub fn reversed(mut self) -> Self {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        self
    }

    /// The surface with `to` applied to each position.
    pub fn mapped(mut self, to: impl Fn(Point3) -> Point3) -> Self {
        self.positions.iter_mut().for_each(|position| *position = to(*position));
        self
    }

    /// The surface with every height negated. What faced up still faces up.
    pub fn z_negated(self) -> Self {
        self.mapped(|position| at_height(position.xy(), -position.z))
    }
}

/// The inner wall of a tube through `rings`. Each runs anticlockwise in `angle` when seen from the
/// next; they may have different numbers of points.
pub fn loft(rings: &[&[Point3]], angle: impl Fn(Point3) -> f64) -> Surface {
    // Each edge, in order of the angle at its middle.
    let edges = |ring: &[Point3]| {
        let keyed = |[from, to]: [Point3; 2]| (angle(nalgebra::center(&from, &to)), [from, to]);
        let mut edges: Vec<_> = ring_edges(ring).map(keyed).collect();
        let first = (0..edges.len()).min_by(|&a, &b| edges[a].0.total_cmp(&edges[b].0));
        edges.rotate_left(first.unwrap_or(0));
        edges
    };
    let mut surface = Surface::default();
    for pair in rings.windows(2) {
        let (near, far, mut i, mut j) = (edges(pair[0]), edges(pair[1]), 0, 0);
        while i < near.len() || j < far.len() {
            let ([a, b], [c, d]) = (near[i % near.len()].1, far[j % far.len()].1);
            if j == far.len() || (i < near.len() && near[i].0 <= far[j].0) {
                surface.triangle([b, a, c]);
                i += 1;
            } else {
                surface.triangle([c, d, a]);
                j += 1;
            }
        }
    }
    surface
}
