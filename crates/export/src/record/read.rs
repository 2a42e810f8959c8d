//! Reads `design.json` into checked types.

use perfuse_core::oxygen::Verdict;
use perfuse_core::{
    Chip, Graph, GraphError, Named, Needle, NodeId, OutOfRange, Outline, OutlineError, Point, Port,
    Seeding, Tube, UnknownGauge,
};
use perfuse_fab::{Equalizing, Limits, Nozzle, Printer};
use serde::Deserialize;

use super::fields::{self, FORMAT, File, VERSION, Whole, Xy};
use super::{Design, MAX_BYTES, OXYGEN_ERROR, OXYGEN_METRICS};
use crate::notation::decode;
use crate::solid::Tooling;

/// What is wrong with a `design.json`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum RecordError {
    #[error("it is larger than the limit of {} MB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("it is damaged: {0}; restore it from a copy, or design it again")]
    Damaged(String),
    #[error("it is not a perfuse design: its \"format\" is not \"{FORMAT}\"")]
    OtherFormat,
    #[error(
        "it has version {0}, and this perfuse reads up to version {VERSION}; install a newer perfuse"
    )]
    Version(u64),
    #[error("{field} is \"{found}\", but must be one of: {known}")]
    UnknownName { field: &'static str, found: String, known: String },
    #[error("{field} is faulty: {fault}")]
    Contour { field: &'static str, fault: OutlineError },
    #[error("its network is faulty: {0}")]
    Graph(#[from] GraphError),
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    #[error(transparent)]
    Needle(#[from] UnknownGauge),
}

#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<Whole>,
}

impl Design {
    /// Reads a `design.json`. Its `metrics` are never trusted, so they are not read.
    pub fn from_json(bytes: &[u8]) -> Result<Self, RecordError> {
        if bytes.len() > MAX_BYTES {
            return Err(RecordError::TooLarge);
        }
        let text = decode(bytes);
        let heading: Heading =
            serde_json::from_str(&text).map_err(|error| damage(&text, &error))?;
        match heading {
            Heading { format, .. } if format.as_deref() != Some(FORMAT) => {
                return Err(RecordError::OtherFormat);
            }
            Heading { version: Some(Whole(0)), .. } => {
                return Err(RecordError::Damaged("there is no version 0".to_owned()));
            }
            Heading { version: Some(Whole(version)), .. } if version > VERSION => {
                return Err(RecordError::Version(version));
            }
            _ => {}
        }
        let file: File = serde_json::from_str(&text).map_err(|error| damage(&text, &error))?;
        let edges = file.edges.iter().map(|edge| edge.map(|node| NodeId(node.into()))).collect();
        let ports = file.ports.iter().map(port).collect::<Result<_, _>>()?;
        let density = file.tissue.cells_per_ml.unwrap_or(0.0);
        if density < 0.0 {
            return Err(RecordError::Damaged("\"cells_per_ml\" is negative".to_owned()));
        }
        Ok(Self {
            chip: chip(&file)?,
            graph: Graph::new(points(&file.nodes_mm), edges, ports)?,
            printer: printer(&file.rules, &file.printer)?,
            equalizing: equalizing(&file.equalize)?,
            tooling: tooling(&file.parts)?,
            seeding: file.network.as_ref().map(seeding).transpose()?,
            cell_density: (density > 0.0).then_some(density),
            source: file.source,
            missed: file.missed.unwrap_or(false),
        })
    }
}

/// Whether the `metrics` in a `design.json` say that its cells are not fed. They are not trusted,
/// so this is grounds for a warning only.
pub fn says_it_starves(bytes: &[u8]) -> bool {
    #[derive(Deserialize)]
    struct Claims {
        metrics: serde_json::Value,
        perfusion: fields::Perfusion,
        tissue: fields::Tissue,
    }
    serde_json::from_str(&decode(bytes)).is_ok_and(|Claims { metrics, perfusion, tissue }| {
        let error = metrics[OXYGEN_ERROR].as_f64().unwrap_or(0.0);
        let threshold = tissue.hypoxia_kg_m3 / perfusion.concentration_kg_m3;
        let least = metrics[OXYGEN_METRICS[0]].as_f64();
        least.is_some_and(|least| !Verdict::of(least, error, threshold).is_fed())
    })
}

/// Says what serde found, and in which field: many files are one long line.
fn damage(text: &str, error: &serde_json::Error) -> RecordError {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let (before, after) =
        text.split_at(text.floor_char_boundary(line_start + error.column().saturating_sub(1)));
    let field = before.rfind("\":").and_then(|end| before[..end].rsplit('"').next());
    let near = field.map_or(String::new(), |field| format!(", in or after \"{field}\""));
    RecordError::Damaged(
        match ["NaN", "Infinity"].into_iter().find(|word| after.starts_with(word)) {
            Some(word) => format!(
                "{word} stands where a finite number should, on line {}{near}",
                error.line()
            ),
            None if error.is_eof() => "it ends too soon".to_owned(),
            None => format!("{error}{near}"),
        },
    )
}

fn points(list: &[Xy]) -> Vec<Point> {
    list.iter().map(|&xy| Point::from(xy)).collect()
}

fn named<T: Named + Default>(field: &'static str, name: Option<&String>) -> Result<T, RecordError> {
    let unknown = |found: &String| RecordError::UnknownName {
        field,
        found: found.clone(),
        known: T::names().join(", "),
    };
    name.map_or(Ok(T::default()), |name| T::named(name).ok_or_else(|| unknown(name)))
}

fn needle(gauge: Option<&String>) -> Result<Option<Needle>, UnknownGauge> {
    gauge.map(|gauge| gauge.parse()).transpose()
}

fn port(stored: &fields::Port) -> Result<Port, RecordError> {
    let mut port = Port::new(NodeId(stored.node.into()), stored.flow_mm3_s);
    port.lead_to = stored.lead_to_mm.map(Point::from);
    port.entry = named("a port's entry", stored.entry.as_ref())?;
    port.needle = needle(stored.needle.as_ref())?;
    Ok(port)
}

fn chip(file: &File) -> Result<Chip, RecordError> {
    let region = |field, outer: &[Xy], holes: &Option<Vec<Vec<Xy>>>| {
        let holes = holes.iter().flatten().map(|hole| points(hole)).collect();
        Outline::new(points(outer), holes).map_err(|fault| RecordError::Contour { field, fault })
    };
    let rings = region("ring_mm", &file.ring_mm, &file.inner_rings_mm)?;
    let outline = match (&file.outline_mm, &file.holes_mm) {
        (None, None) => rings.clone(),
        (None, holes) => region("holes_mm", &file.ring_mm, holes)?,
        (Some(outer), None) => region("outline_mm", outer, &file.inner_rings_mm)?,
        (Some(outer), holes) => region("outline_mm", outer, holes)?,
    };
    let section = named("channel.section", Some(&file.channel.section))?;
    let mut chip = Chip::new(outline, rings, Tube { diameter: file.channel.diameter_mm, section });
    let (medium, stored) = (&mut chip.perfusion, &file.perfusion);
    medium.concentration = stored.concentration_kg_m3;
    medium.diffusivity = stored.diffusivity_mm2_s;
    medium.wall_absorption = stored.wall_absorption_mm_s;
    medium.wall_permeability = stored.wall_permeability_mm_s;
    medium.viscosity = stored.viscosity_pa_s;
    let (gel, stored) = (&mut chip.tissue, &file.tissue);
    gel.demand = stored.demand_kg_m3_s;
    gel.diffusivity = stored.diffusivity_mm2_s;
    gel.half_saturation = stored.half_saturation_kg_m3;
    gel.hypoxia = stored.hypoxia_kg_m3;
    gel.thickness = stored.thickness_mm;
    gel.top = stored.top_mm_s.unwrap_or(0.0);
    gel.bottom = stored.bottom_mm_s.unwrap_or(0.0);
    gel.ambient = stored.ambient_kg_m3;
    chip.check()?;
    Ok(chip)
}

fn printer(rules: &fields::Rules, stored: &fields::Printer) -> Result<Printer, OutOfRange> {
    let mut printer = Printer::default();
    printer.name.clone_from(&stored.name);
    printer.limits = Limits::new(rules.min_length_mm, rules.min_angle_deg, rules.min_wall_mm);
    printer.nozzle = stored.nozzle_bore_mm.map(|bore| {
        let mut nozzle = Nozzle::new(bore);
        nozzle.widths = stored.nozzle_widths.unwrap_or(nozzle.widths);
        nozzle
    });
    printer.bed = stored.bed_mm;
    printer.check().map(|()| printer)
}

fn equalizing(stored: &fields::Equalize) -> Result<Equalizing, RecordError> {
    let mut settings = Equalizing::default();
    settings.method = named("equalize.method", stored.method.as_ref())?;
    settings.objective = named("equalize.objective", stored.objective.as_ref())?;
    settings.tolerance = stored.tolerance.unwrap_or(settings.tolerance);
    settings.collapse_length = stored.collapse_length_mm;
    settings.collapse_angle = stored.collapse_angle_deg;
    settings.check()?;
    Ok(settings)
}

fn tooling(stored: &fields::Parts) -> Result<Tooling, RecordError> {
    let default = Tooling::default();
    let tooling = Tooling {
        plate: stored.plate_mm.unwrap_or(default.plate),
        rim: stored.rim_mm.unwrap_or(default.rim),
        wall: stored.wall_mm.unwrap_or(default.wall),
        draft: stored.draft_deg.unwrap_or(default.draft),
        socket: stored.socket_mm.unwrap_or(default.socket),
        needle: needle(stored.needle.as_ref())?,
        chord_error: stored.chord_error_mm,
    };
    tooling.check()?;
    Ok(tooling)
}

fn seeding(stored: &fields::Network) -> Result<Seeding, RecordError> {
    let mut seeding = Seeding::new(stored.faces.into(), stored.seed.0);
    (seeding.pattern, seeding.relax) =
        (named("network.pattern", Some(&stored.pattern))?, stored.relax.into());
    Ok(seeding)
}
