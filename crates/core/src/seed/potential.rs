//! The directions that lanes follow: potential flow from the inlets to the outlets.
//!
//! The region is a conducting sheet, and its rings conduct too. If they conduct as one lane does, the
//! streamlines fan out from each port. If they conduct far better, they act as headers, and the
//! streamlines run nearly parallel from one stretch of ring to another.

use spade::{FloatTriangulation, Point2};

use crate::geometry::{Point, RegionTriangulation, Vector, left_of, sides};
use crate::network::Port;
use crate::numerics::SparsityPattern;
use crate::tiling::RingPaths;

/// About how many points the region's mesh has inside. Empirical: the flow is smooth.
const POINTS: f64 = 500.0;
/// The mesh's spacing is at most this many times the region's area over its perimeter, so that a
/// thin arm has points across it.
const MAX_SPACING_PER_WIDTH: f64 = 0.7;

pub(super) struct PotentialFlow {
    mesh: RegionTriangulation,
    /// At each of its vertices.
    velocities: Vec<Vector>,
}

impl PotentialFlow {
    /// Each ring conducts as a strip of the sheet `ring_width` mm wide does. Linear finite elements.
    pub fn new(paths: &RingPaths, ports: &[(Point, Port)], ring_width: f64) -> Option<Self> {
        let area = paths.region.area();
        let spacing = (area / POINTS).sqrt().min(MAX_SPACING_PER_WIDTH * area / paths.length());
        let (points, border) = points_and_border(paths, spacing);
        let mesh = RegionTriangulation::new(&points, &border, &[])?;
        // A corner's shape function has this gradient, times twice the triangle's area.
        let slopes = |&[a, b, c]: &[usize; 3]| {
            let slope = |from: usize, to: usize| left_of(points[to] - points[from]);
            ([slope(b, c), slope(c, a), slope(a, b)], slope(a, b).perp(&slope(b, c)))
        };
        let mut links: Vec<(usize, usize, f64)> = Vec::new();
        for corners in &mesh.triangles {
            let (slopes, double_area) = slopes(corners);
            let link = |(i, j): (usize, usize)| {
                (corners[i], corners[j], -slopes[i].dot(&slopes[j]) / (2.0 * double_area))
            };
            links.extend([(0, 1), (1, 2), (2, 0)].map(link));
        }
        links.extend(
            border.iter().map(|&[a, b]| (a, b, ring_width / (points[b] - points[a]).norm())),
        );

        let pattern = SparsityPattern::new(points.len(), links.iter().map(|l| (l.0, l.1))).ok()?;
        let (mut matrix, mut potentials) = (pattern.zeros(), vec![0.0; points.len()]);
        for &(a, b, conductance) in &links {
            matrix[pattern.diagonal(a)] += conductance;
            matrix[pattern.diagonal(b)] += conductance;
            matrix[pattern.slot(a, b)] -= conductance;
        }
        // Grounding one point removes the null space.
        matrix[pattern.diagonal(0)] += 1.0;
        for (at, port) in ports {
            let distance = |&i: &usize| (points[i] - at).norm();
            potentials[(0..border.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?] +=
                port.flow;
        }
        pattern.factor(&matrix).ok()?.solve(&mut potentials);

        let (mut velocities, mut areas) =
            (vec![Vector::zeros(); points.len()], vec![0.0; points.len()]);
        for corners in &mesh.triangles {
            let (slopes, double_area) = slopes(corners);
            let velocity: Vector = (0..3).map(|i| slopes[i] * -potentials[corners[i]]).sum();
            for &corner in corners {
                velocities[corner] += velocity;
                areas[corner] += double_area;
            }
        }
        velocities.iter_mut().zip(areas).for_each(|(velocity, area)| *velocity /= area);
        Some(Self { mesh, velocities })
    }

    /// The unit vector along the flow at `point`, unless it is at rest there.
    pub fn direction(&self, point: Point) -> Option<Vector> {
        let mut weights = Vec::new();
        let place = spade::mitigate_underflow(Point2::new(point.x, point.y));
        self.mesh.hull.barycentric().get_weights(place, &mut weights);
        let velocity: Vector = weights.iter().map(|(v, w)| self.velocities[v.index()] * *w).sum();
        velocity.try_normalize(0.0).filter(|unit| unit.x.is_finite())
    }
}

/// Points along the rings and then on a lattice inside them, and the edges between the former.
fn points_and_border(paths: &RingPaths, spacing: f64) -> (Vec<Point>, Vec<[usize; 2]>) {
    let (mut points, mut border) = (Vec::new(), Vec::new());
    for ring in paths.region.contours() {
        let first = points.len();
        for side in sides(ring) {
            let pieces = (side.length() / spacing).ceil();
            points.extend((0..pieces as usize).map(|i| side.at(i as f64 / pieces)));
        }
        let next = (first + 1..points.len()).chain([first]);
        border.extend((first..).zip(next).map(|(from, to)| [from, to]));
    }
    let bounds = paths.region.bounds();
    let counts = (bounds.size() / spacing).map(|count| count.ceil());
    for (row, column) in
        (1..counts.y as usize).flat_map(|r| (1..counts.x as usize).map(move |c| (r, c)))
    {
        let fraction = Vector::new(column as f64, row as f64).component_div(&counts);
        let at = bounds.min + bounds.size().component_mul(&fraction);
        if paths.contains(at) && paths.index.distance(at) > spacing / 2.0 {
            points.push(at);
        }
    }
    (points, border)
}
