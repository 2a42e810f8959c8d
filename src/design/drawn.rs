//! Centre lines in a drawing, as a design.

use std::path::Path;

use perfuse_core::geometry::Place;
use perfuse_core::{Chip, Graph, Port, PortRequest};
use perfuse_export::import::{CentreLines, DrawnPort, read_centre_lines};
use perfuse_export::record::Record;

use super::contents::{Design, Input, InputKind};
use super::ports::{blank_ports, move_ports, split_moves};
use crate::control::Note;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::spec::{SpecBuilder, drawing_options};
use crate::{drawings, files};

/// An outline that is more than this far from the network does not belong to it, in mm.
const FARTHEST_OUTLINE: f64 = 0.5;
/// Nor does one with less than this fraction of the area that the network encloses.
const LEAST_OUTLINE_AREA: f64 = 0.9;

/// If it `needs_ports`, a drawing without any gets the default two.
pub fn open(path: &Path, builder: &SpecBuilder, needs_ports: bool) -> Result<Design> {
    let ((mut moves, others), mut unmoved) = (split_moves(&builder.overrides), builder.clone());
    unmoved.overrides = others;
    let (mut spec, mut notes) = (unmoved.table()?, Vec::new());
    let faulty = |message: Message| Error::in_file(ErrorKind::InputFile, path, message);
    let options = drawing_options(&spec.table, false)?;
    let (CentreLines { nodes, edges, ports, outline, .. }, file) =
        drawings::open(&*builder.files, path, read_centre_lines, &options, &mut notes)?;
    if ports.is_empty() && builder.has("port") {
        // The ports are the spec's, so overrides change them there.
        (spec, moves) = (builder.table()?, Vec::new());
    }
    let bare = Graph::new(nodes.clone(), edges.clone(), Vec::new())
        .map_err(|cause| faulty(cause.into()))?;
    let (outline, outline_file) = match outline {
        None if spec.has_outline() => spec.outline(&mut notes).map(|(o, file)| (Some(o), file))?,
        drawn => (drawn, None),
    };
    let rings = bare.rings(outline.as_ref()).map_err(|_| {
        faulty(Message::new(
            "its lines enclose nothing",
            "draw the centre lines of a network with loops",
        ))
    })?;
    if let Some(outline) = outline.as_ref().filter(|outline| {
        !outline.bounds().grown(FARTHEST_OUTLINE).overlaps(&rings.bounds())
            || outline.area() < LEAST_OUTLINE_AREA * rings.area()
    }) {
        let (gel, network) = (outline.bounds(), rings.bounds());
        let cause = format!(
            "its network, from {} to {}, is not inside the outline, from {} to {}",
            Place(network.min),
            Place(network.max),
            Place(gel.min),
            Place(gel.max)
        );
        return Err(faulty(Message::new(cause, "check the units and the origin of both")));
    }
    let chip = Chip::new(outline.unwrap_or_else(|| rings.clone()), rings, spec.tube()?);

    let is_listed = !spec.table.list("port").is_empty();
    let has_both_roles =
        [true, false].iter().all(|&role| ports.iter().any(|port| port.is_inlet == role));
    let graph = if has_both_roles {
        let listed = if is_listed { spec.ports(&chip)? } else { Vec::new() };
        notes.extend(listed_elsewhere(&ports, &bare, &listed));
        Graph::new(nodes, edges, flows_of_drawn(&ports, &bare, &listed, spec.flow()?))
    } else if is_listed || (needs_ports && ports.is_empty()) {
        let requests = spec.ports(&chip)?;
        if let [inlet, outlet] = requests[..].as_ref()
            && !is_listed
        {
            let (inlet, outlet) = (Place(inlet.at), Place(outlet.at));
            notes.push(Note::Warning(format!(
                "no ports are given, so the inlet is at {inlet} and the outlet at {outlet}; to choose, put circles on the layers INLETS and OUTLETS, or use --spec"
            )));
        }
        bare.with_ports(&requests, chip.tube.diameter)
    } else if ports.is_empty() {
        Ok(bare)
    } else {
        return Err(faulty(Message::new(
            "it has inlets or outlets but not both",
            "put circles on the layers INLETS and OUTLETS, or list the ports in a --spec",
        )));
    };

    let mut record = Record::new(chip, graph.map_err(|cause| faulty(cause.into()))?);
    spec.update(&mut record, false)?;
    if !moves.is_empty() {
        let mut moving = SpecBuilder::default().set_all(moves);
        blank_ports(&mut moving, &record)?;
        let moving = moving.table()?;
        move_ports(&moving.table, &mut record)?;
        record.source.set.extend(moving.source.set);
    }
    (record.source.name, record.source.spec) = (files::name_of(path), spec.source.spec.clone());
    let drawings: Vec<_> = [file].into_iter().chain(outline_file).collect();
    record.source.drawings_sha256 = drawings.iter().flat_map(|file| file.sha256.clone()).collect();
    let knows_diameter = spec.diameter()?.is_some();
    if needs_ports && !knows_diameter {
        let taken = record.chip.tube.diameter;
        notes.push(Note::Warning(format!("no diameter is given, so it is {taken} mm; use --set \"channel.diameter=...\" or --spec")));
    }
    let kind = InputKind::Drawn { needs_ports, knows_diameter };
    Ok(Design {
        record,
        given: spec,
        builder: builder.clone(),
        input: Some(Input { path: path.to_owned(), kind }),
        repairs: 0,
        optimization: None,
        inputs: drawings.into_iter().rev().map(|file| file.path).collect(),
        notes,
    })
}

