//! Rings, ports and patterns on awkward outlines.

use std::f64::consts::TAU;

use perfuse_core::geometry::perimeter;
use perfuse_core::{
    Chip, Named, Network, Outline, Pattern, Point, PortError, PortRequest, RingError, Section,
    SeedError, Seeding, SegmentIndex, Tube, seed_network,
};
use perfuse_fab::{DesignError, Length, Limits, Method, Objective, Problem, design};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const TUBE: Tube = Tube { diameter: 0.5, section: Section::Round };
const FLOW: f64 = 20.0;

fn limits() -> Limits {
    Limits::new(1.5, 30.0, 0.5)
}

fn points(pairs: &[(f64, f64)]) -> Vec<Point> {
    pairs.iter().map(|&(x, y)| Point::new(x, y)).collect()
}

/// Points at even angles around `(x, y)`, at these distances from it.
fn around(x: f64, y: f64, radii: &[f64]) -> Vec<Point> {
    let point = |(i, radius): (usize, &f64)| {
        let (sin, cos) = (TAU * i as f64 / radii.len() as f64).sin_cos();
        Point::new(x + radius * cos, y + radius * sin)
    };
    radii.iter().enumerate().map(point).collect()
}

/// 40 × 30 mm, with round holes given by centre and radius.
fn plate(holes: &[(f64, f64, f64)]) -> Outline {
    let holes = holes.iter().map(|&(x, y, radius)| around(x, y, &[radius; 32])).collect();
    Outline::new(Outline::rectangle(40.0, 30.0).unwrap().outer().to_vec(), holes).unwrap()
}

/// The plate with these points in its top side, from right to left.
fn notched(top: &[(f64, f64)]) -> Outline {
    let corners = [&[(0.0, 30.0), (0.0, 0.0), (40.0, 0.0), (40.0, 30.0)], top].concat();
    Outline::new(points(&corners), Vec::new()).unwrap()
}

fn problem(outline: Outline, inset: f64, faces: usize) -> Result<Problem, RingError> {
    let rings = outline.rings(inset, limits().ring_room(TUBE.diameter))?;
    let chip = Chip::new(outline, rings, TUBE);
    let ports = PortRequest::far_apart(&chip, FLOW);
    let mut problem = Problem::new(chip, ports, Seeding::new(faces, 1));
    (problem.printer.limits, problem.seeding.relax) = (limits(), 2);
    Ok(problem)
}

#[track_caller]
fn assert_sound(problem: &Problem) {
    let designed = design(problem, &mut |_| {}).unwrap();
    assert!(designed.is_sound(), "cv {}, {:?}", designed.metrics.cv, designed.findings.violations);
    assert_eq!(designed.metrics.faces.len(), problem.seeding.faces);
}

#[test]
fn a_rectangle_s_ring_has_exactly_its_corners_and_the_default_ports() {
    for inset in [0.0, 0.3, 1.5] {
        let problem = problem(plate(&[]), inset, 10).unwrap();
        let (right, top) = (40.0 - inset, 30.0 - inset);
        let corners = points(&[(inset, inset), (right, inset), (right, top), (inset, top)]);
        assert_eq!(problem.chip.rings.outer(), corners);
        let designed = design(&problem, &mut |_| {}).unwrap();
        let graph = designed.outcome.network.graph();
        assert!(corners.iter().all(|corner| graph.nodes().contains(corner)));
        let ports: Vec<Point> = graph.ports().iter().map(|port| graph.point(port.node)).collect();
        assert_eq!(ports, [corners[0], corners[2]]);
    }
}

#[test]
fn a_hole_s_ring_merges_with_the_rim_s_exactly_when_the_wall_between_is_too_thin() {
    for (gap, holes) in [(0.1, 0), (0.6, 0), (0.95, 0), (1.2, 1)] {
        let problem = problem(plate(&[(20.0, 3.0 + gap, 1.0)]), 1.0, 20).unwrap();
        assert_eq!(problem.chip.rings.holes().len(), holes, "{gap} mm between the rings");
        assert_sound(&problem);
    }
}

