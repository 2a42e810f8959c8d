//! The files that the page offers, each with the commands that make the same bytes.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::sync::{Arc, Mutex, PoisonError};

use perfuse_core::Named;
use perfuse_export::mask::Polarity;
use perfuse_export::solid::Part;
use serde::Deserialize;
use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::draft::{Contents, Draft};
use super::results::Results;
use crate::control::{Control, Event, Note};
use crate::design::{Design, Export, PlateExport, RECORD_FILE};
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::study::{AdviceScope, OUTPUTS, Output, StudyOptions};
use crate::wording::quoted;

/// The folder that the commands design into.
const FOLDER: &str = "chip";
const GCODE: &str = "chip.gcode";
const STROKES: &str = "strokes.svg";
const PLATE: &str = "plate.gcode";
const SPEC: &str = "spec";
const PROJECT: &str = "chip.zip";

/// A file that is asked for by its name, with the page's settings for it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    name: String,
    is_forced: bool,
    labware: String,
    wells: String,
}

/// A file that has been made.
pub struct Download {
    pub bytes: Vec<u8>,
    /// As the type `Made` of the page.
    pub about: Value,
}

#[derive(Clone, Copy)]
enum Source {
    /// `perfuse export`, or the preview that it draws.
    Export(Part, Polarity),
    /// `perfuse plate`, or its map.
    Plate,
    /// The output folder, with the word for that in `--emit`.
    Folder(Output, &'static str),
    /// What reproduces the others.
    Input,
}

/// A label, and the name and the source of each file beside it.
type Row = (String, Vec<(String, Source)>);

/// Each title, and the rows under it.
fn offers() -> Vec<(&'static str, Vec<Row>)> {
    let files = |stem: &str, extensions: &[&str], source: Source| -> Vec<_> {
        extensions.iter().map(|own| (format!("{stem}.{own}"), source)).collect()
    };
    let named =
        |names: &[&str], source| names.iter().map(|&own| (own.to_owned(), source)).collect();
    let channels = Source::Export(Part::Channels, Polarity::default());
    let solids = Part::ALL.map(|part| {
        let label = match part {
            Part::Channels => "The channels, as a sacrificial template",
            Part::Master => "A master, with the channels raised",
            Part::Mold => "A mold, with the channels as grooves",
            Part::Chip => "A block, with the channels hollow",
            _ => "A frame for the gel and the needles",
        };
        let source = Source::Export(part, Polarity::default());
        // STEP does not hold these two.
        let formats = if matches!(part, Part::Chip | Part::Frame) { 2 } else { 3 };
        (label.to_owned(), files(part.name(), &["stl", "3mf", "step"][..formats], source))
    });
    let masks = Polarity::NAMES.iter().map(|&(polarity, name)| {
        let source = Source::Export(Part::Mask, polarity);
        (
            format!("A photomask of the {name}"),
            files(&format!("mask-{name}"), &["gds", "dxf", "svg"], source),
        )
    });
    let outputs = |wanted: &[Output]| {
        let chosen = OUTPUTS.iter().filter(|own| wanted.contains(&own.0));
        chosen
            .map(|&(output, word, name)| (name.to_owned(), Source::Folder(output, word)))
            .collect()
    };
    let layout = ("The layout, in layers".to_owned(), files("layout", &["dxf", "svg"], channels));
    vec![
        (
            "Keep it, or make it again",
            vec![(
                "All that it is made from, or just the spec or the design".into(),
                named(&[PROJECT, SPEC, RECORD_FILE], Source::Input),
            )],
        ),
        (
            "Print in a dish",
            vec![("G-code, and its strokes in order".into(), named(&[GCODE, STROKES], channels))],
        ),
        (
            "Print in a well plate",
            vec![(
                "G-code, and a map of the plate".into(),
                named(&[PLATE, "plate-map.svg"], Source::Plate),
            )],
        ),
        ("Solids", solids.into()),
        ("Drawings", [layout].into_iter().chain(masks).collect()),
        (
            "Results",
            vec![
                ("The report, with a sheet for the bench".into(), outputs(&[Output::Report])),
                (
                    "The oxygen, and the measures".into(),
                    outputs(&[Output::Oxygen, Output::Faces, Output::Edges]),
                ),
                ("A stopped pump, and a bubble".into(), outputs(&[Output::Time, Output::Blockage])),
                ("For a paper".into(), outputs(&[Output::Field, Output::Methods])),
            ],
        ),
    ]
}

fn every_file() -> impl Iterator<Item = (String, Source)> {
    offers().into_iter().flat_map(|own| own.1).flat_map(|own| own.1)
}

/// As the type `Offer[]` of the page.
pub fn offered() -> Value {
    let group = |(title, rows): (&str, Vec<Row>)| {
        let is_plate = rows.iter().flat_map(|own| &own.1).any(|own| matches!(own.1, Source::Plate));
        let rows = rows.into_iter().map(|(label, files)| {
            json!({ "label": label, "names": files.into_iter().map(|own| own.0).collect::<Value>() })
        });
        json!({ "title": title, "isPlate": is_plate, "rows": rows.collect::<Value>() })
    };
    offers().into_iter().map(group).collect()
}

/// One request under way.
struct Maker<'a> {
    request: &'a Request,
    draft: &'a Draft,
    results: &'a Results,
    /// The flags with which `perfuse design` makes this very chip, if it does.
    design_flags: Option<String>,
}

