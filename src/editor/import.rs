//! Drafts from templates, and from the files that are named on the command line or dropped on the page.

use std::path::Path;

use perfuse_core::{Outline, Point};
use perfuse_export::labware::Labware;
use perfuse_export::record::{self, Record};
use perfuse_export::text::{decode, one_line};

use super::draft::{Contents, Draft, READING_KEYS, StoredNetwork, Uploads};
use super::pointing::list_ports;
use super::spec_text::SpecText;
use super::toml_writer::as_string;
use crate::control::Control;
use crate::design::{Design, IMPROVE, RECORD_FILE};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, Disk};
use crate::message::Message;
use crate::spec::{BLOCKAGE, Profile, REGION, SIZE_FACTOR, SpecBuilder};
use crate::{schema, templates};

const SPEC_NAME: &str = "chip.toml";
const PROFILE: &str = "printer.profile";

/// Refuses a file by its `name` and `size`, as the commands would. Returns its limit in bytes.
pub fn check_upload(name: &str, size: usize) -> Result<usize> {
    let limit = match files::extension_of(Path::new(name)).as_str() {
        "toml" => schema::MAX_BYTES,
        "json" => record::MAX_BYTES,
        "dxf" | "svg" => perfuse_export::import::MAX_BYTES,
        _ => {
            let message = Message::new(
                "perfuse cannot open this kind of file",
                "use a drawing in .dxf or .svg, a spec or a printer profile in .toml, or a design.json",
            );
            return Err(Error::in_file(ErrorKind::InputFile, name, message));
        }
    };
    if size > limit { Err(files::too_large(Path::new(name), limit)) } else { Ok(limit) }
}

/// A file's name, without any folder of any system, and safe to type after a command.
fn bare_name(path: &str) -> String {
    one_line(path.rsplit(['/', '\\']).next().unwrap_or_default()).trim_start_matches('-').to_owned()
}

impl Draft {
    pub fn of_template(name: &str) -> Result<Self> {
        let spec = SpecText::parse(SPEC_NAME, templates::template(name)?)?.without_comments();
        Ok(Self { name: SPEC_NAME.to_owned(), spec: spec.text(), ..Self::default() })
    }

    /// What a drawing starts with: the default template, less the limit that suits only its own size.
    pub fn for_any_chip() -> Result<Self> {
        Self::of_template("default")?.without("printer.min_length")
    }

    /// What the command line names. For a spec, that takes in the drawings and the profile that
    /// it names. Nothing is read from the disk after this.
    pub fn of_input(path: &Path) -> Result<Self> {
        let path = &if path.is_dir() { path.join(RECORD_FILE) } else { path.to_owned() };
        let read = |path: &Path| {
            let limit = check_upload(&path.display().to_string(), 0)?;
            Ok::<_, Error>((files::name_of(path), files::read(&Disk, path, limit)?))
        };
        let ((name, bytes), mut start) = (read(path)?, Self::for_any_chip()?);
        if files::extension_of(path) == "toml" {
            // A spec that is at fault still opens, with each fault beside its field.
            let named = SpecBuilder::open(path)?.named_files().unwrap_or_default();
            for (name, bytes) in named.iter().filter_map(|(_, own)| read(own).ok()) {
                start.files.insert(bare_name(&name), Contents::new(bytes));
            }
        }
        start.with_file(&name, bytes)
    }

