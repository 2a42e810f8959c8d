//! The faces made by sweeping a channel's profile along a border, one segment of it at a time.

use std::f64::consts::PI;

use perfuse_core::Point;
use perfuse_core::geometry::left_of;

use super::brep::{Brep, Coedge, backward, loops};
use super::edges::{ProfileSegment, crease_edge, horizontal};
use super::geometry::{Axes, Curve, Direction, FaceSurface};
use crate::solid::error::SolidError;
use crate::solid::meshing::surface::at_height;
use crate::solid::parts::plate::Polarity;
use crate::solid::section::profile::Level;
use crate::solid::wavefront::Wavefront;
use crate::solid::wavefront::crease::Crease;
use crate::solid::wavefront::element::Element;

/// A spherical corner wider than this, in radians, gets a vertical axis, since it would come near
/// the poles of a horizontal one.
const WIDEST_LUNE: f64 = 170.0 * PI / 180.0;
/// Vertices keep this far from a tube's equator, so that its top and bottom share none, in mm.
const LEAST_HEIGHT: f64 = 1e-4;

/// The edges around the faces of one element on one segment of the profile.
#[derive(Clone, Default)]
struct PatchEdges {
    /// Along the wavefront where the segment begins.
    base: Vec<Coedge>,
    /// Outward along the creases where the element ends, and where it starts.
    flanks: [Vec<Coedge>; 2],
}

impl PatchEdges {
    /// Its edges, with its faces on their left, in order unless the element has been split.
    fn run(&self) -> Vec<Coedge> {
        [backward(&self.flanks[1]), self.base.clone(), self.flanks[0].clone()].concat()
    }
}

/// The loop of edges along each component of a wavefront, each edge with its element.
type BoundaryLoops = Vec<Vec<(usize, Coedge)>>;

/// A wavefront, and the vertex of the profile that it has reached.
pub struct ProfileSweep {
    wavefront: Wavefront,
    level: Level,
    polarity: Polarity,
    boundaries: BoundaryLoops,
}

impl ProfileSweep {
    /// Starts at `level`, with no faces between it and the border.
    pub fn new(
        brep: &mut Brep,
        mut wavefront: Wavefront,
        level: Level,
        polarity: Polarity,
    ) -> Result<Self, SolidError> {
        if level.distance > 0.0 {
            wavefront.advance(level.distance)?;
        }
        let mut sweep = Self { wavefront, level, polarity, boundaries: Vec::new() };
        sweep.boundaries = sweep.edges_along(brep, level.height);
        Ok(sweep)
    }

