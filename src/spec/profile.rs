//! Printer profiles: a printer's limits and, if it dispenses ink, how.

use perfuse_fab::Limits;
use perfuse_fab::toolpath::Dispenser;

use super::dispenser;
use crate::error::Result;
use crate::schema::{Key, Kind, Node, Table, key, keys_of};

pub fn profile_keys() -> Vec<Key> {
    let widths = "The thinnest and thickest filament, in bores. Default: [0.5, 2].";
    let gcode = "How it dispenses ink. Without this table it runs no G-code.";
    let mut keys = vec![key("description", Kind::Text, "One line on what printer this is.")];
    keys.extend(shared_keys());
    keys.push(key("nozzle_widths", Kind::Pair, widths));
    keys.push(key("gcode", Kind::Table(dispenser::keys()), gcode));
    keys
}

/// The keys of a profile that a spec's `[printer]` can override.
pub(super) fn shared_keys() -> Vec<Key> {
    let mut keys = keys_of::<Limits>();
    keys.push(key("nozzle", Kind::Nozzle.or("none"), "A gauge, or a bore such as 0.4 mm."));
    keys.push(key(
        "bed",
        Kind::Size.or("none"),
        "The width, depth and height that can be printed.",
    ));
    keys
}

/// A printer profile whose every key is known and every value well formed.
#[derive(Clone, Debug)]
pub struct Profile {
    pub(super) name: String,
    pub(super) text: String,
    pub(crate) table: Table,
}

impl Profile {
    /// Reads the TOML `text` of a profile, which errors call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let table = Table::read(&Node::parse(text, name)?, &profile_keys())?;
        Ok(Self { name: name.to_owned(), text: text.replace("\r\n", "\n"), table })
    }

    /// One line on what printer it is. It may be empty.
    pub fn description(&self) -> &str {
        self.table.text("description").unwrap_or_default()
    }

    /// How it dispenses ink, if it runs G-code.
    pub fn dispenser(&self) -> Result<Option<Dispenser>> {
        dispenser::read(&self.table)
    }
}
