//! Changes topology where the constraints bind, keeping every face.

use super::constraint::{Penalties, Remedy};
use crate::numerics::Random;
use crate::tiling::{FaceCorner, Tiling, TopologyEditor};

/// A violation under this fraction of the largest that was remedied is left alone. Empirical: less
/// makes more edits in a round, and disturbs more of the network.
const MIN_RELATIVE_VIOLATION: f64 = 0.4;
/// The lengths at which a flipped link is tried, as fractions of its old length. Empirical: a
/// longer one needs less descent afterwards, but more often folds a face.
const REOPENED_LENGTHS: [f64; 2] = [0.5, 0.1];
/// The link that splitting a junction makes, over the root of the face's area. Empirical, with the
/// same trade.
const SPLIT_LENGTH: f64 = 0.05;

/// Applies the remedies of the largest violations, no two on one face, and returns how many.
/// Violations are weighted at random, so that a second try differs from the first.
pub(super) fn rearrange(tiling: &mut Tiling, penalties: &Penalties, random: &mut Random) -> usize {
    let violated =
        penalties.rows.all.iter().zip(&penalties.origins).filter(|(row, _)| row.residual < 0.0);
    let mut candidates: Vec<(f64, usize, Remedy)> = violated
        .filter(|(_, origin)| origin.remedy != Remedy::None)
        .map(|(row, origin)| (-row.residual * random.fraction(), row.face, origin.remedy))
        .collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut touched = vec![false; tiling.faces.len()];
    let (mut editor, mut count, mut strongest) = (TopologyEditor::new(tiling), 0, 0.0_f64);
    for (violation, face, remedy) in candidates {
        if touched[face] || violation < MIN_RELATIVE_VIOLATION * strongest {
            continue;
        }
        let corners = editor.tiling.faces[face].corners.clone();
        let (at, other) = match remedy {
            Remedy::Flip(i) => (corners[i].node, corners[(i + 1) % corners.len()].node),
            Remedy::Split(i) => (corners[i].node, corners[i].node),
            _ => {
                let node = corners[(random.fraction() * corners.len() as f64) as usize].node;
                (node, node)
            }
        };
        let around = [editor.faces_at(at), editor.faces_at(other)].concat();
        let done = match remedy {
            Remedy::Flip(i) => flip(&mut editor, corners[i], other, random),
            _ => add_side(&mut editor, face, at, random),
        };
        if done {
            around.into_iter().for_each(|f| touched[f] = true);
            (count, strongest) = (count + 1, strongest.max(violation));
        }
    }
    editor.finish();
    count
}

/// The T1 transition of a foam: collapses the link, and reopens it crosswise. If it cannot reopen,
/// its junctions stay merged.
fn flip(editor: &mut TopologyEditor, from: FaceCorner, to: usize, random: &mut Random) -> bool {
    let length = editor.tiling.side_length(from, to);
    let left = editor.find_side(from.node, to, from.follows_ring).map(|side| side.0);
    let right =
        editor.find_side(to, from.node, false).filter(|_| !from.follows_ring).map(|side| side.0);
    let mut beside: Vec<usize> = left.into_iter().chain(right).collect();
    random.shuffle(&mut beside);
    let ends = [from.node, to];
    if ends.iter().any(|&j| editor.tiling.nodes[j].port.is_some()) {
        // A port is fixed, so the link may also reopen into the faces beyond it.
        let beyond = ends.iter().flat_map(|&j| editor.faces_at(j)).filter(|f| !beside.contains(f));
        beside = [beside.clone(), beyond.copied().collect()].concat();
    }
    let reopens = |editor: &mut TopologyEditor, face: usize, length: f64| {
        editor.attempt(&ends, false, |e| {
            e.collapse(from, to, 0.5).and_then(|j| e.split_node(face, j, length)).map(drop)
        })
    };
    // The merged node has the sum of the degrees less 2, and needs 4 links to split in two
    // junctions.
    let is_crowded = ends.iter().map(|&j| editor.degree(j)).sum::<usize>() > 5;
    (is_crowded
        && REOPENED_LENGTHS
            .iter()
            .any(|part| beside.iter().any(|&face| reopens(editor, face, part * length))))
        || editor.attempt(&ends, false, |e| e.collapse(from, to, 0.5).map(drop))
}

/// Gives `face` another side at `node`: by splitting the junction if it has links to spare, or
/// else by flipping the link that leads away from the face.
fn add_side(editor: &mut TopologyEditor, face: usize, node: usize, random: &mut Random) -> bool {
    let mut neighbours: Vec<usize> =
        editor.faces_at(node).iter().copied().filter(|&f| f != face).collect();
    random.shuffle(&mut neighbours);
    let length = SPLIT_LENGTH * editor.area(face).sqrt();
    if editor.degree(node) > 3 {
        return neighbours
            .iter()
            .any(|&f| editor.attempt(&[node], false, |e| e.split_node(f, node, length).map(drop)));
    }
    let own = editor.tiling.faces[face].clone();
    let sides = neighbours.iter().flat_map(|&f| editor.tiling.faces[f].sides());
    let leads_away = |&(from, to): &(FaceCorner, usize)| {
        (from.node == node && own.position(to).is_none())
            || (to == node && own.position(from.node).is_none())
    };
    let away = sides.into_iter().find(leads_away);
    away.is_some_and(|(from, to)| flip(editor, from, to, random))
}
