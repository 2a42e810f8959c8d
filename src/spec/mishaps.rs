//! What may befall a chip that exists: the list `[[blockage]]`, and channels of the wrong size.

use perfuse_core::geometry::{Place, Segment};
use perfuse_core::{Blockage, BlockageError, Needle, Network, Port, SegmentIndex};
use perfuse_export::record::Record;
use perfuse_export::text::rounded;
use perfuse_fab::{driven, misprinted};

use super::table::SpecTable;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::schema::{Key, Kind, Table, key};

pub const BLOCKAGE: &str = "blockage";
pub const SIZE_FACTOR: &str = "channel.size_factor";
/// A place this many mm outside the gel and from every channel is a mistake.
const FARTHEST: f64 = 1.0;
const MAX_BLOCKAGES: usize = 100;

pub(super) fn blockage_key() -> Key {
    let keys = vec![
        key("at", Kind::Pair, "The channel that is nearest this place is closed, in mm. Required."),
        key("layer", Kind::Count(1, 1_000_000), "Of a stack, counted from the bottom. Default: 1."),
    ];
    key(
        BLOCKAGE,
        Kind::List(keys),
        "A channel that a bubble has closed, in a chip that exists. `--block` sets these.",
    )
}

/// The value of `blockage` that closes the channel nearest each x and y in mm, in its layer if it has one.
pub fn blockage_list(places: &[(f64, f64, Option<f64>)]) -> String {
    let entry = |(x, y, layer): &(f64, f64, Option<f64>)| {
        let layer = layer.map(|own| format!(", layer = \"{own}\"")).unwrap_or_default();
        format!("{{ at = [{x:?}, {y:?}]{layer} }}")
    };
    format!("[{}]", places.iter().map(entry).collect::<Vec<_>>().join(", "))
}

pub(super) fn size_factor_key() -> Key {
    let help = "For --set and --vary alone, in a chip that exists: multiplies the size of every channel, as a misprint does. Default: 1.";
    key("size_factor", Kind::Number, help)
}

impl SpecTable {
    /// Refuses these keys for a chip that is still to be designed.
    pub fn refuse_mishaps(&self) -> Result<()> {
        let given = [
            (BLOCKAGE, !self.table.list(BLOCKAGE).is_empty()),
            (SIZE_FACTOR, self.table.get(SIZE_FACTOR).is_some()),
        ];
        let message = Message::new(
            "this is for a chip that exists",
            "design it first, then give this to `perfuse simulate` or `perfuse sweep`",
        );
        given.iter().find(|own| own.1).map_or(Ok(()), |own| Err(self.table.fault(own.0, message)))
    }

    /// Gives a design that exists its misprint and its blockages, and then the flows that any
    /// pressure drives through it.
    pub fn update_mishaps(&self, record: &mut Record) -> Result<()> {
        if let Some(factor) = self.factor(SIZE_FACTOR)? {
            misprint(record, factor).map_err(|cause| self.table.fault(SIZE_FACTOR, cause))?;
        }
        let (entries, layers) = (self.table.list(BLOCKAGE), record.chip.layers());
        if entries.len() > MAX_BLOCKAGES {
            let message = Message::new(
                format!("there are more than the limit of {MAX_BLOCKAGES}"),
                "block fewer",
            );
            return Err(self.table.fault(BLOCKAGE, message));
        }
        let blockages = match self.table.get(BLOCKAGE) {
            Some(_) => {
                entries.iter().map(|entry| blockage(entry, record)).collect::<Result<_>>()?
            }
            None => record.graph.blockages().to_vec(),
        };
        record.graph = record.graph.with_blockages(&blockages, layers).map_err(|cause| {
            let kind = if matches!(cause, BlockageError::CutsOff { .. }) {
                ErrorKind::Infeasible
            } else {
                ErrorKind::InvalidValue
            };
            if self.table.get(BLOCKAGE).is_some() {
                return self.table.fault(BLOCKAGE, cause).of_kind(kind);
            }
            let remedy = "`perfuse simulate --block none` opens it";
            Error::new(
                kind,
                Message::new(format!("the stored blockage does not fit: {cause}"), remedy),
            )
        })?;
        // One that is no network has no flow, and whatever needs one says so.
        let network = || Network::of_any_shape(record.graph.clone(), Some(&record.chip.rings)).ok();
        if let Some(network) = record
            .chip
            .perfusion
            .pressure
            .and_then(|_| network())
            .filter(|own| !own.graph().ports().is_empty())
        {
            let driven = driven(&record.chip, &network, record.tooling.needle);
            record.graph = driven
                .map_err(|cause| self.table.fault(super::ports::PRESSURE, cause))?
                .graph()
                .clone();
        }
        Ok(())
    }
}

fn blockage(entry: &Table, Record { chip, graph, .. }: &Record) -> Result<Blockage> {
    let at = entry.pair("at").ok_or_else(|| entry.missing("at", "write [x, y] in mm"))?;
    let distance = SegmentIndex::new(graph.segments()).distance(at);
    let from_gel = SegmentIndex::new(chip.outline.sides()).distance(at);
    if distance.min(from_gel) > FARTHEST && !chip.outline.contains(at) {
        let cause = format!(
            "{} is outside the gel, and {} mm from the nearest channel",
            Place(at),
            rounded(distance)
        );
        return Err(entry.fault("at", Message::new(cause, "give a place on the channel, in mm")));
    }
    let is_on_lead = |port: &Port| {
        let lead = port.lead_to.map(|tip| Segment::new(graph.point(port.node), tip));
        lead.is_some_and(|lead| lead.distance(at) + chip.tube.radius() < distance)
    };
    if let Some(port) = graph.ports().iter().position(is_on_lead) {
        let cause = format!(
            "{} is on the lead of port {}, and closing that cuts it off",
            Place(at),
            port + 1
        );
        let remedy =
            "block a channel that the flow can get around; `--emit time` shows a stopped flow";
        return Err(entry.fault("at", Message::new(cause, remedy)).of_kind(ErrorKind::Infeasible));
    }
    Ok(Blockage::new(at, entry.count("layer").map_or(0, |layer| layer as usize - 1)))
}

/// The needles stay those of the design.
fn misprint(record: &mut Record, factor: f64) -> Result<(), Message> {
    let Record { chip, graph, tooling, .. } = &*record;
    let with_needle = |port: &Port| {
        let mut own = *port;
        own.needle = Some(Needle::at(port, tooling.needle, chip.lead_section().width));
        own
    };
    let ports = graph.ports().iter().map(with_needle).collect();
    let (mut chip, graph) = (
        misprinted(chip, graph, factor),
        graph.with_widths_scaled(factor).with_ports_replaced(ports)?,
    );
    chip.hold(&graph)?;
    let swelling = chip.thickness() / record.chip.thickness();
    record.cell_density.iter_mut().for_each(|density| *density /= swelling);
    (record.chip, record.graph) = (chip, graph);
    Ok(())
}
