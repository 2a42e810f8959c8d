//! The form: a field for each key of a spec, with the common ones first.

use serde_json::{Value, json};

use super::differences::rival_in;
use super::draft::{Draft, READING_KEYS};
use super::spec_text::SpecText;
use super::toml_writer::as_string;
use crate::catalogue;
use crate::error::Result;
use crate::schema::{Dimension, Key, Kind, leading_number, plain};
use crate::spec::{BLOCKAGE, DEMAND_FACTOR, REGION, SHAPES, SIZE_FACTOR, SPEC_KEYS, kind_of};
use crate::templates::PRINTERS;

/// The sections that are always open, with the key and the label of each of their fields.
const COMMON: [(&str, &[(&str, &str)]); 5] = [
    (
        "Gel",
        &[
            ("outline.shape", "Shape"),
            ("outline.width", "Width"),
            ("outline.height", "Height"),
            ("outline.diameter", "Diameter"),
            ("outline.points", "Corners"),
            ("outline.file", "Drawing"),
            ("outline.units", "Its unit"),
            ("outline.layer", "Its layer"),
            ("tissue.thickness", "Thickness"),
            ("tissue.top", "On top"),
        ],
    ),
    ("Cells", &[("tissue.cells", "Cell type"), (REGION, "Region")]),
    (
        "Medium",
        &[
            ("perfusion.flow", "Flow"),
            ("perfusion.pressure", "Or pressure"),
            ("perfusion.concentration", "Inlet oxygen"),
        ],
    ),
    (
        "Channels",
        &[
            ("printer.profile", "Printer"),
            ("channel.diameter", "Diameter"),
            ("network.length", "Most length"),
            ("stack.layers", "Layers"),
        ],
    ),
    ("Ports", &[("port", "Port")]),
];

/// The map's tools stand for the first, and no file may hold the next two.
const LEFT_OUT: [&str; 3] = [BLOCKAGE, SIZE_FACTOR, DEMAND_FACTOR];

/// As the type `Section[]` of the page.
pub fn sections(draft: &Draft) -> Result<Value> {
    let form = Form { draft, spec: draft.spec_text()? };
    let all = || {
        let tables = SPEC_KEYS.iter().map(|table| match &table.kind {
            Kind::Table(keys) => (
                table,
                keys.iter().map(|key| (format!("{}.{}", table.name, key.name), key)).collect(),
            ),
            _ => (table, vec![(table.name.to_owned(), table)]),
        });
        tables.collect::<Vec<(&Key, Vec<(String, &Key)>)>>()
    };
    let (tables, mut sections) = (all(), Vec::new());
    for (title, fields) in COMMON {
        let items = fields.iter().filter_map(|&(path, label)| {
            let (_, key) = tables.iter().flat_map(|own| &own.1).find(|own| own.0 == path)?;
            form.item(path, key, label)
        });
        sections
            .push(json!({ "title": title, "isCommon": true, "items": items.collect::<Value>() }));
    }
    let is_common = |path: &str| COMMON.iter().flat_map(|own| own.1).any(|own| own.0 == path);
    for (table, keys) in &tables {
        let rest = keys.iter().filter(|own| !is_common(&own.0));
        let items: Vec<Value> =
            rest.filter_map(|(path, key)| form.item(path, key, &label_of(key))).collect();
        sections.extend((!items.is_empty()).then(|| {
            json!({ "title": label_of(table), "help": table.help, "isCommon": false, "items": items })
        }));
    }
    Ok(sections.into())
}

/// `min_wall` is "Min wall".
fn label_of(key: &Key) -> String {
    key.name[..1].to_uppercase() + &key.name[1..].replace('_', " ")
}

struct Form<'a> {
    draft: &'a Draft,
    spec: SpecText,
}

