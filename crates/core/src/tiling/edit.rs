//! Changes of topology. Each is tried on the faces that it touches, and undone if one folds.

use super::polygon::FacePolygon;
use super::topology::{FaceCorner, Tiling, TilingFace, TilingNode};
use crate::geometry::{Vector, signed_area, sweep};

/// An edit may change the total area of its faces by this fraction, a generous allowance for
/// rounding. More means that nodes have passed each other on a ring.
const AREA_TOLERANCE: f64 = 1e-6;

/// A batch of edits. Call [`finish`](Self::finish) before the tiling is used again.
pub(crate) struct TopologyEditor<'a> {
    pub tiling: &'a mut Tiling,
    faces_at: Vec<Vec<usize>>,
    /// The faces that the edit in progress may change.
    patch: Vec<usize>,
    polygon: FacePolygon,
}

impl<'a> TopologyEditor<'a> {
    pub fn new(tiling: &'a mut Tiling) -> Self {
        let mut faces_at = vec![Vec::new(); tiling.nodes.len()];
        for (f, face) in tiling.faces.iter().enumerate() {
            face.corners.iter().for_each(|corner| faces_at[corner.node].push(f));
        }
        Self { tiling, faces_at, patch: Vec::new(), polygon: FacePolygon::default() }
    }

    pub fn finish(self) {
        self.tiling.compact();
    }

    pub fn faces_at(&self, node: usize) -> &[usize] {
        &self.faces_at[node]
    }

    /// How many links meet at `node`.
    pub fn degree(&self, node: usize) -> usize {
        self.faces_at[node].len() + usize::from(self.tiling.nodes[node].ring_position.is_some())
    }

    pub fn area(&mut self, face: usize) -> f64 {
        signed_area(&self.polygon.trace(self.tiling, &self.tiling.faces[face]).points)
    }

    /// The face with a side from `from` to `to`, and that side's corner in it.
    pub fn find_side(&self, from: usize, to: usize, follows_ring: bool) -> Option<(usize, usize)> {
        let wanted = (FaceCorner { node: from, follows_ring }, to);
        let among = if self.patch.is_empty() { &self.faces_at[from] } else { &self.patch };
        among
            .iter()
            .find_map(|&f| Some((f, self.tiling.faces[f].sides().position(|side| side == wanted)?)))
    }

    /// Runs `edit` on the faces around `nodes`, and says whether it was kept. It is undone unless
    /// those faces stay simple and keep their total area. A face may vanish only with
    /// `may_lose_faces`.
    pub fn attempt(
        &mut self,
        nodes: &[usize],
        may_lose_faces: bool,
        edit: impl FnOnce(&mut Self) -> Option<()>,
    ) -> bool {
        let mut patch: Vec<usize> =
            nodes.iter().flat_map(|&j| &self.faces_at[j]).copied().collect();
        patch.sort_unstable();
        patch.dedup();
        let area: f64 = patch.iter().map(|&f| self.area(f)).sum();
        let old_faces: Vec<TilingFace> =
            patch.iter().map(|&f| self.tiling.faces[f].clone()).collect();
        let old_nodes: Vec<TilingNode> = nodes.iter().map(|&j| self.tiling.nodes[j]).collect();
        let node_count = self.tiling.nodes.len();

        self.patch = patch;
        let done = edit(self).is_some();
        let patch = std::mem::take(&mut self.patch);
        let mut is_sound = |f: usize| {
            self.tiling.faces[f].drop_redundant_corners(&self.tiling.nodes);
            let face = &self.tiling.faces[f];
            let polygon = self.polygon.trace(self.tiling, face);
            if face.corners.is_empty() {
                may_lose_faces.then_some(0.0)
            } else {
                (face.corners.len() > 1 && polygon.is_simple())
                    .then(|| signed_area(&polygon.points))
            }
        };
        let new_area: Option<f64> =
            if done { patch.iter().map(|&f| is_sound(f)).sum() } else { None };
        let kept = new_area.is_some_and(|new| (new - area).abs() <= AREA_TOLERANCE * area);

        if kept {
            self.faces_at.resize(self.tiling.nodes.len(), Vec::new());
            for (&f, old) in patch.iter().zip(&old_faces) {
                old.corners.iter().for_each(|c| self.faces_at[c.node].retain(|&other| other != f));
                self.tiling.faces[f].corners.iter().for_each(|c| self.faces_at[c.node].push(f));
            }
        } else {
            patch.iter().zip(old_faces).for_each(|(&f, old)| self.tiling.faces[f] = old);
            nodes.iter().zip(old_nodes).for_each(|(&j, old)| self.tiling.nodes[j] = old);
            self.tiling.nodes.truncate(node_count);
        }
        kept
    }

