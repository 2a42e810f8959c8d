//! Adaptive refinement: solves on finer meshes until the error of the worst point is small.
//!
//! All the constants are empirical, and trade accuracy for time.

use super::discretization::Discretization;
use super::error::{FieldError, ok_unless_cancelled};
use super::estimate::{EstimatedSolution, MeshSolution, NestedSolutions, TOLERANCE};
use super::resolution::{MAX_POINTS, MAX_UNKNOWNS};
use super::settings::Settings;
use crate::chip::Chip;
use crate::monitor::Monitor;
use crate::network::Network;

/// The fineness of the first mesh, at the default settings.
pub(super) const FIRST_FINENESS: f64 = 0.6;
/// Replaces [`TOLERANCE`] while the worst point is within its error of the hypoxia threshold.
const TOLERANCE_IN_DOUBT: f64 = 0.003;
/// If local refinement leaves more than this fraction of the error, the rest is in the layers or is
/// spread widely, and the whole chip is meshed again.
const STALL_RATIO: f64 = 0.75;
/// How many times finer that mesh is.
const REMESH_FACTOR: f64 = 1.7;
/// The most rounds, including the first.
const MAX_ROUNDS: usize = 8;
/// All rounds together solve for at most this many unknowns, or three times the first round's.
const MAX_WORK: usize = 1_000_000;

/// Solves to the usual tolerance, or to a tighter one while the verdict is in doubt.
pub(super) fn solve<'a>(
    chip: &'a Chip,
    network: &'a Network,
    settings: &Settings,
    monitor: &'a dyn Monitor,
) -> Result<EstimatedSolution<'a>, FieldError> {
    refine(chip, network, settings, TOLERANCE_IN_DOUBT, monitor)
}

/// Solves to the usual tolerance, whatever the verdict.
pub(super) fn solve_without_verdict<'a>(
    chip: &'a Chip,
    network: &'a Network,
    monitor: &'a dyn Monitor,
) -> Result<MeshSolution<'a>, FieldError> {
    refine(chip, network, &Settings::default(), TOLERANCE, monitor)
        .map(|estimated| estimated.solution)
}

fn refine<'a>(
    chip: &'a Chip,
    network: &'a Network,
    settings: &Settings,
    tolerance_in_doubt: f64,
    monitor: &'a dyn Monitor,
) -> Result<EstimatedSolution<'a>, FieldError> {
    settings.check()?;
    let mut fineness = FIRST_FINENESS * settings.fineness;
    let mut pair = NestedSolutions::solve(
        Discretization::new(chip, network, fineness, monitor)?,
        settings.flow_factor(),
    )?;
    let (mut earlier, mut last_error) = (None, f64::INFINITY);
    let first = pair.fine.model.volumes.len();
    let mut work_left = MAX_WORK.max(3 * first) - first;
    for _ in 1..MAX_ROUNDS {
        let error = pair.error();
        if pair.fine.is_settled(error, tolerance_in_doubt) {
            break;
        }
        let model = if error > STALL_RATIO * std::mem::replace(&mut last_error, error) {
            (fineness, last_error) = (REMESH_FACTOR * fineness, f64::INFINITY);
            Discretization::new(chip, network, fineness, monitor)
        } else {
            pair.refined(error)
        };
        // A finer mesh that is too large, or cannot be solved, leaves the result so far.
        let Some(model) = ok_unless_cancelled(model)?.filter(|model| fits(model, work_left)) else {
            break;
        };
        let Some(next) =
            ok_unless_cancelled(NestedSolutions::solve(model, settings.flow_factor()))?
        else {
            break;
        };
        work_left -= next.fine.model.volumes.len();
        earlier = Some(std::mem::replace(&mut pair, next).estimated().or_more_accurate(earlier));
    }
    Ok(pair.estimated().or_more_accurate(earlier))
}

impl EstimatedSolution<'_> {
    fn or_more_accurate(self, other: Option<Self>) -> Self {
        other.filter(|other| other.error < self.error).unwrap_or(self)
    }
}

/// Whether a mesh is within the limits, and has at most this many `unknowns`, once it is halved.
fn fits(model: &Discretization, unknowns: usize) -> bool {
    let points = model.mesh.points.len() + model.mesh.edges.len();
    let levels = model.layering.refined().levels(&model.chip.tissue).len();
    points <= MAX_POINTS && points * levels <= unknowns.min(MAX_UNKNOWNS)
}
