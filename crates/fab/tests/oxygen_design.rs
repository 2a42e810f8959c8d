//! Designs for the worst point of the gel: to a number of faces or a length, and within a window of
//! shear.

use perfuse_core::oxygen::{Field, Verdict};
use perfuse_core::{Chip, Outline, Pattern, PortRequest, Section, Seeding, Tube};
use perfuse_fab::{
    Advice, DesignError, Estimate, Length, Limits, Method, Objective, Problem, Prospect, Solution,
    advise, design, repair,
};

/// A 30 mm square with its ring on its outline.
fn problem(faces: usize) -> Problem {
    let square = Outline::rectangle(30.0, 30.0).unwrap();
    let mut chip =
        Chip::new(square.clone(), square, Tube { diameter: 0.5, section: Section::Round });
    chip.tissue.demand = 1.6e-6;
    let ports = PortRequest::far_apart(&chip, 0.3);
    let mut problem = Problem::new(chip, ports, Seeding::new(faces, 1));
    problem.printer.limits = Limits::new(1.0, 30.0, 0.5);
    problem.equalizing.objective = Objective::Oxygen;
    problem
}

fn designed(problem: &Problem) -> Solution {
    design(problem, &mut |_| {}).unwrap()
}

fn worst(designed: &Solution) -> f64 {
    designed.oxygen.as_ref().unwrap().min()
}

#[test]
fn the_objective_feeds_a_gel_that_an_even_network_starves() {
    let mut problem = problem(6);
    let best = designed(&problem);
    assert!(best.is_sound() && worst(&best) > 0.15, "{}", worst(&best));
    assert_eq!(best.outcome.network.faces().len(), 6);

    (problem.seeding.relax, problem.equalizing.method) = (40, Method::None);
    let even = designed(&problem);
    assert!(even.oxygen.as_ref().unwrap().hypoxic_fraction() > 0.0);

    let graph = even.outcome.network.graph();
    problem.equalizing.method = Method::Constrained;
    let (repaired, _) =
        repair(&problem.chip, graph, &problem.printer, problem.equalizing, &mut |_| {}).unwrap();
    assert!(repaired.is_sound() && worst(&repaired) < 0.12, "{}", worst(&repaired),);
}

#[test]
fn sizing_finds_a_count_that_is_fed_where_one_fewer_is_not() {
    let mut problem = problem(1);
    problem.fewest_faces = true;
    let sized = designed(&problem);
    let faces = sized.outcome.network.faces().len();
    assert!(sized.is_sound() && faces <= 6, "{faces} faces");
    assert!(Field::solve(&problem.chip, &sized.outcome.network).unwrap().is_fed());

    (problem.fewest_faces, problem.seeding.faces) = (false, faces - 1);
    let fewer = designed(&problem);
    assert!(!fewer.is_sound() || fewer.starts > 1);
}

#[test]
fn a_gel_that_no_network_feeds_is_told_what_it_would_take() {
    let mut problem = problem(1);
    problem.fewest_faces = true;
    problem.printer.limits.min_length = 3.0;
    problem.ports = PortRequest::far_apart(&problem.chip, 0.04);
    let missed = designed(&problem);
    assert!(!missed.on_target && missed.oxygen.as_ref().unwrap().hypoxic_fraction() > 0.1);
    // The cells would take all the oxygen in about 0.08 mm³/s.
    let advice = advise(&problem, &missed);
    assert!(
        matches!(advice, Some(Advice::Flow(flow)) if (0.06..0.3).contains(&flow)),
        "{advice:?}"
    );
}

/// A 24 × 14 mm slab, 1.5 mm thick, with this `length` of channel from the pattern `auto`.
fn slab(length: Length) -> Problem {
    let (outline, limits) = (Outline::rectangle(24.0, 14.0).unwrap(), Limits::new(1.0, 30.0, 0.4));
    let rings = outline.rings(1.0, limits.ring_room(0.4)).unwrap();
    let mut chip = Chip::new(outline, rings, Tube { diameter: 0.4, section: Section::Round });
    (chip.tissue.thickness, chip.tissue.demand) = (Some(1.5), 2.5e-6);
    let ports = PortRequest::far_apart(&chip, 0.8);
    let mut problem = Problem::new(chip, ports, Seeding::default());
    (problem.printer.limits, problem.equalizing.objective) = (limits, Objective::Oxygen);
    (problem.seeding.pattern, problem.length) = (Pattern::Auto, Some(length));
    problem
}

