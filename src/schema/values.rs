//! How each kind of value is read. A fault gets its key and its place later.

use perfuse_core::geometry::in_range;
use perfuse_core::{Cover, Needle, Point};

use super::key::Kind;
use super::numbers::parse_number;
use super::table::Value;
use super::tree::{Node, Raw};
use super::units::Dimension;
use crate::message::Message;
use crate::wording::suggestion;

/// Up to here an `f64` holds every whole number: a little under 2⁵³.
const LARGEST_EXACT: f64 = 9e15;

impl Kind {
    /// Reads anything but a table or a list of tables.
    pub fn read(&self, node: &Node) -> Result<Value, Message> {
        Ok(match self {
            Kind::Or(word, _) if text(node).is_ok_and(|text| text.eq_ignore_ascii_case(word)) => {
                Value::Word
            }
            Kind::Or(word, other) => {
                other.read(node).map_err(|why| why.or(&format!("\"{word}\"")))?
            }
            Kind::Positive(dimension) => Value::Number(positive(dimension.read(text(node)?)?)?),
            Kind::NotNegative(dimension) => {
                Value::Number(not_negative(dimension.read(text(node)?)?)?)
            }
            Kind::Number => Value::Number(positive(parse_number(text(node)?)?)?),
            Kind::NumberWithin(..) => Value::Number(parse_number(text(node)?)? + 0.0),
            Kind::Count(least, most) => Value::Count(count(text(node)?, *least, *most)?),
            Kind::Choice(names) => Value::Text(choice(text(node)?, names)?.to_owned()),
            Kind::Flag => Value::Flag(flag(text(node)?)?),
            Kind::Text => Value::Text(text(node)?.to_owned()),
            Kind::Needle => Value::Needle(text(node)?.parse::<Needle>()?),
            Kind::Nozzle => Value::Number(nozzle(text(node)?)?),
            Kind::Size => Value::Size(size(node)?),
            Kind::Cover => Value::Cover(cover(text(node)?)?),
            Kind::Pair => Value::Pair(point(node)?),
            Kind::Points => Value::Points(points(node)?),
            Kind::Polygons => Value::Polygons(polygons(node)?),
            Kind::Table(_) => return Err(Message::plain("must be a table, with keys of its own")),
            Kind::List(_) => return Err(Message::plain("must be a list of tables")),
        })
    }
}

fn text(node: &Node) -> Result<&str, Message> {
    match &node.raw {
        Raw::Text(text) => Ok(text.trim()),
        _ => Err(Message::plain("must be a single value, not a list or a table")),
    }
}

fn positive(value: f64) -> Result<f64, Message> {
    if value > 0.0 { Ok(value) } else { Err(Message::plain("must be above zero")) }
}

fn not_negative(value: f64) -> Result<f64, Message> {
    if value >= 0.0 { Ok(value + 0.0) } else { Err(Message::plain("must not be negative")) }
}

fn count(text: &str, least: u64, most: u64) -> Result<u64, Message> {
    let whole = |number: &f64| number.fract() == 0.0 && (0.0..LARGEST_EXACT).contains(number);
    let found = text
        .parse()
        .ok()
        .or_else(|| parse_number(text).ok().filter(whole).map(|number| number as u64));
    found.filter(|n| (least..=most).contains(n)).ok_or(Message::plain(format!(
        "is {text}, but must be a whole number from {least} to {most}"
    )))
}

fn choice(text: &str, names: &[&'static str]) -> Result<&'static str, Message> {
    let found = names.iter().copied().find(|name| name.eq_ignore_ascii_case(text));
    found.ok_or_else(|| Message::new(format!("\"{text}\" is not known"), suggestion(text, names)))
}

fn flag(text: &str) -> Result<bool, Message> {
    match text.to_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(Message::new(format!("\"{text}\" is not known"), "write true or false")),
    }
}

fn nozzle(text: &str) -> Result<f64, Message> {
    let bore =
        text.parse::<Needle>().map(Needle::bore).ok().or_else(|| Dimension::LENGTH.read(text).ok());
    not_negative(bore.ok_or(Message::new(
        format!("\"{text}\" is no nozzle"),
        "write a gauge from 14G to 32G, or a bore such as \"0.4 mm\"",
    ))?)
}

/// Plain numbers in a list are mm. In text, a unit at the end is that of every number.
fn size(node: &Node) -> Result<[f64; 3], Message> {
    const ADVICE: &str =
        "write a width, a depth and perhaps a height, such as \"220 x 220 x 100 mm\"";
    let lengths: Vec<f64> = match &node.raw {
        Raw::List(items) => items.iter().map(millimetres).collect::<Result<_, _>>()?,
        _ => {
            let parts: Vec<&str> = text(node)?.split(['x', 'X', '×', '*']).map(str::trim).collect();
            let last = parts[parts.len() - 1];
            let unit = &last[last.trim_end_matches(char::is_alphabetic).len()..];
            let length = |part: &&str| {
                Dimension::LENGTH
                    .read(part)
                    .or_else(|_| Dimension::LENGTH.read(&format!("{part} {unit}")))
            };
            parts
                .iter()
                .map(length)
                .collect::<Result<_, _>>()
                .map_err(|_| Message::plain(ADVICE))?
        }
    };
    match lengths[..] {
        _ if lengths.iter().any(|&length| length < 0.0) => {
            Err(Message::plain("must not be negative"))
        }
        [0.0] => Ok([0.0; 3]),
        [x, y] => Ok([x, y, 0.0]),
        [x, y, z] => Ok([x, y, z]),
        _ => Err(Message::plain(ADVICE)),
    }
}

fn cover(text: &str) -> Result<Cover, Message> {
    let lower = text.to_lowercase();
    let depth = |material: &str| {
        let rest = lower.strip_suffix(material).or(lower.strip_prefix(material))?;
        Dimension::LENGTH
            .read(rest.trim().trim_end_matches(" of"))
            .ok()
            .filter(|&depth| depth > 0.0)
    };
    let sealed = (lower == "sealed").then_some(Cover::Sealed);
    let found = sealed
        .or(depth("medium").or(depth("media")).map(Cover::Medium))
        .or(depth("pdms").map(Cover::Pdms));
    found.ok_or(Message::new(
        format!("\"{text}\" is not known"),
        "write \"sealed\", or a layer such as \"2 mm medium\" or \"1 mm pdms\"",
    ))
}

fn millimetres(node: &Node) -> Result<f64, Message> {
    parse_number(text(node)?).or_else(|_| Dimension::LENGTH.read(text(node)?))
}

fn items(node: &Node) -> Result<&[Node], Message> {
    match &node.raw {
        Raw::List(items) => Ok(items),
        _ => Err(Message::new("must be a list in square brackets", "a point is written [x, y]")),
    }
}

fn point(node: &Node) -> Result<Point, Message> {
    let [x, y] = items(node)? else {
        return Err(Message::plain("a point needs two numbers, [x, y]"));
    };
    let point = Point::new(millimetres(x)?, millimetres(y)?);
    if in_range(point) {
        Ok(point)
    } else {
        Err(Message::plain("a point is more than 100 m from the origin"))
    }
}

fn points(node: &Node) -> Result<Vec<Point>, Message> {
    items(node)?.iter().map(point).collect()
}

/// One hole may be written without the outer brackets.
fn polygons(node: &Node) -> Result<Vec<Vec<Point>>, Message> {
    let several = items(node)?.iter().map(points).collect::<Result<_, _>>();
    several.or_else(|why| points(node).map(|one| vec![one]).map_err(|_| why))
}