    /// The draft that a file makes of this one, by what that file holds.
    pub fn with_file(&self, name: &str, bytes: Vec<u8>) -> Result<Self> {
        let (name, contents) = (&bare_name(name), Contents::new(bytes));
        check_upload(name, contents.bytes.len())?;
        let mut added = self.clone();
        let is_changed =
            added.files.insert(name.clone(), contents.clone()).is_some_and(|old| old != contents);
        let text = || files::read_text(&Uploads(added.files.clone()), Path::new(name), usize::MAX);
        let (spec, extension) = (self.spec_text()?, files::extension_of(Path::new(name)));
        let is_named = file_keys(&spec).iter().any(|key| spec.shown(key) == *name);
        match extension.as_str() {
            _ if is_named || self.drawn.as_ref() == Some(name) => {
                // The network was made for the earlier file.
                Ok(Self { network: added.network.filter(|_| !is_changed), ..added })
            }
            "toml" if is_profile(name, &text()?) => {
                added.changed(|spec| spec.set(PROFILE, &as_string(name)))
            }
            "toml" => {
                SpecBuilder::read(name, Uploads(added.files.clone()))?;
                let own = Self { name: name.clone(), spec: text()?, ..Self::default() };
                Self { files: self.files.clone(), ..own }.changed(without_folders)
            }
            "json" if Labware::from_opentrons(&decode(&contents.bytes), name).is_ok() => Ok(added),
            "json" => self.of_record(name, contents),
            _ => added.with_drawing(name, added.shows_channels(name)?),
        }
    }

    /// The same cells, medium and printer, in the gel or with the channels that a drawing shows.
    pub fn with_drawing(&self, name: &str, shows_channels: bool) -> Result<Self> {
        let drawn = shows_channels.then(|| name.to_owned());
        let is_same_drawing = self.drawing().as_deref() == Some(name);
        let bare = Self { drawn, network: None, ..self.clone() }.changed(|spec| {
            let stays = |key: &str| {
                key == "outline.inset" || is_same_drawing && READING_KEYS.contains(&key)
            };
            let outline = spec.keys_in("outline").into_iter().filter(|key| !stays(key));
            outline.for_each(|key| spec.remove(&key));
            ["port", "network", "drawing", REGION, BLOCKAGE]
                .iter()
                .for_each(|key| spec.remove(key));
            if shows_channels {
                ["outline.inset", "stack"].iter().for_each(|key| spec.remove(key));
                return Ok(());
            }
            spec.set("outline.file", &as_string(name))?;
            spec.set_all(&["network.pattern=auto", "network.length=auto"])
        })?;
        match bare.open(&Control::new()) {
            // Walls give their own widths.
            Ok(Some(design)) if design.record.graph.walls().is_some() => bare.without("channel"),
            _ => Ok(bare),
        }
    }

    /// The drawing that its channels or else its outline come from, if that was uploaded.
    pub fn drawing(&self) -> Option<String> {
        let of_outline = || Some(self.spec_text().ok()?.shown("outline.file"));
        self.drawn.clone().or_else(of_outline).filter(|name| self.files.contains_key(name))
    }

    /// Whether a drawing is more likely of channels than of an outline. The user can say otherwise.
    fn shows_channels(&self, name: &str) -> Result<bool> {
        let spec = SpecBuilder::default().with_files(Uploads(self.files.clone()));
        let Ok(design) = Design::open_for_check(name, &spec, &Control::new()) else {
            return Ok(false);
        };
        let graph = &design.record.graph;
        let is_outline = || crate::read_outline(name, &spec, &Control::new()).is_ok();
        Ok(match graph.walls() {
            Some(walls) => walls.openings.len() > 1,
            None => {
                !graph.ports().is_empty()
                    || graph.degrees().iter().any(|&own| own > 2)
                    || !is_outline()
            }
        })
    }