impl Form<'_> {
    /// The field or the list at `path`, unless this chip has no use for it.
    fn item(&self, path: &str, key: &Key, label: &str) -> Option<Value> {
        if !self.spec.has(path) && !self.has_use_for(path) {
            return None;
        }
        let Kind::List(keys) = &key.kind else { return Some(self.field(path, key, label)) };
        let entry = |(entry, number): (String, usize)| {
            let item = |key: &Key| match key.name {
                "cells" => self.item(&format!("{entry}.cells"), key, "Cell type"),
                name => self.item(&format!("{entry}.{name}"), key, &label_of(key)),
            };
            json!({ "key": entry, "label": format!("{label} {number}"), "items": keys.iter().filter_map(item).collect::<Value>() })
        };
        let entries: Value = self.spec.entries(path).into_iter().zip(1..).map(entry).collect();
        let add = match path == "port" && !self.spec.has(path) {
            true => "List the ports".to_owned(),
            false => format!("Add a {}", label.to_lowercase()),
        };
        Some(json!({ "key": path, "help": key.help, "add": add, "entries": entries }))
    }

    fn has_use_for(&self, path: &str) -> bool {
        let (owner, name) = path.rsplit_once('.').unwrap_or(("", path));
        let is_drawn = self.draft.drawn.is_some();
        let has = |name: &str| self.spec.has(&format!("{owner}.{name}"));
        let shape = SHAPES.iter().find(|own| owner == "outline" && own.1.contains(&name));
        match name {
            _ if LEFT_OUT.contains(&path) => false,
            _ if owner == "drawing" => is_drawn,
            _ if is_drawn && READING_KEYS.contains(&path) => true,
            _ if is_drawn && shape.is_some() && !has("shape") => false,
            _ if shape.is_some() => shape.is_some_and(|own| own.0 == self.spec.shape()),
            // A region shows the keys of the shape that it has.
            "center" => false,
            "points" => !["centre", "center", "diameter", "layer", "file"].into_iter().any(has),
            "centre" | "diameter" if owner.starts_with(REGION) => {
                !["points", "layer", "file", "center"].into_iter().any(has)
            }
            "layer" | "file" => !["points", "centre", "center", "diameter"].into_iter().any(has),
            _ => true,
        }
    }

    fn field(&self, path: &str, key: &Key, label: &str) -> Value {
        let default = match rival_in(path, &self.spec) {
            Some(rival) => Some(format!("set by {}", rival.rsplit('.').next().unwrap_or(rival))),
            None if path == "outline.shape" && self.draft.drawn.is_none() => {
                Some(self.spec.shape().into())
            }
            // Where the help gives it twice, the second is in a lab's unit.
            None => key
                .default_in_words()
                .and_then(|own| {
                    own.rsplit(", which is ")
                        .find(|own| own.starts_with(char::is_numeric))
                        .or(Some(own))
                })
                .map(str::to_owned),
        };
        json!({
            "key": path,
            "label": label,
            "help": key.help,
            "value": self.spec.shown(path),
            "default": default,
            "choices": self.choices(path, &key.kind),
            "examples": examples(&key.kind),
        })
    }

    /// All that a field can be, if that is a list.
    fn choices(&self, path: &str, kind: &Kind) -> Option<Vec<String>> {
        let uploads = |extensions: &[&str]| {
            let is_one =
                |name: &&String| extensions.iter().any(|own| name.to_lowercase().ends_with(own));
            self.draft.files.keys().filter(is_one).cloned().collect::<Vec<_>>()
        };
        let owned = |names: &[&str]| names.iter().map(|&own| own.to_owned()).collect::<Vec<_>>();
        Some(match (kind, path.rsplit('.').next()?) {
            (Kind::Choice(names), _) => owned(names),
            (Kind::Flag, _) => owned(&["true", "false"]),
            (_, "file") => uploads(&[".dxf", ".svg"]),
            (_, "profile") => {
                [owned(&PRINTERS.map(|own| own.0)), uploads(&[".toml"]), owned(&["none"])].concat()
            }
            (_, "type") => catalogue::cell_types().ok()?.into_iter().map(|own| own.name).collect(),
            (_, "name") => catalogue::solutes().ok()?.into_iter().map(|own| own.name).collect(),
            _ => return None,
        })
    }
}

