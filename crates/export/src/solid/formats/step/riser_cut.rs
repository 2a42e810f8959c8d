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
            return Err(SolidError::Merged(self.centre));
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
    fn trim_edges(
        &self,
        brep: &mut Brep,
    ) -> Result<(HashMap<usize, Vec<Coedge>>, Vec<Crossing>), SolidError> {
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
        kept: &mut HashMap<usize, Vec<Coedge>>,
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
        let arc = gap.map(|gap| self.gap(brep, gap)).transpose()?;
        for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
            let ([from, to], ends) = ([first[side], last[side]], [start, end]);
            let faces = if side == 0 {
                [from.coming_out, to.going_in]
            } else {
                [from.going_in, to.coming_out]
            };
            let runs = match gap.zip(arc) {
                None => vec![([from.at, to.at], ends)],
                Some((gap, arc)) => {
                    vec![([from.at, arc.from], [start, gap[0]]), ([arc.to, to.at], [gap[1], end])]
                }
            };
            let mut edges = Vec::new();
            for (i, (points, angles)) in runs.into_iter().enumerate() {
                let edge = self.on_face(brep, &shapes[i], points, angles, sign)?;
                let in_loop = if side == 0 { backward(&[edge]) } else { vec![edge] };
                kept.entry(faces[i]).or_default().extend(in_loop);
                edges.push(edge);
            }
            edges.splice(1..1, arc);
            if side == 0 { &mut rim.upper } else { &mut rim.lower }.extend(edges);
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

    /// The arc at z = 0 between two angles, where no channel may be.
    fn gap(&self, brep: &mut Brep, [from, to]: [f64; 2]) -> Result<Coedge, SolidError> {
        let places =
            (1..SAMPLES).map(|i| self.on_wall(from + (to - from) * i as f64 / SAMPLES as f64));
        if let Some(at) =
            places.into_iter().find(|&at| self.lines.distance(at) < GRAZING * self.half_width)
        {
            return Err(SolidError::Merged(at));
        }
        let [from, to] = [from, to].map(|angle| at_height(self.on_wall(angle), 0.0));
        Ok(brep.own_curve(from, to, Curve::circle(at_height(self.centre, 0.0), self.radius)))
    }

    /// The edge where the cylinder meets `shape` between two points at these angles, on the side of
    /// z = 0 that `sign` gives.
    fn on_face(
        &self,
        brep: &mut Brep,
        shape: &FaceSurface,
        [from, to]: [Point3; 2],
        [start, end]: [f64; 2],
        sign: f64,
    ) -> Result<Coedge, SolidError> {
        if is_upright(shape) {
            return Ok(brep.line(from, to));
        } else if matches!(shape, FaceSurface::Plane { .. }) {
            return Ok(brep.own_curve(
                from,
                to,
                Curve::circle(at_height(self.centre, from.z), self.radius),
            ));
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
        let spline = Spline::through(position).ok_or(SolidError::Merged(from.xy()))?;
        Ok(brep.own_curve(from, to, Curve::Spline(spline)))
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
        let polygon = |run: &Vec<Coedge>| -> Vec<Point> {
            run.iter().flat_map(|own| [own.from.xy(), edges[own.edge].at(0.5).xy()]).collect()
        };
        let area = |run: &Vec<Coedge>| normal.z * signed_area(&polygon(run));
        bounds.sort_by(|a, b| area(a).total_cmp(&area(b)));
        let outers = bounds.split_off(bounds.partition_point(|run| area(run) < 0.0));
        let mut faces: Vec<Face> = outers.into_iter().map(|run| with(vec![run])).collect();
        for hole in bounds {
            let around =
                faces.iter_mut().find(|face| encloses(&polygon(&face.loops[0]), hole[0].from.xy()));
            around.ok_or(SolidError::Merged(hole[0].from.xy()))?.loops.push(hole);
        }
        Ok(faces)
    }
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
