//! Checks a tree against a list of keys, and makes a table of it.

use super::key::{Key, Kind};
use super::table::{Table, Value};
use super::tree::{Node, Raw};
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::wording::suggestion;

impl Table {
    /// Checks a whole file against `keys`.
    pub fn read(node: &Node, keys: &[Key]) -> Result<Self> {
        Self::read_within(String::new(), node, keys, keys)
    }

    fn read_within(prefix: String, node: &Node, keys: &[Key], root: &[Key]) -> Result<Self> {
        let Raw::Table(given) = &node.raw else {
            let names: Vec<&str> = keys.iter().map(|key| key.name).collect();
            let path = prefix.trim_end_matches('.');
            let message = Message::plain(format!(
                "{path} must be a table, with keys among: {}",
                names.join(", ")
            ));
            return Err(fault(ErrorKind::InvalidValue, node, message).naming_key(path));
        };
        let mut table = Self { prefix, location: node.location.clone(), entries: Vec::new() };
        for (name, node) in given {
            let path = format!("{}{name}", table.prefix);
            let Some(key) = keys.iter().find(|key| key.name == name) else {
                let message =
                    Message::new(format!("{path} is not a known key"), redirect(name, keys, root));
                return Err(fault(ErrorKind::UnknownKey, node, message).naming_key(path));
            };
            let inner =
                |prefix: String, node: &Node, keys| Self::read_within(prefix, node, keys, root);
            let value = match (&key.kind, &node.raw) {
                (Kind::Table(keys), _) => Value::Table(inner(format!("{path}."), node, keys)?),
                (Kind::List(keys), Raw::Table(_)) => {
                    Value::List(vec![inner(format!("{path}.1."), node, keys)?])
                }
                (Kind::List(keys), Raw::List(items)) => {
                    let item = |(node, number): (&Node, usize)| {
                        inner(format!("{path}.{number}."), node, keys)
                    };
                    Value::List(items.iter().zip(1..).map(item).collect::<Result<_>>()?)
                }
                (kind, _) => kind
                    .read(node)
                    .map_err(|why| fault(ErrorKind::InvalidValue, node, why).for_key(&path))?,
            };
            // `[[Port]]` and `[[port]]` are one list.
            match (table.entries.iter_mut().find(|entry| entry.0 == key.name), value) {
                (None, value) => table.entries.push((key.name, value, node.location.clone())),
                (Some((_, Value::List(earlier), _)), Value::List(more)) => earlier.extend(more),
                (Some(_), _) => {
                    let message = Message::new(format!("{path} is given twice"), "keep one");
                    return Err(fault(ErrorKind::InvalidValue, node, message).naming_key(path));
                }
            }
        }
        Ok(table)
    }
}

fn fault(kind: ErrorKind, node: &Node, message: Message) -> Error {
    Error::new(kind, message).at(node.location.clone())
}

/// Where an unknown key belongs, if some other table has it; else what it may have meant.
fn redirect(name: &str, keys: &[Key], root: &[Key]) -> String {
    let has_it = |table: &&Key| matches!(&table.kind, Kind::Table(inner) | Kind::List(inner) if inner.iter().any(|k| k.name == name));
    let homes: Vec<String> =
        root.iter().filter(has_it).map(|table| format!("{}.{name}", table.name)).collect();
    if homes.is_empty() {
        suggestion(name, &keys.iter().map(|key| key.name).collect::<Vec<_>>())
    } else {
        format!("did you mean {}?", homes.join(" or "))
    }
}
