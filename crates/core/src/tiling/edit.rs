//! Changes of topology. Each is tried on the faces that it touches, and undone if one folds.

use super::polygon::Polygon;
use super::topology::{Corner, Face, Joint, Tiling};
use crate::geometry::{Vector, signed_area, sweep};

/// An edit may change the area of the faces that it touches by this fraction, which is rounding.
/// More means that joints have changed places on a ring.
const AREA_TOLERANCE: f64 = 1e-6;

/// A batch of edits. Call [`Editor::finish`] before the tiling is used again.
pub(crate) struct Editor<'a> {
    pub tiling: &'a mut Tiling,
    faces_at: Vec<Vec<usize>>,
    /// The faces that the edit in progress may change.
    patch: Vec<usize>,
    polygon: Polygon,
}

impl<'a> Editor<'a> {
    pub fn new(tiling: &'a mut Tiling) -> Self {
        let mut faces_at = vec![Vec::new(); tiling.joints.len()];
        for (f, face) in tiling.faces.iter().enumerate() {
            face.corners.iter().for_each(|corner| faces_at[corner.joint].push(f));
        }
        Self { tiling, faces_at, patch: Vec::new(), polygon: Polygon::default() }
    }

    pub fn finish(self) {
        self.tiling.compact();
    }

    pub fn faces_at(&self, joint: usize) -> &[usize] {
        &self.faces_at[joint]
    }

    /// How many links meet at `joint`.
    pub fn degree(&self, joint: usize) -> usize {
        self.faces_at[joint].len() + usize::from(self.tiling.joints[joint].rail.is_some())
    }

    pub fn area(&mut self, face: usize) -> f64 {
        signed_area(&self.polygon.trace(self.tiling, &self.tiling.faces[face]).points)
    }

    /// The face with a side from `from` to `to`, and that side's corner in it.
    pub fn find_side(&self, from: usize, to: usize, follows_ring: bool) -> Option<(usize, usize)> {
        let wanted = (Corner { joint: from, follows_ring }, to);
        let among = if self.patch.is_empty() { &self.faces_at[from] } else { &self.patch };
        among
            .iter()
            .find_map(|&f| Some((f, self.tiling.faces[f].sides().position(|side| side == wanted)?)))
    }

    /// Runs `edit` on the faces around `joints`. Keeps the result if it is a valid tiling that has
    /// lost no face, or, with `may_lose_faces`, not its last.
    pub fn attempt(
        &mut self,
        joints: &[usize],
        may_lose_faces: bool,
        edit: impl FnOnce(&mut Self) -> Option<()>,
    ) -> bool {
        let mut patch: Vec<usize> =
            joints.iter().flat_map(|&j| &self.faces_at[j]).copied().collect();
        patch.sort_unstable();
        patch.dedup();
        let area: f64 = patch.iter().map(|&f| self.area(f)).sum();
        let old_faces: Vec<Face> = patch.iter().map(|&f| self.tiling.faces[f].clone()).collect();
        let old_joints: Vec<Joint> = joints.iter().map(|&j| self.tiling.joints[j]).collect();
        let joint_count = self.tiling.joints.len();

        self.patch = patch;
        let done = edit(self).is_some();
        let patch = std::mem::take(&mut self.patch);
        let mut is_sound = |f: usize| {
            self.tiling.faces[f].drop_idle_corners(&self.tiling.joints);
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
            self.faces_at.resize(self.tiling.joints.len(), Vec::new());
            for (&f, old) in patch.iter().zip(&old_faces) {
                old.corners.iter().for_each(|c| self.faces_at[c.joint].retain(|&other| other != f));
                self.tiling.faces[f].corners.iter().for_each(|c| self.faces_at[c.joint].push(f));
            }
        } else {
            patch.iter().zip(old_faces).for_each(|(&f, old)| self.tiling.faces[f] = old);
            joints.iter().zip(old_joints).for_each(|(&j, old)| self.tiling.joints[j] = old);
            self.tiling.joints.truncate(joint_count);
        }
        kept
    }

