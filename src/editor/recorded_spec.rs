//! The spec that says what a stored design holds, for the form to show and for a new design.

use perfuse_core::parameter::Parameters;
use perfuse_core::{Chip, Outline, Perfusion, Tissue};
use perfuse_export::record::{Record, Source};
use perfuse_fab::Limits;

use super::draft::{Contents, Draft, SPEC_NAME, StoredNetwork, bare_name, without_folders};
use super::pointing::list_ports;
use super::spec_text::{PROFILE, SpecText};
use super::toml_writer::{as_string, polygon};
use crate::design::IMPROVE;
use crate::error::{Error, ErrorKind, Result};
use crate::schema::Kind;
use crate::spec::{BLOCKAGE, REGION, SIZE_FACTOR, kind_of};
use crate::templates;

/// Figures that have been through text agree to this fraction.
const SAME: f64 = 1e-5;

impl Draft {
    /// The `design.json` that is called `name`, as it is. It needs no other file.
    pub fn of_record(name: &str, contents: Contents) -> Result<Self> {
        let record = Record::from_json(&contents.bytes)
            .map_err(|cause| Error::in_file(ErrorKind::InputFile, name, cause))?;
        let (source, mut draft) =
            (&record.source, Self { name: SPEC_NAME.into(), ..Self::default() });
        let mut spec = replayed(source)?;
        let profile = spec.shown(PROFILE);
        if templates::printer(&profile).ok() != Some(&source.profile) && !source.profile.is_empty()
        {
            let name = format!("{}.toml", bare_name(&profile).trim_end_matches(".toml"));
            let name = if name == SPEC_NAME || profile.is_empty() { "printer.toml" } else { &name };
            spec.set(PROFILE, &as_string(name))?;
            draft.files.insert(name.to_owned(), Contents::new(source.profile.as_bytes()));
        }
        let is_of_spec = record.seeding.is_some()
            && !source.spec.is_empty()
            && source.later.iter().all(|own| own.command != IMPROVE);
        if !is_of_spec || spec.shape() == "file" {
            set_outline(&mut spec, &record.chip.outline)?;
        }
        if !is_of_spec {
            ["port", "equalize.method", "drawing"].iter().for_each(|key| spec.remove(key));
            list_ports(&mut spec, &record.graph.port_requests(), true)?;
            spec.set("network.length", &format!("{} mm", record.graph.length().ceil()))?;
            spec.set_all(&["network.pattern=auto", "equalize.objective=oxygen"])?;
        }
        set_regions(&mut spec, &record.chip)?;
        draft.spec = spec.text();
        // Its source may be missing, or may not be all that made it.
        if let Ok(said) = draft.builder().and_then(|own| own.set("port=[]").resolve()) {
            let (own, said) = (&record.chip, &said.problem);
            let pump = own.perfusion.pressure.is_none().then_some(record.graph.inflow());
            let sizes = [
                ("channel.diameter", Some(own.tube.diameter), said.chip.tube.diameter, "mm"),
                ("perfusion.flow", pump.filter(|&flow| flow > 0.0), said.inflow(), "mm3/s"),
            ];
            for (key, value, said, unit) in sizes {
                set_if_other(&mut spec, key, [value, Some(said)], unit)?;
            }
            set_others::<Perfusion>(&mut spec, [&own.perfusion, &said.chip.perfusion])?;
            set_others::<Tissue>(&mut spec, [&own.tissue, &said.chip.tissue])?;
            set_others::<Limits>(&mut spec, [&record.printer.limits, &said.printer.limits])?;
            draft.spec = spec.text();
        }
        let spec = draft.spec.clone();
        let (design_flags, warnings) = (None, Vec::new());
        draft.network = Some(StoredNetwork { record: contents, spec, design_flags, warnings });
        Ok(draft)
    }
}

/// One spec with all that the spec, the later steps and their overrides gave a design.
fn replayed(source: &Source) -> Result<SpecText> {
    let mut spec = SpecText::parse(SPEC_NAME, &source.spec)?.without_comments();
    spec.set_all(source.first_set())?;
    for step in &source.later {
        let given = SpecText::parse(SPEC_NAME, &step.spec)?;
        let mut tables = given.keys_in("");
        // Those of a later spec did not shape the network.
        tables.retain(|table| !["outline", "network", "equalize"].contains(&table.as_str()));
        for key in tables.iter().flat_map(|table| given.keys_in(table)) {
            spec.set(&key, &given.get(&key).unwrap_or_default())?;
        }
        // A step may move a port that the spec leaves to its default, and so does not list.
        let has_ports = spec.has("port");
        let set =
            step.set.iter().filter(|own| has_ports || !own.to_lowercase().starts_with("port"));
        spec.set_all(&set.collect::<Vec<_>>())?;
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

/// Lists the regions of `chip` by their corners, if `spec` needs a drawing for them or lacks some.
/// A spec cannot give a region holes, so it then keeps asking for its drawing.
fn set_regions(spec: &mut SpecText, chip: &Chip) -> Result<()> {
    let listed = spec.entries(REGION);
    let is_whole = listed.len() == chip.regions.len()
        && listed.iter().all(|own| !spec.has(&format!("{own}.layer")));
    if is_whole || chip.regions.iter().any(|own| !own.outline.holes().is_empty()) {
        return Ok(());
    }
    spec.remove(REGION);
    chip.regions.iter().try_for_each(|own| {
        let (points, demand) = (polygon(own.outline.outer()), own.demand);
        let entry = format!("{{ points = {points}, demand = \"{demand:e} kg/m3/s\" }}");
        spec.set(&spec.next_entry(REGION), &entry)
    })
}

/// Sets each quantity that the first of `both` has, and that the second has otherwise.
fn set_others<T: Parameters>(spec: &mut SpecText, both: [&T; 2]) -> Result<()> {
    let quantities =
        T::PARAMETERS.iter().filter(|own| !matches!(kind_of(own.key), Some(Kind::Cover)));
    quantities.into_iter().try_for_each(|own| {
        set_if_other(spec, own.key, both.map(|owner| own.quantity(owner)), own.unit.symbol())
    })
}

fn set_if_other(
    spec: &mut SpecText,
    key: &str,
    [own, said]: [Option<f64>; 2],
    unit: &str,
) -> Result<()> {
    let is_other = |own: &f64| said.is_none_or(|said| (own - said).abs() > SAME * own.abs());
    own.filter(is_other).map_or(Ok(()), |own| spec.set(key, &format!("{own} {unit}")))
}
