//! The table `[network]`: the pattern, and the size as a number of faces or as a length.

use perfuse_core::Seeding;
use perfuse_fab::{Length, Problem};

use super::ports::{FLOW, PRESSURE};
use super::table::SpecTable;
use crate::error::{Location, Result};
use crate::message::Message;
use crate::schema::{Dimension, Key, Kind, Node, Value, key, keys_of};

const PATTERN: &str = "network.pattern";
const FACES: &str = "network.faces";
pub(super) const LENGTH: &str = "network.length";

pub(super) fn keys() -> Vec<Key> {
    let help = "The most that the channels may add up to, leads aside; auto finds the least that keeps the worst point a tenth of the inlet's oxygen above hypoxia. Default: auto for ladder, lanes, serpentine and auto.";
    let mut keys = keys_of::<Seeding>();
    keys.insert(1, key("length", Kind::Positive(Dimension::LENGTH).or("auto"), help));
    keys
}

/// The key that stands in place of the one with these `parts`, if it has a rival.
pub fn rival_of(parts: &[String]) -> Option<&'static str> {
    match parts.join(".").as_str() {
        LENGTH => Some(FACES),
        FACES => Some(LENGTH),
        FLOW => Some(PRESSURE),
        PRESSURE => Some(FLOW),
        _ => None,
    }
}

/// A spec's `auto` pattern was chosen for its length, so it gives way when an override sets the faces.
pub fn settle_pattern(tree: &mut Node) -> Result<()> {
    let is_the_specs = |node: &&Node| matches!(node.location, Location::Line { .. });
    let auto = tree.get(PATTERN).filter(is_the_specs).filter(|node| node.is_word("auto"));
    match auto.zip(tree.get(FACES).filter(|faces| !is_the_specs(faces))) {
        Some((auto, _)) => tree.set(PATTERN, "voronoi", &auto.location.clone()),
        None => Ok(()),
    }
}

impl SpecTable {
    pub fn update_network(&self, problem: &mut Problem) -> Result<()> {
        self.table.apply(&mut problem.seeding);
        problem.fewest_faces = matches!(self.table.get(FACES), Some(Value::Word));
        problem.length = match (self.table.get(LENGTH), self.table.get(FACES)) {
            (Some(_), Some(_)) => {
                let message =
                    Message::new("length and faces both set the network's size", "keep one");
                return Err(self.table.fault(LENGTH, message));
            }
            (Some(&Value::Number(budget)), _) => Some(Length::AtMost(budget)),
            (Some(_), _) => Some(Length::Least),
            (None, faces) => {
                (faces.is_none() && !problem.seeding.pattern.is_mesh()).then_some(Length::Least)
            }
        };
        Ok(())
    }
}
