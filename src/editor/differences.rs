//! What has changed in a spec since its network was made, as overrides on that network.

use super::spec_text::{PROFILE, SpecText};
use crate::error::Location;
use crate::schema::{Kind, Node, Raw, Value, key_parts};
use crate::spec::{BLOCKAGE, REGION, SPEC_KEYS, key_of, kind_of, rival_of};

/// Only a new design can follow a change in these.
const SETTLED: [&str; 4] = ["outline", "network", "equalize", "drawing"];

#[derive(Default)]
pub struct Differences {
    /// Each `KEY=VALUE` that the network can be simulated with.
    pub set: Vec<String>,
    /// The keys of the changes that it cannot.
    pub for_new_design: Vec<String>,
}

impl Differences {
    pub fn between(then: &SpecText, now: &SpecText) -> Self {
        let mut found = Self::default();
        let changed = |table: &str| {
            let mut keys = now.keys_in(table);
            keys.extend(then.keys_in(table).into_iter().filter(|key| !now.has(key)));
            keys.retain(|key| meaning(key, then) != meaning(key, now));
            keys
        };
        for table in SPEC_KEYS.iter().map(|key| key.name).filter(|&name| name != BLOCKAGE) {
            match table {
                "port" if then.entries(table).len() != now.entries(table).len() => {
                    found.for_new_design.push(table.to_owned());
                }
                "port" => {
                    for key in now.entries(table).iter().flat_map(|port| changed(port)) {
                        let can_move = !key.ends_with(".role") && !key.ends_with(".share");
                        found.add(now.get(&key).filter(|_| can_move), key);
                    }
                }
                // A profile resets every limit, so the spec's own are laid over it again. Some follow
                // from the diameter.
                "printer"
                    if now.has(PROFILE)
                        && [table, "channel"].iter().any(|own| !changed(own).is_empty()) =>
                {
                    now.keys_in(table).into_iter().for_each(|key| found.add(now.get(&key), key));
                }
                _ if SETTLED.contains(&table) => found.for_new_design.extend(changed(table)),
                _ => {
                    for key in changed(table).into_iter().filter(|key| rival_in(key, now).is_none())
                    {
                        found.add(override_for(&key, now), key);
                    }
                }
            }
        }
        found
    }

    pub fn is_empty(&self) -> bool {
        self.set.is_empty() && self.for_new_design.is_empty()
    }

    fn add(&mut self, value: Option<String>, key: String) {
        match value {
            Some(value) => self.set.push(format!("{key}={value}")),
            None => self.for_new_design.push(key),
        }
    }
}

/// The key that stands in place of `key` in `spec`, if one does.
pub fn rival_in(key: &str, spec: &SpecText) -> Option<&'static str> {
    let rival = match key {
        "tissue.cells" => Some("tissue.demand"),
        "tissue.demand" => Some("tissue.cells"),
        _ => rival_of(&key_parts(key).collect::<Vec<_>>()),
    };
    rival.filter(|own| !spec.has(key) && spec.has(own))
}

/// The value of `key` in `spec`, or else its default, if its help gives that as one plain value.
fn value(key: &str, spec: &SpecText) -> Option<String> {
    spec.get(key).or_else(|| {
        let declared = key_of(key)?;
        let words = declared.default_in_words()?;
        let text = words.split(", which").next()?;
        read(key, text).filter(|_| !matches!(declared.kind, Kind::Text)).map(|_| text.to_owned())
    })
}

/// What `text` is read as, in a form that can be compared.
fn read(key: &str, text: &str) -> Option<String> {
    let node = Node { raw: Raw::Text(text.to_owned()), location: Location::Override(key.into()) };
    kind_of(key)?.read(&node).ok().map(|own| match own {
        // A change of unit may change the last digits.
        Value::Number(number) => format!("{number:.12e}"),
        other => format!("{other:?}"),
    })
}

/// It is the same however a value is written.
fn meaning(key: &str, spec: &SpecText) -> Option<String> {
    let text = value(key, spec).filter(|_| rival_in(key, spec).is_none())?;
    read(key, &text).or(Some(text))
}

/// A stored design keeps what no override names, so a key that is gone needs its default.
fn override_for(key: &str, now: &SpecText) -> Option<String> {
    // A layer is read with the outline's keys, which a stored design does not take.
    let is_layer = |region: &String| now.has(&format!("{region}.layer"));
    match key {
        REGION if now.entries(key).iter().any(is_layer) => None,
        REGION => now.get(key).or(Some("[]".to_owned())),
        _ => value(key, now),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SpecBuilder;

    #[test]
    fn a_default_that_is_read_from_the_help_is_the_true_one() {
        let resolved = |spec: SpecBuilder| {
            let own = spec.resolve().unwrap();
            format!("{:?}", (own.problem, own.tooling))
        };
        let (empty, usual) = (SpecText::parse("", "").unwrap(), resolved(SpecBuilder::default()));
        let keys = SPEC_KEYS.iter().flat_map(|table| match &table.kind {
            Kind::Table(keys) => {
                keys.iter().map(|key| format!("{}.{}", table.name, key.name)).collect()
            }
            _ => Vec::new(),
        });
        // The first would change the shape, the second needs a solute, and the third a network.
        let keys = keys.filter(|key| {
            !["outline.diameter", "solute.wall_permeability", "channel.size_factor"]
                .contains(&&**key)
        });
        let set: Vec<_> =
            keys.filter_map(|key| Some(format!("{key}={}", value(&key, &empty)?))).collect();
        assert!(set.len() > 25, "{set:?}");
        // Figures agree to rounding, whichever unit they came in.
        let figures = |text: &str| -> Vec<String> {
            let figure =
                |word: &str| word.parse().map_or(word.to_owned(), |own: f64| format!("{own:.9e}"));
            text.split([' ', ',', '(', ')']).map(figure).collect()
        };
        let differs =
            |own: &&String| figures(&resolved(SpecBuilder::default().set(own))) != figures(&usual);
        // This one is absent by default, and its solver then takes 5°.
        assert_eq!(
            set.iter().filter(differs).collect::<Vec<_>>(),
            ["equalize.collapse_angle=5 deg"]
        );
    }
}
