//! What a design was made from.

use serde::{Deserialize, Serialize};

/// What a user gave to make a design.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Source {
    /// The name of the spec, drawing or template.
    pub name: String,
    /// The text of the spec.
    pub spec: String,
    /// Each `KEY=VALUE` that was set over it, in order, with those of the `later` steps last.
    pub set: Vec<String>,
    /// The text of the printer's profile.
    pub profile: String,
    /// The SHA-256 of each drawing that was read, in hexadecimal.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drawings_sha256: Vec<String>,
    /// What was done to the design once it was stored, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub later: Vec<Step>,
}

/// A command that changed a stored design or its conditions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Step {
    /// Its name.
    pub command: String,
    /// The text of the spec that it was given, if any.
    pub spec: String,
    /// Each `KEY=VALUE` that it was given.
    pub set: Vec<String>,
    /// The text of the printer's profile until then, if it changed that.
    pub replaced_profile: String,
}

impl Source {
    /// Each `KEY=VALUE` that the design was first made with.
    pub fn first_set(&self) -> &[String] {
        let later: usize = self.later.iter().map(|step| step.set.len()).sum();
        &self.set[..self.set.len().saturating_sub(later)]
    }
}
