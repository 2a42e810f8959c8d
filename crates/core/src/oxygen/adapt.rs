//! Estimates the error of the worst point, and refines the mesh until that is small.
//!
//! Each round solves twice: on a mesh, and on the same with every element halved in the plane,
//! through the depth and along the stream. The finer solution is kept. Their difference is three
//! times its error where convergence is of second order, and equals it where it is of first.

use super::error::{FieldError, ok_unless_cancelled};
use super::estimate::{Estimated, Pair, SMALL, Solution};
use super::model::Model;
use super::resolution::{MOST_POINTS, MOST_UNKNOWNS};
use super::settings::{Settings, within};
use crate::chip::Chip;
use crate::monitor::Monitor;
use crate::network::Network;

/// The fineness of the first mesh, at the default settings.
pub(super) const FIRST_FINENESS: f64 = 0.6;
/// The same while the worst point is within its error of hypoxia.
const SMALL_IN_DOUBT: f64 = 0.003;
/// If local refinement leaves more than this share of the error, the rest is in the layers or is
/// spread wide. The chip is then meshed afresh, `FINER` times finer.
const STALLED: f64 = 0.75;
const FINER: f64 = 1.7;
const MOST_ROUNDS: usize = 8;
/// All rounds together solve for at most this many unknowns, or three times the first round's.
const MOST_WORK: usize = 1_000_000;

pub(super) fn solve<'a>(
    chip: &'a Chip,
    network: &'a Network,
    settings: &Settings,
    monitor: &'a dyn Monitor,
) -> Result<Estimated<'a>, FieldError> {
    refine(chip, network, settings, SMALL_IN_DOUBT, monitor)
}

/// The same without the work of settling a verdict that is in doubt.
pub(super) fn solve_without_verdict<'a>(
    chip: &'a Chip,
    network: &'a Network,
    monitor: &'a dyn Monitor,
) -> Result<Solution<'a>, FieldError> {
    refine(chip, network, &Settings::default(), SMALL, monitor).map(|estimated| estimated.solution)
}

fn refine<'a>(
    chip: &'a Chip,
    network: &'a Network,
    settings: &Settings,
    small_in_doubt: f64,
    monitor: &'a dyn Monitor,
) -> Result<Estimated<'a>, FieldError> {
    within("fineness", settings.fineness, 0.25, 16.0)?;
    let mut fineness = FIRST_FINENESS * settings.fineness;
    let mut pair = Pair::solve(Model::new(chip, network, fineness, monitor)?, settings.pumping())?;
    let (mut earlier, mut last_error) = (None, f64::INFINITY);
    let first = pair.fine.model.volumes.len();
    let mut work_left = MOST_WORK.max(3 * first) - first;
    for _ in 1..MOST_ROUNDS {
        let error = pair.error();
        if pair.fine.is_settled(error, small_in_doubt) {
            break;
        }
        let model = if error > STALLED * std::mem::replace(&mut last_error, error) {
            (fineness, last_error) = (FINER * fineness, f64::INFINITY);
            Model::new(chip, network, fineness, monitor)
        } else {
            pair.refined(error)
        };
        // A finer mesh that is too large, or cannot be solved, leaves the result so far.
        let Some(model) = ok_unless_cancelled(model)?.filter(|model| fits(model, work_left)) else {
            break;
        };
        let Some(next) = ok_unless_cancelled(Pair::solve(model, settings.pumping()))? else {
            break;
        };
        work_left -= next.fine.model.volumes.len();
        earlier = Some(std::mem::replace(&mut pair, next).estimated().or_surer(earlier));
    }
    Ok(pair.estimated().or_surer(earlier))
}

impl Estimated<'_> {
    fn or_surer(self, other: Option<Self>) -> Self {
        other.filter(|other| other.error < self.error).unwrap_or(self)
    }
}

/// Whether a mesh is within the limits, and has at most this many `unknowns`, once it is halved.
fn fits(model: &Model, unknowns: usize) -> bool {
    let points = model.mesh.points.len() + model.mesh.edges.len();
    let levels = model.layering.refined().levels(&model.chip.tissue).len();
    points <= MOST_POINTS && points * levels <= unknowns.min(MOST_UNKNOWNS)
}
