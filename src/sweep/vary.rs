//! The values of one varied key, from text.

use perfuse_export::plot::Varied;

use crate::error::{Error, ErrorKind, Location, Result};
use crate::message::Message;
use crate::schema::key_parts;

/// Reads `KEY=A,B,C`.
pub fn read(text: &str) -> Result<Varied> {
    let refuse = |message: Message| {
        Error::new(ErrorKind::Syntax, message)
            .at(Location::Override(format!("--vary {text}").into()))
    };
    let Some((key, list)) = text.split_once('=').filter(|(key, _)| key_parts(key).next().is_some())
    else {
        return Err(refuse(Message::new(
            "this is not a key and its values",
            "write KEY=A,B,C, in quotes if it has spaces: \"channel.diameter=0.4 mm,0.6 mm\"",
        )));
    };
    let values =
        split(list).ok_or_else(|| refuse(Message::plain("a bracket or a quote is not closed")))?;
    let mut sorted = values.clone();
    sorted.sort_unstable();
    if values.contains(&"") {
        Err(refuse(Message::new("a value is empty", "remove the extra comma")))
    } else if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        Err(refuse(Message::new(format!("\"{}\" is listed twice", pair[0]), "keep one")))
    } else {
        Ok(Varied::new(key.trim(), values.into_iter().map(str::to_owned).collect()))
    }
}

/// Splits at the commas that are outside brackets and quotes, if those are balanced.
fn split(list: &str) -> Option<Vec<&str>> {
    let (mut values, mut start, mut depth, mut quote) = (Vec::new(), 0, 0_usize, None);
    for (at, letter) in list.char_indices() {
        match (quote, letter) {
            (Some(open), _) => quote = (letter != open).then_some(open),
            // Within a bare value, a quote is an apostrophe or an inch.
            (_, '"' | '\'') if depth > 0 || list[start..at].trim().is_empty() => {
                quote = Some(letter)
            }
            (_, '[' | '{') => depth += 1,
            (_, ']' | '}') => depth = depth.checked_sub(1)?,
            (_, ',') if depth == 0 => {
                values.push(list[std::mem::replace(&mut start, at + 1)..at].trim())
            }
            _ => {}
        }
    }
    values.push(list[start..].trim());
    (depth == 0 && quote.is_none()).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn only_bare_commas_part_values() {
        assert_eq!(split("1 mm, 2 µm").unwrap(), ["1 mm", "2 µm"]);
        assert_eq!(
            split("[[0, 1], [2, 3]],{a = \"],\"}").unwrap(),
            ["[[0, 1], [2, 3]]", "{a = \"],\"}"]
        );
        assert_eq!(split("\"a,b.svg\",Ann's.svg").unwrap(), ["\"a,b.svg\"", "Ann's.svg"]);
        assert_eq!([split("[1, 2"), split("1]"), split("\"a")], [None, None, None]);
    }
}
