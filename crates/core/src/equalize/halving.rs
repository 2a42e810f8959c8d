//! Successive halving (Jamieson and Talwalkar, 2016): every start gets a few coarse steps, the best
//! few more and finer ones, and only the winner is finished. The constants are empirical.

use std::cell::RefCell;

use super::constrained::Constrained;
use super::continuation::{STAGES, descend_afresh, run_stage};
use super::error::{EqualizeError, tiling_of};
use super::outcome::Outcome;
use super::total_cost::TotalCost;
use crate::chip::Chip;
use crate::monitor::{Monitor, Progress};
use crate::network::Network;
use crate::parallel::{map_in_parallel, successes};
use crate::tiling::{Links, Tiling};

/// Each round's stage, the most steps that it takes, and how many starts go on after it. That is not
/// tied to the number of cores, so that every machine gives the same design.
const ROUNDS: [Round; 3] = [
    Round { stage: 0, most_steps: Some(10), survivors: 4 },
    Round { stage: 0, most_steps: None, survivors: 2 },
    Round { stage: 1, most_steps: None, survivors: 1 },
];
/// What a stroke for each cell of a grid of the same length counts against a start, as a fraction of
/// the fall in oxygen across the chip. A stroke ends at each node with an odd number of links.
const STROKE_COST: f64 = 0.16;
/// The same for a channel whose shear is outside its window by as much as the limit itself.
const SHEAR_COST: f64 = 2.0;
/// A start keeps every step for the monitor up to this many nodes, and fewer above.
const NODES_PER_KEPT_STEP: usize = 1000;

#[derive(Clone, Copy)]
struct Round {
    stage: usize,
    most_steps: Option<usize>,
    survivors: usize,
}

/// A start, as far as it has come.
struct Contender<'a> {
    index: usize,
    chip: &'a Chip,
    tiling: Tiling,
    steps: usize,
    rearrangements: usize,
    /// Its worst point, less what its strokes and violations count against it.
    merit: f64,
    /// The steps so far, which the monitor gets if it leads.
    trail: Vec<KeptStep>,
}

struct KeptStep {
    step: usize,
    figure: f64,
    rearrangements: usize,
    tiling: Tiling,
}

struct Recorder<'a> {
    trail: RefCell<Vec<KeptStep>>,
    stride: usize,
    outer: &'a dyn Monitor,
}

impl Monitor for Recorder<'_> {
    fn progress(&self, &Progress { step, figure, rearrangements, tiling }: &Progress) {
        if step.is_multiple_of(self.stride) {
            let tiling = tiling.clone();
            self.trail.borrow_mut().push(KeptStep { step, figure, rearrangements, tiling });
        }
    }

    fn is_cancelled(&self) -> bool {
        self.outer.is_cancelled()
    }
}

impl Constrained<'_> {
    /// The best outcome for [`Goal::Oxygen`](super::Goal::Oxygen) from `starts`, and which of them
    /// it came from. There is at least one. Their chips may differ in their rings.
    #[doc(hidden)]
    pub fn run_best_of(
        &self,
        starts: &[(&Chip, &Network)],
        monitor: &dyn Monitor,
    ) -> Result<(usize, Outcome), EqualizeError> {
        if let [(chip, network)] = starts {
            return Ok((0, self.run_monitored(chip, network, monitor)?));
        }
        let contender = |(index, &(chip, network)): (usize, &(_, _))| {
            let (tiling, trail) = (tiling_of(network)?, Vec::new());
            Ok::<_, EqualizeError>(Contender {
                index,
                chip,
                tiling,
                steps: 0,
                rearrangements: 0,
                merit: 0.0,
                trail,
            })
        };
        let mut left = successes(starts.iter().enumerate().map(contender).collect())?;
        // The last leader, and how many of its steps the monitor has had.
        let mut told = (0, 0);
        for round in ROUNDS {
            let advanced =
                map_in_parallel(left, monitor, |own, inner| self.advance(own, round, inner));
            EqualizeError::check_cancelled(monitor)?;
            left = successes(advanced)?;
            left.sort_by(|a, b| b.merit.total_cmp(&a.merit));
            left.truncate(round.survivors);
            let Contender { index, trail, .. } = &left[0];
            let untold = &trail[if told.0 == *index { told.1 } else { 0 }..];
            for &KeptStep { step, figure, rearrangements, ref tiling } in untold {
                monitor.progress(&Progress { step, figure, rearrangements, tiling });
            }
            told = (*index, trail.len());
        }
        let Contender { index, chip, tiling, steps, rearrangements, .. } = left.swap_remove(0);
        let mut descent = self.descent(chip, &tiling, monitor)?;
        (descent.steps, descent.rearrangements) = (steps, rearrangements);
        Ok((index, self.finish(descent, tiling, STAGES.len() - 1)?))
    }

    fn advance<'c>(
        &self,
        mut own: Contender<'c>,
        round: Round,
        monitor: &dyn Monitor,
    ) -> Result<Contender<'c>, EqualizeError> {
        let stride = own.tiling.nodes.len().div_ceil(NODES_PER_KEPT_STEP).next_power_of_two();
        let recorder = Recorder { trail: own.trail.into(), stride, outer: monitor };
        let mut descent = self.descent(own.chip, &own.tiling, &recorder)?;
        (descent.steps, descent.rearrangements) = (own.steps, own.rearrangements);
        if round.most_steps.is_some() {
            descent.begin(&own.tiling)?;
        }
        let (tiling, stage) = (&mut own.tiling, STAGES[round.stage]);
        let state = match round.most_steps {
            Some(steps) => descend_afresh(&mut descent, tiling, stage, steps)?.0,
            None => run_stage(&mut descent, tiling, stage)?.1,
        };
        (own.steps, own.rearrangements) = (descent.steps, descent.rearrangements);
        own.merit = merit(&own.tiling, &state);
        drop(descent);
        Ok(Contender { trail: recorder.trail.into_inner(), ..own })
    }
}

fn merit(tiling: &Tiling, TotalCost { objective, penalties }: &TotalCost) -> f64 {
    let mut is_odd = vec![false; tiling.nodes.len()];
    for (from, to) in Links::of(tiling).all {
        (is_odd[from.node], is_odd[to]) = (!is_odd[from.node], !is_odd[to]);
    }
    let strokes = is_odd.iter().filter(|&&is| is).count() as f64 / 2.0;
    let against = STROKE_COST * strokes / tiling.grid_cells().max(1.0)
        + SHEAR_COST * penalties.shear_violation
        + penalties.cost / objective.open_ended.scale;
    objective.open_ended.level - against * objective.open_ended.range
}
