//! Stacks: how many layers, where they lie, how they are joined, and their walls.

use perfuse_core::{
    Channels, Chip, Graph, NodeId, Outline, Pattern, Pipework, Point, Port, PortRequest, Section,
    Seeding, Stack, Tube,
};
use perfuse_fab::{
    DesignError, Limits, Method, Objective, Problem, Rule, SHARE_TOLERANCE, Solution, check_chip,
    design,
};

const WALL: f64 = 0.3;

/// A ladder in a 10 × 6 × 4.5 mm block, with its ring 0.4 mm from the edge.
fn problem(layers: usize) -> Problem {
    let outline = Outline::rectangle(10.0, 6.0).unwrap();
    let ring = [(0.4, 0.4), (9.6, 0.4), (9.6, 5.6), (0.4, 5.6)].map(|(x, y)| Point::new(x, y));
    let ring = Outline::new(ring.to_vec(), Vec::new()).unwrap();
    let mut chip = Chip::new(outline, ring, Tube { diameter: 0.4, section: Section::Round });
    (chip.tissue.thickness, chip.tissue.demand) = (Some(4.5), 1.4e-5);
    let ports =
        [(0.0, 3.0), (10.0, -3.0)].map(|(x, flow)| PortRequest::new(Point::new(x, 3.0), flow));
    let mut problem = Problem::new(chip, ports.to_vec(), Seeding::new(3, 1));
    problem.seeding.pattern = Pattern::Ladder;
    problem.printer.limits = Limits::new(0.8, 30.0, WALL);
    (problem.equalizing.method, problem.equalizing.objective) = (Method::None, Objective::Oxygen);
    problem.stacking.layers = layers;
    problem
}

fn designed(problem: &Problem) -> (Chip, Solution) {
    let solution = design(problem, &mut |_| {}).unwrap();
    (solution.chip(&problem.chip), solution)
}

#[test]
fn a_riser_is_the_least_that_shares_the_flow_and_stands_inside_the_gel() {
    let (mut chip, solution) = designed(&problem(5));
    let (graph, stack) = (solution.outcome.network.graph(), chip.stack.clone().unwrap());
    assert!(solution.is_sound());
    // At an even 0.9 mm apart, the outer layers would have too thin a wall.
    assert_eq!(stack.heights, [-1.75, -0.875, 0.0, 0.875, 1.75]);
    let error =
        |chip: &Chip| Pipework::solve(chip, graph, &Channels::of(graph)).unwrap().share_error();
    assert!(error(&chip) <= SHARE_TOLERANCE);
    chip.stack.as_mut().unwrap().riser -= 0.01;
    assert!(error(&chip) > SHARE_TOLERANCE);
    for at in graph.ports().iter().map(|port| graph.point(port.node)) {
        assert!(at.x.min(10.0 - at.x) >= stack.riser / 2.0 + WALL, "{at}");
    }
}

#[test]
fn the_fewest_layers_are_fed_and_one_fewer_is_not() {
    let mut fewest = problem(1);
    (fewest.stacking.fewest_layers, fewest.chip.tissue.demand) = (true, 2.5e-5);
    let (chip, solution) = designed(&fewest);
    assert!(chip.layers() > 2 && solution.oxygen.unwrap().is_fed(), "{}", chip.layers());
    let mut fewer = fewest.clone();
    fewer.stacking = fewest.stacking.with_layers(chip.layers() - 1);
    assert!(!designed(&fewer).1.oxygen.unwrap().is_fed());

    fewest.chip.tissue.demand = 1e-6;
    assert_eq!(designed(&fewest).0.stack, None);
}

#[test]
fn layers_move_away_from_an_open_surface_and_gain_by_it() {
    let mut open = problem(3);
    open.chip.tissue.top = 2e-2;
    let (chip, solution) = designed(&open);
    let heights = &chip.stack.as_ref().unwrap().heights;
    assert!(heights[0] < -1.55 && heights[2] < 1.0, "{heights:?}");
    let mut even = chip.clone();
    even.stack.as_mut().unwrap().heights = vec![-1.5, 0.0, 1.5];
    let even = perfuse_core::oxygen::Field::solve(&even, &solution.outcome.network).unwrap();
    assert!(solution.oxygen.unwrap().min() > even.min() + 0.05);
}

#[test]
fn more_layers_than_fit_are_refused_with_the_most_that_do() {
    // Six channels and seven walls are 4.5 mm.
    assert!(designed(&problem(6)).1.is_sound());
    for asked in [7, 1_000_000] {
        let error = design(&problem(asked), &mut |_| {}).err().unwrap();
        assert!(matches!(error, DesignError::TooManyLayers { most: 6, .. }), "{error}");
    }
}

/// The thickness of each wall that breaks the rule, in µm, in a block of 3 mm. It has a ring 1 mm
/// from its edge, with a riser at each side, and a rung `rung` mm from the left one.
fn thin_walls(heights: [f64; 2], riser: f64, rung: f64) -> Vec<f64> {
    let x = 1.0 + rung;
    let ring = [(1., 1.), (x, 1.), (9., 1.), (9., 3.), (9., 5.), (x, 5.), (1., 5.), (1., 3.)];
    let edges = (0..8).map(|i| [i, (i + 1) % 8]).chain([[1, 5]]).map(|ends| ends.map(NodeId));
    let ports = vec![Port::new(NodeId(7), 1.0), Port::new(NodeId(3), -1.0)];
    let graph = Graph::new(ring.map(|(x, y)| Point::new(x, y)).to_vec(), edges.collect(), ports);
    let (mut chip, mut printer) = (problem(2).chip, problem(2).printer);
    (chip.tissue.thickness, chip.stack) =
        (Some(3.0), Some(Stack::new(heights.to_vec(), riser, 0.3)));
    printer.limits = Limits::new(0.0, 0.0, WALL);
    let found = check_chip(&chip, &graph.unwrap(), &printer).violations;
    assert!(found.iter().all(|own| own.rule == Rule::MinWall));
    found.iter().map(|own| (1e3 * own.measured).round()).collect()
}

#[test]
fn min_wall_holds_between_layers_under_the_surfaces_and_around_risers() {
    for sound in [([-0.351, 0.351], 1.398, 4.0), ([-0.999, 0.999], 1.0, 1.002)] {
        assert_eq!(thin_walls(sound.0, sound.1, sound.2), [0.0; 0]);
    }
    assert_eq!(thin_walls([-0.34, 0.34], 1.0, 4.0), [280.0]);
    assert_eq!(thin_walls([-0.5, 1.03], 1.0, 4.0), [270.0]);
    assert_eq!(thin_walls([-1.04, 0.5], 1.0, 4.0), [260.0]);
    assert_eq!(thin_walls([-0.5, 0.5], 1.5, 4.0), [250.0; 2]);
    assert_eq!(thin_walls([-0.5, 0.5], 1.0, 0.94), [240.0]);
}
