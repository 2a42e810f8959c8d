//! A new network for a chip that exists, with the same outline, ports, flow and length.

use std::path::Path;

use perfuse_core::geometry::Place;
use perfuse_core::{Graph, Pattern};
use perfuse_export::record::Step;
use perfuse_export::text::{figure, rounded};
use perfuse_fab::{Equalizing, Length, Objective, Problem, Stacking};

use super::contents::{Design, Input, InputKind};
use crate::control::{Control, Note};
use crate::error::Result;
use crate::message::Message;
use crate::spec::{BLOCKAGE, Override, ROBUST, Spec, SpecBuilder};

/// The command that a design's source names for this.
pub const IMPROVE: &str = "improve";
/// A port that moves by less than this has not moved, in mm.
const SAME_PLACE: f64 = 0.1;
/// Where the original is shorter than the ring, the new network is this many times as long as that.
const BEYOND_RING: f64 = 1.01;

impl Design {
    /// Opens a chip as [`open`](Self::open) does, and designs a network of one diameter for its
    /// worst-placed cell, with the same outline, ports, flow and length. The
    /// [study](Self::simulate) of the result compares the two.
    ///
    /// Overrides of `network`, `stack`, `equalize`, `outline.inset` and `channel.diameter` are for the new
    /// network alone. All others change both.
    pub fn improve(path: impl AsRef<Path>, spec: &SpecBuilder, control: &Control) -> Result<Self> {
        let (own, shared): (Vec<Override>, _) =
            spec.overrides.iter().cloned().partition(is_for_new);
        let mut of_original = spec.clone();
        of_original.overrides = shared;
        let mut original = Self::open(&path, &of_original, control)?;
        let mut notes = Vec::from_iter(original.opened_blockages());
        if !notes.is_empty() {
            // The new network has none, so the two are compared with every channel open.
            original =
                Self::open(&path, &of_original.set(format!("{BLOCKAGE}=[]")), &control.silent())?;
        }
        if original.record.graph.ports().is_empty() {
            let message = Message::new("it has no ports", "add an inlet and an outlet");
            return Err(original.infeasible(message));
        }
        let wanted = SpecBuilder::default().set_all(own);
        let new = original.spec_like(&wanted, &mut notes)?;
        new.problem.check().map_err(|error| new.given.design_error(error))?;
        let mut design = new.design(control)?;
        // In a network of very few lanes, the quick model that ranks the starts can pass over a
        // better ladder, and a chip that is drawn by hand is often that short.
        if new.given.table.get("network.pattern").is_none() {
            let mut ladder = new.clone();
            ladder.problem.seeding.pattern = Pattern::Ladder;
            let better = ladder.design(control).ok().filter(|own| own.merit() > design.merit());
            design = better.unwrap_or(design);
            control.check()?;
        }
        notes.extend(moved_ports(&original.record.graph, &design.record.graph));
        control.tell(&notes);
        design.notes = [&original.notes[..], &notes].concat();
        design.builder = spec.clone();
        design.input = Some(Input { path: path.as_ref().to_owned(), kind: InputKind::Improved });
        design.original = Some(original.record.into());
        Ok(design)
    }

    /// Whether the optimizer's network is sound, and its worst point: under a blockage, if it is robust.
    fn merit(&self) -> Option<(bool, f64)> {
        let solution = &self.optimization.as_ref()?.solution;
        Some((
            solution.is_sound(),
            solution.robustness.map_or(solution.oxygen.as_ref()?.min(), |own| own.blocked),
        ))
    }

    /// The spec of a chip like this one, with the overrides that are `wanted`.
    fn spec_like(&self, wanted: &SpecBuilder, notes: &mut Vec<Note>) -> Result<Spec> {
        let (given, record) = (wanted.table()?, &self.record);
        let (mut chip, mut source) = (self.chip_of_one_diameter(), record.source.clone());
        let mut stacking = Stacking::of(&chip);
        chip.stack = None;
        given.update_chip(&mut chip, &mut None)?;
        given.update_stacking(&mut stacking);
        let length = given.table.number("network.length").unwrap_or(record.graph.length());
        let mut problem = Problem::like(&chip, &record.graph, &record.printer, length);
        (problem.seeding.pattern, problem.stacking) = (Pattern::Auto, stacking);
        if given.table.get("outline.inset").is_some() {
            problem.chip.rings = given.rings(&chip, record.printer.limits, notes)?;
            problem.free_inset = given.inset().is_none();
        }
        let same_length = problem.length;
        given.update_network(&mut problem)?;
        if ["network.length", "network.faces"].iter().all(|key| given.table.get(key).is_none()) {
            let least = problem.least_length();
            let longer = (length < least).then(|| (BEYOND_RING * least).ceil());
            notes.extend(longer.map(|longer| {
                Note::Warning(format!(
                    "the original has {} mm of channel, which is less than a ring just inside its gel's edge, so the new network has {longer} mm",
                    rounded(length)
                ))
            }));
            problem.length = longer.map(Length::AtMost).or(same_length);
        }
        let mut tooling = record.tooling;
        problem.equalizing = Equalizing::default();
        problem.equalizing.objective = Objective::Oxygen;
        problem.equalizing.robust = record.equalizing.robust || self.given.table.is_true(ROBUST);
        given.update_settings(&mut problem.equalizing, &mut tooling)?;
        problem.needle = tooling.needle;

        let has_step = matches!(self.input_kind(), Some(InputKind::Stored { has_step: true, .. }));
        let mut step: Step = source.later.pop_if(|_| has_step).unwrap_or_default();
        step.command = IMPROVE.to_owned();
        step.set.extend_from_slice(&given.source.set);
        source.set.extend_from_slice(&given.source.set);
        source.later.push(step);
        Ok(Spec {
            builder: wanted.clone(),
            given,
            problem,
            tooling,
            cell_density: record.cell_density,
            solute: record.solute,
            source,
            inputs: self.inputs.clone(),
            notes: Vec::new(),
            // However poorly the best network does, the user wants to see it beside their own.
            is_forced: true,
        })
    }
}

fn is_for_new(own: &Override) -> bool {
    let key = own.key_parts().join(".");
    own.is_within(&["network"])
        || own.is_within(&["stack"])
        || own.is_within(&["equalize"])
        || ["outline.inset", "channel.diameter"].contains(&key.as_str())
}

/// A warning for each port that is not where the `original` has it.
fn moved_ports(original: &Graph, new: &Graph) -> Vec<Note> {
    let pairs = original.port_requests().into_iter().zip(new.port_requests()).zip(1..);
    let moved = pairs.filter(|((old, new), _)| (new.at - old.at).norm() > SAME_PLACE);
    let worded = moved.map(|((old, new), number): (_, usize)| {
        let distance = figure(((new.at - old.at).norm() * 100.0).round() / 100.0);
        format!("port {number} is now at {}, {distance} mm from the original's, as ports join the ring; outline.inset moves that", Place(new.at))
    });
    worded.map(Note::Warning).collect()
}
