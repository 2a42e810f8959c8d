//! One file for fabrication, in the format that its name asks for.

use std::path::{Path, PathBuf};

use perfuse_core::geometry::Bounds;
use perfuse_core::{Network, Point};
use perfuse_export::mask::{Mask, MaskError, Polarity};
use perfuse_export::record::Record;
use perfuse_export::solid::{self, Mesh, Part, SolidError};
use perfuse_export::text::figure;
use perfuse_export::{gcode, layout};

use super::contents::Design;
use super::ink_printer::{GCODE_EXTENSIONS, InkPrinter, announce, steps};
use super::permit::Permit;
use crate::control::{Control, Note};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, FileSet};
use crate::message::Message;
use crate::wording::counted;

/// Which file to make of a design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// Its name. The extension picks the format: dxf, svg, stl, 3mf, step, gcode or gds.
    pub path: PathBuf,
    /// Which solid, for STL, 3MF and STEP; or the mask, for DXF and SVG. GDSII is always the mask.
    pub part: Part,
    /// For a mask: what its polygons cover.
    pub polarity: Polarity,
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
    /// The SVG of its strokes, if that was asked for, or of its plate.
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
    Gdsii,
}

impl Export {
    /// The channels, in a file named `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            part: Part::Channels,
            polarity: Polarity::default(),
            preview: None,
            is_forced: false,
        }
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
            "gds" | "gds2" | "gdsii" => Gdsii,
            other if GCODE_EXTENSIONS.contains(&other) => Gcode,
            _ => {
                return refuse(Message::plain(
                    "the name must end in .dxf, .svg, .stl, .3mf, .step, .gcode or .gds",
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
            Stl | ThreeMf | Step | Gcode if self.part == Part::Mask => {
                refuse(SolidError::Flat.into())
            }
            Dxf | Svg | Gcode | Gdsii if !matches!(self.part, Part::Channels | Part::Mask) => {
                refuse(Message::new(
                    "this format holds only the channels",
                    "write other parts as .stl, .3mf or .step",
                ))
            }
            _ if self.polarity != Polarity::default() && !self.is_mask(format) => refuse(
                Message::new("only a mask has a polarity", "add --part mask, or leave it out"),
            ),
            _ => Ok(format),
        }
    }

    fn is_mask(&self, format: ExportFormat) -> bool {
        self.part == Part::Mask || format == ExportFormat::Gdsii
    }

    /// The request is at fault.
    fn unsuitable(&self, message: impl Into<Message>) -> Error {
        Error::in_file(ErrorKind::Output, &self.path, message)
    }

    /// The design is at fault.
    fn refusal(&self, cause: impl Into<Message>) -> Error {
        cannot_be_made(&self.path, cause)
    }
}

/// The file at `path` cannot be made of the design, or on its printer.
pub(super) fn cannot_be_made(path: &Path, cause: impl Into<Message>) -> Error {
    let result = format!("{} cannot be made", path.display());
    Error::new(ErrorKind::Missed, cause.into().explaining(&result))
}

impl Exported {
    /// Writes its contents to `path` and its picture to `preview`: both, or neither.
    pub(super) fn saved(
        self,
        path: &Path,
        preview: Option<&Path>,
        control: &Control,
    ) -> Result<Self> {
        let mut set = FileSet::new([(path.to_owned(), &self.bytes[..])]);
        set.files
            .extend(preview.map(Path::to_owned).zip(self.preview.as_ref().map(String::as_bytes)));
        set.commit_and_warn(control)?;
        Ok(self)
    }
}

impl Design {
    /// Makes a file in memory. A design that breaks a rule, or missed its target, is refused with
    /// [`ErrorKind::Missed`] unless the export is forced.
    pub fn export(&self, export: &Export, control: &Control) -> Result<Exported> {
        let (format, record) = (export.format()?, &self.record);
        control.begin(&format!("making {}", export.path.display()))?;
        let permit = Permit { is_forced: export.is_forced, prefix: "", control };
        permit.allow_design(self, if export.is_mask(format) { Part::Mask } else { export.part })?;
        let (exporter, Record { chip, graph, .. }) = (Exporter { export, record, permit }, record);
        let (refusal, layout) = (|cause| export.refusal(cause), "the layout".to_owned());
        let (bytes, description) = match format {
            ExportFormat::Gdsii => exporter.mask(format)?,
            _ if export.part == Part::Mask => exporter.mask(format)?,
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
        self.export(export, control)?.saved(&export.path, export.preview.as_deref(), control)
    }
}

/// One export under way.
struct Exporter<'a> {
    export: &'a Export,
    record: &'a Record,
    permit: Permit<'a>,
}

