//! The channels' walls, cut into patches that each join a point of the gel to a cell of the stream.

use super::discretization::Discretization;
use super::mesh::{Zone, area};

/// Points of a wall share a cell if they are nearer along the channel than this fraction of their
/// elements' length. Empirical: under ½ to keep neighbours apart, and large enough to pair points
/// that face each other.
const SAME_CELL: f64 = 0.4;
/// A patch inside a riser is no wall. It keeps this fraction of its conductance, so that no cell
/// has none.
const INSIDE_RISER: f64 = 1e-9;

/// The wall between one point of the mesh and one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct WallPatch {
    pub point: usize,
    pub cell: usize,
    /// The height of its duct, and 0 for a side or 1 for a roof: the indices of [`DepthLevel::wall`](super::layers::DepthLevel::wall).
    pub part: [usize; 2],
    /// In mm³/s, before it is shared among the levels.
    pub conductance: f64,
    /// Of the medium under it, in mm³.
    pub volume: f64,
}

/// Where a patch lies along its centre line. Both lengths are fractions of that line's.
#[derive(Clone, Copy)]
pub(super) struct PatchPosition {
    pub patch: usize,
    along: f64,
    /// Of the side or triangle that the patch is part of.
    length: f64,
}

/// Every patch of one layer, without its cell, and the places of those on each centre line.
pub(super) fn patches(model: &Discretization) -> (Vec<WallPatch>, Vec<Vec<PatchPosition>>) {
    let Discretization { mesh, walls, risers, layering, .. } = model;
    let lowest = model.chip.stack.as_ref().map_or(0.0, |stack| stack.heights[0]);
    let (mut patches, mut places) = (Vec::new(), vec![Vec::new(); mesh.ducts.lines.len()]);
    let mut add =
        |points: &[usize], line: usize, face: usize, conductance: &dyn Fn(usize) -> f64| {
            let (segment, part) =
                (&mesh.ducts.lines[line].segment, [mesh.ducts.kind(line).height, face]);
            let offset = |&point: &usize| (mesh.points[point] - segment.from).dot(&segment.along());
            let extreme =
                |pick: fn(f64, f64) -> f64| points.iter().map(offset).fold(f64::NAN, pick);
            let length = (extreme(f64::max) - extreme(f64::min)) / segment.along().norm_squared();
            let under = match *points {
                [a, b, c] => 2.0 * layering.roof(part[0]) * area([a, b, c].map(|i| mesh.points[i])),
                _ => 0.0,
            };
            for &point in points {
                let along = segment.foot(mesh.points[point]);
                places[line].push(PatchPosition { patch: patches.len(), along, length });
                let kept = if risers.hold(mesh.points[point], lowest) { INSIDE_RISER } else { 1.0 };
                let conductance = kept * conductance(point) / points.len() as f64;
                let volume = kept * under / points.len() as f64;
                patches.push(WallPatch { point, cell: 0, part, conductance, volume });
            }
        };
    for wall in &mesh.walls {
        let length = (mesh.points[wall.ends[1]] - mesh.points[wall.ends[0]]).norm();
        let duct = walls.after(mesh.ducts.kind_index(wall.line), wall.halvings);
        add(&wall.ends, wall.line, 0, &|_| duct.side * length);
    }
    for &(triangle, line) in &mesh.roofs {
        let duct =
            walls.after(mesh.ducts.kind_index(line), usize::from(mesh.bisections[triangle] / 2));
        let is_on_side = |point: usize| mesh.areas(point)[Zone::OPEN.index()] > 0.0;
        let per_area = |point: usize| if is_on_side(point) { duct.roof_at_side } else { duct.roof };
        add(&mesh.corners(triangle), line, 1, &|point| {
            per_area(point) * area(mesh.shape(triangle))
        });
    }
    (patches, places)
}

/// Groups the patches of one centre line into cells, numbered from `first`, and counts those. So
/// the stream is as fine as the mesh beside it, and no cell joins distant points of a wall.
pub(super) fn assign_cells(
    places: &mut [PatchPosition],
    first: usize,
    patches: &mut [WallPatch],
) -> usize {
    places.sort_unstable_by(|a, b| a.along.total_cmp(&b.along).then(a.patch.cmp(&b.patch)));
    let (mut count, mut start) = (0, f64::NEG_INFINITY);
    for same in places.chunk_by(|a, b| a.along == b.along) {
        let length = same.iter().map(|place| place.length).sum::<f64>() / same.len() as f64;
        if same[0].along - start > SAME_CELL * length {
            (count, start) = (count + 1, same[0].along);
        }
        same.iter().for_each(|place| patches[place.patch].cell = first + count - 1);
    }
    count.max(1)
}