#[test]
fn rings_keep_away_from_pinholes_slits_and_sharp_notches() {
    let pinhole = problem(plate(&[(20.0, 15.0, 0.1)]), 0.0, 20).unwrap();
    assert!(perimeter(&pinhole.chip.rings.holes()[0]) > 3.0 * limits().min_length);
    assert_sound(&pinhole);
    for outline in [
        plate(&[(20.0, 15.0, 0.15), (21.1, 16.1, 0.4)]),
        notched(&[(20.2, 30.0), (20.2, 18.0), (20.0, 18.0), (20.0, 30.0)]),
        notched(&[(21.0, 30.0), (20.0, 15.0), (19.0, 30.0)]),
    ] {
        for inset in [0.0, 0.3] {
            assert_sound(&problem(outline.clone(), inset, 20).unwrap());
        }
    }
}

#[test]
fn the_mouth_of_a_hole_merged_with_the_rim_leaves_a_wall() {
    for y in [0.5, 0.7, 0.9, 1.1, 1.3, 1.5] {
        let rings = problem(plate(&[(20.0, y, 0.15)]), 0.0, 1).unwrap().chip.rings;
        let [left, right] = [-1.0, 1.0].map(|side| {
            let is_lip = |p: &&Point| p.y < y && (p.x - 20.0) * side > 0.0;
            rings.outer().iter().filter(is_lip).map(|p| (p.x - 20.0).abs()).fold(20.0, f64::min)
        });
        assert!(rings.holes().is_empty() && left + right >= 1.0, "{y}: {left} + {right}");
    }
}

#[test]
fn a_neck_that_the_inset_closes_is_named() {
    let outline = notched(&[(22.0, 30.0), (22.0, 2.5), (18.0, 2.5), (18.0, 30.0)]);
    let Err(RingError::Cut { pieces: 2, at, .. }) = problem(outline, 1.0, 10) else { panic!() };
    assert!((at - Point::new(20.0, 1.5)).norm() < 2.0, "{at}");
}

#[test]
fn an_arm_too_thin_for_the_ring_is_found() {
    let room = limits().ring_room(TUBE.diameter);
    let left_out =
        |outline: Outline| outline.left_out(&outline.rings(1.0, room).unwrap(), 1.0, room);
    assert_eq!(left_out(plate(&[(3.0, 3.0, 1.0)])), None);
    let arm = notched(&[(21.0, 30.0), (21.0, 50.0), (19.0, 50.0), (19.0, 30.0)]);
    let (at, area) = left_out(arm).unwrap();
    assert!(at.y > 31.0 && (area - 38.0).abs() < 1.5, "{area} mm² at {at}");
}

fn with_ports(mut problem: Problem, at: [(f64, f64); 2]) -> Problem {
    problem.ports =
        points(&at).into_iter().zip([FLOW, -FLOW]).map(|(p, q)| PortRequest::new(p, q)).collect();
    problem
}

fn port_error(problem: &Problem) -> Option<PortError> {
    match design(problem, &mut |_| {}) {
        Err(DesignError::Seed(SeedError::Port(error))) => Some(error),
        other => other.map(|_| None).unwrap(),
    }
}

#[test]
fn ports_that_no_network_can_serve_are_refused_with_their_place() {
    let mut plain = problem(plate(&[]), 1.0, 4).unwrap();
    plain.equalizing.method = Method::None;
    let second_at = |x, y| port_error(&with_ports(plain.clone(), [(10.0, 0.0), (x, y)]));
    assert!(matches!(second_at(10.0, 5.0), Some(PortError::OffOutline { number: 2, .. })));
    assert!(matches!(second_at(10.3, 0.0), Some(PortError::Together { first: 1, second: 2, .. })));
    let message = second_at(11.4, 0.0).unwrap().to_string();
    assert!(message.contains("port 2") && message.contains("min_length at (10.70, 1.00)"));
    assert_eq!(second_at(11.6, 0.0), None);
}

#[test]
fn a_lead_may_not_cross_even_a_small_hole() {
    let mut problem = problem(plate(&[]), 8.0, 4).unwrap();
    problem.chip.outline = plate(&[(20.0, 0.6, 0.3), (0.6, 8.0, 0.3)]);
    let blocked = port_error(&with_ports(problem.clone(), [(20.0, 0.0), (20.0, 30.0)]));
    assert_eq!(blocked, Some(PortError::Blocked { number: 1, ring: Point::new(20.0, 8.0) }));
    problem.ports = PortRequest::far_apart(&problem.chip, FLOW);
    assert_eq!(port_error(&problem), None);
}

#[test]
fn a_port_on_a_curved_outline_without_an_inset_has_no_lead() {
    let problem =
        problem(Outline::new(around(0.0, 0.0, &[15.0; 300]), Vec::new()).unwrap(), 0.0, 6);
    let problem = with_ports(problem.unwrap(), [(0.3, 15.05), (0.0, -15.0)]);
    let network = seed_network(&problem.chip, &problem.ports, problem.seeding).unwrap();
    assert_eq!(network.graph().leads().count(), 0);
}

