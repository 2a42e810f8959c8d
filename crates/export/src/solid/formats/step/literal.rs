//! Values as ISO 10303-21 writes them.

use std::fmt;

use crate::notation::decimal;

/// The most bytes in a string as it is written, with its quotes. The format allows 32,769, but
/// OpenCASCADE gives up on a file with one that overflows its buffer of 16,384.
const MOST_BYTES: usize = 16_000;
/// The most characters in a string of the header.
const MOST_IN_HEADER: usize = 256;
/// How many items of a list go on one line.
const ITEMS_PER_LINE: usize = 16;

/// A real number, which must have a point.
pub fn real(value: f64, decimals: usize) -> String {
    let text = decimal(value, decimals);
    if text.contains('.') { text } else { text + "." }
}

pub fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// A list in brackets, broken into lines that any reader's buffer holds.
pub fn list(items: impl Iterator<Item = impl fmt::Display>) -> String {
    let items: Vec<String> = items.map(|item| item.to_string()).collect();
    let lines: Vec<String> = items.chunks(ITEMS_PER_LINE).map(|line| line.join(",")).collect();
    format!("({})", lines.join(",\n"))
}

/// As much of `text` as a string holds, on one line, in the printable ASCII that the format allows.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from("'");
    for (at, c) in text.char_indices() {
        let escape = escaped(c, &text[at + c.len_utf8()..]);
        if literal.len() + escape.len() >= MOST_BYTES {
            break;
        }
        literal += &escape;
    }
    literal + "'"
}

/// As much of `text` as a string of the header holds.
pub fn quoted_for_header(text: &str) -> String {
    quoted(&text.chars().take(MOST_IN_HEADER).collect::<String>())
}

/// How `c` is written where `rest` follows it.
fn escaped(c: char, rest: &str) -> String {
    match c {
        // OpenCASCADE ends a string at any quote before a comma or a bracket, even a doubled one.
        '\'' if rest.trim_start_matches([' ', '\0']).starts_with([',', ')']) => "\\X\\27".into(),
        '\'' | '\\' => format!("{c}{c}"),
        // A reader in C would take it for the end of the text.
        '\0' => " ".into(),
        ' '..='~' => c.to_string(),
        ..='\u{ffff}' => format!("\\X2\\{:04X}\\X0\\", u32::from(c)),
        _ => format!("\\X4\\{:08X}\\X0\\", u32::from(c)),
    }
}