    /// Within an attempt: an edge collapse. The side from `from` to `to` becomes one node, with
    /// `from`'s index. It lies the fraction `toward` of the way along, unless one end is a port or
    /// on a ring.
    pub fn collapse(&mut self, from: FaceCorner, to: usize, toward: f64) -> Option<usize> {
        self.find_side(from.node, to, from.follows_ring)?;
        let (a, b) = (self.tiling.nodes[from.node], self.tiling.nodes[to]);
        self.tiling.nodes[from.node] = match (a.ring_position, b.ring_position) {
            (Some(_), Some(_)) if !from.follows_ring => return None,
            _ if a.port.is_some() => (b.port.is_none()
                && (a.ring_position.is_some() || b.ring_position.is_none()))
            .then_some(a)?,
            _ if b.port.is_some() => {
                (b.ring_position.is_some() || a.ring_position.is_none()).then_some(b)?
            }
            (Some(ring_position), Some(_)) => self
                .tiling
                .moved_along_ring(ring_position, toward * self.tiling.side_length(from, to)),
            (Some(_), None) => a,
            (None, Some(_)) => b,
            (None, None) => TilingNode::free(a.at.lerp(&b.at, toward)),
        };
        let twin = (FaceCorner { node: to, follows_ring: false }, from.node);
        for &f in &self.patch {
            let face = &mut self.tiling.faces[f];
            let shrinks = |side| side == (from, to) || (side == twin && !from.follows_ring);
            let found = face.sides().position(shrinks);
            if let Some(i) = found {
                face.corners.remove(i);
            }
            face.corners.iter_mut().filter(|c| c.node == to).for_each(|c| c.node = from.node);
        }
        self.drop_flat_faces();
        Some(from.node)
    }

    /// Removes each face that is only a link and the stretch of ring under it, which may be bent.
    fn drop_flat_faces(&mut self) {
        for f in self.patch.clone() {
            let face = &self.tiling.faces[f];
            let &[a, b] = &face.corners[..] else { continue };
            let (ring, link) = if a.follows_ring { (a, b) } else { (b, a) };
            if ring.follows_ring
                && !link.follows_ring
                && !self.polygon.trace(self.tiling, face).is_simple()
                && let Some((beyond, i)) = self.find_side(ring.node, link.node, false)
            {
                self.tiling.faces[beyond].corners[i].follows_ring = true;
                self.tiling.faces[f].corners.clear();
            }
        }
    }

