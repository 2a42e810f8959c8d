//! Designs for the worst point of the gel, and for the fewest faces.

use perfuse_core::oxygen::Field;
use perfuse_core::{Chip, Outline, PortRequest, Section, Seeding, Tube};
use perfuse_fab::{Advice, Limits, Method, Objective, Problem, Solution, advise, design, repair};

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
    assert!(repaired.is_sound() && worst(&repaired) < 0.12, "{}", worst(&repaired));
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
