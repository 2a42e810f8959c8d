//! A boundary representation: faces, and the edges that they share.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::geometry::{Curve, Direction, FaceSurface};
use crate::solid::error::SolidError;
use crate::solid::meshing::surface::Point3;

/// An edge with a direction, as a loop uses it.
#[derive(Clone, Copy)]
pub struct Coedge {
    /// Its place in [`Brep::edges`].
    pub edge: usize,
    pub forward: bool,
    pub from: Point3,
    pub to: Point3,
}

/// A chain of edges, reversed.
pub fn backward(run: &[Coedge]) -> Vec<Coedge> {
    let turned = |c: &Coedge| Coedge { edge: c.edge, forward: !c.forward, from: c.to, to: c.from };
    run.iter().rev().map(turned).collect()
}

/// Chains `coedges` into closed loops. An edge that is used in both directions cancels out.
pub fn loops(coedges: Vec<Coedge>) -> Result<Vec<Vec<Coedge>>, SolidError> {
    let (mut edges, mut loops) = (Vec::<Coedge>::new(), Vec::new());
    for new in coedges {
        match edges.iter().position(|old| old.edge == new.edge && old.forward != new.forward) {
            Some(twin) => _ = edges.remove(twin),
            None => edges.push(new),
        }
    }
    while !edges.is_empty() {
        let (start, mut run) = (edges[0].from, vec![edges.remove(0)]);
        while let Some(&Coedge { to, .. }) = run.last().filter(|last| last.to != start) {
            let next = edges.iter().position(|edge| edge.from == to);
            run.push(edges.remove(next.ok_or(SolidError::Merged(to.xy()))?));
        }
        loops.push(run);
    }
    Ok(loops)
}

/// The bits of a position, as a hash key.
pub type PositionKey = [u64; 3];

pub fn key(position: Point3) -> PositionKey {
    // Adding zero turns -0 into 0.
    [position.x, position.y, position.z].map(|value| (value + 0.0).to_bits())
}

#[derive(Clone)]
pub struct Edge {
    pub from: Point3,
    pub to: Point3,
    /// None if it is straight.
    pub curve: Option<Curve>,
    /// The stretch of a spline that it follows, from 0 to 1.
    range: [f64; 2],
}

impl Edge {
    /// The point that is the `fraction` of its parameter along it.
    pub fn at(&self, fraction: f64) -> Point3 {
        match self.curve {
            None => self.from + (self.to - self.from) * fraction,
            Some(Curve::Spline(ref spline)) => spline.at(self.along_spline(fraction)),
            Some(Curve::Ellipse { centre, major, minor }) => {
                let [from, to] = [self.from, self.to].map(|end| {
                    let part = |axis: Direction| (end - centre).dot(&axis) / axis.norm_squared();
                    part(minor).atan2(part(major))
                });
                let (sin, cos) = (from + fraction * (to - from).rem_euclid(TAU)).sin_cos();
                centre + major * cos + minor * sin
            }
        }
    }

    fn along_spline(&self, fraction: f64) -> f64 {
        self.range[0] + fraction * (self.range[1] - self.range[0])
    }
}

/// It is on the left of its loops when seen from outside, and its outer loop is first.
#[derive(Clone)]
pub struct Face {
    pub shape: FaceSurface,
    /// Whether a curved one faces away from its axis.
    pub is_convex: bool,
    pub loops: Vec<Vec<Coedge>>,
}

#[derive(Default)]
pub struct Brep {
    /// Those that no face uses are not written.
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    /// The edges that faces share, by their start and their end.
    shared: HashMap<[PositionKey; 2], usize>,
}

impl Brep {
    fn add(&mut self, edge: Edge) -> Coedge {
        let coedge = Coedge { edge: self.edges.len(), forward: true, from: edge.from, to: edge.to };
        self.edges.push(edge);
        coedge
    }

    /// The edge that already runs between two points, or else a new one along `curve`.
    fn shared(&mut self, from: Point3, to: Point3, curve: Option<Curve>) -> Coedge {
        let [start, end] = [key(from), key(to)];
        for (ends, forward) in [([start, end], true), ([end, start], false)] {
            if let Some(&edge) = self.shared.get(&ends) {
                return Coedge { edge, forward, from, to };
            }
        }
        self.shared.insert([start, end], self.edges.len());
        self.add(Edge { from, to, curve, range: [0.0, 1.0] })
    }

    /// The edge between two points, which is straight if it is new.
    pub fn line(&mut self, from: Point3, to: Point3) -> Coedge {
        self.shared(from, to, None)
    }

    /// The edge between two points, which follows `curve` if it is new.
    pub fn curve(&mut self, from: Point3, to: Point3, curve: Curve) -> Coedge {
        self.shared(from, to, Some(curve))
    }

    /// A new edge along `curve`, whatever else runs between its ends.
    pub fn own_curve(&mut self, from: Point3, to: Point3, curve: Curve) -> Coedge {
        self.add(Edge { from, to, curve: Some(curve), range: [0.0, 1.0] })
    }

    /// A new edge along part of another, between two of its points and their fractions.
    pub fn piece(&mut self, edge: usize, [(from, start), (to, end)]: [(Point3, f64); 2]) -> Coedge {
        let whole = &self.edges[edge];
        let range = [start, end].map(|fraction| whole.along_spline(fraction));
        self.add(Edge { from, to, curve: whole.curve.clone(), range })
    }

    /// Adds a [`Face`].
    pub fn face(&mut self, shape: &FaceSurface, is_convex: bool, loops: &[Vec<Coedge>]) {
        self.faces.push(Face { shape: *shape, is_convex, loops: loops.to_vec() });
    }

    /// Adds a copy of `other` that is `height` mm higher. Returns what gives the copy of a coedge.
    pub fn add_raised(&mut self, other: &Brep, height: f64) -> impl Fn(&Coedge) -> Coedge + use<> {
        let (first, up) = (self.edges.len(), Direction::z() * height);
        let copy = move |own: &Coedge| Coedge {
            edge: first + own.edge,
            from: own.from + up,
            to: own.to + up,
            ..*own
        };
        self.edges.extend(other.edges.iter().map(|edge| Edge {
            from: edge.from + up,
            to: edge.to + up,
            curve: edge.curve.clone().map(|curve| curve.moved(up)),
            range: edge.range,
        }));
        self.faces.extend(other.faces.iter().map(|face| Face {
            shape: face.shape.moved(up),
            is_convex: face.is_convex,
            loops: face.loops.iter().map(|run| run.iter().map(copy).collect()).collect(),
        }));
        copy
    }

    /// Checks that every edge in use lies between exactly two faces.
    pub fn check_closed(&self) -> Result<(), SolidError> {
        let mut uses = vec![[0_usize; 2]; self.edges.len()];
        for coedge in self.faces.iter().flat_map(|face| face.loops.iter().flatten()) {
            uses[coedge.edge][usize::from(coedge.forward)] += 1;
        }
        let open = uses.iter().position(|uses| !matches!(uses, [1, 1] | [0, 0]));
        open.map_or(Ok(()), |edge| Err(SolidError::Merged(self.edges[edge].from.xy())))
    }
}
