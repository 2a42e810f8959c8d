//! The spec's printer: its profile, and its own limits laid over that.

use perfuse_export::record::Source;
use perfuse_fab::{Limits, Nozzle, Printer};

use super::profile::{Profile, shared_keys};
use super::table::SpecTable;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::schema::{self, Key, Kind, Table, Value, key, plain_key};
use crate::wording::suggestion;
use crate::{files, templates};

pub(super) fn keys() -> Vec<Key> {
    let help = "One that `perfuse printers` lists, a file, or none. Default: no profile, but limits that follow from the diameter.";
    [key("profile", Kind::Text, help)].into_iter().chain(shared_keys()).collect()
}

/// What a spec says of the profile.
pub(super) enum ProfileChoice {
    Unsaid,
    NoLimits,
    Profile(Profile),
}

pub(super) fn choose(spec: &SpecTable) -> Result<ProfileChoice> {
    let (Some(name), Some(path)) =
        (spec.table.text("printer.profile"), spec.path("printer.profile"))
    else {
        return Ok(ProfileChoice::Unsaid);
    };
    let built_in = templates::PRINTERS.iter().find(|(own, _)| plain_key(own) == plain_key(name));
    let is_path = name.contains(['/', '\\', '.']);
    Ok(match built_in {
        _ if name.eq_ignore_ascii_case("none") => ProfileChoice::NoLimits,
        Some((name, text)) => ProfileChoice::Profile(Profile::parse(name, text)?),
        None if is_path || (spec.files.exists(&path) && !spec.files.is_folder(&path)) => {
            let text = files::read_text(&*spec.files, &path, schema::MAX_BYTES)
                .map_err(|why| spec.table.file_fault("printer.profile", &why))?;
            if text.trim().is_empty() {
                let message = Message::new(
                    "the file is empty",
                    "`perfuse printers resin` prints one to start from",
                );
                return Err(Error::in_file(ErrorKind::InputFile, path, message));
            }
            let profile = Profile::parse(&path.display().to_string(), &text)?;
            // A fault is named now, while the file's lines are known, and not at a later export.
            profile.dispenser()?;
            ProfileChoice::Profile(Profile { name: files::name_of(&path), ..profile })
        }
        None => {
            let names: Vec<&str> =
                templates::PRINTERS.iter().map(|(name, _)| *name).chain(["none"]).collect();
            let message = Message::new(
                format!("\"{name}\" is no built-in profile and no file"),
                suggestion(name, &names),
            );
            return Err(spec.table.fault("printer.profile", message));
        }
    })
}

impl ProfileChoice {
    fn table(&self) -> Option<&Table> {
        if let ProfileChoice::Profile(profile) = self { Some(&profile.table) } else { None }
    }

    /// The value of one of the printer's keys: the spec's, else the profile's.
    fn get<'a>(&'a self, spec: &'a SpecTable, name: &str) -> Option<&'a Value> {
        spec.table.get(&format!("printer.{name}")).or_else(|| self.table()?.get(name))
    }

    fn nozzle(&self, spec: &SpecTable, recorded: Option<Nozzle>) -> Option<Nozzle> {
        let mut nozzle = match self.get(spec, "nozzle") {
            Some(&Value::Number(bore)) if bore > 0.0 => Nozzle::new(bore),
            Some(_) => return None,
            None => return recorded,
        };
        let widths = self.table().and_then(|table| table.pair("nozzle_widths")).map(Into::into);
        nozzle.widths =
            widths.or(recorded.map(|recorded| recorded.widths)).unwrap_or(nozzle.widths);
        Some(nozzle)
    }
}

impl SpecTable {
    /// The diameter that the spec gives or its nozzle suggests, if it does either.
    pub fn diameter(&self) -> Result<Option<f64>> {
        match self.table.number("channel.diameter") {
            None => Ok(choose(self)?.nozzle(self, None).map(|nozzle| nozzle.natural_diameter())),
            given => Ok(given),
        }
    }

    /// The printer. Each figure is the spec's own, else its profile's, else what follows from
    /// nozzle and diameter. A `recorded` printer stands in for the profile if the spec names none.
    pub fn printer(
        &self,
        recorded: Option<&Printer>,
        diameter: f64,
        source: &mut Source,
    ) -> Result<Printer> {
        let choice = choose(self)?;
        let recorded = recorded.filter(|_| matches!(choice, ProfileChoice::Unsaid));
        let mut printer = recorded.cloned().unwrap_or_default();
        printer.nozzle = choice.nozzle(self, printer.nozzle);
        if recorded.is_none() {
            (printer.name, source.profile) = match &choice {
                ProfileChoice::Profile(profile) => (profile.name.clone(), profile.text.clone()),
                _ => ("none".to_owned(), String::new()),
            };
            if printer.nozzle.is_some() || !matches!(choice, ProfileChoice::NoLimits) {
                printer.limits =
                    Limits::for_nozzle(printer.nozzle.map_or(0.0, |nozzle| nozzle.bore), diameter);
            }
        }
        schema::assign(&mut printer.limits, |limit| choice.get(self, limit.name()));
        printer.bed = match choice.get(self, "bed") {
            Some(&Value::Size(size)) if size != [0.0; 3] => Some(size),
            Some(_) => None,
            None => printer.bed,
        };
        printer.check().map_err(|fault| {
            let key = fault.name.trim_start_matches("printer.");
            match choice.table().filter(|_| self.table.get(fault.name).is_none()) {
                Some(profile) => {
                    let location = profile.location_of(key).clone();
                    Error::new(ErrorKind::InvalidValue, &fault).at(location).naming_key(key)
                }
                None => self.out_of_range(fault),
            }
        })?;
        Ok(printer)
    }
}
