//! What holds of every oxygen field, on ordinary chips and on absurd ones.

mod oxygen_support;

use oxygen_support::{Dice, grid, moved, network, settings, slab};
use perfuse_core::oxygen::{Field, FieldError, SoftMinimum};
use perfuse_core::{Graph, Point, Section, Vector};

fn assert_sound(field: &Field, ceiling: f64, case: u64) {
    let (min, mean) = (field.min(), field.mean());
    assert!(0.0 <= min && min <= mean && mean <= ceiling * 1.001, "case {case}: {min}, {mean}");
    assert!((0.0..=1.0 + 1e-9).contains(&field.hypoxic_fraction()), "case {case}");
    assert!(field.lowest().iter().all(|&c| min <= c + 1e-12 && c <= ceiling * 1.02), "case {case}");
}

#[test]
fn what_is_supplied_is_consumed() {
    // The last two have a sliver of gel between a wall and the outline.
    for case in (0..150).chain([1994, 2127]) {
        let (chip, network) = Dice::new(case).chip();
        let field = match Field::solve(&chip, &network) {
            Err(FieldError::NoGel) if chip.tube.diameter > 3.0 => continue,
            other => other.unwrap_or_else(|error| panic!("case {case}: {error}")),
        };
        assert_sound(&field, 1.0, case);
        let from_stream = network.graph().inflow() * (1.0 - field.outlet());
        for by_channels in [field.supplied_by_channels(), from_stream] {
            let supplied = by_channels + field.supplied_by_surfaces();
            assert!(
                (supplied - field.consumed()).abs() < 1e-5 * field.consumed() + 1e-12,
                "case {case}"
            );
        }
    }
}

#[test]
fn absurd_quantities_get_an_answer() {
    for case in (0..100).chain([399, 1225]) {
        let mut dice = Dice::new(case);
        let (mut chip, network) = dice.chip();
        let network =
            self::network(network.graph().with_flow_scaled(dice.decades(-12.0, 12.0)).unwrap());
        let (medium, gel) = (&mut chip.perfusion, &mut chip.tissue);
        (medium.concentration, medium.diffusivity) =
            (dice.decades(-12.0, 4.0), dice.decades(-9.0, 3.0));
        medium.wall_permeability = medium.wall_permeability.map(|_| dice.decades(-12.0, 6.0));
        (gel.diffusivity, gel.half_saturation) =
            (dice.decades(-9.0, 3.0), dice.decades(-12.0, 4.0));
        // Any demand whose reach is not so short that the test would be slow.
        let short = 10.0 * gel.diffusivity * (medium.concentration + gel.half_saturation);
        gel.demand = dice.decades(-20.0, 2.0).min(short).max(1e-20);
        gel.top = (gel.top * dice.decades(-9.0, 7.0)).min(1e6);
        let ambient = dice.pick(&[0.0, 1.0, 1e3]);
        gel.ambient = Some((ambient * medium.concentration).min(1e4));
        match Field::solve_with(&chip, &network, &settings(0.5, case % 4 > 0)) {
            Ok(field) => assert_sound(&field, ambient.max(1.0), case),
            Err(error) => assert_eq!(error, FieldError::NoGel, "case {case}"),
        }
    }
}

#[test]
fn a_sealed_chip_with_the_pump_off_has_no_oxygen() {
    let ring = network(grid(&[0.0, 12.0], &[0.0, 12.0], 1.0));
    let field = Field::solve_with(&slab(12.0, 12.0, 1.0), &ring, &settings(1.0, false)).unwrap();
    assert_eq!((field.mean(), field.hypoxic_fraction(), field.outlet()), (0.0, 1.0, 0.0));
}

#[test]
fn each_face_has_its_own_minimum_unless_it_is_filled() {
    let network = network(grid(&[0.0, 0.8, 4.0, 12.0], &[0.0, 12.0], 1.0));
    let field = Field::solve(&slab(12.0, 12.0, 1.0), &network).unwrap();
    let mut by_area: Vec<_> = network.faces().iter().zip(field.face_minima()).collect();
    by_area.sort_by(|a, b| a.0.area.total_cmp(&b.0.area));
    assert_eq!(*by_area[0].1, None);
    assert!(by_area[1].1.unwrap() > field.min() + 0.1);
    assert_eq!(*by_area[2].1, Some(field.min()));
}

