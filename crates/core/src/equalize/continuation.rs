//! The search for the best worst point: a series of descents, each with a sharper soft minimum and
//! stiffer penalties than the last. The constants are empirical.

use super::constrained::{Constrained, Effort};
use super::descent::Descent;
use super::error::EqualizeError;
use super::objective::Detail;
use super::outcome::Stop;
use super::phase::Phase;
use super::quasi_newton::descend;
use super::rearrange::rearrange;
use super::total_cost::TotalCost;
use crate::numerics::{Random, knob};
use crate::tiling::Tiling;

/// After this many steps, the bends are spaced evenly again and the mesh is renewed.
const STEPS_PER_DESCENT: usize = 25;
/// A safeguard: a stage that has not converged after this many descents ends all the same.
const MAX_DESCENTS: usize = 20;
/// A stage ends after this many rounds of rearrangement in a row that gain nothing.
const IDLE_ROUNDS: usize = 2;

#[derive(Clone, Copy)]
struct Stage {
    detail: Detail,
    phase: Phase,
    rearranges: bool,
}

/// Runs the stages that the solver's effort calls for, and leaves the best tiling found.
pub(super) fn search(
    descent: &mut Descent,
    tiling: &mut Tiling,
    solver: &Constrained,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let t = knob("TOL", 1.0);
    let d = |s: f64, m: f64, b: f64, i: &str| Detail { sharpness: knob(&format!("S{i}"), s), mesh_spacing: knob(&format!("M{i}"), m), bend_spacing: knob(&format!("B{i}"), b) };
    let stages = [
        Stage { detail: d(25.0, 2.2, 1.5, "0"), phase: Phase::open_ended(1.08, knob("W0", 2.0), 4e-3 * knob("T0", 1.0)), rearranges: false },
        Stage { detail: d(60.0, 1.25, 1.2, "1"), phase: Phase::open_ended(1.05, knob("W1", 3.0), 2e-3 * knob("T1", 1.0)), rearranges: true },
        Stage { detail: d(200.0, 0.7, 1.2, "2"), phase: Phase::open_ended(1.025, 6.0, 1e-3 * t), rearranges: false },
    ];
    let count = solver.effort as usize + 1;
    let mut result = None;
    for &stage in &stages[..count] {
        let (mut stop, mut state) = converge(descent, tiling, stage, solver.curves)?;
        let (mut random, mut idle) = (Random::new(0), 0);
        while stage.rearranges && idle < knob("IDLE", IDLE_ROUNDS as f64) as usize && stop != Stop::Met {
            let mut trial = tiling.clone();
            let changes = rearrange(&mut trial, &state.penalties, &mut random);
            if changes == 0 {
                break;
            }
            let (new_stop, new) = converge(descent, &mut trial, stage, solver.curves)?;
            let gain = (state.cost() - new.cost()) / state.objective.open_ended.scale;
            idle = if gain > stage.phase.min_gain { 0 } else { idle + 1 };
            if gain > 0.0 || new_stop == Stop::Met {
                (*tiling, stop, state) = (trial, new_stop, new);
                descent.rearrangements += changes;
            }
        }
        if knob("V", 0.0) > 1.0 {
            eprintln!("  stage {} steps {} figure {:.4} pen {:.3} len {:.1} re {}", stage.detail.sharpness, descent.steps, state.objective.figure, state.penalties.cost, tiling.total_length().0, descent.rearrangements);
        }
        result = Some((stop, state));
        if stop == Stop::Met {
            break;
        }
    }
    Ok(result.unwrap())
}

/// Descends until a few steps gain too little.
fn converge(
    descent: &mut Descent,
    tiling: &mut Tiling,
    stage: Stage,
    curves: bool,
) -> Result<(Stop, TotalCost), EqualizeError> {
    let mut descents = 0;
    loop {
        if curves {
            tiling.space_bends(stage.detail.bend_spacing * tiling.pitch());
        }
        tiling.unpin_all();
        descent.objective.restart(stage.detail);
        let (state, has_stalled) = descend(descent, tiling, stage.phase, knob("PER", STEPS_PER_DESCENT as f64) as usize)?;
        descents += 1;
        if state.is_done() {
            return Ok((Stop::Met, state));
        } else if has_stalled || descents == MAX_DESCENTS {
            return Ok((if has_stalled { Stop::Stalled } else { Stop::OutOfSteps }, state));
        }
    }
}
