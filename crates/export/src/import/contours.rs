//! Finds the closed contours in a heap of curves.
//!
//! The plainest reading comes first, so that a stray line cannot spoil what is sound without it:
//! curves that are closed as drawn, then rings of curves that meet end to end, and last the rims
//! of what is left once overlaps and T-junctions are joined.

use std::collections::HashMap;

use geo::BooleanOps;
use geo::algorithm::bool_ops::{FillRule, OpType};
use geo_types::{MultiPolygon, Polygon};
use perfuse_core::footprint::Border;
use perfuse_core::geometry::{Bounds, Segment, perimeter, sides, signed_area};
use perfuse_core::{
    Graph, NodeId, OUTLINE_CHORD_ERROR, Point, SegmentIndex, from_line_string, to_line_string,
};

use super::DrawingError;
use super::sketch::{Budget, Look, Piece};
use super::snap::{Gaps, snap};
use super::web::Web;

/// Points this near each other are one, as a fraction of the widest gap that is closed.
const WELD: f64 = 1e-3;
/// Lines farther apart are not one line drawn twice, however wide a gap is closed, in mm.
const DOUBLE: f64 = 0.1;
const MAX_CONTOURS: usize = 10_000;
/// A contour that crosses itself is mended if no more than this part of its area is lost.
const MENDING_LOSS: f64 = 0.005;
const MAX_MENDED_CROSSINGS: usize = 1000;

/// A closed polygon.
#[derive(Clone)]
pub struct Contour {
    pub points: Vec<Point>,
    pub area: f64,
    pub bounds: Bounds,
    /// Whether lines inside it divide it, so that another contour may have been meant.
    pub is_divided: bool,
    /// Whether it is filled and has no line around it.
    pub is_fill: bool,
}

impl Contour {
    fn new(points: Vec<Point>) -> Self {
        let (area, bounds) = (signed_area(&points).abs(), Bounds::around(points.iter().copied()));
        Self { points, area, bounds, is_divided: false, is_fill: false }
    }

    /// Whether it is on average narrower than `width`.
    fn is_sliver(&self, width: f64) -> bool {
        2.0 * self.area <= width * perimeter(&self.points)
    }

    pub fn polygon(&self) -> Polygon {
        Polygon::new(to_line_string(&self.points), Vec::new())
    }
}

/// A contour that a wider gap would close.
pub struct OpenContour {
    pub contour: Contour,
    pub gap: Segment,
    /// Whether most of it is there, so that it was surely meant to be closed.
    pub is_nearly_closed: bool,
}

pub struct Found {
    /// The largest first.
    pub contours: Vec<Contour>,
    /// The lines that are in no contour.
    pub loose: Web,
    pub gaps: Gaps,
    /// How many contours and lines were drawn twice.
    pub doubled: usize,
}

pub fn find(pieces: &[&Piece], gap: f64, effort: &Budget) -> Result<Found, DrawingError> {
    let weld = (gap * WELD).clamp(1e-9, 1e-4);
    let (mut contours, mut open) = (Vec::new(), Vec::new());
    let ends = |piece: &&Piece| [piece.points[0], piece.points[piece.points.len() - 1]];
    let tips = SegmentIndex::new(pieces.iter().flat_map(ends).map(|end| Segment::new(end, end)));
    for (i, piece) in pieces.iter().enumerate() {
        let ([first, last], is_fill) = (ends(piece), piece.look == Look::Fill);
        let continues =
            |end| tips.overlapping(Bounds::around([end]).grown(gap)).any(|tip| tip / 2 != i);
        let is_closed =
            (first - last).norm() <= weld || (is_fill && !continues(first) && !continues(last));
        let mut points = piece.points.clone();
        points.dedup_by(|next, kept| (*next - *kept).norm() <= weld);
        points.pop_if(|end| (*end - first).norm() <= weld);
        match Contour::new(points) {
            contour if is_closed && contour.points.len() > 2 => {
                contours.push(Contour { is_fill, ..contour })
            }
            _ => open.push(&piece.points[..]),
        }
    }
    let mut loose = Web::new(open, weld);
    let mut gaps = Gaps::default();
    for (ring, bridged) in take_rings(&mut loose, gap, gap, effort)? {
        contours.push(ring);
        gaps.0.extend(bridged.0);
    }
    let mut joined = loose.clone();
    let snapped = snap(&mut joined, gap, effort)?;
    let rims = take_rims(&mut joined);
    if !rims.is_empty() {
        let index = SegmentIndex::new(rims.iter().flat_map(|rim| sides(&rim.points)));
        gaps.0.extend(snapped.0.into_iter().filter(|closed| index.distance(closed.from) <= gap));
        contours.extend(rims);
        loose = joined;
    }
    Budget::new(MAX_CONTOURS, "closed contours").spend(contours.len())?;
    let mut sound = Vec::new();
    for contour in contours {
        sound.extend(mended(contour, effort)?);
    }
    sound.sort_by(|a, b| b.area.total_cmp(&a.area));
    let count = sound.len();
    let contours = without_doubles(sound, gap, effort)?;
    Ok(Found { doubled: loose.doubled + count - contours.len(), contours, loose, gaps })
}

