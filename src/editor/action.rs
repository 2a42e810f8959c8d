//! What the page can ask for, and the draft that each request leads to.

use perfuse_core::Edit;
use serde::Deserialize;

use super::draft::Draft;
use super::form;
use super::pointing::place;
use super::spec_text::SpecText;
use crate::error::Result;

/// As the type `Action` of the page.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Action {
    Undo,
    Redo,
    /// Makes a network, even if it `is_forced` past a hopeless estimate.
    Design {
        is_forced: bool,
    },
    Repair,
    Cancel,
    Change {
        change: Change,
    },
    /// Sets each `KEY=VALUE`, and then perhaps designs, as the trial of that advice did.
    Follow {
        set: Vec<String>,
        designs: bool,
    },
}

/// One step of the history. Places are in mm.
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
    Move {
        from: [f64; 2],
        to: [f64; 2],
        reach: f64,
    },
    AddChannel {
        from: [f64; 2],
        to: [f64; 2],
        reach: f64,
    },
    RemoveChannel {
        at: [f64; 2],
        reach: f64,
    },
    /// Its `layer` counts from 1.
    Block {
        at: [f64; 2],
        layer: usize,
        reach: f64,
    },
}

impl Change {
    pub fn applied_to(&self, draft: &Draft) -> Result<Draft> {
        match *self {
            Self::Template { ref name } => Draft::of_template(name),
            Self::Set { ref key, ref value, .. } => {
                draft.changed(|spec| form::enter(spec, key, value))
            }
            Self::Add { ref key } => draft.changed(|spec| form::add_entry(spec, key)),
            Self::Remove { ref key } => draft.without(key),
            Self::Spec { ref text } => {
                Ok(Draft { spec: SpecText::parse(&draft.name, text)?.text(), ..draft.clone() })
            }
            Self::Drawing { shows_channels } => match draft.drawing() {
                Some(name) => draft.with_drawing(&name, shows_channels),
                None => Ok(draft.clone()),
            },
            Self::DiscardNetwork => Ok(Draft { network: None, ..draft.clone() }),
            Self::Port { is_inlet, at, is_another } => {
                draft.with_port(is_inlet, place(at)?, is_another)
            }
            Self::Paint { ref stroke, ref brush, ref cells } => {
                let stroke: Vec<_> = stroke.iter().copied().map(place).collect::<Result<_>>()?;
                draft.with_region(&stroke, brush, cells.clone())
            }
            Self::Move { from, to, reach } => {
                draft.edited(Edit::Move { from: place(from)?, to: place(to)?, reach })
            }
            Self::AddChannel { from, to, reach } => {
                draft.edited(Edit::Add { ends: [place(from)?, place(to)?], reach })
            }
            Self::RemoveChannel { at, reach } => {
                draft.edited(Edit::Remove { at: place(at)?, reach })
            }
            Self::Block { at, layer, reach } => {
                draft.edited(Edit::Block { at: place(at)?, layer: layer.saturating_sub(1), reach })
            }
        }
    }
}
