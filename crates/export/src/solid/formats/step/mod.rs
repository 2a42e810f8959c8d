//! Parts as exact solids of planes, cylinders, cones and spheres.
//!
//! Each side and outer corner of a border has its own faces. They meet along the creases that a
//! [`Wavefront`] from the border traces.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `sweep` | The faces: the channel's profile, swept along a border |
//! | `prism` | The faces of channels that have one depth, and any widths or drawn walls |
//! | `edges` | The 3-D curve of each crease |
//! | `geometry` | The kinds of curve and surface |
//! | `spline` | B-splines, for the curves that are not conics |
//! | `stack`, `riser_cut` | Copies of a layer, and the risers that cut and join them |
//! | `brep` | Edges and faces |
//! | `entities` | The same as STEP entities |
//! | `literal` | Numbers, lists and strings in STEP's syntax |

mod brep;
mod edges;
mod entities;
mod geometry;
mod literal;
mod prism;
mod riser_cut;
mod spline;
mod stack;
mod sweep;

use perfuse_core::footprint::Border;
use perfuse_core::{Graph, Point};

use crate::solid::error::SolidError;
use crate::solid::job::Job;
use crate::solid::meshing::surface::Point3;
use crate::solid::part_kind::Part;
use crate::solid::parts::plate::Polarity;
use crate::solid::parts::{leads, plate};
use crate::solid::section::profile::{Level, Ridge};
use crate::solid::wavefront::Wavefront;
use brep::{Brep, Coedge, backward};
use geometry::{Direction, FaceSurface};
use prism::prism;
use sweep::ProfileSweep;

/// The most edges in a STEP file, which takes about 2.5 kB for each.
const MAX_EDGES: usize = 200_000;
/// A flank that leans by less than this is upright, in mm.
const LEAST_LEAN: f64 = 1e-4;

pub fn write(job: Job, part: Part, name: &str) -> Result<String, SolidError> {
    let polarity = match part {
        Part::Channels => None,
        Part::Master => Some(Polarity::Ridges),
        Part::Mold => Some(Polarity::Grooves),
        Part::Chip | Part::Frame => return Err(SolidError::NoStep(part)),
        Part::Mask => return Err(SolidError::Flat),
    };
    let graph = job.network.graph();
    if !job.has_one_width() && !job.is_prism() {
        return Err(SolidError::UnequalHeights);
    }
    let count = job.chip.layers() * graph.edges().len();
    if count > MAX_EDGES {
        return Err(SolidError::TooManyEdges { count, limit: MAX_EDGES });
    }
    let Some(layers) = &job.chip.stack else {
        return entities::write(&flat(job, graph, polarity)?, name);
    };
    let layer = flat(job, &graph.without_leads(), None)?;
    let graph = leads::cleared(job, graph.ports(), job.lead_radius())?;
    entities::write(&stack::stacked(job, layers, &graph, layer)?, name)
}

/// The channels of `graph` in one plane, on a plate if they have a `polarity`.
fn flat(job: Job, graph: &Graph, polarity: Option<Polarity>) -> Result<Brep, SolidError> {
    let section = job.chip.cross_section();
    let drafted = Ridge::of(job);
    let leans = polarity.is_some() && drafted.lean() >= LEAST_LEAN;
    let ridge = if leans { drafted } else { Ridge::new(section, 0.0) };
    let graph = leads::cleared(job, graph.ports(), ridge.foot.distance)?;

    let mut brep = Brep::default();
    if polarity.is_none() && section.is_round {
        tubes(&mut brep, &graph, job.radius())?;
        return Ok(brep);
    }
    let raised = polarity.unwrap_or(Polarity::Ridges);
    let feet = if job.has_one_width() {
        ridges(&mut brep, &graph, section.is_round, ridge, raised)?
    } else {
        prism(&mut brep, job, &graph, raised)?
    };
    match polarity {
        None => horizontal_face(&mut brep, -job.half_height(), -Direction::z(), &feet),
        Some(polarity) => {
            plate(&mut brep, job, &plate::hull(job, &graph, ridge.foot.distance), polarity, feet)?;
        }
    }
    Ok(brep)
}

fn wavefront_of(border: &Border) -> Wavefront {
    Wavefront::new(&border.corners, |corner| border.flat_ends[corner])
}

fn tubes(brep: &mut Brep, graph: &Graph, radius: f64) -> Result<(), SolidError> {
    for border in Border::all(graph) {
        let top = Level { distance: 0.0, height: radius };
        ProfileSweep::new(brep, wavefront_of(&border), top, Polarity::Ridges)?.sweep_tube(brep)?;
    }
    Ok(())
}

/// Adds the ridges or grooves, and returns the loops at their feet, the outermost first.
fn ridges(
    brep: &mut Brep,
    graph: &Graph,
    is_round: bool,
    ridge: Ridge,
    polarity: Polarity,
) -> Result<Vec<Vec<Coedge>>, SolidError> {
    let (mut flat_top, mut feet) = (Vec::new(), Vec::new());
    for border in Border::all(graph) {
        let mut sweep;
        if is_round {
            let top = Level { distance: 0.0, height: -ridge.foot.height };
            sweep = ProfileSweep::new(brep, wavefront_of(&border), top, polarity)?;
            sweep.sweep_arc(brep, ridge.shoulder)?;
        } else {
            sweep = ProfileSweep::new(brep, wavefront_of(&border), ridge.shoulder, polarity)?;
            flat_top.extend(sweep.boundaries().map(|boundary| backward(&boundary)));
        }
        sweep.sweep_line(brep, ridge.foot)?;
        feet.extend(sweep.boundaries());
    }
    if !is_round {
        horizontal_face(brep, polarity.sign() * ridge.shoulder.height, Direction::z(), &flat_top);
    }
    Ok(feet)
}

/// Adds the plate, `rim` around `hull`, with its face between the `feet` of the network.
fn plate(
    brep: &mut Brep,
    job: Job,
    hull: &[Point],
    polarity: Polarity,
    feet: Vec<Vec<Coedge>>,
) -> Result<(), SolidError> {
    let (face, underside) = (-polarity.sign() * job.half_height(), plate::underside(job));
    let clockwise: Vec<Point> = hull.iter().rev().copied().collect();
    let edge = Level { distance: job.tooling.rim, height: face };
    let mut sweep =
        ProfileSweep::new(brep, Wavefront::new(&clockwise, |_| false), edge, Polarity::Ridges)?;
    let mut feet = feet.into_iter();
    let margin: Vec<_> =
        sweep.boundaries().map(|boundary| backward(&boundary)).chain(feet.next()).collect();
    horizontal_face(brep, face, Direction::z(), &margin);
    feet.for_each(|island| horizontal_face(brep, face, Direction::z(), &[island]));
    sweep.sweep_line(brep, Level { height: underside, ..edge })?;
    horizontal_face(brep, underside, -Direction::z(), &sweep.boundaries().collect::<Vec<_>>());
    Ok(())
}

fn horizontal_face(brep: &mut Brep, z: f64, normal: Direction, loops: &[Vec<Coedge>]) {
    brep.face(&FaceSurface::Plane { origin: Point3::new(0.0, 0.0, z), normal }, true, loops);
}
