//! The search for the best worst point: a series of descents, each with a sharper soft minimum and
//! stiffer penalties than the last. The constants are empirical.

use super::descent::Descent;
use super::error::EqualizeError;
use super::objective::Detail;
use super::outcome::Stop;
use super::phase::Phase;
use super::quasi_newton::descend;
use super::rearrange::rearrange;
use super::total_cost::TotalCost;
use crate::numerics::Random;
use crate::tiling::Tiling;

/// After this many steps, the bends are spaced evenly again and the mesh is renewed.
const STEPS_PER_DESCENT: usize = 25;
/// A safeguard: a stage that has not converged after this many descents ends all the same.
const MAX_DESCENTS: usize = 20;
/// A stage ends after this many rounds of rearrangement in a row that gain nothing.
const IDLE_ROUNDS: usize = 2;
/// Channels that curve can give way, so they are rearranged only if a measure is short of its limit
/// by this fraction.
const WORTH_REARRANGING: f64 = 0.1;
/// While a constraint is violated, the last stage is repeated with each of these weights.
const STIFFER_WEIGHTS: [f64; 2] = [20.0, 60.0];
/// The lanes of a large chip curve gently, so their bends and their mesh can be further apart. That
/// keeps the time nearly in proportion to the length. From a length of this many cells of a grid,
/// both spacings grow as this power of it, up to this factor. The gain that counts as none grows as
/// the square of that.
const STRETCH_FROM_CELLS: f64 = 75.0;
const STRETCH_POWER: f64 = 0.37;
const MAX_STRETCH: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Stage {
    detail: Detail,
    phase: Phase,
    /// Whether it changes the topology where a constraint is violated.
    rearranges: bool,
}

/// From the coarsest to the finest.
pub(super) const STAGES: [Stage; 3] = [
    Stage {
        detail: Detail { sharpness: 25.0, mesh_spacing: 2.2, bend_spacing: 1.5 },
        phase: Phase::open_ended(1.08, 2.0, 4e-3),
        rearranges: false,
    },
    Stage {
        detail: Detail { sharpness: 60.0, mesh_spacing: 1.25, bend_spacing: 1.2 },
        phase: Phase::open_ended(1.05, 3.0, 2e-3),
        rearranges: true,
    },
    Stage {
        detail: Detail { sharpness: 200.0, mesh_spacing: 0.8, bend_spacing: 1.2 },
        phase: Phase::open_ended(1.025, 6.0, 1.5e-3),
        rearranges: false,
    },
];

/// Runs the stages from the `first` on, and leaves the best tiling found.
pub(super) fn search(
    descent: &mut Descent,
    tiling: &mut Tiling,
    first: usize,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let mut result = run_stage(descent, tiling, STAGES[first])?;
    for &stage in &STAGES[first + 1..] {
        if result.0 != Stop::Met {
            result = run_stage(descent, tiling, stage)?;
        }
    }
    let (mut trial, [.., last]) = (tiling.clone(), STAGES);
    for weight in STIFFER_WEIGHTS {
        if result.1.penalties.kept {
            break;
        }
        // Constraints that cannot be met would only pull the network out of shape.
        let stiff = Stage { phase: Phase { weight, ..last.phase }, ..last };
        let stiffened = run_stage(descent, &mut trial, stiff)?;
        if stiffened.1.penalties.kept {
            tiling.clone_from(&trial);
            result = stiffened;
        }
    }
    Ok(result)
}

/// Converges, and then rearranges for as long as that pays.
pub(super) fn run_stage(
    descent: &mut Descent,
    tiling: &mut Tiling,
    stage: Stage,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let (mut stop, mut state) = converge(descent, tiling, stage)?;
    let (mut random, mut idle) = (Random::new(0), 0);
    while stage.rearranges
        && idle < IDLE_ROUNDS
        && stop != Stop::Met
        && (!descent.curves || state.penalties.worst_violation > WORTH_REARRANGING)
    {
        let mut trial = tiling.clone();
        let changes = rearrange(&mut trial, &state.penalties, &mut random);
        if changes == 0 {
            break;
        }
        let (new_stop, new) = converge(descent, &mut trial, stage)?;
        let gain = (state.cost() - new.cost()) / state.objective.open_ended.scale;
        idle = if gain > stage.phase.min_gain { 0 } else { idle + 1 };
        if gain > 0.0 || new_stop == Stop::Met {
            (*tiling, stop, state) = (trial, new_stop, new);
            descent.rearrangements += changes;
        }
    }
    Ok((stop, state))
}

/// Descends until a few steps gain too little.
fn converge(
    descent: &mut Descent,
    tiling: &mut Tiling,
    stage: Stage,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let (mut descents, mut last_cost) = (0, f64::INFINITY);
    loop {
        let (state, has_stalled) = descend_afresh(descent, tiling, stage, STEPS_PER_DESCENT)?;
        descents += 1;
        // Straight channels have few ways to move, and often stall where a fresh descent goes on.
        let gain = std::mem::replace(&mut last_cost, state.cost()) - state.cost();
        let has_stalled = has_stalled
            && (descent.curves || gain < stage.phase.min_gain * state.objective.open_ended.scale);
        if state.is_done() {
            return Ok((Stop::Met, state));
        } else if has_stalled || descents == MAX_DESCENTS {
            return Ok((if has_stalled { Stop::Stalled } else { Stop::OutOfSteps }, state));
        }
    }
}

/// One descent of at most `steps`, from evenly spaced bends and a new mesh. Says too whether it stalled.
pub(super) fn descend_afresh(
    descent: &mut Descent,
    tiling: &mut Tiling,
    stage: Stage,
    steps: usize,
) -> Result<(TotalCost, bool), EqualizeError> {
    let stretch =
        (tiling.grid_cells() / STRETCH_FROM_CELLS).powf(STRETCH_POWER).clamp(1.0, MAX_STRETCH);
    // In steps of a tenth, since a change of detail resets the objective's units.
    let (Stage { mut detail, mut phase, .. }, stretch) = (stage, (10.0 * stretch).round() / 10.0);
    if descent.curves {
        tiling.space_bends(stretch * detail.bend_spacing * tiling.pitch());
        // The cost on bends follows only part of the way, so that they get little sharper.
        detail.bend_spacing *= stretch.sqrt();
        detail.mesh_spacing *= stretch;
        phase.min_gain *= stretch * stretch;
    }
    tiling.unpin_all();
    descent.objective.restart(detail);
    descend(descent, tiling, phase, steps)
}
