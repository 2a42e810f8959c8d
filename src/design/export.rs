//! One file for fabrication, in the format that its name asks for.

use std::path::PathBuf;

use perfuse_core::geometry::{Bounds, MAX_COORDINATE};
use perfuse_core::{Network, Point};
use perfuse_export::record::Record;
use perfuse_export::solid::{self, Mesh, Part, SolidError};
use perfuse_export::text::figure;
use perfuse_export::{gcode, layout};
use perfuse_fab::{Rule, Violation};

use super::check::{broken_rule, remedy_for};
use super::contents::{Design, InputKind};
use crate::control::{Control, Note};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, FileSet};
use crate::message::Message;
use crate::spec::Profile;
use crate::wording::counted;

/// Which file to make of a design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// Its name. The extension picks the format: dxf, svg, stl, 3mf, step or gcode.
    pub path: PathBuf,
    /// Which solid, for STL, 3MF and STEP.
    pub part: Part,
    /// For G-code: the name of an SVG that shows its strokes in order.
    pub preview: Option<PathBuf>,
    /// Whether to make it even if a rule is broken, or the design missed its target.
    pub is_forced: bool,
}

/// A file that has been made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// Its contents.
    pub bytes: Vec<u8>,
    /// The SVG of its strokes, if that was asked for.
    pub preview: Option<String>,
    /// What it holds, in a few words.
    pub description: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ExportFormat {
    Dxf,
    Svg,
    Stl,
    ThreeMf,
    Step,
    Gcode,
}

impl Export {
    /// The channels, in a file named `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), part: Part::Channels, preview: None, is_forced: false }
    }

    /// Checks that its names and its part go together, which needs no design.
    pub fn check(&self) -> Result<()> {
        self.format().map(drop)
    }

    fn format(&self) -> Result<ExportFormat> {
        use ExportFormat::*;
        let refuse = |message: Message| Err(self.unsuitable(message));
        let format = match files::extension_of(&self.path).as_str() {
            "dxf" => Dxf,
            "svg" => Svg,
            "stl" => Stl,
            "3mf" => ThreeMf,
            "step" | "stp" => Step,
            "gcode" | "gco" | "nc" => Gcode,
            _ => {
                return refuse(Message::plain(
                    "the name must end in .dxf, .svg, .stl, .3mf, .step or .gcode",
                ));
            }
        };
        match format {
            _ if self.preview.is_some() && format != Gcode => refuse(Message::new(
                "--preview shows the strokes of G-code",
                "leave it out, or write a .gcode file",
            )),
            _ if self.preview.as_ref().is_some_and(|path| files::extension_of(path) != "svg") => {
                refuse(Message::plain("the name after --preview must end in .svg"))
            }
            Dxf | Svg | Gcode if self.part != Part::Channels => refuse(Message::new(
                "this format holds only the channels",
                "write other parts as .stl, .3mf or .step",
            )),
            _ => Ok(format),
        }
    }

    /// The request is at fault.
    fn unsuitable(&self, message: impl Into<Message>) -> Error {
        Error::in_file(ErrorKind::Output, &self.path, message)
    }

    /// The design is at fault.
    fn refusal(&self, cause: impl Into<Message>) -> Error {
        let result = format!("{} cannot be made", self.path.display());
        Error::new(ErrorKind::Missed, cause.into().explaining(&result))
    }
}

impl Design {
    /// Makes a file in memory. A design that breaks a rule, or missed its target, is refused with
    /// [`ErrorKind::Missed`] unless the export is forced.
    pub fn export(&self, export: &Export, control: &Control) -> Result<Exported> {
        let (format, record) = (export.format()?, &self.record);
        control.begin(&format!("making {}", export.path.display()))?;
        let (exporter, Record { chip, graph, printer, .. }) =
            (Exporter { export, record, control }, record);
        let mut violations = perfuse_fab::check(graph, chip.tube.diameter, printer).violations;
        if export.part != Part::Channels {
            // The part itself is measured against the bed once it is built.
            violations.retain(|violation| violation.rule != Rule::Bed);
        }
        exporter.allow(&violations)?;
        if record.missed {
            let fault = "This design missed a rule or its target, so its files for fabrication were withheld.";
            let remedy = "The run that made it, and its report, say what to change";
            exporter.allow_despite(fault.into(), remedy)?;
        }
        let as_opened = self.input_kind().filter(|_| self.optimization.is_none());
        if matches!(as_opened, Some(InputKind::Stored { says_it_starves: true, .. })) {
            control.warn("CELLS MAY STARVE: this design's own record says that they are not fed; `perfuse simulate` shows where");
        }
        let (refusal, layout) = (|cause| export.refusal(cause), "the layout".to_owned());
        let (bytes, description) = match format {
            ExportFormat::Dxf => (layout::dxf(chip, graph).map_err(refusal)?, layout),
            ExportFormat::Svg => (layout::svg(chip, graph).map_err(refusal)?.into(), layout),
            ExportFormat::Gcode => exporter.gcode()?,
            ExportFormat::Stl | ExportFormat::ThreeMf | ExportFormat::Step => {
                exporter.solid(format)?
            }
        };
        let preview = export.preview.as_ref().map(|_| gcode::preview(chip, graph));
        control.check().map(|()| Exported { bytes, preview, description })
    }

