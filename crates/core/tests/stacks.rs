//! Flow and oxygen in layers that risers join.

#[allow(dead_code)]
mod oxygen_support;

use std::f64::consts::PI;

use oxygen_support::{Dice, grid, network, settings, slab};
use perfuse_core::oxygen::Field;
use perfuse_core::{
    Channels, Chip, Graph, Network, NodeId, PipeKind, Pipework, Point, Port, Section, Stack,
};

/// `chip` with `layers` that are `apart` mm apart, each in the middle of its share of the block.
fn stacked(mut chip: Chip, layers: u8, apart: f64, riser: f64) -> Chip {
    let thickness = apart * f64::from(layers);
    let heights = (0..layers).map(|i| apart * (f64::from(i) + 0.5) - thickness / 2.0).collect();
    chip.tissue.thickness = Some(thickness);
    chip.stack = Some(Stack::new(heights, riser, 0.9 * chip.tube.diameter));
    chip
}

/// One channel along y = 3 from x = 2 to x = 8, with a lead to the edge at each end.
fn one_channel(flow: f64) -> Graph {
    let port = |node: usize, flow: f64, x: f64| {
        let mut port = Port::new(NodeId(node), flow);
        port.lead_to = Some(Point::new(x, 3.0));
        port
    };
    let nodes = vec![Point::new(2.0, 3.0), Point::new(8.0, 3.0)];
    let ports = vec![port(0, flow, 0.0), port(1, -flow, 10.0)];
    Graph::new(nodes, vec![[0, 1].map(NodeId)], ports).unwrap()
}

#[track_caller]
fn assert_near(found: f64, exact: f64, tolerance: f64) {
    assert!((found - exact).abs() <= tolerance, "{found} is not within {tolerance} of {exact}");
}

#[test]
fn four_layers_share_the_flow_as_a_ladder_of_resistors() {
    for riser in [0.4, 0.6, 2.0] {
        let (chip, graph) = (stacked(slab(10.0, 6.0, 0.4), 4, 1.5, riser), one_channel(2.0));
        let resistance = |diameter: f64, length: f64| {
            128.0 * chip.perfusion.viscosity * length / (PI * diameter.powi(4))
        };
        // An outer layer is in series with a span of each riser, and in parallel with an inner one.
        let (inner, span) = (resistance(0.4, 6.0), resistance(riser, 1.5));
        let outer_share = 0.5 * inner / (2.0 * inner + 2.0 * span);
        let found = Pipework::solve(&chip, &graph, &Channels::of(&graph)).unwrap();
        let shares = [outer_share, 0.5 - outer_share, 0.5 - outer_share, outer_share];
        found.shares.iter().zip(shares).for_each(|(&own, exact)| assert_near(own, exact, 1e-9));
        assert_near(found.share_error(), 1.0 - 4.0 * outer_share, 1e-9);

        // Half of the flow goes each way from a lead, for half a span.
        let drop = 2.0 * (inner * shares[1] + span / 2.0 + 2.0 * resistance(0.36, 2.0));
        assert_near((found.port_pressures[0] - found.port_pressures[1]) / drop, 1.0, 1e-9);
        let leads = found.pipes.iter().filter(|pipe| matches!(pipe.kind, PipeKind::Lead(_)));
        assert_eq!(leads.map(|pipe| pipe.heights).collect::<Vec<_>>(), [[0.0; 2]; 2]);
    }
}

