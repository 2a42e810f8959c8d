//! The spec's physical quantities and solver settings, laid over defaults or a stored design.

use perfuse_core::Chip;
use perfuse_export::record::Record;
use perfuse_export::solid::Tooling;
use perfuse_fab::{Equalizing, Method, Printer};

use super::cells;
use super::table::SpecTable;
use crate::error::Result;
use crate::message::Message;

impl SpecTable {
    /// Overwrites what the spec says of a design that exists: all but its network. If the record
    /// `has_printer`, that stands unless the spec names a profile.
    pub fn update(&self, record: &mut Record, has_printer: bool) -> Result<()> {
        let before = record.chip.clone();
        record.chip.stack = None;
        self.update_chip(&mut record.chip, &mut record.cell_density)?;
        record.chip.hold(&record.graph).map_err(|fault| self.out_of_range(fault))?;
        self.update_settings(&mut record.equalizing, &mut record.tooling)?;
        let recorded: Option<&Printer> = has_printer.then_some(&record.printer);
        record.printer = self.printer(recorded, record.chip.tube.diameter, &mut record.source)?;
        if self.table.get("perfusion.flow").is_some() && !record.graph.ports().is_empty() {
            let scaled = record.graph.with_flow_scaled(self.flow()? / record.graph.inflow());
            record.graph = scaled.map_err(|cause| self.table.fault("perfusion.flow", cause))?;
        }
        record.source.set.extend_from_slice(&self.source.set);
        self.update_stack(record, &before)
    }

    pub fn update_chip(&self, chip: &mut Chip, cell_density: &mut Option<f64>) -> Result<()> {
        self.update_channel(chip)?;
        let table = &self.table;
        let uses_cells = match (table.get("tissue.demand"), table.list("tissue.cells")) {
            (Some(_), [_, ..])
                if table.is_overridden("tissue.demand") == table.is_overridden("tissue.cells") =>
            {
                return Err(table.fault(
                    "tissue.cells",
                    Message::new("cells and demand say the same thing", "keep one"),
                ));
            }
            (Some(_), [_, ..]) => table.is_overridden("tissue.cells"),
            (None, []) if table.get("tissue.cells").is_some() => {
                return Err(table.fault(
                    "tissue.cells",
                    Message::new("the list is empty", "add a type and a density"),
                ));
            }
            (_, list) => !list.is_empty(),
        };
        let (medium, gel) = (&mut chip.perfusion, &mut chip.tissue);
        let mixture = uses_cells.then(|| cells::mixture(table.list("tissue.cells"))).transpose()?;
        let of_cells = mixture.as_ref().and_then(|mixture| mixture.half_saturation);
        gel.half_saturation = of_cells.unwrap_or(gel.half_saturation);
        table.apply(medium);
        table.apply(gel);
        table.apply_covers(gel, medium);
        if let Some(mixture) = mixture {
            (gel.demand, *cell_density) = (mixture.demand, Some(mixture.density));
        } else if table.get("tissue.demand").is_some() {
            *cell_density = None;
        }
        chip.check().map_err(|fault| self.out_of_range(fault))
    }

    pub fn update_settings(
        &self,
        equalizing: &mut Equalizing,
        tooling: &mut Tooling,
    ) -> Result<()> {
        let table = &self.table;
        table.apply(equalizing);
        table.apply(tooling);
        if equalizing.method == Method::Local && !equalizing.objective.equalizes_uptake() {
            let message = Message::new(
                "the paper's local rule only equalizes uptake",
                "set equalize.objective to uptake as well",
            );
            return Err(table.fault("equalize.method", message));
        }
        equalizing.check().and(tooling.check()).map_err(|fault| self.out_of_range(fault))
    }
}