/// Removes the plain rings that bridges of up to `gap` close, and gives each with its bridges.
fn take_rings(
    web: &mut Web,
    gap: f64,
    narrowest: f64,
    effort: &Budget,
) -> Result<Vec<(Contour, Gaps)>, DrawingError> {
    let mut bridged = web.clone();
    bridged.edges.extend(web.bridges(gap, effort)?);
    let (dangling, mut links) = (bridged.dangling(), bridged.links());
    links.iter_mut().for_each(|links| links.retain(|link| !dangling[link.0]));
    let (mut seen, mut taken, mut rings) = (dangling, vec![false; bridged.edges.len()], Vec::new());
    for first in 0..bridged.edges.len() {
        let (mut edge, mut node, mut walk) = (first, bridged.edges[first][1], Vec::new());
        while links[node].len() == 2 && !std::mem::replace(&mut seen[edge], true) {
            walk.push((edge, node));
            (edge, node) = links[node][usize::from(links[node][0].0 == edge)];
        }
        let ring = Contour::new(walk.iter().map(|&(_, node)| web.nodes[node]).collect());
        let bridges = walk.iter().filter(|step| step.0 >= web.edges.len());
        let gaps = Gaps(bridges.map(|step| web.segment(bridged.edges[step.0])).collect());
        // A line and its double, bridged at both ends, are no ring.
        let narrowest = narrowest.min(if gaps.0.is_empty() { OUTLINE_CHORD_ERROR } else { DOUBLE });
        if edge == first && walk.len() > 2 && !ring.is_sliver(narrowest) {
            walk.iter().for_each(|step| taken[step.0] = true);
            rings.push((ring, gaps));
        }
    }
    web.remove_edges(&taken);
    Ok(rings)
}

/// Removes the loops around the outside of each connected piece, and gives them.
fn take_rims(web: &mut Web) -> Vec<Contour> {
    let edges = web.edges.iter().map(|ends| ends.map(NodeId)).collect();
    let Ok(graph) = Graph::new(web.nodes.clone(), edges, Vec::new()) else { return Vec::new() };
    let (pieces, dangling) = (web.pieces(), web.dangling());
    let mut piece_of = vec![0; web.edges.len()];
    pieces.iter().enumerate().for_each(|(i, piece)| piece.iter().for_each(|&e| piece_of[e] = i));
    let (mut done, mut taken, mut rims) =
        (vec![false; pieces.len()], vec![false; web.edges.len()], Vec::new());
    for border in Border::all(&graph) {
        let piece = piece_of[border.lines[0]];
        if signed_area(&border.corners) >= 0.0 || std::mem::replace(&mut done[piece], true) {
            continue;
        }
        let mut on_border = border.lines.clone();
        on_border.sort_unstable();
        let is_divided =
            pieces[piece].iter().any(|e| !dangling[*e] && on_border.binary_search(e).is_err());
        for steps in simple_loops(&border.corners).into_iter().filter(|steps| steps.len() > 2) {
            steps.iter().for_each(|&step| taken[border.lines[step]] = true);
            let points = steps.iter().map(|&step| border.corners[step]).collect();
            rims.push(Contour { is_divided, ..Contour::new(points) });
        }
    }
    web.remove_edges(&taken);
    rims
}

/// Cuts a closed walk, wherever it comes back to a corner, into loops of its steps.
fn simple_loops(corners: &[Point]) -> Vec<Vec<usize>> {
    let key = |step: usize| [corners[step].x.to_bits(), corners[step].y.to_bits()];
    let (mut path, mut places, mut loops) = (Vec::new(), HashMap::new(), Vec::new());
    for step in (0..corners.len()).chain([0]) {
        if let Some(&place) = places.get(&key(step)) {
            let steps: Vec<usize> = path.split_off(place);
            steps.iter().for_each(|&step| _ = places.remove(&key(step)));
            loops.push(steps);
        }
        places.insert(key(step), path.len());
        path.push(step);
    }
    loops
}