    /// The same, and writes it. A file in its way that perfuse did not write is moved aside.
    pub fn export_to_disk(&self, export: &Export, control: &Control) -> Result<Exported> {
        let mut paths = export.preview.iter().chain([&export.path]);
        paths.try_for_each(|path| self.check_destination(path))?;
        let exported = self.export(export, control)?;
        let mut set = FileSet::new([(export.path.clone(), &exported.bytes[..])]);
        set.files
            .extend(export.preview.clone().zip(exported.preview.as_ref().map(String::as_bytes)));
        set.commit_and_warn(control)?;
        Ok(exported)
    }
}

/// One export under way.
struct Exporter<'a> {
    export: &'a Export,
    record: &'a Record,
    control: &'a Control,
}

impl Exporter<'_> {
    /// Refuses a design that breaks rules, unless it is forced.
    fn allow(&self, violations: &[Violation]) -> Result<()> {
        if violations.is_empty() {
            return Ok(());
        }
        let faults: Vec<String> =
            violations.chunk_by(|a, b| a.rule == b.rule).map(broken_rule).collect();
        self.allow_despite(
            faults.join("\n"),
            &format!("As for the rules, {}", remedy_for(violations)),
        )
    }

    fn allow_despite(&self, fault: String, remedy: &str) -> Result<()> {
        if self.export.is_forced {
            self.control.warn(fault);
            return Ok(());
        }
        let remedy = format!("Nothing was written; --force exports it as it is. {remedy}.");
        Err(Error::missed(fault, remedy))
    }

    /// What the file's contents are called inside it.
    fn name(&self) -> &str {
        let name = &self.record.source.name;
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    fn solid(&self, format: ExportFormat) -> Result<(Vec<u8>, String)> {
        let (Record { chip, graph, tooling, printer, .. }, export) = (self.record, self.export);
        let (part, name) = (export.part, format!("{} {}", self.name(), export.part.name()));
        let network = Network::new(graph.clone(), Some(&chip.rings))
            .map_err(|cause| export.refusal(cause))?;
        let mesh =
            solid::mesh(chip, &network, part, tooling).map_err(|cause| export.refusal(cause))?;
        self.control.check()?;
        let (bounds, height) = extent(&mesh);
        if let Some(bed) = printer.bed.filter(|_| part != Part::Channels) {
            self.allow(&perfuse_fab::check_part(bounds, height, bed))?;
        }
        let bytes = match format {
            ExportFormat::Step => {
                solid::step(chip, &network, part, tooling, &name).map(String::into_bytes)
            }
            ExportFormat::ThreeMf => mesh.three_mf(&name),
            _ => Ok(mesh.stl()),
        };
        let bytes = bytes.map_err(|cause| match cause {
            SolidError::NoStep(_) => export.unsuitable(cause),
            _ => export.refusal(cause),
        })?;
        let notes = solid::notes(chip, &network, part, tooling).into_iter().map(Note::Info);
        self.control.tell(&notes.collect::<Vec<_>>());
        let [width, depth, height, volume] =
            [bounds.size().x, bounds.size().y, height, mesh.volume()].map(figure);
        Ok((bytes, format!("the {}, {width} × {depth} × {height} mm, {volume} mm³", part.name())))
    }

    fn gcode(&self) -> Result<(Vec<u8>, String)> {
        let (Record { chip, graph, printer, source, .. }, export) = (self.record, self.export);
        let lacking = |key: &str, message: Message| {
            export.unsuitable(message).of_kind(ErrorKind::MissingKey).naming_key(key)
        };
        let dispenser = Profile::parse(&printer.name, &source.profile)?.dispenser()?;
        let message = Message::new(
            "G-code needs a printer that dispenses ink",
            "add --printer marlin-syringe, --printer pneumatic, or a profile with a [gcode] table",
        );
        let dispenser = dispenser.ok_or_else(|| lacking("printer.profile", message))?;
        let bed = printer.bed.filter(|bed| bed[0] > 0.0 && bed[1] > 0.0);
        let message = Message::new(
            "G-code needs the size of the bed",
            "add --set \"printer.bed=200 x 200 x 50 mm\"",
        );
        let [width, depth, height] = bed.ok_or_else(|| lacking("printer.bed", message))?;
        let bed = [width, depth, if height > 0.0 { height } else { MAX_COORDINATE }];
        let name = format!("{} on {}", self.name(), printer.name);
        let program = gcode::write(chip, graph, &dispenser, bed, &name)
            .map_err(|cause| export.refusal(cause))?;
        let description = format!(
            "{}, {} µL of ink, about {} min",
            counted(program.strokes, "stroke"),
            figure(program.ink_volume),
            figure(program.seconds / 60.0)
        );
        let caution =
            "no G-code from perfuse has met a real printer; watch the first run without ink";
        self.control.tell(&[Note::Info(caution.into())]);
        Ok((program.text.into(), description))
    }
}

/// The box around a mesh from above, and its height.
fn extent(mesh: &Mesh) -> (Bounds, f64) {
    let seen = |axis: usize| {
        Bounds::around(mesh.vertices().iter().map(|v| Point::new(v[0].into(), v[axis].into())))
    };
    (seen(1), seen(2).size().y)
}
