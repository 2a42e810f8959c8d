//! The table `[stack]`: for a chip that is to be designed, and for one that exists.

use perfuse_core::{Chip, Named, Support};
use perfuse_export::record::Record;
use perfuse_fab::{Stacking, restack};

use super::table::SpecTable;
use crate::error::Result;
use crate::schema::{Dimension, Key, Kind, Value, key};

pub(super) const LAYERS: &str = "stack.layers";
pub(super) const RISER: &str = "stack.riser";
const SUPPORT: &str = "stack.support";

pub(super) fn keys() -> Vec<Key> {
    vec![
        key(
            "layers",
            Kind::Count(1, 1_000_000).or("auto"),
            "How many copies of the network lie one above another; auto finds the fewest that leave no hypoxic gel. Default: 1.",
        ),
        key(
            "riser",
            Kind::Positive(Dimension::LENGTH).or("auto"),
            "The diameter of the upright tubes that join the layers at each port. Default: auto, the least that shares the flow to within 10%, if the nozzle can lay that.",
        ),
        key(
            "support",
            Kind::Choice(Support::names()),
            "For G-code: the ink is written in a support bath, or on gel that is cast during a pause under each layer. Default: auto, as the printer's profile suggests.",
        ),
    ]
}

impl SpecTable {
    /// Overwrites what it gives of `stacking`.
    pub fn update_stacking(&self, stacking: &mut Stacking) {
        match self.table.get(LAYERS) {
            Some(&Value::Count(layers)) => *stacking = stacking.with_layers(layers as usize),
            Some(_) => stacking.fewest_layers = true,
            None => {}
        }
        stacking.riser = self.table.get(RISER).map_or(stacking.riser, |_| self.table.number(RISER));
        stacking.support = self.table.choice(SUPPORT).unwrap_or(stacking.support);
    }

    /// Gives a design that exists the layers that it had `before` the spec was laid over it. They
    /// are placed again if the spec changes them, or leaves them no room.
    pub(super) fn update_stack(&self, record: &mut Record, before: &Chip) -> Result<()> {
        let mut stacking = Stacking::of(before);
        self.update_stacking(&mut stacking);
        // A spec's `auto` was settled when the stack was designed.
        if before.stack.is_some() && !self.table.is_overridden(LAYERS) {
            stacking.fewest_layers = false;
        }
        let mut kept = record.chip.clone();
        kept.stack.clone_from(&before.stack);
        kept.stack.iter_mut().for_each(|stack| stack.support = stacking.support);
        let has_riser = match (stacking.riser, &before.stack) {
            (Some(riser), Some(stack)) => riser == stack.riser,
            _ => !self.table.is_overridden(RISER),
        };
        let is_same = stacking.with_layers(before.layers()) == stacking
            && kept.thickness() == before.thickness()
            && has_riser;
        record.chip = match stacking.is_flat() {
            true => record.chip.clone(),
            false if is_same && kept.check().is_ok() => kept,
            false => restack(&record.chip, &record.graph, &record.printer, stacking)
                .map_err(|error| self.design_error(error))?,
        };
        Ok(())
    }
}
