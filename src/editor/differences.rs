//! What has changed in a spec since its network was made, as overrides on that network.

use super::spec_text::{SpecText, kind_of};
use crate::schema::{Kind, key_parts};
use crate::spec::{BLOCKAGE, REGION, SPEC_KEYS, rival_of};

/// Only a new design can follow a change in these.
const SETTLED: [&str; 4] = ["outline", "network", "equalize", "drawing"];
const PROFILE: &str = "printer.profile";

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
            keys.retain(|key| then.get(key) != now.get(key));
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
                // A profile resets every limit, so the spec's own are laid over it again.
                "printer" if now.has(PROFILE) && !changed(table).is_empty() => {
                    now.keys_in(table).into_iter().for_each(|key| found.add(now.get(&key), key));
                }
                _ if SETTLED.contains(&table) => found.for_new_design.extend(changed(table)),
                _ => {
                    for key in changed(table).into_iter().filter(|key| !has_given_way(key, now)) {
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

/// Whether `key` is gone because another stands in its place.
fn has_given_way(key: &str, now: &SpecText) -> bool {
    let rival = match key {
        "tissue.cells" => Some("tissue.demand"),
        "tissue.demand" => Some("tissue.cells"),
        _ => rival_of(&key_parts(key).collect::<Vec<_>>()),
    };
    !now.has(key) && rival.is_some_and(|own| now.has(own))
}

/// A stored design keeps what no override names, so a key that is gone needs a word for "none".
fn override_for(key: &str, now: &SpecText) -> Option<String> {
    // A layer is read with the outline's keys, which a stored design does not take.
    let is_layer = |region: &String| now.has(&format!("{region}.layer"));
    match (now.get(key), kind_of(key)?) {
        _ if key == REGION && now.entries(key).iter().any(is_layer) => None,
        (None, _) if key == REGION => Some("[]".to_owned()),
        (None, Kind::Or("none", _)) => Some("none".to_owned()),
        (value, _) => value,
    }
}
