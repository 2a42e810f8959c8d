//! Finds the fewest faces that leave no hypoxic gel, by bracketing and bisection.

use perfuse_core::oxygen::{Field, FieldError, Settings};
use perfuse_core::{Monitor, SeedError, Seeding, seed_network};

use super::equalizing::Method;
use super::problem::{DesignError, Problem};
use super::solution::Solution;
use super::starts::{MOST_STARTS, best_of};

/// Lloyd steps of the evenly spaced networks that stand in for designs in a search.
pub(crate) const EVENING_STEPS: usize = 10;
/// It stops when a count that fails is within this fraction of one that works.
const PRECISION: f64 = 0.05;
/// The area of a square face whose middle just starves, in units of the squared penetration depth
/// 2DC₀/q. Its centre falls by 0.0737 q w²/D (Poisson's equation on a square), so w² = 6.8 units.
const STARVING_AREA: f64 = 7.0;
/// No more than this multiple of the first guess is tried. Each face then uses up 1/64 of the
/// inlet's oxygen, so it is the flow that falls short.
const MOST_OF_GUESS: usize = 64;
// The rest are empirical, and change only how long the search takes and where it gives up.
/// Designing for oxygen starts from the even network's count divided by this.
const OXYGEN_ADVANTAGE: usize = 4;
/// No more than this multiple of the even network's count is designed.
const MOST_OF_EVEN: usize = 8;
/// If no even network is fed, one design is made to show why, with this multiple of the guess and
/// at least this many faces.
const FALLBACK_MULTIPLE: usize = 4;
const FALLBACK_FACES: usize = 24;

/// The design of `problem` with the fewest faces found that is sound and feeds all its gel. If
/// there is none, it is the one that came nearest to being fed, and is off target.
///
/// Designs vary with their count as they do with their seed, so a count below one that fails may
/// still work.
pub(super) fn fewest_faces(
    problem: &Problem,
    monitor: &dyn Monitor,
) -> Result<Solution, DesignError> {
    let (mut faces, most) = bounds(problem, monitor)?;
    let (mut failing, mut working): (usize, Option<(usize, Solution)>) = (0, None);
    let mut missed: Option<Result<Solution, DesignError>> = None;
    loop {
        match design_with(problem, faces, monitor) {
            Ok(solution) if !solution.is_curable() => working = Some((faces, solution)),
            Err(error) if !depends_on_count(&error) => return Err(error),
            miss => {
                failing = faces;
                missed = missed.filter(|best| merit(best) >= merit(&miss)).or(Some(miss));
            }
        }
        faces = match (working, missed) {
            (Some((count, found)), _)
                if count <= failing + 1 + (PRECISION * count as f64) as usize =>
            {
                return Ok(found);
            }
            (None, Some(best)) if failing >= most => return best,
            undecided => {
                (working, missed) = undecided;
                next_count(failing, working.as_ref().map(|(count, _)| *count), most)
            }
        };
    }
}

/// The count to try first, and the most that are worth trying. Both come from evenly spaced
/// networks, which take one solve to judge where a design takes many.
fn bounds(problem: &Problem, monitor: &dyn Monitor) -> Result<(usize, usize), DesignError> {
    let (chip, gel) = (&problem.chip, &problem.chip.tissue);
    let depth_squared = 2.0 * gel.diffusivity * chip.perfusion.concentration / gel.demand;
    let practical = problem.practical_faces();
    let guess =
        ((chip.rings.area() / (STARVING_AREA * depth_squared)) as usize).clamp(1, practical);
    let (most, mut faces) = (practical.min(MOST_OF_GUESS * guess), guess);
    loop {
        let mut even = Seeding::new(faces, problem.seeding.seed);
        even.relax = EVENING_STEPS;
        let is_fed = match seed_network(chip, &problem.ports, even).map_err(DesignError::from) {
            Ok(network) => {
                match Field::solve_monitored(chip, &network, Settings::default(), monitor) {
                    Err(FieldError::Cancelled) => return Err(FieldError::Cancelled.into()),
                    solved => solved.is_ok_and(|field| field.is_fed()),
                }
            }
            Err(error) if depends_on_count(&error) => false,
            Err(error) => return Err(error),
        };
        if is_fed {
            let settings = &problem.equalizing;
            let is_for_oxygen =
                settings.objective.needs_field() && settings.method == Method::Constrained;
            let first = if is_for_oxygen { faces.div_ceil(OXYGEN_ADVANTAGE) } else { faces };
            return Ok((first, most.min(MOST_OF_EVEN * faces)));
        }
        if faces == most {
            let fallback = most.min((FALLBACK_MULTIPLE * guess).max(FALLBACK_FACES));
            return Ok((fallback, fallback));
        }
        faces = most.min(2 * faces);
    }
}

/// Grows or shrinks by a factor of 1.5 until the answer is bracketed, and then bisects.
fn next_count(failing: usize, working: Option<usize>, most: usize) -> usize {
    match working {
        None => most.min(failing + failing.div_ceil(2)),
        Some(working) if failing == 0 => working * 2 / 3,
        Some(working) => (failing + working) / 2,
    }
}

/// One design with this many `faces`, which is on target only if it is fed too.
fn design_with(
    problem: &Problem,
    faces: usize,
    monitor: &dyn Monitor,
) -> Result<Solution, DesignError> {
    let mut sized = problem.clone();
    sized.seeding.faces = faces;
    // Where runs are slow, another count tells more than another start for the same time.
    let starts = if problem.equalizing.objective.needs_field() { 1 } else { MOST_STARTS };
    let mut solution = best_of(&sized, starts, monitor)?;
    let network = &solution.outcome.network;
    let field = match solution.oxygen.take() {
        Some(field) => field,
        None => Field::solve_monitored(&problem.chip, network, Settings::default(), monitor)?,
    };
    solution.on_target &= field.is_fed();
    solution.oxygen = Some(field);
    Ok(solution)
}

fn depends_on_count(error: &DesignError) -> bool {
    matches!(error, DesignError::Seed(SeedError::TooFewFaces { .. } | SeedError::Unfitted))
}

/// Ranks misses by their worst point. All that are fed rank alike, so the first of them is kept.
fn merit(miss: &Result<Solution, DesignError>) -> Option<f64> {
    let field = miss.as_ref().ok()?.oxygen.as_ref()?;
    Some(if field.is_fed() { f64::INFINITY } else { field.min() })
}
