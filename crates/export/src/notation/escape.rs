//! Makes a user's text safe to embed in a file.

/// `text` on one line: control characters, line separators and non-characters become spaces.
pub fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || "\u{2028}\u{2029}\u{fffe}\u{ffff}".contains(c), " ")
}

/// `text` as it stands in XML or HTML, in an element or in an attribute.
pub(crate) fn markup(text: &str) -> String {
    let lines: Vec<String> = text.lines().map(one_line).collect();
    quick_xml::escape::escape(lines.join("\n")).into_owned()
}
