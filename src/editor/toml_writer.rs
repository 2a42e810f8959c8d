//! Writes a spec's tree back into its TOML text, so that comments and untouched lines stay.

use perfuse_core::Point;
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use crate::schema::{Node, Raw, plain_key};

/// `text` with just the values of `tree`. It was `earlier`.
pub fn rewritten(text: &str, earlier: &Node, tree: &Node) -> String {
    // perfuse also reads text that is not quite TOML. That is written afresh.
    let mut document: DocumentMut = text.parse().unwrap_or_default();
    update_table(document.as_table_mut(), Some(earlier), tree, true);
    document.to_string().trim_start().to_owned()
}

/// A value on one line. A plain one has no quotes, as in an override.
pub fn typed(node: &Node) -> String {
    match &node.raw {
        Raw::Text(text) if !text.starts_with(['[', '{', '"', '\'']) => text.clone(),
        _ => value(node).to_string(),
    }
}

/// `text` as a value that stays that text.
pub fn as_string(text: &str) -> String {
    Value::from(text).to_string()
}

/// A point as a spec has it, to a micrometre.
pub fn pair(at: Point) -> String {
    let [x, y] = [at.x, at.y].map(|own| (own * 1e3).round() / 1e3 + 0.0);
    format!("[{x}, {y}]")
}

pub fn polygon(points: &[Point]) -> String {
    format!("[{}]", points.iter().copied().map(pair).collect::<Vec<_>>().join(", "))
}

fn value(node: &Node) -> Value {
    match &node.raw {
        Raw::Text(text) => match text.parse::<Value>() {
            Ok(own @ (Value::Float(_) | Value::Boolean(_))) if !text.contains('_') => own,
            Ok(Value::Integer(own)) if own.value().to_string() == *text => Value::Integer(own),
            _ => text.into(),
        },
        Raw::List(items) => items.iter().map(value).collect(),
        Raw::Table(entries) => entries.iter().map(|(key, node)| (key, value(node))).collect(),
    }
}

fn update_table(table: &mut dyn TableLike, earlier: Option<&Node>, tree: &Node, has_lines: bool) {
    let Raw::Table(entries) = &tree.raw else { return };
    let spelled: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    let spelling = |name: &str| spelled.iter().find(|own| plain_key(own) == name);
    for key in &spelled {
        if !entries.iter().any(|(name, _)| spelling(name) == Some(key)) {
            table.remove(key);
        }
    }
    for (name, node) in entries {
        let earlier = earlier.and_then(|own| own.get(name));
        match spelling(name).and_then(|key| table.get_mut(key)) {
            Some(item) => update_item(item, earlier, node),
            None if has_lines => drop(table.insert(name, new_item(name, node))),
            None => drop(table.insert(name, Item::Value(value(node)))),
        }
    }
}

fn update_item(item: &mut Item, earlier: Option<&Node>, node: &Node) {
    match (item, &node.raw) {
        (Item::Table(table), Raw::Table(_)) => update_table(table, earlier, node, true),
        (Item::ArrayOfTables(tables), Raw::List(items)) if are_tables(items) => {
            let before = |i: usize| earlier?.get(&(i + 1).to_string());
            // An entry's comments go with it.
            let is_same = |i: usize| before(i).map(typed) == items.get(i).map(typed);
            while tables.len() > items.len() {
                tables.remove((0..items.len()).find(|&i| !is_same(i)).unwrap_or(items.len()));
            }
            for (i, own) in items.iter().enumerate() {
                match tables.get_mut(i) {
                    Some(table) => update_table(table, None, own, true),
                    None => tables.push(new_table(own)),
                }
            }
        }
        (Item::Value(_), _) if earlier.map(typed) == Some(typed(node)) => {}
        (Item::Value(old), _) => {
            let comment = old.decor().clone();
            *old = value(node);
            *old.decor_mut() = comment;
        }
        (other, _) => *other = new_item("", node),
    }
}

fn are_tables(items: &[Node]) -> bool {
    !items.is_empty() && items.iter().all(|own| matches!(own.raw, Raw::Table(_)))
}

fn new_item(name: &str, node: &Node) -> Item {
    match &node.raw {
        Raw::Table(_) => Item::Table(new_table(node)),
        // Cells read best on one line, as the templates have them.
        Raw::List(items) if are_tables(items) && name != "cells" => {
            Item::ArrayOfTables(items.iter().map(new_table).collect::<ArrayOfTables>())
        }
        _ => Item::Value(value(node)),
    }
}

fn new_table(node: &Node) -> Table {
    let mut table = Table::new();
    table.set_implicit(true);
    update_table(&mut table, None, node, true);
    table
}
