//! What a design holds, and how it came to be.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use perfuse_core::Chip;
use perfuse_export::record::Record;
use perfuse_fab::{Changes, Equalizing, Problem, Solution};

use crate::control::Note;
use crate::error::{Error, ErrorKind};
use crate::message::Message;
use crate::spec::{SpecBuilder, SpecTable};

/// The command that a design's source names for a change by hand.
pub const EDIT: &str = "edit";

/// A network in its chip, with its printer and all that made it. It may break any rule.
///
/// It comes from [`Spec::design`](crate::Spec::design), [`Design::open`], [`Design::repair`] or
/// [`Design::improve`].
#[derive(Clone)]
pub struct Design {
    pub(crate) record: Record,
    /// What the user gave for it.
    pub(crate) given: SpecTable,
    /// The same as it was typed. Advice is tried by making the design again from this.
    pub(crate) builder: SpecBuilder,
    /// The file that its network came from, unless that was designed.
    pub(crate) input: Option<Input>,
    /// How many times it has been repaired since.
    pub(super) repairs: usize,
    /// Absent if the network is as it was opened, and so has no target to miss.
    pub(crate) optimization: Option<Arc<Optimization>>,
    /// The chip that it was designed to improve on.
    pub(crate) original: Option<Arc<Record>>,
    /// The files that were read, which no output may replace.
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) notes: Vec<Note>,
}

/// The file that a design was opened from.
#[derive(Clone)]
pub struct Input {
    /// As the user named it.
    pub path: PathBuf,
    pub kind: InputKind,
}

#[derive(Clone, Copy)]
pub enum InputKind {
    /// Walls or centre lines in a DXF or SVG.
    Drawn {
        /// Whether it was to get the default ports, if it has none.
        needs_ports: bool,
        /// False if nobody gave a diameter, so that it has the default.
        knows_diameter: bool,
    },
    /// A `design.json`.
    Stored {
        /// Whether its own metrics say that its cells are not fed.
        says_it_starves: bool,
        /// What the spec asks of a repair. The record says how the network was equalized.
        equalizing: Equalizing,
        /// Whether opening it added a step to its source.
        has_step: bool,
    },
    /// Either, whose network was then replaced by a better one.
    Improved,
}

/// The optimizer's work on a design.
pub struct Optimization {
    pub solution: Solution,
    /// What was designed, with the layers that it came to have. A repair has none.
    pub problem: Option<Problem>,
    /// What a repair did.
    pub changes: Option<Changes>,
    /// The widths that a repair brought to one diameter, in words.
    pub widths_before: Option<String>,
    /// The steps, as a CSV table and as an animated SVG, if they were asked for.
    pub history: Option<[String; 2]>,
}

impl Design {
    /// Its chip, network and settings, as `design.json` holds them.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// What the user should know of how its inputs were read.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether its conditions came from a `design.json`, or from the chip that it improves on.
    pub(crate) fn is_stored(&self) -> bool {
        matches!(self.input_kind(), Some(InputKind::Stored { .. } | InputKind::Improved))
    }

    /// Whether its network is a drawing's, unchanged.
    pub(crate) fn is_as_drawn(&self) -> bool {
        let is_drawn = matches!(self.input_kind(), Some(InputKind::Drawn { .. }));
        self.optimization.is_none() && (is_drawn || self.record.graph.walls().is_some())
    }

    /// Its chip, for a network of one diameter. Where its channels have widths of their own and the
    /// user gives no diameter, that is the nearest to the typical width that the printer can make.
    pub(super) fn chip_of_one_diameter(&self) -> Chip {
        let Record { chip, graph, printer, .. } = &self.record;
        let (mut chip, is_free) =
            (chip.clone(), self.given.table.get("channel.diameter").is_none());
        if is_free && graph.widths().is_some() {
            let [least, most] = printer.nozzle.map_or([0.0, f64::INFINITY], |own| own.diameters());
            let wide_enough = chip.tube.diameter.max(printer.limits.min_width);
            chip.tube.diameter = wide_enough.clamp(least, most);
        }
        chip
    }

    /// If it has a blockage, the warning for a design that is made from it, and so has none.
    pub(super) fn opened_blockages(&self) -> Option<Note> {
        let text = "the blockage is cleared, so this result is for a chip with every channel open";
        (!self.record.graph.blockages().is_empty()).then(|| Note::Warning(text.into()))
    }

    pub(super) fn input_kind(&self) -> Option<InputKind> {
        self.input.as_ref().map(|input| input.kind)
    }

    /// What messages call it.
    pub(super) fn name(&self) -> PathBuf {
        self.input.as_ref().map_or(self.record.source.name.clone().into(), |own| own.path.clone())
    }

    /// Why its network cannot be solved or moved.
    pub(crate) fn infeasible(&self, message: impl Into<Message>) -> Error {
        Error::in_file(ErrorKind::Infeasible, self.name(), message)
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Design").field("record", &self.record).finish_non_exhaustive()
    }
}