impl Exporter<'_> {
    /// What the file's contents are called inside it.
    fn name(&self) -> &str {
        let name = &self.record.source.name;
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    fn solid(&self, format: ExportFormat) -> Result<(Vec<u8>, String)> {
        let (Record { chip, graph, tooling, printer, .. }, export) = (self.record, self.export);
        let (part, name) = (export.part, format!("{} {}", self.name(), export.part.name()));
        let network = Network::of_any_shape(graph.clone(), Some(&chip.rings))
            .map_err(|cause| export.refusal(cause))?;
        let refusal = |cause| match cause {
            SolidError::NoStep(_) | SolidError::UnequalHeights | SolidError::Stacked(_) => {
                export.unsuitable(cause)
            }
            _ => export.refusal(cause),
        };
        let mesh = solid::mesh(chip, &network, part, tooling).map_err(refusal)?;
        self.permit.control.check()?;
        let (bounds, height) = extent(&mesh);
        if let Some(bed) = printer.bed.filter(|_| part != Part::Channels) {
            self.permit.allow(&perfuse_fab::check_part(bounds, height, bed), graph)?;
        }
        let bytes = match format {
            ExportFormat::Step => {
                solid::step(chip, &network, part, tooling, &name).map(String::into_bytes)
            }
            ExportFormat::ThreeMf => mesh.three_mf(&name),
            _ => Ok(mesh.stl()),
        };
        let bytes = bytes.map_err(refusal)?;
        let notes = solid::notes(chip, &network, part, tooling).into_iter().map(Note::Info);
        self.permit.control.tell(&notes.collect::<Vec<_>>());
        let [width, depth, height, volume] =
            [bounds.size().x, bounds.size().y, height, mesh.volume()].map(figure);
        Ok((bytes, format!("the {}, {width} × {depth} × {height} mm, {volume} mm³", part.name())))
    }

    fn mask(&self, format: ExportFormat) -> Result<(Vec<u8>, String)> {
        let (Record { chip, graph, tooling, .. }, export) = (self.record, self.export);
        let refusal = |cause| match cause {
            MaskError::Stacked => export.unsuitable(cause),
            _ => export.refusal(cause),
        };
        let mask = Mask::new(chip, graph, tooling, export.polarity).map_err(refusal)?;
        let (bytes, on_format) = match format {
            ExportFormat::Dxf => (
                mask.dxf().map_err(refusal)?,
                Some(
                    "The DXF is in mm. KLayout takes it for µm, unless its reader's DXF unit is 1000.",
                ),
            ),
            ExportFormat::Svg => {
                (mask.svg().into(), Some("The drawn shapes are black. Print at 100%."))
            }
            _ => (mask.gdsii(self.name()), None),
        };
        let notes = mask.notes().into_iter().chain(on_format.map(String::from));
        self.permit.control.tell(&notes.map(Note::Info).collect::<Vec<_>>());
        let polygons = counted(mask.polygons().count(), "polygon");
        Ok((bytes, format!("the mask, {} mm² in {polygons}", figure(mask.area()))))
    }

    fn gcode(&self) -> Result<(Vec<u8>, String)> {
        let (Record { chip, graph, printer, source, .. }, export) = (self.record, self.export);
        let InkPrinter { dispenser, bed } =
            InkPrinter::new(printer, &source.profile, &export.path)?;
        let name = format!("{} on {}", self.name(), printer.name);
        let program = gcode::write(chip, graph, &dispenser, bed, &name)
            .map_err(|cause| export.refusal(cause))?;
        self.permit.control.tell(&steps(&program).map(Note::Info).collect::<Vec<_>>());
        let description = announce(&program, self.permit.control);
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