    /// Within an attempt: shrinks the side from `from` to `to` to one joint, which keeps `from`'s
    /// number. It lies a fraction `toward` of the way along, unless one end is less free to move.
    pub fn collapse(&mut self, from: Corner, to: usize, toward: f64) -> Option<usize> {
        self.find_side(from.joint, to, from.follows_ring)?;
        let (a, b) = (self.tiling.joints[from.joint], self.tiling.joints[to]);
        self.tiling.joints[from.joint] = match (a.rail, b.rail) {
            (Some(_), Some(_)) if !from.follows_ring => return None,
            _ if a.port.is_some() => {
                (b.port.is_none() && (a.rail.is_some() || b.rail.is_none())).then_some(a)?
            }
            _ if b.port.is_some() => (b.rail.is_some() || a.rail.is_none()).then_some(b)?,
            (Some(rail), Some(_)) => {
                self.tiling.slid(rail, toward * self.tiling.side_length(from, to))
            }
            (Some(_), None) => a,
            (None, Some(_)) => b,
            (None, None) => Joint::free(a.at.lerp(&b.at, toward)),
        };
        let twin = (Corner { joint: to, follows_ring: false }, from.joint);
        for &f in &self.patch {
            let face = &mut self.tiling.faces[f];
            let shrinks = |side| side == (from, to) || (side == twin && !from.follows_ring);
            let found = face.sides().position(shrinks);
            if let Some(i) = found {
                face.corners.remove(i);
            }
            face.corners.iter_mut().filter(|c| c.joint == to).for_each(|c| c.joint = from.joint);
        }
        self.drop_flat_faces();
        Some(from.joint)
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
                && let Some((beyond, i)) = self.find_side(ring.joint, link.joint, false)
            {
                self.tiling.faces[beyond].corners[i].follows_ring = true;
                self.tiling.faces[f].corners.clear();
            }
        }
    }

    /// Within an attempt: closes the corner of `face` at `joint` like a zip. Its two sides then
    /// meet at a new joint `length` further on, which a new link joins to the old one.
    pub fn zip(&mut self, face: usize, joint: usize, length: f64) -> Option<usize> {
        let i = self.tiling.faces[face].position(joint)?;
        let [before, here, after] =
            [-1, 0, 1].map(|steps| self.tiling.faces[face].corner(i, steps));
        let old = self.tiling.joints[joint];
        let new = match (before.follows_ring, here.follows_ring) {
            (true, true) => return None,
            (true, false) => self.tiling.slid(old.rail?, -length),
            (false, true) => self.tiling.slid(old.rail?, length),
            (false, false) => {
                let [out, back]: [Vector; 2] =
                    [after, before].map(|c| self.tiling.joints[c.joint].at - old.at);
                Joint::free(
                    old.at
                        + nalgebra::Rotation2::new(sweep(out, back) / 2.0)
                            * out.normalize()
                            * length,
                )
            }
        };
        let added = self.tiling.joints.len();
        self.tiling.joints.push(new);
        if !before.follows_ring {
            let (beyond, k) = self.find_side(joint, before.joint, false)?;
            let corners = &mut self.tiling.faces[beyond].corners;
            corners[k].follows_ring = here.follows_ring;
            corners.insert(k + 1, Corner { joint: added, follows_ring: false });
        }
        if !here.follows_ring {
            let (beyond, k) = self.find_side(after.joint, joint, false)?;
            let corner = Corner { joint: added, follows_ring: before.follows_ring };
            self.tiling.faces[beyond].corners.insert(k + 1, corner);
        }
        self.tiling.faces[face].corners[i].joint = added;
        Some(added)
    }

    /// Within an attempt: removes the links between two faces, which become `kept`.
    pub fn merge(&mut self, kept: usize, gone: usize) -> Option<()> {
        let all: Vec<(Corner, usize)> =
            [kept, gone].iter().flat_map(|&f| self.tiling.faces[f].sides()).collect();
        let is_shared = |&(from, to): &(Corner, usize)| {
            !from.follows_ring
                && all.contains(&(Corner { joint: to, follows_ring: false }, from.joint))
        };
        let outer: Vec<(Corner, usize)> =
            all.iter().copied().filter(|side| !is_shared(side)).collect();
        let leaving = |joint: usize| outer.iter().copied().find(|side| side.0.joint == joint);
        if all
            .iter()
            .any(|side| self.tiling.joints[side.1].port.is_some() && leaving(side.1).is_none())
        {
            return None;
        }
        let first = *outer.first()?;
        let walk = std::iter::successors(Some(first), |side| {
            leaving(side.1).filter(|next| *next != first)
        });
        let corners: Vec<Corner> = walk.take(outer.len() + 1).map(|side| side.0).collect();
        if corners.len() != outer.len() {
            return None;
        }
        self.tiling.faces[kept].corners = corners;
        self.tiling.faces[gone].corners.clear();
        Some(())
    }

    /// Removes `joint` if it is only a bend, and the straight link in its place folds no face.
    pub fn straighten(&mut self, joint: usize) -> bool {
        self.degree(joint) == 2
            && self.tiling.joints[joint].freedom() == 2
            && self.attempt(&[joint], false, |editor| {
                for &f in &editor.patch {
                    editor.tiling.faces[f].corners.retain(|corner| corner.joint != joint);
                }
                Some(())
            })
    }

    /// Shrinks each link shorter than `shortest` to a point, the shortest first. Returns how many.
    pub fn collapse_short_links(&mut self, shortest: f64, may_lose_faces: bool) -> usize {
        let length = |tiling: &Tiling, (from, to)| tiling.side_length(from, to);
        let sides = self.tiling.faces.iter().flat_map(Face::sides);
        let once = sides.filter(|(from, to)| from.follows_ring || from.joint < *to);
        let mut short: Vec<_> = once.filter(|&side| length(self.tiling, side) < shortest).collect();
        short.sort_by(|&a, &b| length(self.tiling, a).total_cmp(&length(self.tiling, b)));
        let mut collapse = |(from, to): (Corner, usize)| {
            length(self.tiling, (from, to)) < shortest
                && [0.5, 0.0, 1.0].iter().any(|&toward| {
                    self.attempt(&[from.joint, to], may_lose_faces, |e| {
                        e.collapse(from, to, toward).map(drop)
                    })
                })
        };
        short.into_iter().filter(|&side| collapse(side)).count()
    }
}
