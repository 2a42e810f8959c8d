//! A boundary representation as the text of ISO 10303-21.

use std::collections::HashMap;
use std::fmt::{self, Write};

use super::brep::{Brep, Coedge, Edge, Face, PositionKey, key};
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

/// The whole file for `brep`, as one solid called `name`.
pub fn write(brep: &Brep, name: &str) -> Result<String, SolidError> {
    brep.check_closed()?;
    let mut file = Entities::default();
    let faces: Vec<Id> = brep.faces.iter().map(|face| file.face(brep, face)).collect();
    Ok(file.finish(&faces, name))
}

#[derive(Default)]
struct Entities {
    entities: String,
    count: usize,
    vertices: HashMap<PositionKey, Id>,
    /// By their numbers in the solid.
    edges: HashMap<usize, Id>,
}

impl Entities {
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

    fn edge(&mut self, Edge { from, to, curve, .. }: &Edge) -> Id {
        let [start, end] = [self.vertex(*from), self.vertex(*to)];
        let curve = match curve {
            None => {
                let [origin, direction] = [self.point(*from), self.direction(to - from)];
                let vector = self.add(format_args!("VECTOR('',{direction},1.)"));
                self.add(format_args!("LINE('',{origin},{vector})"))
            }
            &Some(Curve::Ellipse { centre, major, minor }) => {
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
            &Some(Curve::Spline(Spline { spans, ref poles })) => {
                let poles = list(poles.iter().map(|&pole| self.point(pole)));
                let repeats =
                    list((0..=spans).map(|k| if k % spans == 0 { DEGREE + 1 } else { 1 }));
                let knots = list((0..=spans).map(|knot| real(knot as f64, 0)));
                self.add(format_args!(
                    "B_SPLINE_CURVE_WITH_KNOTS('',{DEGREE},{poles},.UNSPECIFIED.,.F.,.F.,\
                     {repeats},{knots},.UNSPECIFIED.)"
                ))
            }
        };
        self.add(format_args!("EDGE_CURVE('',{start},{end},{curve},.T.)"))
    }

    fn face(&mut self, brep: &Brep, Face { shape, is_convex, loops }: &Face) -> Id {
        let sense = flag(*is_convex || matches!(shape, FaceSurface::Plane { .. }));
        let surface = self.surface(shape);
        let bounds = list(loops.iter().enumerate().map(|(i, coedges)| {
            let edges = list(coedges.iter().map(|&coedge| self.oriented(brep, coedge)));
            let edge_loop = self.add(format_args!("EDGE_LOOP('',{edges})"));
            let kind = if i == 0 { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            self.add(format_args!("{kind}('',{edge_loop},.T.)"))
        }));
        self.add(format_args!("ADVANCED_FACE('',{bounds},{surface},{sense})"))
    }

    fn oriented(&mut self, brep: &Brep, Coedge { edge: number, forward, .. }: Coedge) -> Id {
        let edge =
            self.edges.get(&number).copied().unwrap_or_else(|| self.edge(&brep.edges[number]));
        self.edges.insert(number, edge);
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

    fn finish(mut self, faces: &[Id], name: &str) -> String {
        let (title, name, faces) = (quoted_for_header(name), quoted(name), list(faces.iter()));
        let shell = self.add(format_args!("CLOSED_SHELL('',{faces})"));
        let solid = self.add(format_args!("MANIFOLD_SOLID_BREP({name},{shell})"));
        let (context, product) = (self.context(), self.product(&name));
        let axes = Axes { origin: Point3::origin(), axis: Direction::z(), seam: Direction::x() };
        let origin = self.placement(axes);
        let shape = self.add(format_args!(
            "ADVANCED_BREP_SHAPE_REPRESENTATION({name},({origin},{solid}),{context})"
        ));
        self.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({product},{shape})"));
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({title}),'2;1');\n\
             FILE_NAME({title},'1970-01-01T00:00:00',(''),(''),'perfuse','perfuse','');\n\
             FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\n\
             DATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.entities
        )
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
