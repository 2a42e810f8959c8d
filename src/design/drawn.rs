//! A network in a drawing, by its walls or its centre lines, as a design.

use std::path::Path;

use perfuse_core::geometry::{Bounds, Place, Segment};
use perfuse_core::{Chip, Graph, GraphError, NodeId, Opening, Outline, Point, Tube, Walls};
use perfuse_export::import::{CentreLines, read_network};
use perfuse_export::record::Record;
use perfuse_export::text::{figure, rounded_percent, widths};
use perfuse_fab::Method;

use super::contents::{Design, Input, InputKind};
use super::drawn_ports;
use super::ports::{blank_ports, move_ports, split_moves};
use crate::control::Note;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::spec::{SpecBuilder, SpecTable};
use crate::{drawings, files};

/// An outline that is more than this far from the network does not belong to it, in mm.
const FARTHEST_OUTLINE: f64 = 0.5;
/// Nor does one with less than this fraction of the area that the network encloses.
const LEAST_OUTLINE_AREA: f64 = 0.9;
/// A network with no ring may have up to these fractions of its length outside the outline: without
/// a warning, and at all.
const MOST_OUTSIDE: [f64; 2] = [0.02, 0.5];
/// Other networks within this many mm are kept, for `min_wall`. No printer needs a thicker wall.
const NEIGHBOURHOOD: f64 = 10.0;
/// How many points along each edge are tried for being outside the outline.
const SAMPLES: u8 = 16;
/// The gel around a network that has no ring and no outline, in mm.
const ASSUMED_MARGIN: f64 = 1.0;

/// If it `needs_ports`, a drawing without any gets the default two.
pub fn open(path: &Path, builder: &SpecBuilder, needs_ports: bool) -> Result<Design> {
    let ((mut moves, others), mut unmoved) = (split_moves(&builder.overrides), builder.clone());
    unmoved.overrides = others;
    let (mut spec, mut notes) = (unmoved.table()?, Vec::new());
    let faulty = |message: Message| Error::in_file(ErrorKind::InputFile, path, message);
    let options = spec.network_options()?;
    let (mut lines, file) =
        drawings::open(&*builder.files, path, read_network, &options, &mut notes)?;
    if lines.ports.is_empty() && builder.has("port") {
        // The ports are the spec's, so overrides change them there.
        (spec, moves) = (builder.table()?, Vec::new());
    }
    let mut bare = bare_graph(&lines).map_err(|cause| faulty(cause.into()))?;
    // Beside walls, an outline may be a guess from a frame, so the spec's comes first.
    let (outline, outline_file) = match lines.outline.take() {
        Some(drawn) if bare.walls().is_none() || !spec.has_outline() => (Some(drawn), None),
        _ if spec.has_outline() => spec.outline(&mut notes).map(|(o, file)| (Some(o), file))?,
        _ => (None, None),
    };
    let has_ring = bare.walls().is_none() && bare.mended().is_ok();
    if !has_ring && lines.ports.iter().any(|port| port.lead_to.is_some()) {
        restore_stubs(&mut lines, outline.as_ref());
        bare = bare_graph(&lines).map_err(|cause| faulty(cause.into()))?;
    }
    if has_ring && outline.is_none() && needs_ports {
        let text = "no outline is given, so the gel is taken to end at the outermost channels, and any beyond them is not judged; give yours as [outline] in a --spec, or draw it on the layer OUTLINE";
        notes.push(Note::Warning(text.to_owned()));
    }
    let [outline, rings] = match has_ring {
        true => with_rings(&bare, outline),
        false => without_rings(&bare, outline, needs_ports, &mut notes),
    }
    .map_err(faulty)?;
    let typical = bare.typical_width().map(|width| (width * 1e3).round() / 1e3);
    let diameter =
        typical.map_or(spec.usual_diameter(), |own| Ok(own.max(Tube::LEAST_DIAMETER)))?;
    let chip = Chip::new(outline, rings, Tube { diameter, ..Tube::default() });

    let graph = drawn_ports::joined(bare, &lines.ports, &chip, &spec, needs_ports, &mut notes);
    let mut record = Record::new(chip, graph?.map_err(faulty)?);
    if record.graph.walls().is_some() {
        // A repair is then to make it printable. `perfuse improve` designs a better one.
        record.equalizing.method = Method::None;
    }
    let of_regions = spec.update_regions(&mut record.chip, Some(path), &mut notes)?;
    spec.choose_objective(&record.chip, &mut record.equalizing);
    spec.update(&mut record, false)?;
    if !moves.is_empty() {
        let mut moving = SpecBuilder::default().set_all(moves);
        blank_ports(&mut moving, &record)?;
        let moving = moving.table()?;
        move_ports(&moving.table, &mut record)?;
        record.source.set.extend(moving.source.set);
    }
    spec.update_mishaps(&mut record)?;
    notes.extend(spec.unused_shares(&record.chip));
    (record.source.name, record.source.spec) = (files::name_of(path), spec.source.spec.clone());
    let drawings: Vec<_> = [file].into_iter().chain(outline_file).chain(of_regions).collect();
    drawings::note_digests(&mut record.source, &drawings);
    let knows_diameter = typical.is_some() || spec.diameter()?.is_some();
    if needs_ports && !knows_diameter {
        notes.push(Note::Warning(format!("no diameter is given, so it is {diameter} mm; use --set \"channel.diameter=...\" or --spec")));
    }
    notes.extend(drawn_ports::dead_ends(&record.graph));
    notes.extend(kept_widths(&spec, &record));
    notes.extend(assumed_section(&spec, &record).filter(|_| needs_ports));
    let kind = InputKind::Drawn { needs_ports, knows_diameter };
    Ok(Design {
        record,
        given: spec,
        builder: builder.clone(),
        input: Some(Input { path: path.to_owned(), kind }),
        repairs: 0,
        optimization: None,
        original: None,
        inputs: drawings.into_iter().rev().map(|file| file.path).collect(),
        notes,
    })
}