#[test]
fn what_has_no_field_says_why() {
    let (chip, ring) = (slab(12.0, 12.0, 1.0), grid(&[0.0, 12.0], &[0.0, 12.0], 1.0));
    let closed = Graph::new(ring.nodes().to_vec(), ring.edges().to_vec(), Vec::new()).unwrap();
    assert_eq!(Field::solve(&chip, &network(closed)).unwrap_err(), FieldError::NoPorts);
    let ring = network(ring);
    let mut filled = slab(12.0, 12.0, 13.0);
    filled.tube.section = Section::Square;
    assert_eq!(Field::solve(&filled, &ring).unwrap_err(), FieldError::NoGel);
    let unset = Field::solve_with(&chip, &ring, &settings(f64::NAN, true));
    assert!(matches!(unset, Err(FieldError::OutOfRange(_))));

    let lines: Vec<f64> = (0..300).map(|i| 10.0 * f64::from(i)).collect();
    let vast = Field::solve(&slab(2990.0, 2990.0, 1.0), &network(grid(&lines, &lines, 1.0)));
    assert!(matches!(vast, Err(FieldError::TooLarge { .. })));
}

#[test]
fn the_gradient_matches_finite_differences() {
    let cases =
        [(0.5, 0.0, 0.0, 0.05), (0.5, 1.0, 1e-3, 0.2), (2.0, 0.7, 0.0, 0.3), (2.0, 0.0, 1e-3, 3.0)];
    for (case, (thickness, inset, top, flow)) in cases.into_iter().enumerate() {
        let mut chip = slab(12.0, 12.0, 0.5);
        (chip.tissue.thickness, chip.tissue.top, chip.tissue.demand) = (Some(thickness), top, 4e-6);
        let graph = Dice::new(case as u64).graph(inset, 1.0, flow);
        let soft = |graph: Graph| {
            SoftMinimum::solve(&chip, &network(graph), 30.0, &settings(1.0, true)).unwrap()
        };
        let gradient = soft(graph.clone()).gradient;
        let largest = gradient.iter().map(|by_node| by_node.norm()).fold(0.0, f64::max);
        // Every inner node both ways, and two nodes along the ring.
        let inner =
            [5, 6, 9, 10].into_iter().flat_map(|node| [(node, Vector::x()), (node, Vector::y())]);
        for (node, way) in inner.chain([(2, Vector::x()), (11, Vector::y())]) {
            let values = [-3e-4, -1e-4, 1e-4, 3e-4].map(|step| {
                soft(moved(&graph, |(i, &at)| if i == node { at + way * step } else { at })).value
            });
            // The middle one of three, since the value jumps a little where a mesh edge flips.
            let mut quotients = [0, 1, 2].map(|i| (values[i + 1] - values[i]) / 2e-4);
            quotients.sort_by(f64::total_cmp);
            let (measured, adjoint) = (quotients[1], gradient[node].dot(&way));
            assert!(
                (measured - adjoint).abs() < 0.01 * largest,
                "case {case}, node {node}: {adjoint}, {measured}, {largest}"
            );
        }
    }
}

#[test]
fn the_gel_beyond_a_corner_of_the_ring_is_resolved() {
    let (xs, ys) = ([2.0, 8.0, 14.0, 20.0, 26.0], [2.0, 8.0, 14.0, 20.0]);
    let (chip, network) = (slab(28.0, 22.0, 0.5), network(grid(&xs, &ys, 1.0)));
    let [usual, fine] = [1.0, 5.0]
        .map(|fineness| Field::solve_with(&chip, &network, &settings(fineness, true)).unwrap());
    assert!((usual.worst_point() - Point::new(14.0, 11.0)).norm() > 17.0);
    assert!((usual.min() - fine.min()).abs() < 0.008, "{}, {}", usual.min(), fine.min());
}
