//! A boundary representation, written out as ISO 10303-21 entities while it is built.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Write};

use perfuse_core::Point;

use super::geometry::{Axes, Curve, Direction, FaceSurface};
use super::literal::{flag, list, quoted, quoted_for_header, real};
use super::spline::{DEGREE, Spline};
use crate::solid::error::SolidError;
use crate::solid::meshing::surface::Point3;
use crate::solid::wavefront::element::MERGE_DISTANCE;

/// Decimals of a length in mm: far finer than the accuracy that the file declares.
const LENGTH_DECIMALS: usize = 10;
/// Decimals of a unit vector. Over a metre, their rounding is as small as that of a length.
const DIRECTION_DECIMALS: usize = 13;
/// Decimals of a surface's radius or angle.
const SIZE_DECIMALS: usize = 12;
/// An ellipse whose half axes differ by less than this is a circle, in mm.
const CIRCLE_TOLERANCE: f64 = 1e-9;

/// An entity's number in the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Id(usize);

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// An edge with a direction, as a loop uses it.
#[derive(Clone, Copy)]
pub struct Coedge {
    edge: Id,
    forward: bool,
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
type PositionKey = [u64; 3];

fn key(position: Point3) -> PositionKey {
    // Adding zero turns -0 into 0.
    [position.x, position.y, position.z].map(|value| (value + 0.0).to_bits())
}

#[derive(Default)]
pub struct Brep {
    entities: String,
    count: usize,
    vertices: HashMap<PositionKey, Id>,
    /// The edges that faces share, by their start and their end.
    edges: HashMap<[PositionKey; 2], Id>,
    /// Where each edge starts, and how often faces use it backward and forward.
    uses: BTreeMap<Id, (Point, [u8; 2])>,
    faces: Vec<Id>,
}

impl Brep {
    fn add(&mut self, entity: fmt::Arguments) -> Id {
        self.count += 1;
        writeln!(self.entities, "#{}={entity};", self.count).expect("a string takes any text");
        Id(self.count)
    }

    fn point(&mut self, position: Point3) -> Id {
        let [x, y, z] =
            [position.x, position.y, position.z].map(|value| real(value, LENGTH_DECIMALS));
        self.add(format_args!("CARTESIAN_POINT('',({x},{y},{z}))"))
    }

    fn direction(&mut self, direction: Direction) -> Id {
        let unit = direction.normalize();
        let [x, y, z] = [unit.x, unit.y, unit.z].map(|value| real(value, DIRECTION_DECIMALS));
        self.add(format_args!("DIRECTION('',({x},{y},{z}))"))
    }

    fn placement(&mut self, Axes { origin, axis, seam }: Axes) -> Id {
        let [origin, axis, seam] = [self.point(origin), self.direction(axis), self.direction(seam)];
        self.add(format_args!("AXIS2_PLACEMENT_3D('',{origin},{axis},{seam})"))
    }

    fn vertex(&mut self, position: Point3) -> Id {
        let key = key(position);
        self.vertices.get(&key).copied().unwrap_or_else(|| {
            let point = self.point(position);
            let vertex = self.add(format_args!("VERTEX_POINT('',{point})"));
            self.vertices.insert(key, vertex);
            vertex
        })
    }

    fn edge(&mut self, from: Point3, to: Point3, curve: Id) -> Coedge {
        let [start, end] = [self.vertex(from), self.vertex(to)];
        let edge = self.add(format_args!("EDGE_CURVE('',{start},{end},{curve},.T.)"));
        self.uses.insert(edge, (from.xy(), [0, 0]));
        Coedge { edge, forward: true, from, to }
    }

    /// The edge that already runs between two points, or else the one that `make` adds.
    fn shared(
        &mut self,
        from: Point3,
        to: Point3,
        make: impl FnOnce(&mut Self) -> Coedge,
    ) -> Coedge {
        let [start, end] = [key(from), key(to)];
        for (ends, forward) in [([start, end], true), ([end, start], false)] {
            if let Some(&edge) = self.edges.get(&ends) {
                return Coedge { edge, forward, from, to };
            }
        }
        let coedge = make(self);
        self.edges.insert([start, end], coedge.edge);
        coedge
    }

    /// The edge between two points, which is straight if it is new.
    pub fn line(&mut self, from: Point3, to: Point3) -> Coedge {
        self.shared(from, to, |brep| {
            // Vertices come before their line in the file.
            brep.vertex(from);
            brep.vertex(to);
            let [origin, direction] = [brep.point(from), brep.direction(to - from)];
            let vector = brep.add(format_args!("VECTOR('',{direction},1.)"));
            let line = brep.add(format_args!("LINE('',{origin},{vector})"));
            brep.edge(from, to, line)
        })
    }

    /// The edge between two points, which follows `curve` if it is new.
    pub fn curve(&mut self, from: Point3, to: Point3, curve: Curve) -> Coedge {
        self.shared(from, to, |brep| brep.own_curve(from, to, curve))
    }