/// The network without its ports.
fn bare_graph(lines: &CentreLines) -> Result<Graph, GraphError> {
    let graph = Graph::new(lines.nodes.clone(), lines.edges.clone(), Vec::new())?;
    let Some(walls) = &lines.walls else { return Ok(graph) };
    let openings = walls.openings.iter().map(|own| Opening::new(own.node, own.pad)).collect();
    let mut kept = Walls::new(walls.contours.clone(), openings);
    let near = Bounds::around(walls.contours.concat()).grown(NEIGHBOURHOOD);
    let is_near = |contour: &&Vec<Point>| near.overlaps(&Bounds::around(contour.iter().copied()));
    kept.neighbours = walls.others.iter().filter(is_near).cloned().collect();
    Ok(graph.with_widths(walls.widths.clone())?.with_walls(kept)?.within_its_walls())
}

/// Makes channels again of the stubs that were taken for leads, but that end inside the gel. In a
/// network with no ring, they are as much a part of it as any other.
fn restore_stubs(lines: &mut CentreLines, outline: Option<&Outline>) {
    for port in &mut lines.ports {
        let is_inside =
            |tip: &mut Point| outline.is_none_or(|own| !drawn_ports::is_at_edge(own, *tip));
        if let Some(tip) = port.lead_to.take_if(is_inside) {
            let base = std::mem::replace(&mut port.node, NodeId(lines.nodes.len()));
            lines.nodes.push(tip);
            lines.edges.push([base, port.node]);
        }
    }
}

/// The outline and the rings of centre lines with loops. Without an `outline`, it is their rim.
fn with_rings(graph: &Graph, outline: Option<Outline>) -> Result<[Outline; 2], Message> {
    let rings = graph.rings(outline.as_ref()).map_err(|_| {
        Message::new("its lines enclose nothing", "draw the centre lines of a network with loops")
    })?;
    let outline = outline.unwrap_or_else(|| rings.clone());
    let is_around = outline.bounds().grown(FARTHEST_OUTLINE).overlaps(&rings.bounds())
        && outline.area() >= LEAST_OUTLINE_AREA * rings.area();
    if is_around { Ok([outline, rings]) } else { Err(not_inside(rings.bounds(), &outline)) }
}

