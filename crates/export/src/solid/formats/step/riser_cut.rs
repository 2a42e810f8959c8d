//! Cuts an upright cylinder out of the faces of one layer, which are symmetric about z = 0.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};

use perfuse_core::geometry::{Segment, encloses, signed_area, sweep};
use perfuse_core::{Point, SegmentIndex, Vector};

use super::brep::{Brep, Coedge, Edge, Face, backward, loops};
use super::geometry::{Curve, FaceSurface};
use super::spline::Spline;
use crate::solid::error::SolidError;
use crate::solid::meshing::surface::{Point3, at_height};
use crate::solid::wavefront::element::MERGE_DISTANCE;

/// An edge, and an arc of the cylinder, are searched at this many places.
const SAMPLES: usize = 128;
/// Halvings that find a crossing to the last bit.
const BISECTIONS: usize = 52;
/// Between two openings, a channel this many half widths from the cylinder's wall grazes it.
const GRAZING: f64 = 0.99;
/// The longest arc of a rim, in radians. It leaves two vertices clear of any lead, for the seams of
/// the riser's wall.
const LONGEST_ARC: f64 = FRAC_PI_2;
/// The least part of a curve that gets a spline of its own.
const SHORTEST_SPLINE: f64 = 1.0 / 256.0;

/// The edges that a cut leaves, anticlockwise from above. The two runs are mirror images, and share
/// the arcs at z = 0 where no channel leaves the cylinder.
pub struct Rim {
    pub upper: Vec<Coedge>,
    pub lower: Vec<Coedge>,
}

/// The cylinder, and the centre lines of the channels that it cuts.
pub struct Cutter<'a> {
    pub centre: Point,
    pub radius: f64,
    pub lines: &'a SegmentIndex,
    /// Of the channels, in mm.
    pub half_width: f64,
}

/// Where an edge crosses the cylinder, with the faces whose loops go in and come out there.
#[derive(Clone, Copy)]
struct Crossing {
    at: Point3,
    going_in: usize,
    coming_out: usize,
}

/// The edges of each face that is cut, by its number.
type Kept = HashMap<usize, Vec<Coedge>>;