    /// A stored design as it is, with a spec that says the same.
    fn of_record(&self, name: &str, contents: Contents) -> Result<Self> {
        let record = Record::from_json(&contents.bytes)
            .map_err(|cause| Error::in_file(ErrorKind::InputFile, name, cause))?;
        let source = &record.source;
        let mut draft =
            Self { name: SPEC_NAME.to_owned(), files: self.files.clone(), ..Self::default() };
        let mut spec = replayed(&record)?;
        let profile = spec.shown(PROFILE);
        if templates::printer(&profile).ok() != Some(&source.profile) && !source.profile.is_empty()
        {
            let name = format!("{}.toml", bare_name(&profile).trim_end_matches(".toml"));
            let name = if name == SPEC_NAME || profile.is_empty() { "printer.toml" } else { &name };
            spec.set(PROFILE, &as_string(name))?;
            draft.files.insert(name.to_owned(), Contents::new(source.profile.as_bytes()));
        }
        let is_of_spec =
            record.seeding.is_some() && source.later.iter().all(|own| own.command != IMPROVE);
        if !is_of_spec || spec.shape() == "file" {
            set_outline(&mut spec, &record.chip.outline)?;
        }
        if !is_of_spec {
            spec.remove("port");
            list_ports(&mut spec, &record.graph.port_requests(), true)?;
            spec.set("network.length", &format!("{} mm", record.graph.length().ceil()))?;
            spec.set_all(&["network.pattern=auto", "equalize.objective=oxygen"])?;
            spec.remove("equalize.method");
            spec.remove("drawing");
        }
        draft.spec = spec.text();
        let spec = draft.spec.clone();
        draft.network = Some(StoredNetwork { record: contents, spec, design_flags: None });
        Ok(draft)
    }
}

/// The keys of `spec` that may name a file.
fn file_keys(spec: &SpecText) -> Vec<String> {
    let of_regions = spec.entries(REGION).into_iter().map(|region| format!("{region}.file"));
    ["outline.file", PROFILE].map(str::to_owned).into_iter().chain(of_regions).collect()
}

/// Uploads have no folders.
fn without_folders(spec: &mut SpecText) -> Result<()> {
    file_keys(spec).iter().try_for_each(|key| match spec.shown(key) {
        path if path == bare_name(&path) => Ok(()),
        path => spec.set(key, &as_string(&bare_name(&path))),
    })
}

fn is_profile(name: &str, text: &str) -> bool {
    SpecBuilder::parse(name, text).is_ok_and(|spec| spec.table().is_err())
        && Profile::parse(name, text).is_ok()
}

/// One spec with all that the spec, the later steps and their overrides gave a design.
fn replayed(Record { source, .. }: &Record) -> Result<SpecText> {
    let mut spec = SpecText::parse(SPEC_NAME, &source.spec)?.without_comments();
    spec.set_all(source.first_set())?;
    for step in &source.later {
        let given = SpecText::parse(SPEC_NAME, &step.spec)?;
        // Those tables of a later spec did not shape the network.
        let is_used =
            |table: &String| !["outline", "network", "equalize"].contains(&table.as_str());
        for key in
            given.keys_in("").iter().filter(|own| is_used(own)).flat_map(|own| given.keys_in(own))
        {
            spec.set(&key, &given.get(&key).unwrap_or_default())?;
        }
        spec.set_all(&step.set)?;
    }
    // These belong to the network, and no spec may hold them.
    [BLOCKAGE, SIZE_FACTOR].iter().for_each(|key| spec.remove(key));
    without_folders(&mut spec)?;
    Ok(spec)
}

fn set_outline(spec: &mut SpecText, outline: &Outline) -> Result<()> {
    spec.set("outline.points", &polygon(outline.outer()))?;
    spec.remove("outline.holes");
    if outline.holes().is_empty() {
        return Ok(());
    }
    let holes: Vec<String> = outline.holes().iter().map(|hole| polygon(hole)).collect();
    spec.set("outline.holes", &format!("[{}]", holes.join(", ")))
}

/// As a spec has it, to a micrometre.
pub fn pair(at: Point) -> String {
    let [x, y] = [at.x, at.y].map(|own| (own * 1e3).round() / 1e3 + 0.0);
    format!("[{x}, {y}]")
}

pub fn polygon(points: &[Point]) -> String {
    format!("[{}]", points.iter().copied().map(pair).collect::<Vec<_>>().join(", "))
}
