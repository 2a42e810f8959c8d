//! What channels of differing widths cover from above, as polygons. Solids stand on the same ones.

use std::f64::consts::{PI, TAU};

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use nalgebra::Rotation2;
use perfuse_core::geometry::{Bounds, Segment, left_of, perimeter, signed_area, sweep};
use perfuse_core::{Chip, Graph, Point, Vector};

/// Of a coordinate on the grid, so that a difference of two fits 32 bits with room to spare.
const LARGEST_COORDINATE: f64 = 5e8;
/// A contour that is on average fewer grid steps wide than this comes of rounding.
const SLIVER_STEPS: f64 = 2.0;
/// Two edges that bend by less than this run straight on, in radians.
const STRAIGHT: f64 = 1e-9;

/// Whether every channel has the chip's one section, so that the centre lines say it all.
pub fn has_one_width(chip: &Chip, graph: &Graph) -> bool {
    let widths = graph.widths().unwrap_or_default();
    graph.walls().is_none() && widths.iter().all(|&width| width == chip.tube.diameter)
}

/// Polygons with the fluid on their left, whose union is the drawn walls, or else the
/// [`edge_pieces`], with the leads. `radii` has half the width of each centre line.
pub fn pieces(graph: &Graph, radii: &[f64], step: f64) -> Vec<Vec<Point>> {
    let edges =
        graph.walls().map_or_else(|| edge_pieces(graph, radii, step), |own| own.contours.clone());
    edges.into_iter().chain(lead_pieces(graph, radii, step)).collect()
}

/// Polygons whose union lies within its radius of each edge. A chord spans `step` radians at most.
///
/// Each edge has a strip. Each node has only the sector that its widest edges leave open, since
/// whole discs along a finely drawn curve would cross each other many times over.
pub fn edge_pieces(graph: &Graph, radii: &[f64], step: f64) -> Vec<Vec<Point>> {
    let mut pieces = Vec::with_capacity(2 * graph.edges().len());
    let mut widest = vec![(0.0, Vec::new()); graph.nodes().len()];
    for ((ends, line), &radius) in graph.edges().iter().zip(graph.segments()).zip(radii) {
        pieces.push(strip(line, radius));
        let across = half_width(line, radius);
        for (node, left) in ends.iter().zip([across, -across]) {
            let (most, lefts) = &mut widest[node.0];
            if radius > *most {
                (*most, *lefts) = (radius, vec![left]);
            } else if radius == *most {
                lefts.push(left);
            }
        }
    }
    for (&node, (_, mut lefts)) in graph.nodes().iter().zip(widest) {
        lefts.sort_by(|a, b| a.y.atan2(a.x).total_cmp(&b.y.atan2(b.x)));
        for (&left, &next) in lefts.iter().zip(lefts.iter().cycle().skip(1)) {
            let open = if lefts.len() == 1 { TAU } else { sweep(left, next) } - PI;
            pieces.extend((open > STRAIGHT).then(|| sector(node, [left, -next], open, step)));
        }
    }
    pieces
}

/// The same for the leads, which are round at their nodes and flat at their tips.
pub fn lead_pieces(graph: &Graph, radii: &[f64], step: f64) -> Vec<Vec<Point>> {
    let lead = |((_, line), &radius): ((_, Segment), &f64)| {
        let left = half_width(line, radius);
        [strip(line, radius), sector(line.from, [left, -left], PI, step)]
    };
    graph.leads().zip(&radii[graph.edges().len()..]).flat_map(lead).collect()
}

/// A disc, whose chords span `step` radians at most.
pub fn disc(centre: Point, radius: f64, step: f64) -> Vec<Point> {
    let mut corners = sector(centre, [Vector::x() * radius; 2], TAU, step);
    corners.truncate(corners.len() - 2);
    corners
}

fn half_width(line: Segment, radius: f64) -> Vector {
    left_of(line.along().normalize()) * radius
}

/// The ends of `line` are corners too, so that a sector there fits exactly after rounding.
fn strip(line: Segment, radius: f64) -> Vec<Point> {
    let (Segment { from, to }, left) = (line, half_width(line, radius));
    vec![from, from - left, to - left, to, to + left, from + left]
}

/// From the radius `first` to `last`, which is `angle` radians on.
fn sector(centre: Point, [first, last]: [Vector; 2], angle: f64, step: f64) -> Vec<Point> {
    let count = (angle / step).ceil() as u32;
    let turned = |i: u32| Rotation2::new(angle * f64::from(i) / f64::from(count)) * first;
    let rim = [first].into_iter().chain((1..count).map(turned)).chain([last]);
    rim.map(|offset| centre + offset).chain([centre]).collect()
}

/// The contours of the union of `pieces`, with the fluid on their left, and each outer one before
/// its holes. Their corners lie on a grid whose step is a power of two, and `finest` mm or more.
pub fn united(pieces: &[Vec<Point>], finest: f64) -> Vec<Vec<Point>> {
    let Bounds { min, max } = Bounds::around(pieces.iter().flatten().copied());
    let farthest = min.coords.amax().max(max.coords.amax());
    let step = finest.max(farthest / LARGEST_COORDINATE).log2().ceil().exp2();
    let corner =
        |at: &Point| IntPoint::new((at.x / step).round() as i32, (at.y / step).round() as i32);
    let point = |at: &IntPoint<i32>| Point::new(at.x.into(), at.y.into()) * step;
    let snapped: Vec<Vec<_>> = pieces.iter().map(|own| own.iter().map(corner).collect()).collect();
    let shapes = Overlay::from_subj_custom(&snapped, IntOverlayOptions::ogc(), Default::default())
        .overlay(OverlayRule::Subject, FillRule::NonZero);
    let contours = shapes.iter().flatten().map(|own| own.iter().map(point).collect::<Vec<_>>());
    contours
        .filter(|own| 2.0 * signed_area(own).abs() > SLIVER_STEPS * step * perimeter(own))
        .collect()
}
