//! A TOML file as it was typed, with where each value came from, and overrides laid over it.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, ErrorKind, Location, Result};
use crate::message::Message;

/// No key is nested deeper, and a bound keeps a mistyped one from building a deep tree.
const MAX_DEPTH: usize = 8;
/// How many letters of a faulty line a message shows.
const SHOWN_LETTERS: usize = 80;

/// Numbers stay text here: `50` and `"50"` mean the same, and an override has no quotes.
#[derive(Clone, Debug)]
pub enum Raw {
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub raw: Raw,
    pub location: Location,
}

/// A key as the program spells it: `Min-Wall` is `min_wall`.
pub fn plain_key(key: &str) -> String {
    key.trim().to_lowercase().replace(['-', ' '], "_")
}

/// The parts of a dotted key, however it is spelled: `Port[2].at` has `port`, `2` and `at`.
pub fn key_parts(path: &str) -> impl Iterator<Item = String> {
    path.split(['.', '[', ']']).map(plain_key).filter(|part| !part.is_empty())
}

impl Node {
    /// Its value at a dotted `path`, in which a number counts a list's items from 1.
    pub fn get(&self, path: &str) -> Option<&Node> {
        key_parts(path).try_fold(self, |node, key| match &node.raw {
            Raw::Table(entries) => entries.iter().find(|entry| entry.0 == key).map(|e| &e.1),
            Raw::List(items) => items.get(index_of(&key)?),
            Raw::Text(_) => None,
        })
    }

    /// Removes the value at such a `path`, if it has one.
    pub fn remove(&mut self, path: &str) {
        let (first, rest) = path.split_once('.').unwrap_or((path, ""));
        match &mut self.raw {
            Raw::Table(entries) if rest.is_empty() => entries.retain(|entry| entry.0 != first),
            Raw::Table(entries) => {
                entries.iter_mut().filter(|entry| entry.0 == first).for_each(|e| e.1.remove(rest))
            }
            Raw::List(items) => match index_of(first).filter(|&i| i < items.len()) {
                Some(i) if rest.is_empty() => drop(items.remove(i)),
                Some(i) => items[i].remove(rest),
                None => {}
            },
            Raw::Text(_) => {}
        }
    }

    /// Whether it is this `word`, however that is spelled.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.raw, Raw::Text(text) if plain_key(text) == word)
    }

    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
        let file: Arc<str> = file.into();
        let attempt = |text: &str| {
            let starts: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
            let location = |at: usize| Location::Line {
                file: file.clone(),
                line: 1 + starts.partition_point(|&end| end < at),
            };
            let complain = |error: toml::de::Error| {
                let at = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
                let line = text[text[..at].rfind('\n').map_or(0, |end| end + 1)..]
                    .lines()
                    .next()
                    .unwrap_or_default();
                let shown: String = line.trim().chars().take(SHOWN_LETTERS).collect();
                let cause = format!("{}, in `{shown}`", error.message().trim());
                let message = Message { cause, remedy: hint(line).map(str::to_owned) };
                Error::new(ErrorKind::Syntax, message).at(location(at))
            };
            Ok(Self {
                raw: table(DeTable::parse(text).map_err(complain)?.get_ref(), &location),
                location: location(0),
            })
        };
        // Word processors and web pages put in typographic quotes and non-breaking spaces.
        attempt(&text).or_else(|_: Error| attempt(&straightened(&text)))
    }

    /// Sets the value at a dotted `path`, in which a number counts a list's items from 1.
    pub fn set(&mut self, path: &str, value: &str, location: &Location) -> Result<()> {
        let refuse =
            |why: Message| Error::new(ErrorKind::Syntax, why).at(location.clone()).for_key(path);
        let mut node = self;
        for key in key_parts(path).take(MAX_DEPTH) {
            let blank = || Node { raw: Raw::Table(Vec::new()), location: location.clone() };
            let number = key.parse::<usize>().ok();
            if number.is_some() && matches!(&node.raw, Raw::Table(entries) if entries.is_empty()) {
                node.raw = Raw::List(Vec::new());
            }
            node = match &mut node.raw {
                Raw::Table(entries) => {
                    let found = entries.iter().position(|(name, _)| *name == key);
                    let i = found.unwrap_or(entries.len());
                    entries.extend(found.is_none().then(|| (key, blank())));
                    &mut entries[i].1
                }
                Raw::List(items) => {
                    let most = items.len() + 1;
                    let i = number.filter(|i| (1..=most).contains(i));
                    let i = i.ok_or_else(|| {
                        refuse(Message::new(
                            "this is a list",
                            format!("put a number from 1 to {most} in place of \"{key}\""),
                        ))
                    })?;
                    items.extend((i == most).then(blank));
                    &mut items[i - 1]
                }
                Raw::Text(_) => {
                    return Err(refuse(Message::plain(format!(
                        "there is no key \"{key}\" inside a single value"
                    ))));
                }
            };
        }
        let value = straightened(value.trim());
        *node = match DeValue::parse(&value) {
            Ok(parsed) if value.starts_with(['[', '{', '"', '\'']) => {
                convert(&parsed, &|_| location.clone())
            }
            Err(error) if value.starts_with(['[', '{']) => {
                return Err(refuse(Message::plain(error.message())));
            }
            _ => Node { raw: Raw::Text(value.clone()), location: location.clone() },
        };
        Ok(())
    }
}

