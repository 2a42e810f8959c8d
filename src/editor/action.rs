//! What the page can ask for, and the draft that each request leads to. Places are in mm.

use serde::{Deserialize, Serialize};

use super::draft::Draft;
use super::form;
use super::pointing::place;
use super::results::Making;
use super::spec_text::SpecText;
use crate::error::Result;
use crate::spec::Override;

/// As the type `Action` of the page.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Action {
    Undo,
    Redo,
    Make {
        how: Making,
    },
    Cancel,
    Change {
        change: Change,
    },
    /// Sets each `KEY=VALUE`, and `then` makes the network again, if the trial of that advice did.
    Follow {
        set: Vec<String>,
        then: Option<Making>,
    },
}

/// One step of the history.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Change {
    Template {
        name: String,
    },
    /// What is typed in a field. It `continues` if the field has had the focus since the last.
    Set {
        key: String,
        value: String,
        continues: bool,
    },
    /// One more entry in a list.
    Add {
        key: String,
    },
    Remove {
        key: String,
    },
    /// The whole text of the spec.
    Spec {
        text: String,
    },
    /// What the drawing stands for.
    Drawing {
        shows_channels: bool,
    },
    DiscardNetwork,
    Port {
        is_inlet: bool,
        at: [f64; 2],
        is_another: bool,
    },
    Paint {
        stroke: Vec<[f64; 2]>,
        brush: String,
        cells: Option<[String; 2]>,
    },
    Channels {
        change: ChannelChange,
    },
}

/// A [`perfuse_core::Edit`], as it is sent and saved. Its `layer` counts from 1.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum ChannelChange {
    Move { from: [f64; 2], to: [f64; 2], reach: f64 },
    Add { from: [f64; 2], to: [f64; 2], reach: f64 },
    Remove { at: [f64; 2], reach: f64 },
    Block { at: [f64; 2], layer: usize, reach: f64 },
}

impl Change {
    pub fn applied_to(&self, draft: &Draft) -> Result<Draft> {
        match self {
            Self::Template { name } => Draft::of_template(name),
            Self::Set { key, value, .. } => draft.changed(|spec| form::enter(spec, key, value)),
            Self::Add { key } => draft.with_entry(key),
            Self::Remove { key } => draft.without(&[key]),
            Self::Spec { text } => {
                Ok(Draft { spec: SpecText::parse(&draft.name, text)?.text(), ..draft.clone() })
            }
            Self::Drawing { shows_channels } => match draft.drawing() {
                Some(name) => draft.with_drawing(&name, *shows_channels),
                None => Ok(draft.clone()),
            },
            Self::DiscardNetwork if draft.network.is_some() => {
                Ok(Draft { network: None, ..draft.clone() })
            }
            Self::DiscardNetwork => Ok(Draft { edits: Vec::new(), ..draft.clone() }),
            Self::Port { is_inlet, at, is_another } => {
                draft.with_port(*is_inlet, place(*at)?, *is_another)
            }
            Self::Paint { stroke, brush, cells } => {
                let stroke: Vec<_> = stroke.iter().copied().map(place).collect::<Result<_>>()?;
                draft.with_region(&stroke, brush, cells.clone())
            }
            Self::Channels { change } => draft.edited(*change),
        }
    }
}

impl Draft {
    /// The same with each `KEY=VALUE` of some advice.
    pub fn following(&self, set: &[String]) -> Result<Self> {
        let moves_port = set.iter().any(|own| Override::from(own).is_within(&["port"]));
        let draft = if moves_port { self.with_ports_listed()? } else { self.clone() };
        draft.changed(|spec| spec.set_all(set))
    }
}
