//! A design beside what it might have been: unmoved, a ladder, an even mesh, ideal, unperfused or
//! misprinted.

use perfuse_core::oxygen::{Field, FieldError, Settings, rough_merit};
use perfuse_core::{
    CancelOnly, Chip, Graph, Monitor, Needle, Network, Pattern, Seeding, Singular, successes,
};

use crate::bench::driven;
use crate::design::{Method, Problem, Solution, design_monitored};
use crate::evaluation::Evaluation;
use crate::printer::Printer;
use crate::rounding::significant;

/// Lloyd steps after which Voronoi cells count as evenly spaced.
const LLOYD_STEPS: usize = 40;
/// The even mesh is the best of these.
const EVEN_MESHES: [Pattern; 3] = [Pattern::Square, Pattern::Hexagonal, Pattern::Voronoi];
/// A misprint's diameter is off by this fraction.
const MISPRINT: f64 = 0.1;
/// Past this many faces, spacing them evenly would take longer than designing them.
const MOST_EVEN_FACES: usize = 10_000;
/// Past this many mesh points, a field is too slow to solve six times more.
const MOST_POINTS: usize = 200_000;
/// About how many times as much a point costs in a slab thicker than its channels.
const THICK_COST: usize = 3;
/// The same for each layer of a stack, which has no mirror image to save half the work.
const LAYER_COST: usize = 2 * THICK_COST;

/// What a design is measured against.
///
/// ```
/// use perfuse_core::{Chip, Outline, PortRequest, Section, Seeding, Tube, seed_network};
/// use perfuse_fab::{Comparisons, Printer, Evaluation};
///
/// let square = Outline::rectangle(30.0, 30.0)?;
/// let chip = Chip::new(square.clone(), square, Tube { diameter: 1.0, section: Section::Round });
/// let network = seed_network(&chip, &PortRequest::far_apart(&chip, 1.0), Seeding::new(9, 1))?;
///
/// let compared = Comparisons::of(Evaluation::of(&chip, &network, None)?, None, &Printer::default())?;
/// let [narrow, wide] = compared.misprints.map(|evaluation| evaluation.metrics.pressure_drop);
/// assert!((narrow / wide - (1.1_f64 / 0.9).powi(4)).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparisons {
    /// The design itself.
    pub design: Evaluation,
    /// The network that it was made from, if there was one.
    pub start: Option<Evaluation>,
    /// The chip that it was designed to improve on, if there was one. The caller supplies it.
    pub original: Option<Evaluation>,
    /// The same chip with a mesh of even cells, printable and no longer; or why there is none.
    pub even: Result<Evaluation, String>,
    /// Its pattern: whichever of a grid, a honeycomb and evened Voronoi cells feeds the gel best.
    pub even_pattern: Pattern,
    /// The same with the better of two ladders, whose rungs run along and across the chip.
    pub ladder: Result<Evaluation, String>,
    /// The worst point of the ideal network of its length, if the design has an oxygen field. See
    /// [`Estimate`](crate::Estimate).
    pub ideal: Option<f64>,
    /// The design's oxygen with still medium in its channels, unless it was left out.
    pub pump_off: Option<Result<Field, FieldError>>,
    /// The design with channels 10% narrower and 10% wider, at the same flow or pressure, and with the same
    /// needles and the same cells. Where the slab's thickness has to change with the channels, its
    /// demand and diffusivity times that thickness are kept.
    pub misprints: [Evaluation; 2],
}

impl Comparisons {
    /// Measures the alternatives to `design`. They have oxygen fields if it has one, unless that is
    /// very large.
    pub fn of(
        design: Evaluation,
        start: Option<&Network>,
        printer: &Printer,
    ) -> Result<Self, Singular> {
        Self::of_monitored(design, start, printer, &())
    }

