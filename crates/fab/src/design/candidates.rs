//! The starting networks of a problem: each start of its pattern, at each inset that is worth trying.

use perfuse_core::oxygen::rough_merit;
use perfuse_core::{
    Chip, Monitor, Network, Pattern, SeedError, Seeding, Start, Starts, map_in_parallel, successes,
};

use super::problem::Problem;
use crate::checking::check;
use crate::objectives::Objective;
use crate::rounding::two_figures;

/// The insets that are tried, in pitches. A ring serves the rim as a lane serves half a pitch, but
/// the rim's corners and its far end need it nearer. Empirical.
const INSETS: [f64; 3] = [0.25, 0.36, 0.48];
/// A start may be longer than its budget by this factor, which the optimizer can take back.
const MOST_OVER_BUDGET: f64 = 1.08;

/// A starting network in its chip.
#[derive(Clone)]
pub(super) struct Candidate {
    pub chip: Chip,
    pub network: Network,
    /// A network that was given has none.
    pub pattern: Option<Pattern>,
    /// In mm, if it was free.
    pub inset: Option<f64>,
}

impl Candidate {
    /// Of its channels, in mm.
    pub fn length(&self) -> f64 {
        self.network.graph().length()
    }
}

/// The first start that can be drawn, which shows whether the ports can be joined.
pub(crate) fn likeliest(problem: &Problem) -> Result<Network, SeedError> {
    let length = problem.length.map(|_| problem.nominal_length().min(problem.practical_length()));
    let starts = starts_of(problem, &problem.chip, problem.seeding, length)?;
    starts.draw(starts.all()[0], &())
}

/// Those from `seeding`, with about `length` mm of channel if that is given. There is at least one.
/// Only an optimizer of oxygen gets more: for any other, the best fed as it stands is chosen.
pub(super) fn draw(
    problem: &Problem,
    seeding: Seeding,
    length: Option<f64>,
    monitor: &dyn Monitor,
) -> Result<Vec<Candidate>, SeedError> {
    let sources = chips(problem).into_iter().map(|(chip, inset)| {
        Ok::<_, SeedError>((starts_of(problem, &chip, seeding, length)?, chip, inset))
    });
    let sources = successes(sources.collect())?;
    let jobs =
        sources.iter().flat_map(|own| own.0.all().into_iter().map(move |start| (own, start)));
    let one = |((starts, chip, inset), start): (&(Starts, Chip, Option<f64>), Start),
               monitor: &dyn Monitor| {
        let network = starts.draw(start, monitor)?;
        Ok::<_, SeedError>(Candidate {
            chip: chip.clone(),
            network,
            pattern: Some(start.pattern()),
            inset: *inset,
        })
    };
    let drawn = map_in_parallel(jobs.collect(), monitor, one);
    if monitor.is_cancelled() {
        return Err(SeedError::Cancelled);
    }
    let mut all = successes(drawn)?;
    let moves_for_oxygen = problem.equalizing.pursued().is_some_and(Objective::needs_field)
        && seeding.pattern != Pattern::Serpentine;
    if let Some(length) = length {
        let shortest = all.iter().map(Candidate::length).fold(f64::INFINITY, f64::min);
        let allowed = if moves_for_oxygen { MOST_OVER_BUDGET * length } else { length };
        all.retain(|own| own.length() <= allowed.max(shortest));
    }
    // Nothing in a serpentine is moved, so only the choice among them can keep the rules.
    let keeps_rules = |own: &Candidate| {
        let findings = check(own.network.graph(), own.chip.tube.diameter, &problem.printer);
        findings.violations.iter().all(|violation| !violation.rule.is_of_the_network())
    };
    if seeding.pattern == Pattern::Serpentine && all.iter().any(keeps_rules) {
        all.retain(keeps_rules);
    }
    if !moves_for_oxygen && all.len() > 1 {
        let merit = |own: Candidate, monitor: &dyn Monitor| {
            (rough_merit(&own.chip, &own.network, monitor), own)
        };
        let ranked = map_in_parallel(all, monitor, merit).into_iter();
        all = Vec::from_iter(ranked.min_by(|a, b| b.0.total_cmp(&a.0)).map(|best| best.1));
    }
    Ok(all)
}

fn starts_of(
    problem: &Problem,
    chip: &Chip,
    mut seeding: Seeding,
    length: Option<f64>,
) -> Result<Starts, SeedError> {
    // Equal uptake is reached most surely from the paper's own mesh.
    if seeding.pattern == Pattern::Auto
        && problem.equalizing.pursued().is_some_and(Objective::equalizes_uptake)
    {
        seeding.pattern = Pattern::Voronoi;
    }
    Starts::new(chip, &problem.ports, seeding, length)
}

/// The problem's chip with each inset that is tried, or else as it is.
fn chips(problem: &Problem) -> Vec<(Chip, Option<f64>)> {
    let pitch = problem.chip.outline.area() / problem.nominal_length();
    let least = problem.printer.limits.least_inset(problem.chip.tube.diameter);
    let mut insets = INSETS.map(|part| two_figures(part * pitch, f64::round).max(least)).to_vec();
    insets.dedup();
    let with_inset = |inset: f64| {
        let mut chip = problem.chip.clone();
        chip.rings = problem.rings_at(inset)?;
        Some((chip, Some(inset)))
    };
    let all: Vec<_> =
        insets.into_iter().filter(|_| problem.free_inset).filter_map(with_inset).collect();
    if all.is_empty() { vec![(problem.chip.clone(), None)] } else { all }
}
