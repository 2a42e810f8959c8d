//! One change to a design problem.

use perfuse_core::{Needle, Pattern, Point, PortRequest};

use crate::design::{Method, Problem};

/// One change to a design problem. [`advise`](crate::advise) returns only those that it has tried.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Advice {
    /// Use the constrained method.
    Constrained,
    /// Use this total flow, in mm³/s.
    Flow(f64),
    /// Use this many faces.
    Faces(usize),
    /// Make the slab this thick, in mm.
    Thickness(f64),
    /// Use the Voronoi pattern.
    Voronoi,
    /// Multiply the density of the cells, and so the demand, by this.
    FewerCells(f64),
    /// Start from this seed.
    Seed(u64),
    /// Even out the starting network by this many Lloyd steps.
    Relax(usize),
    /// Run the ring this far from the gel's edge, in mm.
    Inset(f64),
    /// Give the channels this diameter, in mm.
    Diameter(f64),
    /// Print with this nozzle.
    Nozzle(Needle),
    /// Move a port, counted from 0, to this place.
    Port(usize, Point),
}

impl Advice {
    /// Makes the change, unless the outline has no ring at that inset.
    fn apply(self, problem: &mut Problem) -> Option<()> {
        match self {
            Advice::Constrained => problem.equalizing.method = Method::Constrained,
            Advice::Flow(flow) => {
                let factor = flow / inflow(&problem.ports);
                problem.ports.iter_mut().for_each(|port| port.flow *= factor);
            }
            Advice::Faces(faces) => (problem.seeding.faces, problem.fewest_faces) = (faces, false),
            Advice::Thickness(thickness) => problem.chip.tissue.thickness = Some(thickness),
            Advice::FewerCells(factor) => problem.chip.tissue.demand *= factor,
            Advice::Voronoi => problem.seeding.pattern = Pattern::Voronoi,
            Advice::Seed(seed) => problem.seeding.seed = seed,
            Advice::Relax(steps) => problem.seeding.relax = steps,
            Advice::Inset(inset) => {
                let room = problem.printer.limits.ring_room(problem.chip.tube.diameter);
                problem.chip.rings = problem.chip.outline.rings(inset, room).ok()?;
            }
            Advice::Diameter(diameter) => problem.chip.tube.diameter = diameter,
            Advice::Nozzle(needle) => problem.printer.nozzle.as_mut()?.bore = needle.bore(),
            Advice::Port(port, at) => problem.ports.get_mut(port)?.at = at,
        }
        Some(())
    }
}

/// `problem` with all of `changes`, if they can be made.
pub(super) fn applied(changes: &[Advice], problem: &Problem) -> Option<Problem> {
    let mut problem = problem.clone();
    changes.iter().try_for_each(|change| change.apply(&mut problem))?;
    Some(problem)
}

fn inflow(ports: &[PortRequest]) -> f64 {
    ports.iter().map(|port| port.flow.max(0.0)).sum()
}

/// `flow` in mm³/s, rounded up to two figures of µL/min.
pub(super) fn pump_setting(flow: f64) -> f64 {
    // Without the 1e-9, rounding error would push a round flow up to the next setting.
    two_figures(flow * 60.0 * (1.0 - 1e-9), f64::ceil) / 60.0
}

/// `value` to two significant figures.
pub(super) fn two_figures(value: f64, round: fn(f64) -> f64) -> f64 {
    let step = 10_f64.powf(value.log10().floor() - 1.0);
    round(value / step) * step
}