    /// The loops along the wavefront, with the gel on their left. The one around the network is
    /// first.
    pub fn boundaries(&self) -> impl Iterator<Item = Vec<Coedge>> + '_ {
        self.boundaries.iter().map(|boundary| boundary.iter().map(|&(_, edge)| edge).collect())
    }

    /// Adds the faces of a straight segment of the profile, as far as `to`.
    pub fn sweep_line(&mut self, brep: &mut Brep, to: Level) -> Result<(), SolidError> {
        self.sweep_segment(brep, ProfileSegment { from: self.level, to, is_round: false })
    }

    /// Adds the faces of the arc from the profile's top to `to`.
    pub fn sweep_arc(&mut self, brep: &mut Brep, to: Level) -> Result<(), SolidError> {
        self.sweep_segment(brep, ProfileSegment { from: self.level, to, is_round: true })
    }

    fn sweep_segment(
        &mut self,
        brep: &mut Brep,
        segment: ProfileSegment,
    ) -> Result<(), SolidError> {
        let mut patches = self.patches(&self.boundaries);
        for crease in self.wavefront.advance(segment.to.distance)? {
            let between = crease.between.map(|element| self.wavefront.element(element));
            let edge = crease_edge(brep, &crease, between, &segment, self.polarity.sign(), false)?;
            attach(&mut patches, &crease, edge);
        }
        self.level = segment.to;
        self.boundaries = self.edges_along(brep, segment.to.height);
        for (element, (patch, next)) in
            patches.iter().zip(self.patches(&self.boundaries)).enumerate()
        {
            for edges in loops([patch.run(), backward(&next.base)].concat())? {
                self.face(brep, element, &segment, &[edges]);
            }
        }
        Ok(())
    }

    /// Adds the faces of a round tube, from its top to its bottom. An element that reaches the
    /// equator is one face, with a hole where another channel merges with it. Any other is two.
    pub fn sweep_tube(&mut self, brep: &mut Brep) -> Result<(), SolidError> {
        let radius = self.level.height;
        let segment = ProfileSegment {
            from: self.level,
            to: Level { distance: radius, height: 0.0 },
            is_round: true,
        };
        let (mut upper, mut lower) =
            (self.patches(&self.boundaries), self.patches(&self.edges_along(brep, -radius)));
        let farthest = (radius.powi(2) - LEAST_HEIGHT.powi(2)).sqrt();
        for mut crease in self.wavefront.advance(radius)? {
            crease.from.distance = crease.from.distance.min(farthest);
            if !crease.is_open {
                crease.to.distance = crease.to.distance.min(farthest);
            }
            let between = crease.between.map(|element| self.wavefront.element(element));
            let mut edge =
                |sign| crease_edge(brep, &crease, between, &segment, sign, crease.is_open);
            attach(&mut upper, &crease, edge(1.0)?);
            if !crease.is_open {
                attach(&mut lower, &crease, edge(-1.0)?);
            }
        }
        let mut is_whole = vec![false; upper.len()];
        self.wavefront.components().flatten().for_each(|(element, ..)| is_whole[element] = true);
        for (element, is_whole) in is_whole.into_iter().enumerate() {
            let halves = [upper[element].run(), backward(&lower[element].run())];
            if is_whole {
                let mut bounds = loops(halves.concat())?;
                bounds.sort_by_key(|edges| edges.iter().all(|edge| edge.from.z < radius));
                self.face(brep, element, &segment, &bounds);
            } else {
                for half in halves {
                    loops(half)?.into_iter().for_each(|e| self.face(brep, element, &segment, &[e]));
                }
            }
        }
        Ok(())
    }

    fn edges_along(&self, brep: &mut Brep, height: f64) -> BoundaryLoops {
        let at = |point: Point| at_height(point, self.polarity.sign() * height);
        let mut edge = |(element, from, to): (usize, Point, Point)| {
            let Element::Corner { centre, bisector, .. } = self.wavefront.element(element) else {
                return (element, brep.line(at(from), at(to)));
            };
            let major = horizontal(-bisector * self.level.distance);
            let minor = major.cross(&Direction::z());
            let arc = Curve::Ellipse { centre: at(centre), major, minor };
            (element, brep.curve(at(from), at(to), arc))
        };
        (self.wavefront.components())
            .map(|spans| spans.filter(|(_, from, to)| from != to).map(&mut edge).collect())
            .collect()
    }

    /// A patch for each element, whose base is its edges among `boundaries`.
    fn patches(&self, boundaries: &BoundaryLoops) -> Vec<PatchEdges> {
        let mut patches = vec![PatchEdges::default(); self.wavefront.element_count()];
        boundaries.iter().flatten().for_each(|&(element, edge)| patches[element].base.push(edge));
        patches
    }

    fn face(
        &self,
        brep: &mut Brep,
        element: usize,
        segment: &ProfileSegment,
        bounds: &[Vec<Coedge>],
    ) {
        if !bounds.is_empty() {
            let shape = shape(self.wavefront.element(element), segment, self.polarity.sign());
            brep.face(&shape, self.polarity == Polarity::Ridges, bounds);
        }
    }
}

fn attach(patches: &mut [PatchEdges], crease: &Crease, edge: Option<Coedge>) {
    for (flank, element) in crease.between.into_iter().enumerate() {
        patches[element].flanks[flank].extend(edge);
    }
}

/// The surface of an element on a segment of the profile, with heights multiplied by `sign`.
fn shape(element: Element, segment: &ProfileSegment, sign: f64) -> FaceSurface {
    let ProfileSegment { from: top, to: foot, is_round } = *segment;
    let (up, lean, drop) = (Direction::z(), foot.distance - top.distance, top.height - foot.height);
    match element {
        Element::End { tip, outward } => {
            FaceSurface::Plane { origin: at_height(tip, 0.0), normal: horizontal(outward) * sign }
        }
        Element::Side { from, along } if is_round => {
            let axes = Axes {
                origin: at_height(from, 0.0),
                axis: horizontal(along),
                seam: horizontal(-left_of(along)),
            };
            FaceSurface::Cylinder { axes, radius: top.height }
        }
        Element::Side { from, along } => FaceSurface::Plane {
            origin: at_height(from + left_of(along) * top.distance, sign * top.height),
            normal: horizontal(left_of(along)) * (sign * drop) + up * lean,
        },
        Element::Corner { centre, bisector, sweep } if is_round => {
            let axis = if sweep < WIDEST_LUNE { horizontal(left_of(bisector)) } else { up };
            let axes = Axes { origin: at_height(centre, 0.0), axis, seam: horizontal(-bisector) };
            FaceSurface::Sphere { axes, radius: top.height }
        }
        Element::Corner { centre, bisector, .. } => {
            let origin = at_height(centre, sign * top.height);
            let axes = Axes { origin, axis: up * -sign, seam: horizontal(-bisector) };
            if lean > 0.0 {
                FaceSurface::Cone { axes, radius: top.distance, half_angle: lean.atan2(drop) }
            } else {
                FaceSurface::Cylinder { axes, radius: top.distance }
            }
        }
    }
}
