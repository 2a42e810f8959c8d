//! `min_angle`: neighbouring edges and leads at a node are at least this far apart.

use std::f64::consts::{FRAC_PI_3, TAU};

use perfuse_core::equalize::{Constraint, FaceShape, Penalties, Remedy};

use super::definition::{Breach, Checked, Geometry, RuleDefinition, enabled};

pub(super) const RULE: RuleDefinition = RuleDefinition {
    applies_to_ports: true,
    penalty: Some(|limits, diameter| {
        Some(Box::new(AnglePenalty { limit: enabled(limits.min_angle).ok()?, diameter }))
    }),
    tighten: Some(|by, raised| raised.min_angle = by.limits.min_angle * by.factor),
    ..RuleDefinition::new("min_angle", "two channels meet too sharply", "deg", check)
};

fn check(Geometry { graph, printer, .. }: &Geometry) -> Checked {
    let limit = enabled(printer.limits.min_angle)?;
    let mut headings = Vec::with_capacity(2 * graph.edges().len());
    for (line, [from, to]) in graph.centre_lines().zip(graph.centre_line_ends()) {
        let heading = line.along().y.atan2(line.along().x).rem_euclid(TAU);
        headings.extend([(from, heading), (to, (heading + TAU / 2.0) % TAU)]);
    }
    headings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut breaches = Vec::new();
    for fan in headings.chunk_by(|a, b| a.0 == b.0).filter(|fan| fan.len() > 1) {
        let next = fan.iter().skip(1).map(|h| h.1).chain([fan[0].1 + TAU]);
        let angles = fan.iter().zip(next).map(|(here, next)| (next - here.1).to_degrees());
        let at = graph.nodes()[fan[0].0];
        breaches.extend(angles.filter_map(|angle| Breach::if_below(angle, limit, at)));
    }
    Ok(breaches)
}

struct AnglePenalty {
    /// In degrees.
    limit: f64,
    /// In mm.
    diameter: f64,
}

impl Constraint for AnglePenalty {
    fn measure(&self, face: &FaceShape, penalties: &mut Penalties) {
        let limit = self.limit.to_radians();
        // Telling that an angle is over 60° is cheaper than measuring it.
        let skips_wide_angles = penalties.cutoff(limit) < FRAC_PI_3;
        for vertex in (0..face.points().len()).filter(|&vertex| !face.is_ring_bend(vertex)) {
            if !(skips_wide_angles && face.is_blunt(vertex)) {
                let angle = face.angle(vertex, self.diameter);
                penalties.at_least(face, angle, limit, Remedy::Split(vertex));
            }
        }
    }
}
