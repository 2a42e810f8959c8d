//! The paper's local rule, from its five starting patterns.

use perfuse_core::ensemble::{growth_forces, regular_shape_parameter};
use perfuse_core::equalize::{Local, Outcome, Stop};
use perfuse_core::{
    Chip, Flow, Metrics, Named, Network, Outline, PaperLaw, Passage, Pattern, Point, PortRequest,
    RingRoom, Section, Seeding, SmallDecayLaw, Tube, UptakeLaw, seed_network,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const FLOW: f64 = 100.0 / 60.0;

fn chip(outline: Outline, inset: f64, diameter: f64) -> Chip {
    let rings = outline.rings(inset, RingRoom::new(diameter)).unwrap();
    Chip::new(outline, rings, Tube { diameter, section: Section::Round })
}

fn benchmark() -> Chip {
    chip(Outline::rectangle(100.0, 100.0).unwrap(), 0.0, 1.0)
}

/// A square, a disc, a concave outline and one with a hole.
fn chips() -> [Chip; 4] {
    let polygon = |points: &[[f64; 2]]| points.iter().map(|&p| Point::from(p)).collect();
    let elbow = polygon(&[[0., 0.], [80., 0.], [80., 30.], [35., 30.], [35., 70.], [0., 70.]]);
    let frame = polygon(&[[0., 0.], [80., 0.], [80., 60.], [0., 60.]]);
    let hole = polygon(&[[30., 22.], [46., 22.], [46., 36.], [30., 36.]]);
    [
        benchmark(),
        chip(Outline::circle(40.0).unwrap(), 1.5, 0.5),
        chip(Outline::new(elbow, Vec::new()).unwrap(), 2.0, 0.5),
        chip(Outline::new(frame, vec![hole]).unwrap(), 2.0, 0.5),
    ]
}

fn start(chip: &Chip, pattern: Pattern, faces: usize, seed: u64) -> Network {
    let mut seeding = Seeding::new(faces, seed);
    seeding.pattern = pattern;
    seed_network(chip, &PortRequest::far_apart(chip, FLOW), seeding).unwrap()
}

fn paper_law(chip: &Chip) -> PaperLaw {
    PaperLaw::new(&chip.tube, &chip.perfusion)
}

/// Checks `network` from its nodes and edges alone: planar, in one piece, and filling the rings.
fn assert_valid(chip: &Chip, network: &Network) {
    let checked = Network::new(network.graph().clone(), Some(&chip.rings)).unwrap();
    assert_eq!(checked.faces().len(), network.faces().len());
    let area: f64 = checked.faces().iter().map(|face| face.area).sum();
    assert!((area / chip.rings.area() - 1.0).abs() < 1e-4, "the faces cover {area} mm²");
    assert!(checked.graph().degrees().iter().all(|&degree| degree >= 2));
    assert_eq!(checked.graph().ports().len(), 2);
}

/// Runs `local`, and checks the network after every collapse and every tenth step.
fn run_checked(local: &Local, chip: &Chip, start: &Network) -> Outcome {
    let mut collapses = 0;
    let outcome = local.run(chip, start, &mut |progress| {
        if progress.rearrangements > collapses || progress.step % 10 == 0 {
            let (network, origins) = progress.snapshot().unwrap();
            assert_valid(chip, &network);
            assert!(origins.is_sorted_by(|a, b| a < b), "a face has appeared twice");
        }
        collapses = progress.rearrangements;
    });
    let outcome = outcome.unwrap();
    assert_valid(chip, &outcome.network);
    outcome
}

/// How many collapses random runs make with these thresholds, each of them checked.
fn checked_collapses(length: Option<f64>, angle: Option<f64>) -> usize {
    let config = Config {
        cases: 20,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let (chips, total) = (chips(), std::cell::Cell::new(0));
    let cases = (0..chips.len(), 0..Pattern::NAMES.len(), 12..45_usize, any::<u64>());
    let check = |(chip, pattern, faces, seed): (usize, usize, usize, u64)| {
        let (chip, pattern) = (&chips[chip], Pattern::NAMES[pattern].0);
        let law = paper_law(chip);
        let mut local = Local::new(&law, 0.05);
        (local.collapse_length, local.collapse_angle) = (length, angle);
        let outcome = run_checked(&local, chip, &start(chip, pattern, faces, seed));
        total.set(total.get() + outcome.rearrangements);
        Ok(())
    };
    TestRunner::new(config).run(&cases, check).unwrap();
    total.get()
}

#[test]
fn edge_collapses_leave_valid_networks() {
    assert!(checked_collapses(None, Some(0.0)) >= 50);
}

#[test]
fn angle_collapses_leave_valid_networks() {
    assert!(checked_collapses(Some(0.0), Some(20.0)) >= 50);
}

#[test]
fn both_kinds_together_leave_valid_networks() {
    assert!(checked_collapses(Some(4.0), Some(15.0)) >= 100);
}

#[test]
fn nothing_crosses_even_with_no_collapses() {
    assert_eq!(checked_collapses(Some(0.0), Some(0.0)), 0);
}

#[test]
fn every_mesh_equalizes_in_every_outline() {
    for chip in chips() {
        for &(pattern, name) in Pattern::NAMES.iter().filter(|own| own.0.is_mesh()) {
            let (start, law) = (start(&chip, pattern, 36, 1), paper_law(&chip));
            assert_valid(&chip, &start);
            assert!((30..=42).contains(&start.faces().len()), "{name}: {}", start.faces().len());
            let outcome = run_checked(&Local::new(&law, 0.01), &chip, &start);
            let cv = Metrics::of(&chip, &outcome.network).unwrap().cv;
            assert!(
                outcome.stop == Stop::Met && cv < 0.01,
                "{name}, {} mm²: {cv}",
                chip.rings.area()
            );
        }
    }
}

#[test]
fn thin_faces_settle_instead_of_rocking() {
    let chip = benchmark();
    for seed in [101, 103, 113, 1014] {
        let start = start(&chip, Pattern::Voronoi, 50, seed);
        let outcome = Local::new(&paper_law(&chip), 0.01).run(&chip, &start, &mut |_| {}).unwrap();
        assert_eq!(outcome.stop, Stop::Met, "seed {seed}");
    }
}

#[test]
fn a_square_grid_with_channels_at_rest_gives_finite_numbers() {
    // Fed at the middle of two sides, a grid of three rows is a mirror image of itself, so nothing
    // flows across its middle row.
    let chip = benchmark();
    let ports =
        [(0.0, FLOW), (100.0, -FLOW)].map(|(x, q)| PortRequest::new(Point::new(x, 50.0), q));
    let mut seeding = Seeding::new(9, 1);
    seeding.pattern = Pattern::Square;
    let grid = seed_network(&chip, &ports, seeding).unwrap();
    let flow = Flow::solve(grid.graph(), grid.channels()).unwrap();
    assert_eq!(flow.edge_flows().iter().filter(|flow| flow.abs() < 1e-9).count(), 2);
    let laws: [&dyn UptakeLaw; 2] =
        [&paper_law(&chip), &SmallDecayLaw::new(&chip.tube, &chip.perfusion)];
    for law in laws {
        let densities = Metrics::under(law, &chip, &grid).unwrap().densities();
        assert!(densities.iter().all(|density| density.is_finite() && *density > 0.0));
        let outcome =
            Local::new(law, 0.01).run(&chip, &grid, &mut |step| assert!(step.figure.is_finite()));
        assert_eq!(outcome.unwrap().stop, Stop::Met);
    }
}

#[test]
fn other_uptake_laws_equalize() {
    let chip = benchmark();
    let hyperbolic = |length: f64, flow: f64| {
        let surviving = flow / (flow + 1e-3 * length);
        Passage { surviving, absorbed: flow * (1.0 - surviving) }
    };
    let laws: [&dyn UptakeLaw; 2] = [&hyperbolic, &SmallDecayLaw::new(&chip.tube, &chip.perfusion)];
    for (law, seed) in laws.into_iter().flat_map(|law| [1, 2, 3].map(|seed| (law, seed))) {
        let outcome =
            run_checked(&Local::new(law, 0.01), &chip, &start(&chip, Pattern::Voronoi, 40, seed));
        assert!(Metrics::under(law, &chip, &outcome.network).unwrap().cv < 0.01);
        assert!(Metrics::of(&chip, &outcome.network).unwrap().cv > 0.01, "it used the paper's law");
    }
}

#[test]
fn the_papers_measures_match_their_definitions() {
    assert!((regular_shape_parameter(3) - 2.0 * 3_f64.powf(0.75)).abs() < 1e-12);
    assert!((regular_shape_parameter(4) - 4.0).abs() < 1e-12);

    let chip = benchmark();
    let grid = start(&chip, Pattern::Square, 4, 1);
    let metrics = Metrics::of(&chip, &grid).unwrap();
    let (densities, forces) = (metrics.densities(), growth_forces(&grid, &metrics));
    let mean = perfuse_core::mean(&densities);
    for (f, face) in metrics.faces.iter().enumerate() {
        let beside = metrics
            .faces
            .iter()
            .filter(|g| ((g.centroid - face.centroid).norm() - 50.0).abs() < 1e-6);
        let expected: f64 = beside.map(|g| (densities[f] - g.uptake_density) / mean * 50.0).sum();
        assert!(expected.abs() > 1e-3 && (forces[f] - expected).abs() < 1e-9);
    }
}