    /// A new edge along `curve`, whatever else runs between its ends.
    pub fn own_curve(&mut self, from: Point3, to: Point3, curve: Curve) -> Coedge {
        let curve = match curve {
            Curve::Ellipse { centre, major, minor } => {
                let axes = Axes { origin: centre, axis: major.cross(&minor), seam: major };
                let placement = self.placement(axes);
                let [long, short] =
                    [major, minor].map(|half_axis| real(half_axis.norm(), LENGTH_DECIMALS));
                if major.norm() - minor.norm() < CIRCLE_TOLERANCE {
                    self.add(format_args!("CIRCLE('',{placement},{short})"))
                } else {
                    self.add(format_args!("ELLIPSE('',{placement},{long},{short})"))
                }
            }
            Curve::Spline(Spline { spans, poles }) => {
                let poles = list(poles.into_iter().map(|pole| self.point(pole)));
                let repeats =
                    list((0..=spans).map(|k| if k % spans == 0 { DEGREE + 1 } else { 1 }));
                let knots = list((0..=spans).map(|knot| real(knot as f64, 0)));
                self.add(format_args!(
                    "B_SPLINE_CURVE_WITH_KNOTS('',{DEGREE},{poles},.UNSPECIFIED.,.F.,.F.,\
                     {repeats},{knots},.UNSPECIFIED.)"
                ))
            }
        };
        self.edge(from, to, curve)
    }

    /// Adds a face that is on the left of its loops when seen from outside, the outer loop first.
    /// `is_convex` says whether a curved one faces away from its axis.
    pub fn face(&mut self, shape: &FaceSurface, is_convex: bool, loops: &[Vec<Coedge>]) {
        let sense = flag(is_convex || matches!(shape, FaceSurface::Plane { .. }));
        let surface = self.surface(shape);
        let bounds = list(loops.iter().enumerate().map(|(i, coedges)| {
            let edges = list(coedges.iter().map(|&coedge| self.oriented(coedge)));
            let edge_loop = self.add(format_args!("EDGE_LOOP('',{edges})"));
            let kind = if i == 0 { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            self.add(format_args!("{kind}('',{edge_loop},.T.)"))
        }));
        let face = self.add(format_args!("ADVANCED_FACE('',{bounds},{surface},{sense})"));
        self.faces.push(face);
    }

    fn oriented(&mut self, Coedge { edge, forward, .. }: Coedge) -> Id {
        self.uses.entry(edge).and_modify(|(_, uses)| uses[usize::from(forward)] += 1);
        self.add(format_args!("ORIENTED_EDGE('',*,*,{edge},{})", flag(forward)))
    }

    fn surface(&mut self, shape: &FaceSurface) -> Id {
        let (kind, axes, sizes) = match *shape {
            FaceSurface::Plane { origin, normal } => {
                let level = Direction::z().cross(&normal).try_normalize(0.0);
                (
                    "PLANE",
                    Axes { origin, axis: normal, seam: level.unwrap_or(Direction::x()) },
                    vec![],
                )
            }
            FaceSurface::Cylinder { axes, radius } => ("CYLINDRICAL_SURFACE", axes, vec![radius]),
            FaceSurface::Cone { axes, radius, half_angle } => {
                ("CONICAL_SURFACE", axes, vec![radius, half_angle])
            }
            FaceSurface::Sphere { axes, radius } => ("SPHERICAL_SURFACE", axes, vec![radius]),
        };
        let placement = self.placement(axes);
        let sizes: String =
            sizes.into_iter().map(|size| format!(",{}", real(size, SIZE_DECIMALS))).collect();
        self.add(format_args!("{kind}('',{placement}{sizes})"))
    }

    /// The whole file, once every edge in use lies between exactly two faces.
    pub fn finish(mut self, name: &str) -> Result<String, SolidError> {
        if let Some(&(at, _)) =
            self.uses.values().find(|(_, uses)| !matches!(uses, [1, 1] | [0, 0]))
        {
            return Err(SolidError::Merged(at));
        }
        let (title, name, faces) = (quoted_for_header(name), quoted(name), list(self.faces.iter()));
        let shell = self.add(format_args!("CLOSED_SHELL('',{faces})"));
        let solid = self.add(format_args!("MANIFOLD_SOLID_BREP({name},{shell})"));
        let (context, product) = (self.context(), self.product(&name));
        let axes = Axes { origin: Point3::origin(), axis: Direction::z(), seam: Direction::x() };
        let origin = self.placement(axes);
        let shape = self.add(format_args!(
            "ADVANCED_BREP_SHAPE_REPRESENTATION({name},({origin},{solid}),{context})"
        ));
        self.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({product},{shape})"));
        Ok(format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({title}),'2;1');\n\
             FILE_NAME({title},'1970-01-01T00:00:00',(''),(''),'perfuse','perfuse','');\n\
             FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\n\
             DATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.entities
        ))
    }

    /// Millimetres, radians, and the distance within which two points are one.
    fn context(&mut self) -> Id {
        let length = self.add(format_args!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))"));
        let angle = self.add(format_args!("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"));
        let cone =
            self.add(format_args!("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"));
        let accuracy = self.add(format_args!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            real(MERGE_DISTANCE, LENGTH_DECIMALS)
        ));
        self.add(format_args!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{cone}))REPRESENTATION_CONTEXT('',''))"
        ))
    }

    /// The chain of entities by which CAD finds a part and its name.
    fn product(&mut self, name: &str) -> Id {
        let field = self.add(format_args!("APPLICATION_CONTEXT('automotive design')"));
        self.add(format_args!(
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{field})"
        ));
        let context = self.add(format_args!("PRODUCT_CONTEXT('',{field},'mechanical')"));
        let product = self.add(format_args!("PRODUCT({name},{name},'',({context}))"));
        self.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
        let version = self.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let stage = self
            .add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{field},'design')"));
        let definition =
            self.add(format_args!("PRODUCT_DEFINITION('design','',{version},{stage})"));
        self.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"))
    }
}
