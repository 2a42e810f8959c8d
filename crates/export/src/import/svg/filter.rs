//! Copies the elements of an SVG that bear on geometry.

use quick_xml::escape::escape;
use usvg::roxmltree::Node;

use super::elements::{SVG, is_kept, label, link};
use super::page::Page;
use crate::import::drawing::{Drawing, layer_key};

/// The text of a copy whose page is measured in user units, and which shows the layers `shown`.
/// What it leaves out is counted in `drawing`.
pub fn geometry_only(root: Node, page: &Page, shown: &[&str], drawing: &mut Drawing) -> String {
    let mut text = format!("<svg xmlns=\"{SVG}\"");
    if let Some(view) = page.view {
        let svgtypes::ViewBox { x, y, w, h } = view;
        text += &format!(" viewBox=\"{x} {y} {w} {h}\" width=\"{w}\" height=\"{h}\"");
    } else if let Some(size) = page.size {
        text += &format!(" width=\"{}\" height=\"{}\"", size.x, size.y);
    }
    let mut copy =
        FilteredCopy { text, shown: shown.iter().map(|name| layer_key(name)).collect(), drawing };
    copy.attributes(root, &["viewBox", "width", "height"]);
    copy.content(root);
    copy.text
}

struct FilteredCopy<'a> {
    text: String,
    shown: Vec<String>,
    drawing: &'a mut Drawing,
}

impl FilteredCopy<'_> {
    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\"", &escape(value), "\""]);
    }

    fn attributes(&mut self, node: Node, except: &[&str]) {
        for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
            let name = attribute.name();
            if !except.contains(&name) && !matches!(name, "href" | "style") {
                self.attribute(name, attribute.value().trim());
            }
        }
        if let Some(link) = link(node) {
            self.attribute("href", link);
        }
        let mut names = label(node).into_iter().chain(node.attribute("id"));
        let is_shown = names.any(|name| self.shown.contains(&layer_key(name)));
        let force = if is_shown { "display:inline!important;" } else { "" };
        self.attribute("style", &[force, node.attribute("style").unwrap_or_default()].concat());
        self.text.push('>');
    }

    /// An element's children and its end tag.
    fn content(&mut self, node: Node) {
        let tag = node.tag_name().name();
        for child in node.children() {
            match child.tag_name().name() {
                kept if is_kept(child) => {
                    self.text.extend(["<", kept]);
                    self.attributes(child, &[]);
                    self.content(child);
                }
                "" if tag == "style" && child.is_text() => {
                    self.text += &escape(child.text().unwrap_or_default())
                }
                // Any plain colour will do for a paint: it only has to show the shape.
                "linearGradient" | "radialGradient" | "pattern" => {
                    self.text += "<linearGradient";
                    self.attribute("id", child.attribute("id").unwrap_or_default());
                    self.text += "><stop/></linearGradient>";
                }
                "text" | "flowRoot" => self.drawing.ignore("text", 1),
                "clipPath" => self.drawing.ignore("clip path", 1),
                other @ ("image" | "mask") => self.drawing.ignore(other, 1),
                _ => {}
            }
        }
        self.text.extend(["</", tag, ">"]);
    }
}