fn index_of(number: &str) -> Option<usize> {
    number.parse::<usize>().ok()?.checked_sub(1)
}

fn straightened(text: &str) -> String {
    text.replace(['“', '”', '„'], "\"")
        .replace(['‘', '’'], "'")
        .replace(['\u{a0}', '\u{202f}'], " ")
        .replace(['\u{200b}', '\u{feff}'], "")
}

/// The likely remedy for a line that is not TOML.
fn hint(line: &str) -> Option<&'static str> {
    let value = line.split_once('=').map(|(_, value)| value.trim());
    Some(match value {
        Some(value) if value.starts_with('"') && value.contains('\\') => {
            "write a path with forward slashes"
        }
        Some(value) if value.starts_with(|c: char| c.is_alphanumeric() || c == '.') => {
            "put words, and numbers with a unit, in quotes"
        }
        None if line.starts_with("{\\rtf") => "this is rich text, so save it again as plain text",
        None if line.starts_with("```") => "remove the lines of backticks around the text",
        None if line.starts_with('{') => "this looks like JSON, where a TOML file is wanted",
        None if !line.trim_start().starts_with('[') => {
            "write key = value, or begin a comment with #"
        }
        _ => return None,
    })
}

fn table(entries: &DeTable, location: &dyn Fn(usize) -> Location) -> Raw {
    let mut entries: Vec<_> = entries.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    let entry = |(key, value): (&Spanned<std::borrow::Cow<str>>, _)| {
        (
            plain_key(key.get_ref()),
            Node { location: location(key.span().start), ..convert(value, location) },
        )
    };
    Raw::Table(entries.into_iter().map(entry).collect())
}

fn convert(value: &Spanned<DeValue>, location: &dyn Fn(usize) -> Location) -> Node {
    let raw = match value.get_ref() {
        DeValue::String(text) => Raw::Text(text.to_string()),
        DeValue::Integer(n) => Raw::Text(
            i128::from_str_radix(n.as_str(), n.radix())
                .map_or_else(|_| n.to_string(), |n| n.to_string()),
        ),
        DeValue::Float(number) => Raw::Text(number.as_str().to_owned()),
        DeValue::Boolean(truth) => Raw::Text(truth.to_string()),
        DeValue::Datetime(time) => Raw::Text(time.to_string()),
        DeValue::Array(items) => {
            Raw::List(items.iter().map(|item| convert(item, location)).collect())
        }
        DeValue::Table(entries) => table(entries, location),
    };
    Node { raw, location: location(value.span().start) }
}
