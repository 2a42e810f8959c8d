//! Reads a network's centre lines, ports and leads from a sketch.

use perfuse_core::geometry::Bounds;
use perfuse_core::{NodeId, Outline, Point};

use super::error::{counted, size};
use super::sketch::{Budget, Piece, Sketch, is_on};
use super::snap::snap;
use super::web::Web;
use super::{DrawingError, Options, Reading, contours, outline, walls};
use crate::layout::layer::{CENTERLINES, INLETS, LEADS, OUTLETS, OUTLINE};

/// The layers that hold a network.
pub(super) const LAYERS: [&str; 4] = [CENTERLINES, LEADS, INLETS, OUTLETS];
/// The widest gap that is closed unless the user says otherwise, in mm.
const USUAL_GAP: f64 = 0.05;
/// Points this near each other are one, in mm. Anything longer may be an edge.
const WELD: f64 = 1e-9;
/// A stub is straight while its nodes are this near one line, in mm.
const STRAIGHT: f64 = 1e-3;
const MAX_PORTS: usize = 1000;

/// A network as it was drawn. Its nodes and edges are fit for [`perfuse_core::Graph::new`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CentreLines {
    /// In mm. Each is on an edge.
    pub nodes: Vec<Point>,
    /// None is doubled or without length. Leads are not edges.
    pub edges: Vec<[NodeId; 2]>,
    /// The inlets, then the outlets, each on a node of its own.
    pub ports: Vec<DrawnPort>,
    /// What the layer `OUTLINE` shows, if there is one.
    pub outline: Option<Outline>,
}

/// A point or circle on the layer `INLETS` or `OUTLETS`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrawnPort {
    /// The node that it feeds or drains.
    pub node: NodeId,
    /// Whether it is on the layer `INLETS`.
    pub is_inlet: bool,
    /// The far end of the straight stub that ends at it, if one does.
    pub lead_to: Option<Point>,
}

pub(super) fn read(
    sketch: &Sketch,
    options: &Options,
    reading: &mut Reading,
) -> Result<CentreLines, DrawingError> {
    let (mut used, is_named) = lines(sketch, options)?;
    let bounds = sketch.bounds(&used)?;
    let gap = options.gap_or(USUAL_GAP, bounds.size().max());
    let mut web = Web::new(used.iter().map(|piece| &piece.points[..]), WELD);
    if !is_named && let Some(width) = walls::width(&used, gap, &sketch.effort)? {
        return Err(DrawingError::Walls { width });
    }
    let gaps = snap(&mut web, gap, &sketch.effort)?;
    if web.edges.is_empty() {
        return Err(sketch.empty());
    }
    let mut ports = Vec::new();
    for (layer, is_inlet) in [(INLETS, true), (OUTLETS, false)] {
        let pieces = sketch.on(&[layer]);
        for mark in marks(sketch, &pieces, gap)? {
            sketch.effort.spend(web.edges.len() / 4)?;
            add_port(&mut ports, attach(&mut web, mark, gap)?, is_inlet, mark.centre())?;
        }
        used.extend(pieces);
    }
    take_leads(&mut web, &mut ports);
    reading.notes.push(gaps.note(gap));
    if web.doubled > 0 {
        reading.notes.push(format!("Ignored {} drawn twice.", counted(web.doubled, "line")));
    }
    let outline = drawn_outline(sketch, options, &mut used, reading);
    let lines = compact(&web, ports, outline);
    let inlets = lines.ports.iter().filter(|port| port.is_inlet).count();
    let found =
        [(lines.edges.len(), "edge"), (inlets, "inlet"), (lines.ports.len() - inlets, "outlet")];
    let [edges, inlets, outlets] = found.map(|(count, noun)| counted(count, noun));
    reading.notes.insert(
        1,
        format!("The centre lines span {}: {edges}, {inlets} and {outlets}.", size(bounds)),
    );
    sketch.conclude(&used, bounds, reading);
    Ok(lines)
}

/// The pieces that are centre lines or leads, and whether their layer's name says so.
fn lines<'a>(
    sketch: &'a Sketch,
    options: &Options,
) -> Result<(Vec<&'a Piece>, bool), DrawingError> {
    let is_line = |piece: &&Piece| piece.points.len() > 1;
    let named = sketch.on(&[CENTERLINES]);
    let mut pieces = match sketch.chosen(options)? {
        Some(chosen) => chosen,
        None if named.iter().any(is_line) => named,
        None => {
            let (is_port, is_outline) = (is_on(&[INLETS, OUTLETS]), is_on(&[OUTLINE]));
            let all = sketch.pieces.iter().filter(is_line).filter(|piece| !is_port(piece));
            let (aside, plain): (Vec<_>, Vec<_>) =
                all.partition(|p| is_outline(p) || outline::is_annotation(p));
            if plain.is_empty() { aside } else { plain }
        }
    };
    let (is_named, is_lead) = (pieces.iter().all(is_on(&[CENTERLINES])), is_on(&[LEADS]));
    pieces.retain(|piece| !is_lead(piece));
    pieces.extend(sketch.on(&[LEADS]));
    pieces.retain(is_line);
    Ok((pieces, is_named))
}

