//! The diameters of a stack's risers and leads.

use perfuse_core::{Channels, Chip, Graph, Pipework, Singular, Stack};

use super::stacking::Stacking;
use crate::printer::Printer;
use crate::rules::thin_walls_at_leads;

/// A riser that perfuse sizes gives every layer an equal share of the flow, to within this fraction.
pub const SHARE_TOLERANCE: f64 = 0.1;
/// It is at least this many channels wide, so that its lead is no thinner than they are.
const THINNEST_RISER: f64 = 1.2;
/// Diameters are whole numbers of the largest power of ten that is within this fraction of a
/// channel's.
const STEP_PER_WIDTH: f64 = 0.1;
/// A lead is at most this fraction of its riser, and of the pitch of the layers that it lies between.
const WIDEST_LEAD: f64 = 0.9;
/// It shrinks by this factor until it is clear of the layers, to no less than this many channels.
const LEAD_SHRINKAGE: f64 = 0.95;
const THINNEST_LEAD: f64 = 0.5;

/// `chip` with layers of `graph` at `heights`, joined as `stacking` asks.
pub(super) fn joined(
    chip: &Chip,
    graph: &Graph,
    printer: &Printer,
    stacking: Stacking,
    heights: Vec<f64>,
) -> Result<Chip, Singular> {
    let (mut chip, width) = (chip.clone(), chip.tube.diameter);
    let per_mm = 10_f64.powf(-(STEP_PER_WIDTH * width).log10().floor());
    let mut stack = Stack::new(heights, width, width);
    stack.support = stacking.support;
    stack.riser = match stacking.riser {
        Some(riser) => riser,
        None => {
            // One that cannot be printed is worse than unequal shares, which the verdict allows for.
            let widest = printer.nozzle.map_or(f64::INFINITY, |nozzle| nozzle.diameters()[1]);
            let printable = ((widest * per_mm).floor() / per_mm).max(width);
            least_riser(&mut chip, graph, &stack, per_mm)?.min(printable)
        }
    };
    let widest = WIDEST_LEAD * stack.riser.min(stack.pitch());
    let leads = std::iter::successors(Some(widest), |lead| Some(LEAD_SHRINKAGE * lead));
    for lead in leads.take_while(|&lead| lead == widest || lead > THINNEST_LEAD * width) {
        stack.lead = (lead * per_mm).floor().max(1.0) / per_mm;
        let touches = stack.lead_touches(chip.cross_section(), graph).is_some();
        chip.stack = Some(stack.clone());
        // A lead no wider than the channels keeps its walls if a flat chip's would.
        let has_walls = || {
            stack.lead <= width
                || thin_walls_at_leads(&chip, graph, printer.limits.min_wall).is_empty()
        };
        if !touches && has_walls() {
            break;
        }
    }
    Ok(chip)
}

/// The least diameter that shares the flow, in whole steps of which a mm has `per_mm`.
fn least_riser(
    chip: &mut Chip,
    graph: &Graph,
    stack: &Stack,
    per_mm: f64,
) -> Result<f64, Singular> {
    let (channels, width) = (Channels::of(graph), chip.tube.diameter);
    let [mut failing, mut sharing] = [
        (THINNEST_RISER * width * per_mm).round() - 1.0,
        (Stack::WIDEST_RISER * width * per_mm).floor(),
    ];
    if graph.ports().is_empty() || graph.pieces().len() > 1 {
        return Ok((failing + 1.0) / per_mm);
    }
    while sharing - failing > 1.0 {
        let (middle, mut tried) = (failing.midpoint(sharing).floor(), stack.clone());
        tried.riser = middle / per_mm;
        chip.stack = Some(tried);
        let shares = Pipework::solve(chip, graph, &channels)?.share_error() <= SHARE_TOLERANCE;
        *(if shares { &mut sharing } else { &mut failing }) = middle;
    }
    Ok(sharing / per_mm)
}
