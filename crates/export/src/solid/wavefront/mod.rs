//! Exact offsets of a border, by wavefront propagation.
//!
//! The wavefront is the set of points at one distance from the border. As that distance grows, its
//! vertices trace the edges of the Voronoi diagram of the border's sides and corners. Seen from
//! above, these are the creases between the faces of the solid.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `element` | The lines and arcs that make up the wavefront |
//! | `trajectory` | The curve along which two elements meet |
//! | `sites` | The border's elements, and the search for split events |
//! | `component` | The event loop of one closed piece of the wavefront |
//! | `crease` | What the wavefront's vertices trace |

mod component;
pub mod crease;
pub mod element;
mod sites;
pub mod trajectory;

use perfuse_core::Point;
use perfuse_core::footprint::Arc;
use perfuse_core::geometry::{chord_count, signed_area};

use super::error::SolidError;
use component::Component;
use crease::{Crease, collapse_short_creases};
use element::{Element, MERGE_DISTANCE, OffsetVertex};
use sites::Sites;

/// The wavefront may miss its distance from the border by this fraction of it: ten times the bulge
/// of a mitre.
const RELATIVE_TOLERANCE: f64 = 4e-3;
/// It may miss by this much more, in mm, since merging moves vertices.
const ABSOLUTE_TOLERANCE: f64 = 20.0 * MERGE_DISTANCE;

/// The offset of one border at some distance.
pub struct Wavefront {
    sites: Sites,
    /// One for each piece of gel that is left. One around the network is first.
    components: Vec<Component>,
    distance: f64,
}

impl Wavefront {
    /// The wavefront at distance zero, on the left of a closed walk. `is_tip` says which corners
    /// are flat ends.
    pub fn new(corners: &[Point], is_tip: impl Fn(usize) -> bool) -> Self {
        let sites = Sites::new(corners, is_tip);
        Self { components: vec![Component::new(&sites)], sites, distance: 0.0 }
    }

    pub fn element(&self, element: usize) -> Element {
        self.sites.elements[element]
    }

    pub fn element_count(&self) -> usize {
        self.sites.elements.len()
    }

    /// The elements of each component in order, with their starts and their ends.
    pub fn components(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, Point, Point)>> {
        self.components.iter().map(Component::spans)
    }

    /// Moves on to `goal`, and returns the creases left behind, each element's in order.
    pub fn advance(&mut self, goal: f64) -> Result<Vec<Crease>, SolidError> {
        let (mut creases, mut components) = (Vec::new(), Vec::new());
        for component in std::mem::take(&mut self.components) {
            components.extend(component.advance(&self.sites, self.distance, goal, &mut creases)?);
        }
        collapse_short_creases(&mut creases, self.distance);
        self.distance = goal;
        let mut outlined: Vec<_> = components.into_iter().map(|s| (self.polygon(&s), s)).collect();
        self.check(&creases, outlined.iter().flat_map(|(polygon, _)| polygon))?;
        outlined.sort_by(|a, b| signed_area(&a.0).total_cmp(&signed_area(&b.0)));
        self.components = outlined.into_iter().map(|(_, component)| component).collect();
        Ok(creases)
    }

    fn tolerance(&self) -> f64 {
        RELATIVE_TOLERANCE * self.distance + ABSOLUTE_TOLERANCE
    }

    /// Checks that each crease ends on both its elements, and that its end and the points of the
    /// `outlines` keep their distance from the whole border. A missed event would spoil that.
    fn check<'a>(
        &self,
        creases: &[Crease],
        outlines: impl Iterator<Item = &'a Point>,
    ) -> Result<(), SolidError> {
        let tolerance = self.tolerance();
        let is_off_its_elements = |&&Crease { to, between, .. }: &&Crease| {
            let mut distances = between.iter().filter_map(|&i| self.element(i).distance(to.at));
            distances.any(|distance| (distance - to.distance).abs() > tolerance)
        };
        let ends = creases.iter().filter(|crease| !crease.is_open).map(|crease| crease.to);
        let mut vertices =
            ends.chain(outlines.map(|&at| OffsetVertex { at, distance: self.distance }));
        let fault = (creases.iter().find(is_off_its_elements).map(|crease| crease.from))
            .or_else(|| vertices.find(|&vertex| !self.sites.is_at_its_distance(vertex, tolerance)));
        fault.map_or(Ok(()), |vertex| Err(SolidError::Merged(vertex.at)))
    }

    fn polygon(&self, component: &Component) -> Vec<Point> {
        let mut points = Vec::new();
        for (element, from, to) in component.spans() {
            points.push(from);
            if let corner @ Element::Corner { centre, .. } = self.element(element) {
                let arc = Arc { centre, sweep: -corner.length(from, to) / self.distance };
                let count = chord_count(self.distance, arc.sweep, self.tolerance() / 4.0);
                points.extend((1..count).map(|i| arc.at(from, i as f64 / count as f64)));
            }
        }
        points
    }
}
