//! Drafts from templates, and from the files that are named on the command line or dropped on the page.

use std::path::Path;

use perfuse_export::labware::Labware;
use perfuse_export::record;
use perfuse_export::text::decode;

use super::draft::{Contents, Draft, READING_KEYS, SPEC_NAME, Uploads, bare_name, without_folders};
use super::spec_text::{PROFILE, SpecText};
use super::toml_writer::as_string;
use crate::control::{Control, Note};
use crate::design::{Design, RECORD_FILE};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, Disk};
use crate::message::Message;
use crate::schema::Key;
use crate::spec::{BLOCKAGE, REGION, SPEC_KEYS, SpecBuilder, profile_keys};
use crate::{drawings, schema, templates};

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

impl Draft {
    pub fn of_template(name: &str) -> Result<Self> {
        let spec = SpecText::parse(SPEC_NAME, templates::template(name)?)?.without_comments();
        Ok(Self { name: SPEC_NAME.to_owned(), spec: spec.text(), ..Self::default() })
    }

    /// What a first file is opened into: the default template, less what suits only its own gel.
    pub fn for_any_chip() -> Result<Self> {
        Self::of_template("default")?.without(&[
            "outline.shape",
            "outline.width",
            "outline.height",
            "printer.min_length",
        ])
    }

    /// What the command line names. For a spec, that takes in the drawings and the profile that
    /// it names. Nothing is read from the disk after this.
    pub fn of_input(path: &Path) -> Result<Self> {
        let path = &if path.is_dir() { path.join(RECORD_FILE) } else { path.to_owned() };
        let bytes = match drawings::example(&Disk, path) {
            Some(text) => text.into(),
            None => files::read(&Disk, path, check_upload(&path.display().to_string(), 0)?)?,
        };
        let mut start = Self::for_any_chip()?;
        if files::extension_of(path) == "toml" {
            // A spec that is at fault still opens, with each fault beside its field.
            let named = SpecBuilder::open(path)?.named_files().unwrap_or_default();
            for (own, bytes) in named.into_iter().flatten() {
                start.files.insert(bare_name(&files::name_of(&own)), Contents::new(bytes));
            }
        }
        start.with_file(&files::name_of(path), bytes)
    }

    /// The draft that a file makes of this one, by what that file holds.
    pub fn with_file(&self, name: &str, bytes: Vec<u8>) -> Result<Self> {
        let (name, contents) = (&bare_name(name), Contents::new(bytes));
        check_upload(name, contents.bytes.len())?;
        let mut added = self.clone();
        let is_changed =
            added.files.insert(name.clone(), contents.clone()).is_some_and(|old| old != contents);
        let text = || files::read_text(&Uploads(added.files.clone()), Path::new(name), usize::MAX);
        match files::extension_of(Path::new(name)).as_str() {
            "toml" if self.spec_text()?.shown(PROFILE) == *name || is_profile(name, &text()?) => {
                let mut draft = added.changed(|spec| spec.set(PROFILE, &as_string(name)))?;
                if is_changed {
                    // Under the same name it would not be seen as a change.
                    draft = draft.with_network_spec(|spec| spec.set(PROFILE, ""))?;
                }
                Ok(draft)
            }
            "toml" => {
                SpecBuilder::read(name, Uploads(added.files.clone()))?;
                let own = Self { name: name.clone(), spec: text()?, network: None, ..self.clone() };
                own.changed(without_folders)
            }
            "json" if is_labware(&decode(&contents.bytes)) => {
                Labware::from_opentrons(&decode(&contents.bytes), name)
                    .map_err(|cause| Error::in_file(ErrorKind::InputFile, name, cause))?;
                Ok(added)
            }
            "json" => {
                let mut draft = Self::of_record(name, contents)?;
                draft.files.extend(self.plates().map(|own| (own.clone(), self.files[own].clone())));
                Ok(draft)
            }
            // The network was made for the earlier drawing of that name.
            _ if is_changed && self.names(name) => {
                Ok(Self { network: None, edits: Vec::new(), ..added })
            }
            _ if self.names(name) => Ok(added),
            _ => added.with_drawing(name, added.shows_channels(name)),
        }
    }

