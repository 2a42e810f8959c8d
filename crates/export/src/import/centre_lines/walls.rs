//! Tells a drawing of channel walls from one of centre lines.

use perfuse_core::geometry::{Segment, left_of};

use crate::import::drawing::{Polyline, is_on};
use crate::import::error::DrawingError;
use crate::import::limits::Budget;
use crate::import::topology::segment_graph::SegmentGraph;
use crate::import::topology::snap::snap;
use crate::layout::layer::LEADS;

/// Points this near each other are merged, in mm.
const MERGE_DISTANCE: f64 = 1e-4;
/// At most this many lines are looked at.
const SAMPLES: usize = 400;
/// A channel is narrower than this fraction of the drawing's longer side.
const MAX_WIDTH_FRACTION: f64 = 0.12;
/// Walls that face each other are parallel to within this sine, about 10°.
const PARALLEL: f64 = 0.17;

/// The median distance between facing lines in mm, if the lines are walls: they hardly branch, they
/// are more than one open line, and most of their length faces a parallel line nearby.
pub fn width(
    polylines: &[&Polyline],
    gap: f64,
    budget: &Budget,
) -> Result<Option<f64>, DrawingError> {
    let is_lead = is_on(&[LEADS]);
    let lines =
        polylines.iter().filter(|polyline| !is_lead(polyline)).map(|polyline| &polyline.points[..]);
    let mut graph = SegmentGraph::new(lines, MERGE_DISTANCE);
    // Snapping may merge the two walls of a narrow channel, so closed contours go without it.
    if graph.dangling().contains(&true) {
        snap(&mut graph, gap, budget)?;
    }
    let (links, components) = (graph.links(), graph.components().len());
    let count = |test: fn(usize) -> bool| links.iter().filter(|links| test(links.len())).count();
    let (junctions, ends) = (count(|degree| degree > 2), count(|degree| degree == 1));
    if 4 * junctions > components || (components == 1 && ends > 0) {
        return Ok(None);
    }
    let index = graph.index();
    let lines = index.segments();
    let reach =
        MAX_WIDTH_FRACTION * graph.bounds(&(0..lines.len()).collect::<Vec<_>>()).size().max();
    let (mut total, mut paired) = (0.0, Vec::new());
    for (i, line) in lines.iter().enumerate().step_by(lines.len().div_ceil(SAMPLES).max(1)) {
        let (middle, across) = (line.at(0.5), left_of(line.along().normalize()));
        let probe = Segment::new(middle - across * reach, middle + across * reach);
        // Lines that cross each other are channels that lack a junction.
        let apart = |j: &usize| !graph.edges[*j].iter().any(|end| graph.edges[i].contains(end));
        if budget
            .collect(index.overlapping(line.bounds()))?
            .iter()
            .any(|j| apart(j) && lines[*j].meets(line))
        {
            total += line.length();
            continue;
        }
        let facing = budget.collect(index.overlapping(probe.bounds()))?.into_iter().filter(|&j| {
            j != i
                && lines[j].meets(&probe)
                && lines[j].along().normalize().dot(&across).abs() < PARALLEL
        });
        paired.extend(
            facing.map(|j| lines[j].distance(middle)).reduce(f64::min).map(|w| (w, line.length())),
        );
        total += line.length();
    }
    paired.sort_by(|a, b| a.0.total_cmp(&b.0));
    let length: f64 = paired.iter().map(|pair| pair.1).sum();
    let mut so_far = 0.0;
    let median = paired.iter().find(|pair| {
        so_far += pair.1;
        so_far >= length / 2.0
    });
    Ok(median.filter(|_| length > total / 2.0).map(|pair| pair.0))
}