/// The contour without the spikes, slits and tiny loops where it overshoots or retraces itself.
/// One that truly crosses itself stays as it is, to be refused if it is needed.
fn mended(contour: Contour, effort: &Budget) -> Result<Vec<Contour>, DrawingError> {
    let index = SegmentIndex::new(sides(&contour.points));
    let (lines, mut crossings) = (index.segments(), 0);
    for (i, j) in index.pairs_within(0.0) {
        effort.spend(2)?;
        crossings += usize::from(j - i > 1 && j - i < lines.len() - 1 && lines[i].meets(&lines[j]));
    }
    if !(1..=MAX_MENDED_CROSSINGS).contains(&crossings) {
        return Ok(Vec::from_iter((contour.area > 0.0 || crossings > 0).then_some(contour)));
    }
    let ring = |line| Contour {
        is_fill: contour.is_fill,
        is_divided: contour.is_divided,
        ..Contour::new(from_line_string(line))
    };
    let polygon = contour.polygon();
    let parts =
        polygon.boolean_op_with_fill_rule(&MultiPolygon::empty(), OpType::Union, FillRule::NonZero);
    let areas: Vec<f64> = parts.iter().map(|part| ring(part.exterior()).area).collect();
    let Some(main) = (0..areas.len()).max_by(|&a, &b| areas[a].total_cmp(&areas[b])) else {
        return Ok(Vec::new());
    };
    let holes = parts.0[main].interiors().iter().map(ring);
    let holes: Vec<Contour> = holes.filter(|hole| !hole.is_sliver(OUTLINE_CHORD_ERROR)).collect();
    let kept = areas[main] - holes.iter().map(|hole| hole.area).sum::<f64>();
    // A contour that was drawn twice round has twice the area.
    let turns = (contour.area / kept).round().max(1.0);
    if (contour.area / turns - kept).abs().max(areas.iter().sum::<f64>() - areas[main])
        > MENDING_LOSS * kept
    {
        let area = areas.iter().sum::<f64>().max(contour.area);
        return Ok(vec![Contour { area, ..contour }]);
    }
    Ok([ring(parts.0[main].exterior())].into_iter().chain(holes).collect())
}

/// Keeps the first of the contours that run within `gap` of each other all the way round.
fn without_doubles(
    contours: Vec<Contour>,
    gap: f64,
    effort: &Budget,
) -> Result<Vec<Contour>, DrawingError> {
    let reach = |contour: &Contour| {
        gap.clamp(2.0 * OUTLINE_CHORD_ERROR, DOUBLE).min(contour.bounds.size().min() / 20.0)
    };
    let corners =
        SegmentIndex::new(contours.iter().map(|c| Segment::new(c.bounds.min, c.bounds.min)));
    let mut is_double = vec![false; contours.len()];
    for (i, contour) in contours.iter().enumerate() {
        if is_double[i] {
            continue;
        }
        let (reach, mut index) = (reach(contour), None);
        for j in effort
            .collect(corners.overlapping(Bounds::around([contour.bounds.min]).grown(reach)))?
        {
            if j > i && (contours[j].bounds.max - contour.bounds.max).amax() <= reach {
                effort.spend(contours[j].points.len())?;
                let index = index.get_or_insert_with(|| SegmentIndex::new(sides(&contour.points)));
                let is_near = |side: Segment| {
                    index.distance(side.from).max(index.distance(side.at(0.5))) <= reach
                };
                is_double[j] |= sides(&contours[j].points).all(is_near);
            }
        }
    }
    Ok(contours
        .into_iter()
        .zip(is_double)
        .filter_map(|(contour, double)| (!double).then_some(contour))
        .collect())
}

impl Found {
    /// What the loose lines would enclose if their gaps were closed, the largest first.
    pub fn open_contours(
        &self,
        narrowest: f64,
        effort: &Budget,
    ) -> Result<Vec<OpenContour>, DrawingError> {
        /// A nearly closed contour has gaps in no more than this part of its length.
        const MOST_MISSING: f64 = 0.38;
        let (mut web, mut open) = (self.loose.clone(), Vec::new());
        let all: Vec<usize> = (0..web.edges.len()).collect();
        // A heap of hatching has too many pairs of ends to try with a wide gap.
        let widest =
            web.bounds(&all).size().norm() / (web.pieces().len() as f64 / 25.0).sqrt().max(1.0);
        for gap in [1.0 / 64.0, 1.0 / 8.0, 1.0].map(|part| part * widest) {
            for (contour, gaps) in take_rings(&mut web, gap, narrowest, effort)? {
                let missing: f64 = gaps.0.iter().map(Segment::length).sum();
                // Two separate lines, such as a pair of dimension lines, enclose nothing.
                let most = MOST_MISSING / (gaps.0.len() as f64).min(3.0);
                let is_nearly_closed = missing < most * perimeter(&contour.points);
                let gap = gaps.widest().filter(|_| is_nearly_closed || gaps.0.len() == 1);
                open.extend(gap.map(|gap| OpenContour { contour, gap, is_nearly_closed }));
            }
        }
        open.sort_by(|a, b| b.contour.area.total_cmp(&a.contour.area));
        Ok(open)
    }
}
