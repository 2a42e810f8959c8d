//! A `design.json`, with a spec and its overrides laid over it.

use std::path::Path;

use perfuse_export::record::{self, Record, Step};

use super::contents::{Design, Input, InputKind};
use super::drawn::kept_widths;
use super::ports::{blank_ports, move_ports};
use super::recorded_cells::RecordedCells;
use super::recorded_regions::assume_regions;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::schema::Table;
use crate::spec::{Override, REGION, SpecBuilder};
use crate::{drawings, files};

/// Opens the file at `path`, which the user has `named` itself or by its folder.
pub fn open(named: &Path, path: &Path, builder: &SpecBuilder) -> Result<Design> {
    let bytes = files::read(&*builder.files, path, record::MAX_BYTES)?;
    let mut record = Record::from_json(&bytes)
        .map_err(|cause| Error::in_file(ErrorKind::InputFile, path, cause))?;
    let sets_within = |path: &[&str]| builder.overrides.iter().any(|own| own.is_within(path));
    let mut filled = builder.clone();
    if sets_within(&["tissue", "cells"]) {
        RecordedCells::of(&record).iter().try_for_each(|cells| cells.assume_in(&mut filled))?;
    }
    if sets_within(&["port"]) {
        blank_ports(&mut filled, &record)?;
    }
    let changes_regions = builder
        .overrides
        .iter()
        .any(|own| own.key_parts().starts_with(&["tissue".into(), "region".into()]));
    if changes_regions && !builder.has(REGION) {
        assume_regions(&mut filled, &record)?;
    }
    let given = filled.table()?;
    if let Some((key, what)) = unchangeable(&given.table, record.graph.ports().len()) {
        let message = Message::new(
            format!("{what} is settled in a design that exists"),
            "change it in the spec and run `perfuse design` again",
        );
        return Err(Error::in_file(ErrorKind::InvalidValue, path, message).naming_key(key));
    }

    let (profile, recorded_equalizing) = (record.source.profile.clone(), record.equalizing);
    let (mut notes, mut of_regions) = (Vec::new(), Vec::new());
    // Its own spec's regions are the ones that it has, and their drawing may be gone.
    let has_its_regions = !changes_regions
        && record.source.later.is_empty()
        && given.source.spec == record.source.spec
        && !record.source.set.iter().any(|pair| Override::from(pair).is_within(&["tissue"]));
    if !has_its_regions {
        of_regions = given.update_regions(&mut record.chip, None, &mut notes)?;
        drawings::note_digests(&mut record.source, &of_regions);
    }
    given.update(&mut record, true)?;
    if given.table.is_overridden("port") {
        move_ports(&given.table, &mut record)?;
    }
    given.update_mishaps(&mut record)?;
    let equalizing = record.equalizing;
    // A spec for another run says nothing of how this network was equalized.
    if !given.table.is_overridden("equalize") {
        record.equalizing = recorded_equalizing;
    }
    let mut step = Step::default();
    (step.spec, step.set) = (given.source.spec.clone(), given.source.set.clone());
    if profile != record.source.profile {
        step.replaced_profile = profile;
    }
    let has_step = step != Step::default();
    if has_step {
        step.command = "simulate".to_owned();
        record.source.later.push(step);
    }
    if record.source.name.is_empty() {
        record.source.name = files::name_of(path);
    }
    notes.extend(kept_widths(&given, &record));
    let says_it_starves = record::says_it_starves(&bytes);
    let kind = InputKind::Stored { says_it_starves, equalizing, has_step };
    Ok(Design {
        record,
        given,
        builder: builder.clone(),
        input: Some(Input { path: named.to_owned(), kind }),
        repairs: 0,
        optimization: None,
        original: None,
        inputs: [named.to_owned()]
            .into_iter()
            .chain(of_regions.into_iter().map(|own| own.path))
            .collect(),
        notes,
    })
}

/// The table that an override tries to change where only a new design can, and that in words.
fn unchangeable(table: &Table, ports: usize) -> Option<(&'static str, &'static str)> {
    let listed = if table.is_overridden("port") { table.list("port") } else { &[] };
    let changes_flows =
        listed.iter().any(|port| ["role", "share"].iter().any(|key| port.get(key).is_some()));
    match ["outline", "network"].map(|key| table.is_overridden(key)) {
        [true, _] => Some(("outline", "[outline]")),
        [_, true] => Some(("network", "[network]")),
        _ => (changes_flows || listed.len() > ports)
            .then_some(("port", "the number, roles and shares of [[port]]")),
    }
}