impl Cutter<'_> {
    pub fn cut(&self, brep: &mut Brep) -> Result<Rim, SolidError> {
        let (mut kept, crossings) = self.trim_edges(brep)?;
        let (mut upper, lower): (Vec<Crossing>, Vec<Crossing>) =
            crossings.iter().partition(|own| own.at.z > 0.0);
        upper.sort_by(|a, b| self.angle(a.at).total_cmp(&self.angle(b.at)));
        let mirrored = |own: &Crossing| {
            let image = at_height(own.at.xy(), -own.at.z);
            let found = lower.iter().find(|other| (other.at - image).norm() < MERGE_DISTANCE);
            found.map(|&other| [*own, other]).ok_or(SolidError::Merged(own.at.xy()))
        };
        let pairs: Vec<[Crossing; 2]> = upper.iter().map(mirrored).collect::<Result<_, _>>()?;
        let mut rim = Rim { upper: Vec::new(), lower: Vec::new() };
        for (&first, &last) in pairs.iter().zip(pairs.iter().cycle().skip(1)) {
            self.join(brep, first, last, &mut rim, &mut kept)?;
        }
        if rim.upper.is_empty() {
            return self.bore(brep);
        }
        let faces = std::mem::take(&mut brep.faces).into_iter().enumerate();
        for (number, face) in faces {
            match kept.remove(&number) {
                None => brep.faces.push(face),
                Some(coedges) => {
                    brep.faces.extend(self.faces(&brep.edges, &face, loops(coedges)?)?)
                }
            }
        }
        Ok(rim)
    }

    /// The cut that crosses no edge, in the flat top and bottom of a wide junction.
    fn bore(&self, brep: &mut Brep) -> Result<Rim, SolidError> {
        let mut circle = |sign: f64| {
            let is_around = |face: &Face| {
                matches!(face.shape, FaceSurface::Plane { normal, .. } if sign * normal.z > 0.0)
                    && face
                        .loops
                        .iter()
                        .filter(|run| encloses(&polygon(&brep.edges, run), self.centre))
                        .count()
                        == 1
            };
            let number =
                brep.faces.iter().position(is_around).ok_or(SolidError::Merged(self.centre))?;
            let start = at_height(self.on_wall(0.0), brep.faces[number].loops[0][0].from.z);
            let arcs = self.arcs(brep, [start; 2], [0.0, TAU]);
            brep.faces[number].loops.push(if sign > 0.0 { backward(&arcs) } else { arcs.clone() });
            Ok::<_, SolidError>(arcs)
        };
        Ok(Rim { upper: circle(1.0)?, lower: circle(-1.0)? })
    }

    fn angle(&self, position: Point3) -> f64 {
        sweep(Vector::x(), position.xy() - self.centre)
    }

    fn on_wall(&self, angle: f64) -> Point {
        self.centre + Vector::new(angle.cos(), angle.sin()) * self.radius
    }

    fn is_outside(&self, position: Point3) -> bool {
        (position.xy() - self.centre).norm() > self.radius
    }

    /// What is left of the edges of each face that is cut, and where they were cut.
    fn trim_edges(&self, brep: &mut Brep) -> Result<(Kept, Vec<Crossing>), SolidError> {
        let (mut pieces, mut kept) = (HashMap::new(), HashMap::new());
        let mut ends: Vec<(Point3, [Option<usize>; 2])> = Vec::new();
        for number in 0..brep.faces.len() {
            let (mut coedges, mut is_cut) = (Vec::new(), false);
            for coedge in brep.faces[number].loops.concat() {
                let outside =
                    pieces.entry(coedge.edge).or_insert_with(|| self.outside(brep, coedge.edge));
                let Some(outside) = outside else {
                    coedges.push(coedge);
                    continue;
                };
                is_cut = true;
                for piece in if coedge.forward { outside.clone() } else { backward(outside) } {
                    for (side, (at, whole)) in
                        [(piece.to, coedge.to), (piece.from, coedge.from)].into_iter().enumerate()
                    {
                        if at != whole {
                            let known =
                                ends.iter().position(|end| end.0 == at).unwrap_or(ends.len());
                            ends.resize(ends.len().max(known + 1), (at, [None; 2]));
                            ends[known].1[side] = Some(number);
                        }
                    }
                    coedges.push(piece);
                }
            }
            kept.extend(is_cut.then_some((number, coedges)));
        }
        let crossing = |(at, faces): (Point3, [Option<usize>; 2])| match faces {
            [Some(going_in), Some(coming_out)] => Ok(Crossing { at, going_in, coming_out }),
            _ => Err(SolidError::Merged(at.xy())),
        };
        Ok((kept, ends.into_iter().map(crossing).collect::<Result<_, _>>()?))
    }

    /// The pieces of an edge that are outside the cylinder, unless all of it is.
    fn outside(&self, brep: &mut Brep, number: usize) -> Option<Vec<Coedge>> {
        let edge = &brep.edges[number];
        let chord = Segment::new(edge.from.xy(), edge.to.xy());
        // A crease through a tube's equator may run far out from its two ends.
        let bulge = if edge.curve.is_some() {
            chord.distance(edge.at(0.5).xy()) + self.half_width
        } else {
            0.0
        };
        if chord.distance(self.centre) > self.radius + bulge {
            return None;
        }
        let fractions: Vec<f64> = match edge.curve {
            None => vec![0.0, chord.foot(self.centre), 1.0],
            Some(_) => (0..=SAMPLES).map(|i| i as f64 / SAMPLES as f64).collect(),
        };
        let is_outside = |fraction: f64| self.is_outside(edge.at(fraction));
        let crossed =
            fractions.windows(2).filter(|pair| is_outside(pair[0]) != is_outside(pair[1]));
        let cuts = crossed
            .map(|pair| last_where(pair[0], pair[1], |own| is_outside(own) == is_outside(pair[0])));
        let mut stops = vec![(edge.from, 0.0)];
        stops.extend(cuts.map(|fraction| (edge.at(fraction), fraction)).chain([(edge.to, 1.0)]));
        let starts_outside = is_outside(0.0);
        let runs = stops.windows(2).skip(usize::from(!starts_outside)).step_by(2);
        (stops.len() > 2 || !starts_outside)
            .then(|| runs.map(|run| brep.piece(number, [run[0], run[1]])).collect())
    }

    /// Adds the edges on the cylinder from one pair of crossings anticlockwise to the next: to the
    /// `rim`, and to what is `kept` of the faces. Each pair has the upper crossing first.
    fn join(
        &self,
        brep: &mut Brep,
        first: [Crossing; 2],
        last: [Crossing; 2],
        rim: &mut Rim,
        kept: &mut Kept,
    ) -> Result<(), SolidError> {
        let start = self.angle(first[0].at);
        let end = start + TAU - (start - self.angle(last[0].at)).rem_euclid(TAU);
        let shapes = [first[0].coming_out, last[0].going_in].map(|face| brep.faces[face].shape);
        let equators = [self.equator(&shapes[0], start, end), self.equator(&shapes[1], end, start)];
        let is_one_face = first[0].coming_out == last[0].going_in;
        let gap = match equators {
            [None, _] if is_one_face => None,
            [Some(from), Some(to)] if from < to => Some([from, to]),
            _ => return Err(SolidError::Merged(first[0].at.xy())),
        };
        let arcs = gap.map_or(Ok(Vec::new()), |gap| self.gap(brep, gap))?;
        for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
            let ([from, to], ends) = ([first[side], last[side]], [start, end]);
            let faces = if side == 0 {
                [from.coming_out, to.going_in]
            } else {
                [from.going_in, to.coming_out]
            };
            let runs = match gap {
                None => vec![([from.at, to.at], ends)],
                Some(gap) => vec![
                    ([from.at, arcs[0].from], [start, gap[0]]),
                    ([arcs[arcs.len() - 1].to, to.at], [gap[1], end]),
                ],
            };
            let edges = if side == 0 { &mut rim.upper } else { &mut rim.lower };
            for (i, (points, angles)) in runs.into_iter().enumerate() {
                let run = self.on_face(brep, &shapes[i], points, angles, sign)?;
                let in_loop = if side == 0 { backward(&run) } else { run.clone() };
                kept.entry(faces[i]).or_default().extend(in_loop);
                edges.extend(run);
                edges.extend(arcs.iter().filter(|_| i == 0));
            }
        }
        Ok(())
    }

    /// The first angle from `start` toward `end` at which a face on `shape` reaches z = 0.
    fn equator(&self, shape: &FaceSurface, start: f64, end: f64) -> Option<f64> {
        if is_upright(shape) {
            return Some(start);
        }
        let angle = |i: usize| start + (end - start) * i as f64 / SAMPLES as f64;
        let is_over = |angle: f64| squared_height(shape, self.on_wall(angle)) > 0.0;
        let past = (1..=SAMPLES).find(|&i| !is_over(angle(i)))?;
        Some(last_where(angle(past - 1), angle(past), is_over))
    }

    /// The arcs at z = 0 between two angles, where no channel may be.
    fn gap(&self, brep: &mut Brep, [from, to]: [f64; 2]) -> Result<Vec<Coedge>, SolidError> {
        let places =
            (1..SAMPLES).map(|i| self.on_wall(from + (to - from) * i as f64 / SAMPLES as f64));
        if let Some(at) =
            places.into_iter().find(|&at| self.lines.distance(at) < GRAZING * self.half_width)
        {
            return Err(SolidError::Merged(at));
        }
        Ok(self.arcs(brep, [from, to].map(|angle| at_height(self.on_wall(angle), 0.0)), [from, to]))
    }

    /// The level arcs between two points of the cylinder at these angles.
    fn arcs(
        &self,
        brep: &mut Brep,
        [from, to]: [Point3; 2],
        [start, end]: [f64; 2],
    ) -> Vec<Coedge> {
        let count = ((end - start) / LONGEST_ARC).ceil();
        let between = (1..count as u32)
            .map(|i| at_height(self.on_wall(start + (end - start) * f64::from(i) / count), from.z));
        let stops: Vec<Point3> = [from].into_iter().chain(between).chain([to]).collect();
        let circle = Curve::circle(at_height(self.centre, from.z), self.radius);
        stops.windows(2).map(|ends| brep.own_curve(ends[0], ends[1], circle.clone())).collect()
    }

    /// The edges where the cylinder meets `shape` between two points at these angles, on the side of
    /// z = 0 that `sign` gives.
    fn on_face(
        &self,
        brep: &mut Brep,
        shape: &FaceSurface,
        [from, to]: [Point3; 2],
        [start, end]: [f64; 2],
        sign: f64,
    ) -> Result<Vec<Coedge>, SolidError> {
        if is_upright(shape) {
            return Ok(vec![brep.line(from, to)]);
        } else if matches!(shape, FaceSurface::Plane { .. }) {
            return Ok(self.arcs(brep, [from, to], [start, end]));
        }
        // The height goes as the root of the angle from an equator, so it is smooth in this t.
        let position = |t: f64| match t {
            ..=0.0 => from,
            1.0.. => to,
            _ => {
                let at = self.on_wall(start + (end - start) * (FRAC_PI_2 * t).sin().powi(2));
                at_height(at, sign * squared_height(shape, at).max(0.0).sqrt())
            }
        };
        splines(brep, &position, [0.0, 1.0]).ok_or(SolidError::Merged(from.xy()))
    }

    /// The faces that `bounds` enclose on the surface of `face`.
    fn faces(
        &self,
        edges: &[Edge],
        face: &Face,
        mut bounds: Vec<Vec<Coedge>>,
    ) -> Result<Vec<Face>, SolidError> {
        let with = |loops: Vec<Vec<Coedge>>| Face { loops, ..face.clone() };
        let FaceSurface::Plane { normal, .. } = face.shape else {
            // A tube's face keeps its outer loop first, and the holes where other tubes merge.
            let is_hole = |run: &Vec<Coedge>| {
                face.loops[1..].iter().flatten().any(|old| old.edge == run[0].edge)
            };
            bounds.sort_by_key(is_hole);
            return match bounds.iter().filter(|run| !is_hole(run)).count() {
                1 => Ok(vec![with(bounds)]),
                count if count == bounds.len() => {
                    Ok(bounds.into_iter().map(|run| with(vec![run])).collect())
                }
                _ => Err(SolidError::Merged(self.centre)),
            };
        };
        if is_upright(&face.shape) {
            return Ok(bounds.into_iter().map(|run| with(vec![run])).collect());
        }
        let area = |run: &Vec<Coedge>| normal.z * signed_area(&polygon(edges, run));
        bounds.sort_by(|a, b| area(a).total_cmp(&area(b)));
        let outers = bounds.split_off(bounds.partition_point(|run| area(run) < 0.0));
        let mut faces: Vec<Face> = outers.into_iter().map(|run| with(vec![run])).collect();
        for hole in bounds {
            let around = faces
                .iter_mut()
                .find(|face| encloses(&polygon(edges, &face.loops[0]), hole[0].from.xy()));
            around.ok_or(SolidError::Merged(hole[0].from.xy()))?.loops.push(hole);
        }
        Ok(faces)
    }
}

