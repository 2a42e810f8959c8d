//! The rules that ports break on the rings alone. Neither moves, so no network can cure that.

use perfuse_core::geometry::Segment;
use perfuse_core::{Graph, Network, Port, PortError};

use super::findings::Violation;
use crate::printer::Printer;
use crate::rules::{Geometry, Rule};

/// Refuses the first port of `network` that is too near another, or whose lead is too near a ring.
pub(crate) fn check_ports(
    network: &Network,
    diameter: f64,
    printer: &Printer,
) -> Result<(), PortError> {
    let graph = network.graph();
    let rings = network.loops()[network.faces().len()..].iter().chain([network.rim()]);
    let edges = rings.flat_map(|ring| &ring.edges).map(|edge| graph.edges()[edge.0]).collect();
    let Ok(rings) = Graph::new(graph.nodes().to_vec(), edges, graph.ports().to_vec()) else {
        return Ok(());
    };
    let geometry = Geometry::new(&rings, diameter, printer, false);
    let rules = Rule::ALL.iter().filter(|rule| rule.definition().applies_to_ports);
    let mut violations = rules.flat_map(|&rule| {
        let breaches = (rule.definition().check)(&geometry).into_iter().flatten();
        breaches.map(move |breach| Violation::new(rule, breach))
    });
    // A violation farther than this from every port is the rings' own.
    let near = printer.limits.min_length.max(diameter + printer.limits.min_wall);
    let blame = |violation: Violation| {
        let is_near = |port: &Port| {
            let node = rings.point(port.node);
            Segment::new(node, port.lead_to.unwrap_or(node)).distance(violation.at) < near
        };
        let number = rings.ports().iter().rposition(is_near)? + 1;
        Some(PortError::Unprintable { number, fault: violation.to_string() })
    };
    violations.find_map(blame).map_or(Ok(()), Err)
}