fn examples(kind: &Kind) -> Vec<&'static str> {
    match kind {
        Kind::Or(word, _) => vec![word],
        Kind::Cover => vec!["sealed", "2 mm medium", "1 mm pdms"],
        _ => Vec::new(),
    }
}

/// `typed`, with a unit if it lacks one: that of the `earlier` value, or else the one that labs use.
pub fn with_unit(typed: &str, dimension: Dimension, earlier: &str) -> String {
    /// A gel never has this few cells per mL, so such a number counts millions.
    const FEW_CELLS: f64 = 1000.0;
    let unit_of = |text: &str| {
        let unit = text.trim().split_once(' ').map(|own| own.1.to_owned());
        let unspaced = leading_number(&plain(text)).ok().map(|own| own.1.to_owned());
        [unit, unspaced]
            .into_iter()
            .flatten()
            .find(|own| dimension.parse(&format!("1 {own}")).is_ok())
    };
    let (typed, number) = (
        typed.trim(),
        leading_number(&plain(typed)).ok().filter(|own| own.1.is_empty()).map(|own| own.0),
    );
    let unit = match dimension {
        Dimension::DENSITY if number.is_some_and(|own| own < FEW_CELLS) => {
            Some("million cells/mL".into())
        }
        Dimension::DENSITY => unit_of(dimension.example),
        // Labs quote it in many units.
        Dimension::UPTAKE => unit_of(earlier),
        _ => unit_of(earlier).or(unit_of(dimension.example)),
    };
    let completed = unit.map(|unit| format!("{typed} {unit}"));
    let is_wanted = |own: &String| {
        (number.is_some() || dimension.parse(typed).is_err()) && dimension.parse(own).is_ok()
    };
    completed.filter(is_wanted).unwrap_or(typed.to_owned())
}

fn dimension_of(kind: &Kind) -> Option<Dimension> {
    match kind {
        Kind::Positive(own) | Kind::NotNegative(own) => Some(*own),
        Kind::Or(_, other) => dimension_of(other),
        _ => None,
    }
}

/// Gives `key` what was `typed` in its field. A bare number keeps the field's unit, or else takes
/// the one that labs use. A point needs no brackets.
pub fn enter(spec: &mut SpecText, key: &str, typed: &str) -> Result<()> {
    let (typed, kind) = (typed.trim(), kind_of(key));
    if typed.is_empty() {
        spec.remove(key);
        return Ok(());
    }
    let value = match (kind, kind.and_then(dimension_of)) {
        (_, Some(dimension)) => {
            let usual = (key == "tissue.hypoxia").then(|| "10 mmHg".to_owned());
            with_unit(typed, dimension, &spec.get(key).or(usual).unwrap_or_default())
        }
        (Some(Kind::Pair), _) => format!("[{}]", typed.trim_matches(['[', ']', '(', ')'])),
        (Some(Kind::Text), _) => as_string(typed),
        _ => typed.to_owned(),
    };
    spec.set(key, &value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_number_gets_the_unit_that_was_meant() {
        for (dimension, earlier, typed, expected) in [
            (Dimension::FLOW, "", "80", "80 uL/min"),
            (Dimension::FLOW, "12 mL/h", ".5", ".5 mL/h"),
            (Dimension::FLOW, "1mL/min", "2,5", "2,5 ml/min"),
            (Dimension::FLOW, "12 mL/h", "3 uL/s", "3 uL/s"),
            (Dimension::FLOW, "12 mL/h", "3 mm", "3 mm"),
            (Dimension::LENGTH, "auto", "600", "600 mm"),
            (Dimension::LENGTH, "400 um", "auto", "auto"),
            (Dimension::LENGTH, "400 um", "0", "0 um"),
            (Dimension::DENSITY, "2e6 cells/mL", "5", "5 million cells/mL"),
            (Dimension::DENSITY, "2 million/mL", "5e6", "5e6 cells/mL"),
            (Dimension::DENSITY, "", "2 million", "2 million cells/mL"),
            (Dimension::UPTAKE, "", "50", "50"),
        ] {
            assert_eq!(with_unit(typed, dimension, earlier), expected);
        }
    }
}