impl Request {
    pub fn make(&self, draft: &Draft, results: &Results) -> Result<Download> {
        let unknown = || {
            Error::in_file(ErrorKind::Output, &self.name, Message::plain("there is no such file"))
        };
        let (_, source) = every_file().find(|own| own.0 == self.name).ok_or_else(unknown)?;
        let flags = draft.network.as_ref().and_then(|own| own.design_flags.clone());
        let design_flags = if draft.differences()?.is_empty() { flags } else { None };
        let maker = Maker { request: self, draft, results, design_flags };

        let notes = Arc::new(Mutex::new(Vec::new()));
        let kept = notes.clone();
        let control = Control::new().with_listener(move |event| {
            if let Event::Note(note) = event {
                let own =
                    json!({ "text": note.text(), "isWarning": matches!(note, Note::Warning(_)) });
                kept.lock().unwrap_or_else(PoisonError::into_inner).push(own);
            }
        });
        let (bytes, description) = maker.bytes(source, &control)?;
        let name = if self.name == SPEC { &draft.name } else { &self.name };
        let mut commands =
            Vec::from_iter(maker.design_command().filter(|_| !maker.is_from_spec(source)));
        commands.extend(maker.command(&self.name, source));
        let notes = notes.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let about = json!({ "name": name, "description": description, "notes": notes, "commands": commands, "origin": maker.origin() });
        Ok(Download { bytes, about })
    }
}

