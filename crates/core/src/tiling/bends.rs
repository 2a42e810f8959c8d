//! Keeps the bends of curved channels evenly spaced, as their junctions move.

use std::collections::HashMap;

use super::connectivity::Links;
use super::edit::TopologyEditor;
use super::topology::{FaceCorner, Tiling, TilingNode};

/// A link longer than this many spacings is divided. Empirical.
const LONGEST: f64 = 1.45;
/// A bend goes if its two links together are shorter than this many spacings, which is under
/// `LONGEST`, so that it does not come back.
const SHORTEST_PAIR: f64 = 1.3;

impl Tiling {
    /// Adds and removes bends, until they are about `spacing` mm apart along every channel that is
    /// not a ring. Says whether anything changed.
    pub fn space_bends(&mut self, spacing: f64) -> bool {
        let removed = self.remove_bends(SHORTEST_PAIR * spacing);
        self.divide_links(spacing) || removed
    }

    /// Removes each bend whose two links together are shorter than `shortest` mm.
    fn remove_bends(&mut self, shortest: f64) -> bool {
        let (mut editor, mut removed) = (TopologyEditor::new(self), false);
        for node in 0..editor.tiling.nodes.len() {
            let Some(&face) = editor.faces_at(node).first() else { continue };
            let (face, nodes) = (&editor.tiling.faces[face], &editor.tiling.nodes);
            let Some(i) = face.position(node) else { continue };
            let to = |steps| (nodes[face.corner(i, steps).node].at - nodes[node].at).norm();
            removed |= to(-1) + to(1) < shortest && editor.straighten(node);
        }
        editor.finish();
        removed
    }

    fn divide_links(&mut self, spacing: f64) -> bool {
        let mut added: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
        for (from, to) in Links::of(self).all {
            let length = self.side_length(from, to);
            if from.follows_ring || length <= LONGEST * spacing {
                continue;
            }
            let (pieces, first) = ((length / spacing).round().max(2.0) as usize, self.nodes.len());
            let (start, end) = (self.nodes[from.node].at, self.nodes[to].at);
            let bend = |i: usize| TilingNode::free(start.lerp(&end, i as f64 / pieces as f64));
            self.nodes.extend((1..pieces).map(bend));
            added.insert([from.node, to], (first..self.nodes.len()).collect());
            added.insert([to, from.node], (first..self.nodes.len()).rev().collect());
        }
        for face in &mut self.faces {
            let with_bends = |(from, to): (FaceCorner, usize)| {
                let bends = added.get(&[from.node, to]).filter(|_| !from.follows_ring);
                let corner = |&node: &usize| FaceCorner { node, follows_ring: false };
                std::iter::once(from).chain(bends.into_iter().flatten().map(corner))
            };
            face.corners = face.sides().flat_map(with_bends).collect();
        }
        !added.is_empty()
    }
}