/// The box around each point and closed shape on a layer of ports.
fn marks(sketch: &Sketch, pieces: &[&Piece], gap: f64) -> Result<Vec<Bounds>, DrawingError> {
    if let Err(error @ (DrawingError::OutOfRange { .. } | DrawingError::Damaged(_))) =
        sketch.bounds(pieces)
    {
        return Err(error);
    }
    let is_whole = |piece: &&Piece| piece.points.first() == piece.points.last();
    let (whole, loose): (Vec<&Piece>, Vec<&Piece>) = pieces.iter().copied().partition(is_whole);
    let mut marks: Vec<Bounds> =
        whole.iter().map(|piece| Bounds::around(piece.points.iter().copied())).collect();
    marks.extend(
        contours::find(&loose, gap, &sketch.effort)?.contours.iter().map(|contour| contour.bounds),
    );
    Budget::new(MAX_PORTS, "ports").spend(marks.len())?;
    Ok(marks)
}

/// The node that a mark stands on: one at its centre, else a loose end or any other node within
/// it, else a new one on the line that passes through it.
fn attach(web: &mut Web, mark: Bounds, gap: f64) -> Result<usize, DrawingError> {
    let (centre, reach) = (mark.centre(), (mark.size().max() / 2.0 + gap).max(STRAIGHT));
    let distance = |node: usize| (web.nodes[node] - centre).norm();
    let mut near: Vec<usize> =
        web.edges.iter().flatten().copied().filter(|&n| distance(n) <= reach).collect();
    near.sort_unstable();
    let rank = |same: &[usize]| {
        (
            distance(same[0]) > gap,
            same.len() > 1 && distance(same[0]) > gap,
            distance(same[0]).to_bits(),
        )
    };
    if let Some(same) = near.chunk_by(|a, b| a == b).min_by_key(|same| rank(same)) {
        return Ok(same[0]);
    }
    let away = |edge: usize| web.segment(web.edges[edge]).distance(centre);
    let nearest = (0..web.edges.len()).min_by_key(|&edge| away(edge).to_bits());
    let edge =
        nearest.filter(|&edge| away(edge) <= reach).ok_or(DrawingError::StrayPort(centre))?;
    let ([from, to], node) = (web.edges[edge], web.nodes.len());
    web.nodes.push(web.segment([from, to]).nearest(centre));
    web.edges[edge] = [from, node];
    web.edges.push([node, to]);
    Ok(node)
}

/// Marks of one role on one node, such as a circle and its centre, are one port.
fn add_port(
    ports: &mut Vec<DrawnPort>,
    node: usize,
    is_inlet: bool,
    at: Point,
) -> Result<(), DrawingError> {
    match ports.iter().find(|port| port.node.0 == node) {
        Some(port) if port.is_inlet != is_inlet => return Err(DrawingError::SharedPort(at)),
        Some(_) => {}
        None => ports.push(DrawnPort { node: NodeId(node), is_inlet, lead_to: None }),
    }
    Ok(())
}

/// Turns the straight stub that ends at a port into its lead, if the network goes on from there.
fn take_leads(web: &mut Web, ports: &mut [DrawnPort]) {
    let (links, mut taken) = (web.links(), vec![false; web.edges.len()]);
    for i in 0..ports.len() {
        let tip = ports[i].node.0;
        let [(first, second)] = links[tip][..] else { continue };
        let (mut stub, mut node) = (vec![first], second);
        let is_port = |node: usize| ports.iter().any(|port| port.node.0 == node);
        while let [a, b] = links[node][..]
            && !is_port(node)
        {
            let (edge, next) = if stub.last() == Some(&a.0) { b } else { a };
            let line = web.segment([tip, next]);
            if [second, node].iter().any(|&on| line.distance(web.nodes[on]) > STRAIGHT) {
                break;
            }
            stub.push(edge);
            node = next;
        }
        if links[node].iter().filter(|link| !taken[link.0]).count() > 1 && !is_port(node) {
            stub.iter().for_each(|&edge| taken[edge] = true);
            ports[i] = DrawnPort { node: NodeId(node), lead_to: Some(web.nodes[tip]), ..ports[i] };
        }
    }
    web.remove_edges(&taken);
}

/// A fault in the layer `OUTLINE` costs only the outline.
fn drawn_outline<'a>(
    sketch: &'a Sketch,
    options: &Options,
    used: &mut Vec<&'a Piece>,
    reading: &mut Reading,
) -> Option<Outline> {
    let pieces = sketch.on(&[OUTLINE]);
    if pieces.is_empty() || used.iter().any(is_on(&[OUTLINE])) {
        return None;
    }
    let mut own = Reading::default();
    match outline::of_pieces(sketch, pieces, false, options, &mut own) {
        Ok((outline, pieces)) => {
            used.extend(pieces);
            reading.notes.push(format!(
                "The layer {OUTLINE} gives an outline of {}.",
                size(outline.bounds())
            ));
            reading.warnings.extend(own.warnings);
            Some(outline)
        }
        Err(error) => {
            reading.warnings.push(format!("Ignored the layer {OUTLINE}: {error}"));
            None
        }
    }
}

/// Numbers the nodes that are still on an edge.
fn compact(web: &Web, mut ports: Vec<DrawnPort>, outline: Option<Outline>) -> CentreLines {
    let (mut nodes, mut ids) = (Vec::new(), vec![None; web.nodes.len()]);
    let mut id = |node: usize| {
        *ids[node].get_or_insert_with(|| {
            nodes.push(web.nodes[node]);
            NodeId(nodes.len() - 1)
        })
    };
    let edges = web.edges.iter().map(|ends| ends.map(&mut id)).collect();
    ports.iter_mut().for_each(|port| port.node = id(port.node.0));
    CentreLines { nodes, edges, ports, outline }
}