/// Edges along `curve` over a range of its parameter. One that ends just short of an equator turns
/// too sharply there for one spline, and is halved.
fn splines(
    brep: &mut Brep,
    curve: &impl Fn(f64) -> Point3,
    [start, end]: [f64; 2],
) -> Option<Vec<Coedge>> {
    let middle = start.midpoint(end);
    match Spline::through(|t| curve(start + (end - start) * t)) {
        Some(spline) => Some(vec![brep.own_curve(curve(start), curve(end), Curve::Spline(spline))]),
        None if end - start <= SHORTEST_SPLINE => None,
        None => Some(
            [splines(brep, curve, [start, middle])?, splines(brep, curve, [middle, end])?].concat(),
        ),
    }
}

/// A loop from above, by the start and the middle of each edge.
fn polygon(edges: &[Edge], run: &[Coedge]) -> Vec<Point> {
    run.iter().flat_map(|own| [own.from.xy(), edges[own.edge].at(0.5).xy()]).collect()
}

/// The last value from `holding` toward `failing` for which `holds` is true.
fn last_where(mut holding: f64, mut failing: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = holding.midpoint(failing);
        *(if holds(middle) { &mut holding } else { &mut failing }) = middle;
    }
    holding
}

/// Whether it is the side of a square channel.
fn is_upright(shape: &FaceSurface) -> bool {
    match shape {
        FaceSurface::Plane { normal, .. } => normal.z == 0.0,
        FaceSurface::Cylinder { axes, .. } => axes.axis.z != 0.0,
        _ => false,
    }
}

/// The square of the height of a channel's top over `point`, in mm². It is negative beside a tube.
fn squared_height(shape: &FaceSurface, point: Point) -> f64 {
    match *shape {
        FaceSurface::Plane { origin, .. } => origin.z.powi(2),
        FaceSurface::Cylinder { axes, radius } => {
            radius.powi(2) - axes.axis.xy().normalize().perp(&(point - axes.origin.xy())).powi(2)
        }
        FaceSurface::Sphere { axes, radius } | FaceSurface::Cone { axes, radius, .. } => {
            radius.powi(2) - (point - axes.origin.xy()).norm_squared()
        }
    }
}