#[test]
fn layers_in_a_sealed_block_each_feed_what_a_flat_chip_does() {
    // The risers are outside the gel, and wide enough to share the flow equally.
    let layer = |flow: f64| network(grid(&[-4.0, 12.0], &[0.5, 2.0, 3.5], flow));
    let mut flat = slab(8.0, 4.0, 0.4);
    (flat.tissue.thickness, flat.tissue.demand) = (Some(1.5), 1e-5);
    let one = Field::solve(&flat, &layer(0.2)).unwrap();
    assert!((0.15..0.6).contains(&one.min()) && one.outlet() < 0.8, "{}", one.min());
    for layers in [2, 3] {
        let count = f64::from(layers);
        let block =
            Field::solve(&stacked(flat.clone(), layers, 1.5, 3.0), &layer(0.2 * count)).unwrap();
        assert_near(block.min(), one.min(), block.error());
        assert_near(block.outlet(), one.outlet(), 2e-3);
        assert_near(block.consumed() / one.consumed(), count, 0.01 * count);
    }
}

#[test]
fn a_riser_feeds_the_gel_around_it_and_the_stream_pays_for_it() {
    let mut chip = slab(10.0, 6.0, 0.4);
    (chip.tissue.demand, chip.tissue.half_saturation) = (1e-6, 1e-12);
    let channel = Network::of_any_shape(one_channel(0.5), None).unwrap();
    let solved = |riser: f64| {
        let field = Field::solve(&stacked(chip.clone(), 2, 2.0, riser), &channel).unwrap();
        assert_near(0.5 * (1.0 - field.outlet()) / field.consumed(), 1.0, 1e-3);
        field
    };
    let (thin, wide) = (solved(0.5), solved(2.4));
    assert!(thin.min() > 0.1 && wide.min() > thin.min() + 0.04, "{}, {}", thin.min(), wide.min());

    // No cells live in the risers, which are 2.4 mm tall, nor in the channels and leads beyond them.
    let lumens =
        2.0 * PI * (1.2_f64.powi(2) * 2.4 + 0.2_f64.powi(2) * 3.6 + 0.18_f64.powi(2) * 0.8);
    let rate = chip.tissue.demand / chip.perfusion.concentration;
    assert_near(wide.consumed() / rate, 240.0 - lumens, 0.1 * lumens);
}

#[test]
fn the_verdict_is_that_of_the_block_and_not_of_an_even_share_of_it() {
    let layer = network(grid(&[-4.0, 8.0], &[0.0, 2.0], 50.0));
    let mut even = stacked(slab(4.0, 2.0, 0.4), 3, 1.2, 1.0);
    even.tissue.demand = 1.5e-5;
    assert!(Field::solve(&even, &layer).unwrap().is_fed());

    let mut sunken = even;
    sunken.stack.as_mut().unwrap().heights = vec![-1.4, -0.7, 0.0];
    let field = Field::solve(&sunken, &layer).unwrap();
    assert!(!field.is_fed() && field.hypoxic_fraction() > 0.1);
    assert_near(field.worst_height(), 1.8, 1e-9);
}

#[test]
fn the_error_covers_a_finer_mesh_in_random_stacks() {
    for seed in 0..5 {
        let mut dice = Dice::new(seed);
        let (diameter, layers) = (dice.pick(&[0.3, 0.5, 0.8]), dice.pick(&[2, 3, 4]));
        let (apart, riser) = (diameter * dice.between(1.5, 4.0), diameter * dice.between(1.0, 2.5));
        let mut chip = stacked(slab(12.0, 12.0, diameter), layers, apart, riser);
        chip.tube.section = dice.pick(&[Section::Round, Section::Round, Section::Square]);
        chip.tissue.top = dice.pick(&[0.0, 0.0, 1.5e-3, 2e-2]);
        chip.tissue.demand = dice.between(3e-6, 7e-6) * diameter / apart;
        let (inset, flow) = (dice.between(1.1, 2.0), dice.decades(-0.3, 1.0));
        let layer = network(dice.graph(inset, 0.8, flow));
        let field = Field::solve(&chip, &layer).unwrap();
        let finer = Field::solve_with(&chip, &layer, &settings(2.0, true)).unwrap();
        assert!((0.3..0.8).contains(&finer.min()), "seed {seed}: {}", finer.min());
        assert_near(field.min(), finer.min(), field.error());
    }
}