/// The outline of a network with no ring, which stands for its rings too. Without one, it is a
/// rectangle around the network, and that is a warning if the gel `is_needed`.
fn without_rings(
    graph: &Graph,
    outline: Option<Outline>,
    is_needed: bool,
    notes: &mut Vec<Note>,
) -> Result<[Outline; 2], Message> {
    let bounds = graph.walls().map_or(graph.bounds(), |own| Bounds::around(own.contours.concat()));
    let Some(outline) = outline else {
        let Bounds { min, max } = bounds.grown(ASSUMED_MARGIN);
        let corners = vec![min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)];
        let outline = Outline::new(corners, Vec::new())?;
        notes.extend(is_needed.then(|| {
            Note::Warning(format!(
                "no outline is given, so the gel is taken to be the rectangle from {} to {}; give yours as [outline] in a --spec, or draw it on the layer OUTLINE",
                Place(min),
                Place(max)
            ))
        }));
        return Ok([outline.clone(), outline]);
    };
    let edge = perfuse_core::SegmentIndex::new(outline.sides());
    let is_outside = |at: Point| edge.distance(at) > FARTHEST_OUTLINE && !outline.contains(at);
    let length_outside = |edge: Segment| {
        let points = (0..SAMPLES).map(|i| edge.at((f64::from(i) + 0.5) / f64::from(SAMPLES)));
        edge.length() * points.filter(|&at| is_outside(at)).count() as f64 / f64::from(SAMPLES)
    };
    match graph.segments().map(length_outside).sum::<f64>() / graph.length() {
        share if share > MOST_OUTSIDE[1] => return Err(not_inside(bounds, &outline)),
        share if share > MOST_OUTSIDE[0] => notes.push(Note::Warning(format!(
            "{} of the channels' length lies outside the outline or in its holes; check those, and the units and the origin of both",
            rounded_percent(share)
        ))),
        _ => {}
    }
    Ok([outline.clone(), outline])
}

fn not_inside(network: Bounds, outline: &Outline) -> Message {
    let gel = outline.bounds();
    let cause = format!(
        "its network, from {} to {}, is not inside the outline, from {} to {}",
        Place(network.min),
        Place(network.max),
        Place(gel.min),
        Place(gel.max)
    );
    let holes = if outline.holes().is_empty() { "" } else { ", and where the holes are" };
    Message::new(cause, format!("check the units and the origin of both{holes}"))
}

/// Says so if `spec` gives a diameter that channels with widths of their own do not have.
pub(super) fn kept_widths(spec: &SpecTable, Record { chip, graph, .. }: &Record) -> Option<Note> {
    /// Widths within this fraction of the diameter are as good as that.
    const SAME: f64 = 0.05;
    let given = spec.table.number("channel.diameter")?;
    graph.width_range()?.iter().any(|width| (width / given - 1.0).abs() > SAME).then(|| {
        Note::Warning(format!(
            "`simulate` and `check` take the channels as drawn, {} mm wide; `repair` and `improve` bring them to channel.diameter, {} mm",
            widths(chip, graph),
            figure(given)
        ))
    })
}

/// A drawing shows no depth, and most chips that are drawn by their walls are not round.
fn assumed_section(spec: &SpecTable, record: &Record) -> Option<Note> {
    let is_given =
        ["channel.section", "channel.depth"].iter().any(|key| spec.table.get(key).is_some());
    let text = "no depth is given, so the channels are taken to be round, each as deep as it is wide; for a chip from a mask or a mill, add --set \"channel.depth=0.1 mm\" with its own";
    (record.graph.walls().is_some() && !is_given).then(|| Note::Warning(text.to_owned()))
}