    /// The same, with a `monitor` that can cancel it. What was not finished then holds an error.
    pub fn of_monitored(
        design: Evaluation,
        start: Option<&Network>,
        printer: &Printer,
        monitor: &(dyn Monitor + Sync),
    ) -> Result<Self, Singular> {
        let (chip, network) = (&design.chip, &design.network);
        let (others, coarse) = (Alternatives::of(&design, monitor), Settings::coarse());
        let (solves, control) = (others.solves, |patterns| others.control(patterns, printer));
        let meshes = if solves { &EVEN_MESHES[..] } else { &[Pattern::Voronoi] };
        let controls = || rayon::join(|| control(meshes), || control(&[Pattern::Ladder]));
        let pump_off = || {
            let mut still = coarse;
            still.pump = false;
            solves.then(|| Field::solve_monitored(chip, network, still, monitor))
        };
        let start = || start.map(|start| others.evaluate(chip, start, coarse)).transpose();
        let misprint = |factor: f64| {
            let misprint = misprinted(chip, network.graph(), factor);
            others.evaluate(&misprint, &network.with_widths_scaled(factor), coarse)
        };
        let (((even, ladder), pump_off), (start, (narrow, wide))) = rayon::join(
            || rayon::join(controls, pump_off),
            || {
                rayon::join(start, || {
                    rayon::join(|| misprint(1.0 - MISPRINT), || misprint(1.0 + MISPRINT))
                })
            },
        );
        let even_pattern = even.as_ref().map_or(Pattern::Voronoi, |own| own.0);
        let (even, ladder) = (even.map(|own| own.1), ladder.map(|own| own.1));
        let ideal =
            design.field().map(|_| control_problem(&design, Pattern::Lanes, printer).ideal());
        let ideal = ideal.transpose()?.map(|ideal| ideal.worst_point(design.metrics.length));
        Ok(Self {
            start: start?,
            original: None,
            even,
            even_pattern,
            ladder,
            ideal,
            pump_off,
            misprints: [narrow?, wide?],
            design,
        })
    }

    /// Their [`ladder`](Self::ladder) alone.
    #[doc(hidden)]
    pub fn ladder_for(
        design: &Evaluation,
        printer: &Printer,
        monitor: &(dyn Monitor + Sync),
    ) -> Result<Evaluation, String> {
        Alternatives::of(design, monitor).control(&[Pattern::Ladder], printer).map(|own| own.1)
    }

    /// The budget of the two control chips in mm: the design's length, as a user would type it.
    #[doc(hidden)]
    pub fn control_length(design: &Evaluation) -> f64 {
        significant(design.metrics.length, 4, f64::ceil)
    }

    /// Their seeding, but for the pattern.
    #[doc(hidden)]
    pub fn control_seeding() -> Seeding {
        let mut seeding = Seeding::default();
        seeding.relax = LLOYD_STEPS;
        seeding
    }
}

/// Measures other chips as a design was measured.
struct Alternatives<'a> {
    design: &'a Evaluation,
    monitor: &'a (dyn Monitor + Sync),
    /// Whether they get oxygen fields.
    solves: bool,
    /// The needle that any port without one of its own was given.
    needle: Option<Needle>,
}

impl<'a> Alternatives<'a> {
    fn of(design: &'a Evaluation, monitor: &'a (dyn Monitor + Sync)) -> Self {
        let (chip, graph) = (&design.chip, design.network.graph());
        let cost = match chip.layers() {
            1 if is_thin(chip, graph) => 1,
            1 => THICK_COST,
            layers => layers * LAYER_COST,
        };
        let solves = design.field().is_some_and(|field| field.points().len() * cost <= MOST_POINTS);
        let mut needles = graph.ports().iter().zip(&design.bench.needles);
        let needle = needles.find(|(port, _)| port.needle.is_none()).map(|(_, &needle)| needle);
        Self { design, monitor, solves, needle }
    }

    fn evaluate(
        &self,
        chip: &Chip,
        network: &Network,
        settings: Settings,
    ) -> Result<Evaluation, Singular> {
        let network = &driven(chip, network, self.needle)?;
        let solve = || Field::solve_monitored(chip, network, settings, self.monitor);
        Ok(Evaluation {
            oxygen: self.solves.then(solve),
            ..Evaluation::of(chip, network, self.needle)?
        })
    }

    /// The best control chip of `patterns`.
    fn control(
        &self,
        patterns: &[Pattern],
        printer: &Printer,
    ) -> Result<(Pattern, Evaluation), String> {
        let (pattern, control) = control_solution(self.design, patterns, printer, self.monitor)?;
        // The control chips are solved on a design's first mesh, and the rest on a coarser one.
        // Refining each would take most of a run's time.
        let (mut chip, mut unrefined) = (self.design.chip.clone(), Settings::default());
        (chip.stack, unrefined.is_rough) = (control.stack, true);
        let evaluated = self.evaluate(&chip, &control.outcome.network, unrefined);
        evaluated.map(|own| (pattern, own)).map_err(|cause| cause.to_string())
    }
}

fn is_thin(chip: &Chip, graph: &Graph) -> bool {
    chip.thickness() <= chip.deepest(graph)
}