    /// The same cells, medium and printer, in the gel or with the channels that a drawing shows.
    pub fn with_drawing(&self, name: &str, shows_channels: bool) -> Result<Self> {
        let (spec, drawn) = (self.spec_text()?, shows_channels.then(|| name.to_owned()));
        let mut gel = spec.keys_in("outline");
        let is_same_drawing = self.drawing().as_deref() == Some(name);
        gel.retain(|key| !(is_same_drawing && READING_KEYS.contains(&key.as_str())));
        let places = ["port", REGION, BLOCKAGE];
        let draft = Self { drawn, network: None, edits: Vec::new(), ..self.clone() };
        let draft = draft.without(&["network", "drawing"])?;
        if !shows_channels {
            gel.retain(|key| key != "outline.inset");
            return draft.without(&gel)?.without(&places)?.changed(|spec| {
                spec.set("outline.file", &as_string(name))?;
                spec.set_all(&["network.pattern=auto", "network.length=auto"])
            });
        }
        let mut draft = draft.without(&["outline.inset", "stack"])?;
        let open = |draft: &Self| draft.open(&Control::new()).ok().flatten();
        let alone = |draft: &Self| draft.without(&gel)?.without(&places);
        if open(&alone(&draft)?).is_some_and(|own| own.record.graph.walls().is_some()) {
            // Walls give their own widths, and are seldom round. A depth stays.
            let is_round = spec.shown("channel.section") == "round";
            draft = draft
                .without(&["channel.diameter", "channel.section"][..1 + usize::from(is_round)])?;
        }
        // The spec's gel, and its ports and regions too, stay if they give no cause for a warning.
        let bare = alone(&draft)?;
        let Some(known) = open(&bare).filter(|_| spec.shape() != "file") else { return Ok(bare) };
        let is_known = |note: &Note| matches!(note, Note::Info(_)) || known.notes().contains(note);
        let fits = |draft: &Self| open(draft).is_some_and(|own| own.notes().iter().all(is_known));
        Ok([draft.clone(), draft.without(&places)?].into_iter().find(fits).unwrap_or(bare))
    }

    /// The drawing that its channels or else its outline come from, if that was uploaded.
    pub fn drawing(&self) -> Option<String> {
        let of_outline = || Some(self.spec_text().ok()?.shown("outline.file"));
        self.drawn.clone().or_else(of_outline).filter(|name| self.files.contains_key(name))
    }

    /// The names of its files of labware.
    pub fn plates(&self) -> impl Iterator<Item = &String> {
        self.files.keys().filter(|name| files::extension_of(Path::new(name)) == "json")
    }

    /// Whether a drawing is more likely of channels than of an outline. The user can say otherwise.
    fn shows_channels(&self, name: &str) -> bool {
        let spec = SpecBuilder::default().with_files(Uploads(self.files.clone()));
        let Ok(design) = Design::open_for_check(name, &spec, &Control::new()) else {
            return false;
        };
        let graph = &design.record.graph;
        let is_outline = || crate::read_outline(name, &spec, &Control::new()).is_ok();
        match graph.walls() {
            Some(walls) => walls.openings.len() > 1,
            None => {
                !graph.ports().is_empty()
                    || graph.degrees().iter().any(|&own| own > 2)
                    || !is_outline()
            }
        }
    }
}

/// By its keys alone, so that a plate which does not suit is refused for that.
fn is_labware(text: &str) -> bool {
    serde_json::from_str::<serde_json::Value>(text)
        .is_ok_and(|own| ["schemaVersion", "wells"].iter().any(|key| own.get(key).is_some()))
}

/// By its keys alone, so that a profile with a mistake in it does not take the spec's place.
fn is_profile(name: &str, text: &str) -> bool {
    let has_any = |keys: &[Key]| {
        SpecText::parse(name, text).is_ok_and(|own| keys.iter().any(|key| own.has(key.name)))
    };
    has_any(&profile_keys()) && !has_any(&SPEC_KEYS)
}
