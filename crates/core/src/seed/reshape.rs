//! Merges and relaxes the faces of a pattern, once it is cut to the rings.

use crate::geometry::sweep;
use crate::numerics::Random;
use crate::tiling::{Links, Tiling, TopologyEditor};

/// A cell that the ring has cut to less than this fraction of the mean area is a sliver. Empirical:
/// more evens the areas, and departs further from the pattern.
const SLIVER: f64 = 0.3;
/// Steps of spring relaxation. Empirical: more gives more regular faces.
const SPRING_STEPS: usize = 60;
/// The fraction of a spring's extension by which each end moves in a step. Empirical: more is
/// faster, until it overshoots.
const SPRING_RATE: f64 = 0.1;
/// The springs' rest length over the mean link length. Empirical, and under 1 so that links stay in
/// tension and do not buckle.
const REST_LENGTH: f64 = 0.8;
/// The widest corner that removing a link may leave in each pass, in degrees: convex, slightly
/// reflex, then any.
const WIDEST_CORNERS: [f64; 3] = [175.0, 200.0, 360.0];

/// Merges slivers into their neighbours, as long as more than `fewest` faces are left.
pub(super) fn merge_slivers(tiling: &mut Tiling, fewest: usize) {
    merge_smallest(tiling, fewest, SLIVER * tiling.spacing().powi(2));
}

/// Merges the smallest faces below `area` into their neighbours, until `fewest` are left.
pub(super) fn merge_smallest(tiling: &mut Tiling, fewest: usize, area: f64) {
    let mut count = tiling.faces.len();
    while count > fewest {
        let (before, mut editor) = (count, TopologyEditor::new(tiling));
        let mut order: Vec<(f64, usize)> = (0..count).map(|f| (editor.area(f), f)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (old_area, face) in order {
            // One that has grown by a merger waits for the next round.
            if count > fewest && old_area < area && editor.area(face) == old_area {
                let mut sides: Vec<_> =
                    editor.tiling.faces[face].sides().filter(|s| !s.0.follows_ring).collect();
                let length = |&(from, to): &_| editor.tiling.side_length(from, to);
                sides.sort_by(|a, b| length(b).total_cmp(&length(a)));
                count -= usize::from(
                    sides.iter().any(|&(from, to)| remove_link(&mut editor, from.node, to)),
                );
            }
        }
        editor.finish();
        if count == before {
            return;
        }
    }
}

/// Merges the face on the left of a link into the one on its right.
pub(super) fn merge_across(editor: &mut TopologyEditor, from: usize, to: usize) -> bool {
    match (editor.find_side(from, to, false), editor.find_side(to, from, false)) {
        (Some((gone, _)), Some((kept, _))) => {
            editor.attempt(&[from, to], true, |editor| editor.merge(kept, gone))
        }
        _ => false,
    }
}

/// The same, and straightens what is left.
fn remove_link(editor: &mut TopologyEditor, from: usize, to: usize) -> bool {
    let Some((gone, _)) = editor.find_side(from, to, false) else { return false };
    let nodes: Vec<usize> = editor.tiling.faces[gone].corners.iter().map(|c| c.node).collect();
    let merged = merge_across(editor, from, to);
    if merged {
        for node in nodes {
            editor.straighten(node);
        }
    }
    merged
}

/// Removes inner links at random until `faces` are left. Both ends must stay junctions, and links
/// whose removal leaves convex corners go first.
pub(super) fn percolate(tiling: &mut Tiling, faces: usize, random: &mut Random) {
    let mut links: Vec<_> =
        Links::of(tiling).all.into_iter().filter(|link| !link.0.follows_ring).collect();
    random.shuffle(&mut links);
    let (mut count, mut editor) = (tiling.faces.len(), TopologyEditor::new(tiling));
    for widest in WIDEST_CORNERS {
        for &(from, to) in &links {
            let stays_junction = |node: usize, other: usize| {
                editor.degree(node) > 3
                    && opening(&editor, node, other).is_some_and(|a| a < widest.to_radians())
            };
            if count > faces && stays_junction(from.node, to) && stays_junction(to, from.node) {
                count -= usize::from(remove_link(&mut editor, from.node, to));
            }
        }
    }
    editor.finish();
}

/// The angle that removing the link from `node` to `other` would leave at `node`, in radians.
fn opening(editor: &TopologyEditor, node: usize, other: usize) -> Option<f64> {
    let ((left, i), (right, k)) =
        (editor.find_side(node, other, false)?, editor.find_side(other, node, false)?);
    let (faces, nodes) = (&editor.tiling.faces, &editor.tiling.nodes);
    let arm = |to: usize| nodes[to].at - nodes[node].at;
    Some(sweep(arm(faces[right].corner(k, 2).node), arm(faces[left].corner(i, -1).node)))
}

/// Lets every link act as a spring whose rest length is a little under the mean, so that faces
/// stay taut and grow more regular.
pub(super) fn relax_springs(tiling: &mut Tiling) {
    let (total, count) = tiling.total_length();
    let rest = REST_LENGTH * total / count;
    tiling.relax_springs(SPRING_STEPS, |length| SPRING_RATE * (length - rest).min(rest));
}