    /// Within an attempt: a vertex split. The two sides of `face` that meet at `node` move to a new
    /// node, `length` mm into the corner, and a new link joins it to the old one.
    pub fn split_node(&mut self, face: usize, node: usize, length: f64) -> Option<usize> {
        let i = self.tiling.faces[face].position(node)?;
        let [before, here, after] =
            [-1, 0, 1].map(|steps| self.tiling.faces[face].corner(i, steps));
        let old = self.tiling.nodes[node];
        let new = match (before.follows_ring, here.follows_ring) {
            (true, true) => return None,
            (true, false) => self.tiling.moved_along_ring(old.ring_position?, -length),
            (false, true) => self.tiling.moved_along_ring(old.ring_position?, length),
            (false, false) => {
                let [out, back]: [Vector; 2] =
                    [after, before].map(|c| self.tiling.nodes[c.node].at - old.at);
                TilingNode::free(
                    old.at
                        + nalgebra::Rotation2::new(sweep(out, back) / 2.0)
                            * out.normalize()
                            * length,
                )
            }
        };
        let added = self.tiling.nodes.len();
        self.tiling.nodes.push(new);
        if !before.follows_ring {
            let (beyond, k) = self.find_side(node, before.node, false)?;
            let corners = &mut self.tiling.faces[beyond].corners;
            corners[k].follows_ring = here.follows_ring;
            corners.insert(k + 1, FaceCorner { node: added, follows_ring: false });
        }
        if !here.follows_ring {
            let (beyond, k) = self.find_side(after.node, node, false)?;
            let corner = FaceCorner { node: added, follows_ring: before.follows_ring };
            self.tiling.faces[beyond].corners.insert(k + 1, corner);
        }
        self.tiling.faces[face].corners[i].node = added;
        Some(added)
    }

    /// Within an attempt: removes the links between two faces, which become `kept`.
    pub fn merge(&mut self, kept: usize, gone: usize) -> Option<()> {
        let all: Vec<(FaceCorner, usize)> =
            [kept, gone].iter().flat_map(|&f| self.tiling.faces[f].sides()).collect();
        let is_shared = |&(from, to): &(FaceCorner, usize)| {
            !from.follows_ring
                && all.contains(&(FaceCorner { node: to, follows_ring: false }, from.node))
        };
        let outer: Vec<(FaceCorner, usize)> =
            all.iter().copied().filter(|side| !is_shared(side)).collect();
        let leaving = |node: usize| outer.iter().copied().find(|side| side.0.node == node);
        if all
            .iter()
            .any(|side| self.tiling.nodes[side.1].port.is_some() && leaving(side.1).is_none())
        {
            return None;
        }
        let first = *outer.first()?;
        let walk = std::iter::successors(Some(first), |side| {
            leaving(side.1).filter(|next| *next != first)
        });
        let corners: Vec<FaceCorner> = walk.take(outer.len() + 1).map(|side| side.0).collect();
        if corners.len() != outer.len() {
            return None;
        }
        self.tiling.faces[kept].corners = corners;
        self.tiling.faces[gone].corners.clear();
        Some(())
    }

    /// Removes `node` if it is only a bend, and the straight link in its place folds no face.
    pub fn straighten(&mut self, node: usize) -> bool {
        self.degree(node) == 2
            && self.tiling.nodes[node].degrees_of_freedom() == 2
            && self.attempt(&[node], false, |editor| {
                for &f in &editor.patch {
                    editor.tiling.faces[f].corners.retain(|corner| corner.node != node);
                }
                Some(())
            })
    }

    /// Shrinks each link shorter than `shortest` to a point, the shortest first. Returns how many.
    pub fn collapse_short_links(&mut self, shortest: f64, may_lose_faces: bool) -> usize {
        let length = |tiling: &Tiling, (from, to)| tiling.side_length(from, to);
        let sides = self.tiling.faces.iter().flat_map(TilingFace::sides);
        let once = sides.filter(|(from, to)| from.follows_ring || from.node < *to);
        let mut short: Vec<_> = once.filter(|&side| length(self.tiling, side) < shortest).collect();
        short.sort_by(|&a, &b| length(self.tiling, a).total_cmp(&length(self.tiling, b)));
        let mut collapse = |(from, to): (FaceCorner, usize)| {
            length(self.tiling, (from, to)) < shortest
                && [0.5, 0.0, 1.0].iter().any(|&toward| {
                    self.attempt(&[from.node, to], may_lose_faces, |e| {
                        e.collapse(from, to, toward).map(drop)
                    })
                })
        };
        short.into_iter().filter(|&side| collapse(side)).count()
    }
}