/// Warns if a spec lists a port where none is drawn.
fn listed_elsewhere(drawn: &[DrawnPort], graph: &Graph, listed: &[PortRequest]) -> Option<Note> {
    /// In mm. A top port is listed anywhere near its node.
    const NEAR: f64 = 2.0;
    let is_drawn = |request: &&PortRequest| {
        let mut mouths = drawn.iter().map(|port| port.lead_to.unwrap_or(graph.point(port.node)));
        mouths.any(|mouth| (mouth - request.at).norm() < NEAR)
    };
    let at = Place(listed.iter().find(|request| !is_drawn(request))?.at);
    Some(Note::Warning(format!(
        "a port is listed at {at}, but the drawing's own ports are used; --set \"port.1.at=[x, y]\" moves one of those"
    )))
}

/// Drawn ports share the flow equally, unless the spec lists a port of the same role for each:
/// then each takes the share, needle and entry of the nearest.
fn flows_of_drawn(
    drawn: &[DrawnPort],
    graph: &Graph,
    listed: &[PortRequest],
    flow: f64,
) -> Vec<Port> {
    let described = |port: &DrawnPort| {
        let at = port.lead_to.unwrap_or(graph.point(port.node));
        let peers = listed.iter().filter(|request| (request.flow > 0.0) == port.is_inlet);
        let nearest = peers.min_by(|a, b| (a.at - at).norm().total_cmp(&(b.at - at).norm()));
        nearest.filter(|_| listed.len() == drawn.len())
    };
    let weight = |port: &DrawnPort| described(port).map_or(1.0, |request| request.flow.abs());
    let with_flow = |drawn_port: &DrawnPort| {
        let total: f64 =
            drawn.iter().filter(|other| other.is_inlet == drawn_port.is_inlet).map(weight).sum();
        let mut port = Port::new(
            drawn_port.node,
            weight(drawn_port) / total * if drawn_port.is_inlet { flow } else { -flow },
        );
        port.lead_to = drawn_port.lead_to;
        if let Some(request) = described(drawn_port) {
            port.needle = request.needle;
            port.entry = if port.lead_to.is_none() { request.entry } else { port.entry };
        }
        port
    };
    drawn.iter().map(with_flow).collect()
}