/// `chip` with its diameter, and any depth, risers and leads, multiplied by `factor`. Where the
/// channels fill the slab's depth, its thickness changes with them. Demand and diffusivity are then
/// divided by that change, so that the number of cells and the slab's conductance stay the same.
pub fn misprinted(chip: &Chip, graph: &Graph, factor: f64) -> Chip {
    let mut misprint = chip.clone();
    misprint.tube.diameter *= factor;
    misprint.depth = chip.depth.map(|depth| depth * factor);
    if let Some(stack) = &mut misprint.stack {
        stack.riser *= factor;
        stack.lead *= factor;
    }
    let deepest = (factor * chip.deepest(graph)).max(misprint.cross_section().height);
    misprint.tissue.thickness =
        Some(if is_thin(chip, graph) { deepest } else { chip.thickness().max(deepest) });
    let swelling = misprint.thickness() / chip.thickness();
    misprint.scale_demand(swelling.recip());
    misprint.tissue.diffusivity /= swelling;
    misprint
}

/// The chip of `design` with this `pattern` and its length, moved only as the printer demands.
fn control_problem(design: &Evaluation, pattern: Pattern, printer: &Printer) -> Problem {
    let length = Comparisons::control_length(design);
    let mut problem = Problem::like(&design.chip, design.network.graph(), printer, length);
    (problem.chip.perfusion.min_shear, problem.chip.perfusion.max_shear) = (None, None);
    problem.seeding = Comparisons::control_seeding();
    (problem.seeding.pattern, problem.equalizing.method) = (pattern, Method::None);
    problem
}

/// The best fed of `patterns`, among those that keep the printer's rules if any does.
fn control_solution(
    design: &Evaluation,
    patterns: &[Pattern],
    printer: &Printer,
    monitor: &dyn Monitor,
) -> Result<(Pattern, Solution), String> {
    if design.metrics.faces.len() > MOST_EVEN_FACES {
        return Err(format!("it is left out above {MOST_EVEN_FACES} faces, to save time"));
    }
    let ranked = |&pattern: &Pattern| {
        let solved =
            design_monitored(&control_problem(design, pattern, printer), &CancelOnly(monitor));
        let solution = solved.map_err(|cause| cause.to_string())?;
        let merit =
            || rough_merit(&solution.chip(&design.chip), &solution.outcome.network, monitor);
        let worst = if patterns.len() > 1 { merit() } else { 0.0 };
        Ok::<_, String>((!solution.is_curable(), worst, pattern, solution))
    };
    let mut all = successes(patterns.iter().map(ranked).collect())?;
    all.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let (.., pattern, solution) = all.swap_remove(0);
    Ok((pattern, solution))
}

#[cfg(test)]
mod tests {
    use perfuse_core::{Outline, PortRequest, Section, Tube, seed_network};

    use super::*;

    fn compared(thickness: Option<f64>) -> Comparisons {
        let square = Outline::rectangle(24.0, 24.0).unwrap();
        let tube = Tube { diameter: 1.0, section: Section::Round };
        let mut chip = Chip::new(square.clone(), square, tube);
        chip.tissue.thickness = thickness;
        let ports = PortRequest::far_apart(&chip, 1.0);
        let network = seed_network(&chip, &ports, Seeding::new(9, 1)).unwrap();
        let mut evaluation = Evaluation::of(&chip, &network, None).unwrap();
        evaluation.oxygen = Some(Field::solve(&chip, &network));
        Comparisons::of(evaluation, None, &Printer::default()).unwrap()
    }

    #[test]
    fn a_misprint_keeps_its_needles_and_cells_and_a_wider_one_feeds_them_better() {
        for thickness in [None, Some(2.0)] {
            let Comparisons { design, misprints: [narrow, wide], .. } = compared(thickness);
            let cells = |evaluation: &Evaluation| {
                evaluation.chip.tissue.demand * evaluation.chip.thickness()
            };
            for misprint in [&narrow, &wide] {
                assert_eq!(misprint.bench.needles, design.bench.needles);
                assert!((cells(misprint) / cells(&design) - 1.0).abs() < 1e-12);
            }
            let all = [narrow, design, wide];
            let worst = all.each_ref().map(|evaluation| evaluation.field().unwrap().min());
            assert!(worst[0] < worst[1] && worst[1] < worst[2], "{worst:?}");
            assert!(all.is_sorted_by_key(Evaluation::uptake));
        }
    }

    #[test]
    fn the_even_chip_has_the_same_length_and_ports_and_a_sealed_chip_needs_its_pump() {
        let Comparisons { design, even, pump_off, .. } = compared(None);
        let even = even.unwrap();
        let spread = |evaluation: &Evaluation| {
            perfuse_core::variation(
                &evaluation.metrics.faces.iter().map(|f| f.area).collect::<Vec<_>>(),
            )
        };
        assert!((0.9..1.001).contains(&(even.metrics.length / design.metrics.length)));
        assert_eq!(even.network.graph().port_requests(), design.network.graph().port_requests());
        assert!(spread(&even) < spread(&design) / 2.0);
        assert!(pump_off.unwrap().unwrap().hypoxic_fraction() > 0.999);
    }
}