#[test]
fn every_mesh_tiles_the_rings_with_the_faces_asked_for() {
    let star = Outline::new(around(0.0, 0.0, &[25.0, 14.0].repeat(5)), Vec::new()).unwrap();
    for outline in [plate(&[]), plate(&[(12.0, 15.0, 4.0)]), star] {
        let Problem { chip, ports, mut seeding, .. } = problem(outline, 1.0, 1).unwrap();
        for (&(pattern, name), faces) in Pattern::NAMES
            .iter()
            .filter(|own| own.0.is_mesh())
            .flat_map(|p| [4, 25, 120].map(|n| (p, n)))
        {
            (seeding.pattern, seeding.faces) = (pattern, faces);
            let graph = seed_network(&chip, &ports, seeding).unwrap().graph().clone();
            let network = Network::new(graph, Some(&chip.rings)).unwrap();
            let is_regular = matches!(pattern, Pattern::Square | Pattern::Hexagonal);
            let (found, play) = (network.faces().len(), if is_regular { 1 + faces / 6 } else { 0 });
            assert!(found.abs_diff(faces) <= play, "{name}: {found} faces for {faces}");
            assert_eq!(network.loops().len() - found, chip.rings.holes().len());
            let area: f64 = network.faces().iter().map(|face| face.area).sum();
            assert!((area / chip.rings.area() - 1.0).abs() < 1e-9, "{name}");
        }
    }
}

#[test]
fn ladders_and_lanes_tile_the_rings_with_about_the_faces_asked_for() {
    let star = Outline::new(around(0.0, 0.0, &[25.0, 14.0].repeat(5)), Vec::new()).unwrap();
    for outline in [plate(&[]), plate(&[(12.0, 15.0, 4.0)]), star] {
        let Problem { chip, ports, mut seeding, .. } = problem(outline, 1.0, 1).unwrap();
        for pattern in [Pattern::Ladder, Pattern::Lanes] {
            (seeding.pattern, seeding.faces) = (pattern, 12);
            let network = seed_network(&chip, &ports, seeding).unwrap();
            assert!(
                (10..=12).contains(&network.faces().len()),
                "{pattern:?}: {}",
                network.faces().len()
            );
            let area: f64 = network.faces().iter().map(|face| face.area).sum();
            assert!((area / chip.rings.area() - 1.0).abs() < 1e-9, "{pattern:?}");
        }
    }
}

#[test]
fn lanes_keep_the_rules_and_their_budget_around_holes_and_notches() {
    let notch = notched(&[(24.0, 30.0), (24.0, 14.0), (16.0, 14.0), (16.0, 30.0)]);
    for outline in [plate(&[(12.0, 15.0, 4.0), (29.0, 12.0, 2.0)]), notch] {
        let mut problem = problem(outline, 1.0, 1).unwrap();
        (problem.seeding.pattern, problem.length) = (Pattern::Lanes, Some(Length::AtMost(330.0)));
        problem.equalizing.objective = Objective::Oxygen;
        let designed = design(&problem, &mut |_| {}).unwrap();
        assert!(designed.is_sound(), "{:?}", designed.findings.violations);
        assert!((310.0..=330.0).contains(&designed.metrics.length), "{}", designed.metrics.length);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_concave_outline_gives_a_sound_design_or_the_place_that_is_too_narrow(
        radii in prop::collection::vec(11.0..30.0, 5..14),
        hole in prop::option::of((-3.0..3.0, -3.0..3.0, 0.1..3.0)),
        inset in prop::sample::select(vec![0.0, 0.5, 1.0, 2.0]),
        faces in 12..30_usize,
    ) {
        let holes = hole.iter().map(|&(x, y, radius)| around(x, y, &[radius; 24])).collect();
        let outline = Outline::new(around(0.0, 0.0, &radii), holes).unwrap();
        match problem(outline.clone(), inset, faces) {
            Ok(problem) => {
                let edge = SegmentIndex::new(outline.sides());
                let mut bends = problem.chip.rings.contours().iter().flatten();
                prop_assert!(bends.all(|&bend| edge.distance(bend) > inset - 0.01));
                assert_sound(&problem);
            }
            Err(error) => prop_assert!(matches!(error, RingError::Cut { .. }), "{error}"),
        }
    }
}