#[test]
fn at_one_length_a_design_beats_the_ladder_and_a_free_inset_beats_both() {
    let mut problem = slab(Length::AtMost(180.0));
    let (ideal, fixed) = (Estimate::of(&problem).unwrap().worst_point, designed(&problem));
    problem.free_inset = true;
    let free = designed(&problem);
    (problem.free_inset, problem.seeding.pattern) = (false, Pattern::Ladder);
    problem.equalizing.method = Method::None;
    let ladder = designed(&problem);
    for solution in [&ladder, &fixed, &free] {
        assert!(solution.is_sound() && (160.0..=180.0).contains(&solution.metrics.length));
    }
    let all = [worst(&ladder), worst(&fixed), worst(&free), ideal];
    assert!(all[0] + 0.015 < all[1] && all.is_sorted() && all[2] > 0.85 * ideal, "{all:?}");
    assert_eq!(free.rings.bounds().min.x, free.inset.unwrap());
    assert!(free.inset.unwrap() < 1.0 && fixed.inset.is_none());
}

#[test]
fn the_least_length_leaves_an_ample_margin_where_a_tenth_less_does_not() {
    let least = designed(&slab(Length::Least));
    let verdict = |solution: &Solution| solution.oxygen.as_ref().unwrap().verdict();
    assert!(least.is_sound() && verdict(&least) == Verdict::Fed);
    assert!(verdict(&designed(&slab(Length::AtMost(0.9 * least.metrics.length)))) < Verdict::Fed);
}

#[test]
fn a_window_of_shear_is_held_on_both_sides() {
    let mut problem = slab(Length::AtMost(180.0));
    let [least, most] = designed(&problem).metrics.wall_shear;
    let window = [0.012, 0.042];
    assert!(least < window[0] && most > window[1], "{least} to {most} Pa without it");
    [problem.chip.perfusion.min_shear, problem.chip.perfusion.max_shear] = window.map(Some);
    let held = designed(&problem);
    let [least, most] = held.metrics.wall_shear;
    assert!(held.is_sound() && least >= window[0] && most <= window[1], "{least} to {most} Pa");
}

#[test]
fn what_cannot_be_had_is_refused_with_a_figure_that_can() {
    let mut problem = slab(Length::AtMost(50.0));
    assert_eq!(problem.check(), Err(DesignError::TooShort { asked: 50.0, least: 68.0 }));
    problem.length = Some(Length::AtMost(68.0));
    assert!(!designed(&problem).is_too_long);

    let mut problem = slab(Length::AtMost(150.0));
    problem.chip.perfusion.min_shear = Some(1.0);
    let Err(DesignError::MinShear { reachable, .. }) = problem.check() else { panic!() };
    problem.chip.perfusion.min_shear = Some(reachable);
    assert!(designed(&problem).is_sound());

    (problem.chip.perfusion.min_shear, problem.chip.perfusion.max_shear) = (None, Some(1e-3));
    let Err(DesignError::MaxShear { reachable, .. }) = problem.check() else { panic!() };
    problem.chip.perfusion.max_shear = Some(reachable);
    assert!(designed(&problem).is_sound());
}

#[test]
fn a_chip_that_has_just_become_hopeless_starves_sealed_or_open() {
    for (top, flow) in [(0.0, 0.8), (0.0, 0.1), (3e-3, 0.1)] {
        let mut problem = slab(Length::AtMost(150.0));
        (problem.chip.tissue.top, problem.ports) =
            (top, PortRequest::far_apart(&problem.chip, flow));
        problem.chip.tissue.demand = 3e-7;
        while Estimate::of(&problem).unwrap().prospect > Prospect::Hopeless {
            problem.chip.tissue.demand *= 1.1;
        }
        problem.seeding.pattern = Pattern::Lanes;
        let hypoxic = designed(&problem).oxygen.unwrap().hypoxic_fraction();
        assert!(hypoxic > 0.05, "top {top}, flow {flow}: {hypoxic}");
    }
}
