//! A value laid over a spec's own.

use std::sync::Arc;

use serde_json::json;

use super::keys::kind_of;
use super::network::rival_of;
use crate::error::{Error, ErrorKind, Location, Result};
use crate::message::Message;
use crate::schema::{Kind, Node, key_parts};

/// `KEY=VALUE`, laid over a spec as `--set` does. Any string converts into one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    pub(crate) assignment: String,
    label: Arc<str>,
    pub(super) is_fixed: bool,
    pub(super) is_for_input_drawing: bool,
}

impl Override {
    /// An `assignment` such as `perfusion.flow=50 uL/min` or `port.2.at=[75, 20]`.
    pub fn new(assignment: impl Into<String>) -> Self {
        let (assignment, label) = (assignment.into(), "--set".into());
        Self { assignment, label, is_fixed: false, is_for_input_drawing: false }
    }

    /// The same, with the name that errors give as its location. That is `--set` by default.
    pub fn labelled(self, label: &str) -> Self {
        Self { label: label.into(), ..self }
    }

    /// The same, but it wins over any override that is not fixed, so advice cannot change it.
    pub fn fixed(self) -> Self {
        Self { is_fixed: true, ..self }
    }

    /// The same, for an `outline` key that says how to read the drawing that is being opened. It
    /// then says nothing of the outline's shape. Give it a label of its own.
    pub fn for_input_drawing(self) -> Self {
        Self { is_for_input_drawing: true, ..self }
    }

    pub(super) fn location(&self) -> Location {
        Location::Override(self.label.clone())
    }

    /// Its key and its value.
    pub(crate) fn split(&self) -> Result<(&str, &str)> {
        let Self { assignment, label, .. } = self;
        assignment.split_once('=').filter(|(key, _)| !key.trim().is_empty()).ok_or_else(|| {
            let message = Message::new(
                "this is not a key and a value",
                "write KEY=VALUE, in quotes if it has spaces: \"perfusion.flow=50 uL/min\"",
            );
            let location = Location::Override(format!("{label} {assignment}").into());
            Error::new(ErrorKind::Syntax, message).at(location)
        })
    }

    /// Sets its key in `tree`, and removes the key that stands in place of that.
    pub(crate) fn lay_over(&self, tree: &mut Node) -> Result<()> {
        let (path, value) = self.split()?;
        tree.set(path, value, &self.location()).or_else(|error| match kind_of(path) {
            // A name such as `[v2] chip.svg` only looks like a list.
            Some(Kind::Text) => tree.set(path, &json!(value.trim()).to_string(), &self.location()),
            _ => Err(error),
        })?;
        rival_of(&self.key_parts()).iter().for_each(|rival| tree.remove(rival));
        Ok(())
    }

    /// The parts of its dotted key.
    pub(crate) fn key_parts(&self) -> Vec<String> {
        key_parts(self.assignment.split('=').next().unwrap_or_default()).collect()
    }

    /// Whether it sets something inside the table or list at `path`, and not the whole.
    pub(crate) fn is_within(&self, path: &[&str]) -> bool {
        let parts = self.key_parts();
        parts.len() > path.len() && parts.iter().zip(path).all(|(part, wanted)| part == wanted)
    }
}

impl<T: AsRef<str>> From<T> for Override {
    fn from(assignment: T) -> Self {
        Self::new(assignment.as_ref())
    }
}
