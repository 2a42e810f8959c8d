//! Random points in the region, and the lines of their Voronoi cells or their triangulation.

use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::clip::Lines;
use super::error::SeedError;
use crate::geometry::{Bounds, Point, Segment, Vector, centroid, perimeter, sides, signed_area};
use crate::monitor::Monitor;
use crate::network::Port;
use crate::numerics::Random;
use crate::tiling::RingPaths;

/// A ring that turns by more than this has a corner, which gets a point of the triangulation, in
/// radians. Empirical: less follows a curved ring with more points.
const CORNER_TURN: f64 = 1.0;

type SiteTriangulation = DelaunayTriangulation<Point2<f64>>;

/// `count` random points in the region after `steps` of Lloyd's relaxation, then the `fixed` ones.
pub(super) fn scatter(
    fixed: &[Point],
    paths: &RingPaths,
    count: usize,
    steps: usize,
    random: &mut Random,
    monitor: &dyn Monitor,
) -> Result<Vec<Point>, SeedError> {
    let bounds = paths.region.bounds();
    // Rejection sampling, allowed four times the draws that `count + 50` points need on average.
    let draws = (count as f64 + 50.0) * 4.0 * bounds.size().product() / paths.region.area();
    let draw = |_| {
        bounds.min + bounds.size().component_mul(&Vector::new(random.fraction(), random.fraction()))
    };
    let mut sites: Vec<Point> =
        (0..draws as usize).map(draw).filter(|&p| paths.contains(p)).take(count).collect();
    sites.extend(fixed);
    for _ in 0..steps {
        SeedError::check_cancelled(monitor)?;
        let delaunay = enclosed(&sites, paths)?;
        let moving = sites.len() - fixed.len();
        for (site, vertex) in sites[..moving].iter_mut().zip(delaunay.vertices()) {
            let corners = vertex.out_edges().filter_map(|edge| edge.face().as_inner());
            let cell: Vec<Point> = corners.map(|face| point(face.circumcenter())).collect();
            *site = centre_within(&cell, paths).unwrap_or(*site);
        }
    }
    Ok(sites)
}

fn point(p: Point2<f64>) -> Point {
    Point::new(p.x, p.y)
}

/// The triangulation of `sites` and four far points, which close every cell outside the region.
fn enclosed(sites: &[Point], paths: &RingPaths) -> Result<SiteTriangulation, SeedError> {
    let bounds = paths.region.bounds();
    let Bounds { min, max } = bounds.grown(2.0 * bounds.size().norm());
    let far = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)];
    let points = sites.iter().chain(&far).map(|p| Point2::new(p.x, p.y)).collect();
    SiteTriangulation::bulk_load_stable(points)
        .ok()
        .filter(|d| d.num_vertices() == sites.len() + far.len())
        .ok_or(SeedError::Unfitted)
}

/// The centroid of the part of a convex cell that is in the region, if that is in the region too.
fn centre_within(cell: &[Point], paths: &RingPaths) -> Option<Point> {
    if paths.index.overlapping(Bounds::around(cell.iter().copied())).next().is_none() {
        return Some(centroid(cell));
    }
    let (mut area, mut moment) = (0.0, Vector::zeros());
    for contour in paths.region.contours() {
        let part = sides(cell).fold(contour.clone(), |polygon, side| left_part(&polygon, &side));
        area += signed_area(&part);
        moment += centroid(&part).coords * signed_area(&part);
    }
    Some(Point::from(moment / area)).filter(|&centre| area > 0.0 && paths.contains(centre))
}

/// One step of Sutherland–Hodgman clipping. A concave polygon may come back with sides that
/// run over each other, which change neither its area nor its centroid.
fn left_part(polygon: &[Point], line: &Segment) -> Vec<Point> {
    let height = |p: Point| line.along().perp(&(p - line.from));
    let mut part = Vec::new();
    for side in sides(polygon) {
        let (from, to) = (height(side.from), height(side.to));
        if from >= 0.0 {
            part.push(side.from);
        }
        if (from >= 0.0) != (to >= 0.0) {
            part.push(side.at(from / (from - to)));
        }
    }
    part
}

/// The borders of the sites' cells.
pub(super) fn voronoi(sites: &[Point], paths: &RingPaths) -> Result<Lines, SeedError> {
    let delaunay = enclosed(sites, paths)?;
    let mut points = vec![Point::origin(); delaunay.num_all_faces()];
    for face in delaunay.inner_faces() {
        points[face.index()] = point(face.circumcenter());
    }
    let between_sites = delaunay
        .undirected_edges()
        .filter(|e| e.vertices().iter().all(|v| v.index() < sites.len()));
    let ends = between_sites
        .map(|e| [e.as_directed(), e.as_directed().rev()].map(|half| half.face().index()));
    Ok(Lines { points, ends: ends.collect() })
}

/// The inner edges of about `triangles` even triangles, with points on the rings at their ports
/// and corners and evenly between.
pub(super) fn triangulation(
    paths: &RingPaths,
    ports: &[(Point, Port)],
    triangles: f64,
    steps: usize,
    random: &mut Random,
    monitor: &dyn Monitor,
) -> Result<Lines, SeedError> {
    // An equilateral triangle has the area √3 · side² / 4.
    let side = (4.0 * paths.region.area() / triangles / 3_f64.sqrt()).sqrt();
    let mut on_rings = Vec::new();
    for (ring, path) in paths.all.iter().enumerate() {
        let at_ports = ports
            .iter()
            .map(|port| paths.nearest(port.0).0)
            .filter(|ring_position| ring_position.ring == ring);
        let mut anchors: Vec<f64> = at_ports.map(|ring_position| ring_position.along).collect();
        for corner in path.corners(CORNER_TURN).chain(anchors.is_empty().then_some(0.0)) {
            let apart = |&other: &f64| {
                path.distance(corner, other).min(path.distance(other, corner)) > side / 2.0
            };
            anchors.extend(anchors.iter().all(apart).then_some(corner));
        }
        anchors.sort_by(f64::total_cmp);
        anchors.push(anchors[0] + path.length());
        for pair in anchors.windows(2) {
            let count = ((pair[1] - pair[0]) / side).round().max(1.0);
            let along = |i: usize| pair[0] + (pair[1] - pair[0]) * i as f64 / count;
            on_rings.extend((0..count as usize).map(|i| path.point(along(i))));
        }
    }
    // Euler's formula: a triangulation has two triangles per inner point and one per rim point.
    // The floor of a sixth is empirical, and keeps inner points in a narrow region.
    let rim_points = paths.region.contours().iter().map(|c| perimeter(c)).sum::<f64>() / side;
    let inner =
        ((triangles - rim_points) / 2.0 + 1.0).round().max(triangles / 6.0).max(1.0) as usize;
    let points = scatter(&on_rings, paths, inner, steps, random, monitor)?;
    let delaunay = enclosed(&points, paths)?;
    let ends = delaunay.undirected_edges().map(|edge| edge.vertices().map(|vertex| vertex.index()));
    let is_inner = |&[a, b]: &[usize; 2]| {
        // An edge between ring points counts only if its middle is well clear of the rings.
        let crosses_gel = || paths.nearest(points[a].lerp(&points[b], 0.5)).1 > side / 4.0;
        a.max(b) < points.len() && (a.min(b) < inner || crosses_gel())
    };
    let ends = ends.filter(is_inner).collect();
    Ok(Lines { points, ends })
}
