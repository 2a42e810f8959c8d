//! Upright walls with the mouths of bores left open in them.

use perfuse_core::geometry::{Segment, signed_area};
use perfuse_core::{DisjointSets, Point, SegmentIndex};

use super::surface::{Point3, Surface, at_height, ring_edges};
use super::triangulation::PlanarRegion;
use crate::solid::error::SolidError;

/// The walls that stand on `lines` between two heights and face left. Each of the `mouths` must lie
/// within `tolerance` of a straight run of them.
pub fn walls(
    lines: &[Segment],
    [bottom, top]: [f64; 2],
    mouths: &[Vec<Point3>],
    tolerance: f64,
) -> Result<Surface, SolidError> {
    // A panel is a set of mouths and the walls that they touch. Mouths have the first indices.
    let (index, mut panels) =
        (SegmentIndex::new(lines.iter().copied()), DisjointSets::new(mouths.len() + lines.len()));
    for (i, mouth) in mouths.iter().enumerate() {
        if mouth.iter().any(|position| index.distance(position.xy()) > tolerance) {
            return Err(SolidError::NoRoom(middle(mouth)));
        }
        for edge in ring_edges(mouth).map(|[from, to]| Segment::new(from.xy(), to.xy())) {
            for line in index.overlapping(edge.bounds().grown(tolerance)) {
                if lines[line].gap(&edge).length() <= tolerance {
                    panels.join(i, mouths.len() + line);
                }
            }
        }
    }
    let (mut surface, mut quads) = (Surface::default(), vec![Vec::new(); mouths.len()]);
    for (i, line) in lines.iter().enumerate() {
        let [a, b] = [at_height(line.from, top), at_height(line.to, top)];
        match quads.get_mut(panels.root(mouths.len() + i)) {
            Some(panel) => {
                panel.push([a, b, at_height(line.to, bottom), at_height(line.from, bottom)])
            }
            None => surface.wall([a, b], |_| bottom),
        }
    }
    for (i, quads) in quads.iter().enumerate().filter(|(_, quads)| !quads.is_empty()) {
        let own = (0..mouths.len()).filter(|&mouth| panels.root(mouth) == i);
        let filled = panel(quads, own.map(|mouth| &mouths[mouth][..]));
        surface.add(&filled.map_err(|_| SolidError::NoRoom(middle(&mouths[i])))?);
    }
    Ok(surface)
}

/// Triangulates walls in one plane, less their mouths.
fn panel<'a>(
    quads: &[[Point3; 4]],
    mouths: impl Iterator<Item = &'a [Point3]>,
) -> Result<Surface, SolidError> {
    let [origin, next, ..] = quads[0];
    let along = (next - origin).normalize();
    let from_outside = |position: &Point3| Point::new((origin - position).dot(&along), position.z);

    let all: Vec<[Point3; 2]> = quads.iter().flat_map(|quad| ring_edges(quad)).collect();
    let mut edges: Vec<_> = all.iter().copied().filter(|&[a, b]| !all.contains(&[b, a])).collect();
    for mouth in mouths {
        let is_clockwise = signed_area(&mouth.iter().map(from_outside).collect::<Vec<_>>()) < 0.0;
        edges.extend(ring_edges(mouth).map(|[a, b]| if is_clockwise { [a, b] } else { [b, a] }));
    }
    // The panel is triangulated in its own plane, with z carrying each point's index to map it
    // back.
    let positions = edges.as_flattened();
    let flattened = |i: usize| at_height(from_outside(&positions[i]), i as f64);
    let boundary = (0..edges.len()).map(|i| [flattened(2 * i), flattened(2 * i + 1)]).collect();
    Ok(PlanarRegion { boundary, breaklines: Vec::new() }
        .triangulate()?
        .mapped(|flattened| positions[flattened.z as usize]))
}

fn middle(ring: &[Point3]) -> Point {
    nalgebra::center(&ring[0], &ring[ring.len() / 2]).xy()
}
