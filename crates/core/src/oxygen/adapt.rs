//! Adaptive refinement: solves on finer meshes until the error of the worst point is small.
//!
//! All the constants are empirical, and trade accuracy for time.

use super::discretization::Discretization;
use super::error::{FieldError, ok_unless_cancelled};
use super::estimate::{EstimatedSolution, MeshSolution, NestedSolutions, tolerance};
use super::resolution::{MAX_POINTS, max_unknowns};
use super::settings::Settings;
use crate::chip::Chip;
use crate::monitor::Monitor;
use crate::network::Network;

/// The fineness of the first mesh, at the default settings.
pub(super) const FIRST_FINENESS: f64 = 0.6;
/// Replaces the [`tolerance`] while the worst point is within its error of the hypoxia threshold.
const TOLERANCE_IN_DOUBT: f64 = 0.003;
/// Replaces it for a rough solve. The estimate is then several times the true error.
const LOOSE_TOLERANCE: f64 = 0.06;
/// If local refinement leaves more than this fraction of the error, the rest is in the layers or is
/// spread widely, and the whole chip is meshed again.
const STALL_RATIO: f64 = 0.75;
/// That is also tried once local refinement has multiplied the unknowns by this.
const WIDE_REFINEMENT: f64 = 1.3;
/// It is then taken if it has at most this many times the refined mesh's unknowns.
const REMESH_ALLOWANCE: f64 = 2.0;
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
    let usual = if settings.is_rough { LOOSE_TOLERANCE } else { tolerance(chip) };
    refine(chip, network, settings, [usual, TOLERANCE_IN_DOUBT], monitor)
}

/// Solves on a coarser mesh and to the loose tolerance, whatever the verdict.
pub(super) fn solve_without_verdict<'a>(
    chip: &'a Chip,
    network: &'a Network,
    monitor: &'a dyn Monitor,
) -> Result<MeshSolution<'a>, FieldError> {
    refine(chip, network, &Settings::coarse(), [LOOSE_TOLERANCE; 2], monitor)
        .map(|estimated| estimated.solution)
}

fn refine<'a>(
    chip: &'a Chip,
    network: &'a Network,
    settings: &Settings,
    tolerances: [f64; 2],
    monitor: &'a dyn Monitor,
) -> Result<EstimatedSolution<'a>, FieldError> {
    settings.check()?;
    let mut fineness = FIRST_FINENESS * settings.fineness;
    let model = Discretization::new(chip, network, fineness, monitor)?;
    let mut unrefined = model.volumes.len();
    let mut pair = NestedSolutions::solve(model, settings)?;
    let (mut earlier, mut last_error) = (None, f64::INFINITY);
    let first = pair.fine.model.volumes.len();
    let mut work_left = MAX_WORK.max(3 * first) - first;
    for _ in 1..MAX_ROUNDS {
        let error = pair.error();
        if pair.fine.is_settled(error, tolerances) {
            break;
        }
        let is_stalled = error > STALL_RATIO * std::mem::replace(&mut last_error, error);
        let refined = (!is_stalled).then(|| pair.refined(error));
        let size = refined.iter().flatten().next().map_or(usize::MAX, |own| own.volumes.len());
        // Where the worst point may be almost anywhere, as in an optimized network, a new mesh is
        // little larger than a refined one, and its elements are better shaped.
        let remeshed = (size as f64 > WIDE_REFINEMENT * unrefined as f64)
            .then(|| Discretization::new(chip, network, REMESH_FACTOR * fineness, monitor))
            .filter(|model| {
                is_stalled
                    || model
                        .as_ref()
                        .is_ok_and(|own| own.volumes.len() as f64 <= REMESH_ALLOWANCE * size as f64)
            });
        if let Some(Ok(model)) = &remeshed {
            (fineness, last_error, unrefined) =
                (REMESH_FACTOR * fineness, f64::INFINITY, model.volumes.len());
        }
        let Some(model) = remeshed.or(refined) else { break };
        // A finer mesh that is too large, or cannot be solved, leaves the result so far.
        let Some(model) = ok_unless_cancelled(model)?.filter(|model| fits(model, work_left)) else {
            break;
        };
        let Some(next) = ok_unless_cancelled(NestedSolutions::solve(model, settings))? else {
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
    points <= MAX_POINTS && points * levels <= unknowns.min(max_unknowns(model.chip))
}
