//! Rings that bend inward at each port, so that its riser stands far enough inside the gel.
//!
//! A larger inset would starve the whole rim. So the ring takes a notch with a flat bottom, where
//! the riser stands, and flanks at 45°.

use perfuse_core::geometry::left_of;
use perfuse_core::{Entry, Outline, Point, PortRequest, SegmentIndex};

use super::stacking::wall;
use crate::design::Problem;

/// Half the width of a notch's bottom, over its depth. Above √2 − 1, the flanks are further from
/// the port than the bottom is, so the lead goes to the bottom.
const HALF_BOTTOM: f64 = 0.55;
/// Offsets and chords bring a ring a little nearer the edge, so the notch is deepened by each of
/// these factors until it is enough.
const DEEPENINGS: [f64; 4] = [1.001, 1.05, 1.15, 1.3];

impl Problem {
    /// How far from the gel's edge the middle of a riser of this `diameter` must stand, in mm.
    pub(super) fn riser_inset(&self, diameter: f64) -> f64 {
        diameter / 2.0 + wall(&self.chip, self.printer.limits)
    }

    /// The problem's ports, with those from the top moved to where a riser of this `diameter` has
    /// room, and those that nobody placed brought in line with theirs.
    pub(super) fn ports_for_risers(&self, diameter: f64) -> Option<Vec<PortRequest>> {
        let (needed, mut inner) = (self.riser_inset(diameter), self.chip.clone());
        let [edge, rings] =
            [&inner.outline, &inner.rings].map(|own| SegmentIndex::new(own.sides()));
        let on_ring = |port: &PortRequest| rings.nearest(port.at).map_or(port.at, |own| own.1);
        let lacks_room = |port: &PortRequest| edge.distance(on_ring(port)) < needed;
        if !self.ports.iter().any(lacks_room) {
            return Some(self.ports.clone());
        }
        inner.rings = self.plain_rings_at(DEEPENINGS[0] * needed)?;
        if self.free_ports {
            return Some(PortRequest::far_apart(&inner, self.inflow()));
        }
        let inner = SegmentIndex::new(inner.rings.sides());
        let moved = |&(mut port): &PortRequest| {
            if port.entry == Entry::Top && lacks_room(&port) {
                port.at = inner.nearest(on_ring(&port))?.1;
            }
            Some(port)
        };
        self.ports.iter().map(moved).collect()
    }
}

/// `rings`, with a notch wherever a port of `problem` would join them too near the gel's edge for a
/// riser of this `diameter`.
pub(crate) fn with_room(problem: &Problem, rings: Outline, diameter: f64) -> Option<Outline> {
    let (needed, edge) =
        (problem.riser_inset(diameter), SegmentIndex::new(problem.chip.outline.sides()));
    let cramped = |rings: &Outline| -> Vec<Point> {
        let rings = SegmentIndex::new(rings.sides());
        let lacks_room =
            |at: &Point| rings.nearest(*at).is_some_and(|(_, node)| edge.distance(node) < needed);
        problem.ports.iter().map(|port| port.at).filter(lacks_room).collect()
    };
    let ports = cramped(&rings);
    if ports.is_empty() {
        return Some(rings);
    }
    let room = problem.printer.limits.ring_room(problem.chip.tube.diameter);
    DEEPENINGS.into_iter().find_map(|factor| {
        let inner = SegmentIndex::new(problem.plain_rings_at(factor * needed)?.sides());
        let at_port = |&at: &Point| {
            let mouth = edge.nearest(at)?.1;
            Some(notch(mouth, inner.nearest(at)?.1))
        };
        let notches: Vec<Vec<Point>> = ports.iter().map(at_port).collect::<Option<_>>()?;
        rings.notched(&notches, room).ok().filter(|notched| cramped(notched).is_empty())
    })
}

/// The trapezoid whose base is on `mouth`, and whose bottom is on `riser`.
fn notch(mouth: Point, riser: Point) -> Vec<Point> {
    let across = left_of(riser - mouth);
    let [narrow, wide] = [HALF_BOTTOM, HALF_BOTTOM + 1.0].map(|half| across * half);
    vec![mouth - wide, riser - narrow, riser + narrow, mouth + wide]
}
