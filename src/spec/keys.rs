//! The index of a spec's keys. `perfuse schema` and the tables in `docs/spec.md` are made from it.
//!
//! A key that is a field of a struct is declared there, as a `Parameter`. Any other is declared in
//! the module that reads it.

use std::sync::LazyLock;

use perfuse_core::{ChannelShape, Perfusion, Tissue};
use perfuse_export::solid::Tooling;
use perfuse_fab::Equalizing;

use super::{
    cells, drawing, mishaps, network, outline, ports, printer, quantities, regions, rings, solute,
    stack,
};
use crate::schema::Kind::{List, Table};
use crate::schema::{Key, Kind, key, key_parts, keys_of};

pub static SPEC_KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let outline = outline::keys().into_iter().chain([rings::inset_key()]).collect();
    let perfusion = [ports::flow_key()].into_iter().chain(keys_of::<Perfusion>()).collect();
    let cells = cells::cells_key("The cells in the gel, in place of demand.");
    let of_tissue = [quantities::demand_factor_key(), regions::region_key()];
    let tissue = [cells].into_iter().chain(keys_of::<Tissue>()).chain(of_tissue).collect();
    let channel =
        keys_of::<ChannelShape>().into_iter().chain([mishaps::size_factor_key()]).collect();
    let port_help = "An inlet or outlet. Without any: two, as far apart as the outline allows; on a rectangle, lower left to upper right.";
    let printer_help = "The limits that the design keeps. Zero turns a limit off.";
    vec![
        key("outline", Table(outline), "The edge of the gel."),
        key("port", List(ports::keys()), port_help),
        key("network", Table(network::keys()), "The starting network, and its size."),
        key(
            "stack",
            Table(stack::keys()),
            "Layers of the network, for thick tissue. Its length or its faces are those of each.",
        ),
        key(
            "channel",
            Table(channel),
            "The cross-section of every channel. Those drawn by their walls keep their widths.",
        ),
        key("perfusion", Table(perfusion), "The medium and the channels' walls."),
        key("tissue", Table(tissue), "The gel and its cells."),
        key(
            "solute",
            Table(solute::keys()),
            "A drug or a dye that is added to the medium, for `--emit time`.",
        ),
        mishaps::blockage_key(),
        key("printer", Table(printer::keys()), printer_help),
        key(
            "equalize",
            Table(keys_of::<Equalizing>()),
            "How junctions are moved, and to what end.",
        ),
        key("parts", Table(keys_of::<Tooling>()), "The solids around the network."),
        key(
            "drawing",
            Table(drawing::keys()),
            "How a drawing of channels is read, by the commands that take one.",
        ),
    ]
});

/// The declaration of a dotted `key`, if a spec can have it.
pub fn key_of(key: &str) -> Option<&'static Key> {
    let (mut keys, mut found): (&'static [Key], _) = (&SPEC_KEYS, None);
    for part in key_parts(key).filter(|part| part.parse::<usize>().is_err()) {
        let own = found.insert(keys.iter().find(|own| own.name == part)?);
        keys = if let Table(inner) | List(inner) = &own.kind { inner } else { &[] };
    }
    found
}

pub fn kind_of(key: &str) -> Option<&'static Kind> {
    key_of(key).map(|own| &own.kind)
}