impl Maker<'_> {
    fn record(&self) -> Result<&Contents> {
        let message =
            Message::new("there is no network for these settings yet", "design one first");
        self.results.record.as_ref().ok_or_else(|| Error::new(ErrorKind::Output, message))
    }

    /// Where the commands find the design.
    fn record_path(&self) -> String {
        self.design_flags
            .as_ref()
            .map_or(RECORD_FILE.to_owned(), |_| format!("{FOLDER}/{RECORD_FILE}"))
    }

    /// The design, as those commands read it.
    fn stored(&self, control: &Control) -> Result<Design> {
        let path = self.record_path();
        Design::open(&path, &self.draft.beside(&path, self.record()?.clone()), control)
    }

    /// The design that has just been made from the spec. It also knows where it started.
    fn designed(&self) -> Option<&Design> {
        let design = &self.results.study.as_ref()?.design;
        (self.design_flags.is_some() && design.optimization.is_some()).then_some(design)
    }

    fn is_from_spec(&self, source: Source) -> bool {
        matches!(source, Source::Folder(..)) && self.designed().is_some()
    }

    fn origin(&self) -> String {
        match (&self.design_flags, &self.results.record) {
            (None, Some(_)) => format!(
                "The spec alone does not give this network, so the commands start from {RECORD_FILE}. {PROJECT} holds it."
            ),
            _ => format!("{PROJECT} holds {} and the files that it names.", self.draft.name),
        }
    }

    fn bytes(&self, source: Source, control: &Control) -> Result<(Vec<u8>, String)> {
        let Request { name, is_forced, labware, wells } = self.request;
        let made = match source {
            Source::Export(part, polarity) => {
                let mut export = Export::new(if name == STROKES { GCODE } else { name });
                (export.part, export.polarity, export.is_forced) = (part, polarity, *is_forced);
                export.preview = (name == STROKES).then(|| name.into());
                self.stored(control)?.export(&export, control)?
            }
            Source::Plate => {
                let mut plate = PlateExport::new(PLATE, labware);
                plate.wells = Some(wells.trim().to_owned()).filter(|own| !own.is_empty());
                plate.is_forced = *is_forced;
                let mut made = plate.make(&[self.stored(control)?], control)?;
                made.preview.take_if(|_| name == PLATE);
                made
            }
            Source::Folder(output, _) => return self.of_folder(output, control),
            Source::Input => {
                let bytes = match name.as_str() {
                    SPEC => self.draft.spec.clone().into(),
                    RECORD_FILE => self.record()?.bytes.to_vec(),
                    _ => self
                        .project()
                        .map_err(|cause| Error::in_file(ErrorKind::Output, name, cause))?,
                };
                return Ok((bytes, String::new()));
            }
        };
        Ok((made.preview.map_or(made.bytes, String::into_bytes), made.description))
    }

    fn of_folder(&self, output: Output, control: &Control) -> Result<(Vec<u8>, String)> {
        let outputs = [output, Output::Oxygen].into_iter().collect();
        let mut options = StudyOptions { outputs, ..StudyOptions::default() };
        if output != Output::Report {
            options.advice = AdviceScope::None;
        }
        let design = self.designed().map_or_else(|| self.stored(control), |own| Ok(own.clone()))?;
        let rendered = design.simulate(&options, control)?.render(control)?;
        let file = rendered.files.iter().find(|own| own.name == self.request.name);
        let why = rendered.warnings.first().map_or("there is no oxygen field", |own| &own.text);
        file.map(|own| (own.bytes.to_vec(), String::new()))
            .ok_or_else(|| Error::new(ErrorKind::Output, Message::plain(why)))
    }

    fn design_command(&self) -> Option<String> {
        let (spec, flags) = (quoted(&self.draft.name), self.design_flags.as_ref()?);
        Some(format!("perfuse design {spec}{flags} --out {FOLDER}"))
    }

    fn command(&self, name: &str, source: Source) -> Option<String> {
        let (record, request) = (self.record_path(), self.request);
        let force = if request.is_forced { " --force" } else { "" };
        Some(match source {
            Source::Export(..) if name == STROKES => {
                format!("perfuse export {record} -o {GCODE} --preview {STROKES}{force}")
            }
            Source::Export(Part::Channels, _) => {
                format!("perfuse export {record} -o {name}{force}")
            }
            Source::Export(Part::Mask, polarity) => {
                format!(
                    "perfuse export {record} -o {name} --part mask --polarity {}{force}",
                    polarity.name()
                )
            }
            Source::Export(part, _) => {
                format!("perfuse export {record} -o {name} --part {}{force}", part.name())
            }
            Source::Plate => {
                let wells = Some(request.wells.trim()).filter(|own| !own.is_empty());
                let wells =
                    wells.map(|own| format!(" --wells {}", quoted(own))).unwrap_or_default();
                format!(
                    "perfuse plate {record} --labware {}{wells} -o {PLATE}{force}",
                    quoted(&request.labware)
                )
            }
            Source::Folder(output, word) => {
                let emit = if output.is_on_request() {
                    format!(" --emit all,{word}")
                } else {
                    String::new()
                };
                match self.design_command().filter(|_| self.is_from_spec(source)) {
                    Some(design) => design + &emit,
                    None => format!("perfuse simulate {record} --out results{emit}"),
                }
            }
            Source::Input => return None,
        })
    }

    /// The spec, its files, the design and every command, as a ZIP archive.
    fn project(&self) -> zip::result::ZipResult<Vec<u8>> {
        let mut commands = Vec::from_iter(self.design_command());
        for command in every_file().filter_map(|(name, source)| self.command(&name, source)) {
            commands.extend((!commands.contains(&command)).then_some(command));
        }
        let commands = commands.join("\n") + "\n";
        // Not those that were dropped earlier, and may be of another project.
        let is_used = |name: &str| self.draft.names(name) || name == self.request.labware;
        let used = self.draft.files.iter().filter(|own| is_used(own.0));
        let mut files: BTreeMap<&str, &[u8]> =
            used.map(|(name, own)| (name.as_str(), &*own.bytes)).collect();
        files.insert(&self.draft.name, self.draft.spec.as_bytes());
        if let Some(record) = &self.results.record {
            files.extend([(RECORD_FILE, &*record.bytes), ("commands.txt", commands.as_bytes())]);
        }
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in files {
            archive.start_file(name, SimpleFileOptions::default())?;
            archive.write_all(bytes)?;
        }
        Ok(archive.finish()?.into_inner())
    }
}
