//! Changes to a network by hand.

use perfuse_core::geometry::signed_area;
use perfuse_core::{
    Blockage, Chip, Edit, EditError, Graph, Network, NodeId, Outline, Point, Port, Tube, painted,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const REACH: f64 = 0.3;

fn at(x: f64, y: f64) -> Point {
    Point::new(x, y)
}

/// A ring from (1, 1) to (19, 11) in 20 × 12 mm of gel, with a hole in its upper left, and a rung
/// along y = 4 that has a bend at x = 7. The ports are at two corners.
fn ladder() -> (Chip, Graph) {
    let gel = Outline::rectangle(20.0, 12.0).unwrap().outer().to_vec();
    let hole = vec![at(3.0, 7.0), at(5.0, 7.0), at(5.0, 9.0), at(3.0, 9.0)];
    let outline = Outline::new(gel, vec![hole]).unwrap();
    let nodes = [[1, 1], [19, 1], [19, 4], [19, 11], [1, 11], [1, 4], [7, 4]];
    let edges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0], [5, 6], [6, 2]];
    let graph = Graph::new(
        nodes.map(|[x, y]| at(x.into(), y.into())).into(),
        edges.map(|ends| ends.map(NodeId)).into(),
        vec![Port::new(NodeId(0), 1.0), Port::new(NodeId(3), -1.0)],
    );
    (Chip::new(outline.clone(), outline, Tube::default()), graph.unwrap())
}

fn faces(graph: &Graph) -> usize {
    Network::of_any_shape(graph.clone(), None).unwrap().faces().len()
}

fn block(x: f64, y: f64) -> Edit {
    Edit::Block { at: at(x, y), layer: 0, reach: REACH }
}

#[test]
fn the_bends_of_a_moved_junction_follow_it_and_the_corners_stay() {
    let (chip, graph) = ladder();
    let edit = Edit::Move { from: at(1.1, 4.1), to: at(1.0, 5.5), reach: REACH };
    let moved = graph.edited(&chip, edit).unwrap();
    let mut expected = graph.nodes().to_vec();
    // The bend is two thirds of the way from the other end.
    (expected[5], expected[6]) = (at(1.0, 5.5), at(7.0, 5.0));
    assert!(
        moved.nodes().iter().zip(expected).all(|(own, expected)| (own - expected).norm() < 1e-12)
    );
}

#[test]
fn an_added_channel_joins_each_that_it_crosses() {
    let (chip, graph) = ladder();
    let edit = Edit::Add { ends: [at(12.0, 1.2), at(12.0, 10.9)], reach: REACH };
    let added = graph.edited(&chip, edit).unwrap();
    assert_eq!((faces(&added), added.length()), (4, graph.length() + 10.0));
    assert!(added.nodes().contains(&at(12.0, 4.0)));
    assert_eq!(added.port_requests(), graph.port_requests());
}

#[test]
fn a_channel_is_removed_from_junction_to_junction() {
    let (chip, graph) = ladder();
    let left = graph.edited(&chip, Edit::Remove { at: at(3.0, 4.2), reach: REACH }).unwrap();
    assert_eq!((faces(&left), left.length(), left.nodes().len()), (1, 56.0, 6));
}

#[test]
fn a_blockage_stays_with_its_channel_and_goes_with_it() {
    let (chip, graph) = ladder();
    let blocked = graph.edited(&chip, block(3.0, 4.0)).unwrap();
    assert_eq!(blocked.blockages(), [Blockage::new(at(13.0, 4.0), 0)]);
    assert_eq!(blocked.edited(&chip, block(15.0, 4.0)).unwrap(), graph);

    // Its old place is then nearer the ring than the rung.
    let edit = Edit::Move { from: at(19.0, 4.0), to: at(19.0, 10.9), reach: REACH };
    let moved = blocked.edited(&chip, edit).unwrap();
    assert!(moved.segment(perfuse_core::EdgeId(7)).distance(moved.blockages()[0].at) < 1e-12);
    let left = blocked.edited(&chip, Edit::Remove { at: at(3.0, 4.0), reach: REACH }).unwrap();
    assert_eq!(left.blockages(), []);
}

#[test]
fn what_cannot_be_a_chip_is_refused() {
    let (chip, graph) = ladder();
    let refusal = |graph: &Graph, edit| graph.edited(&chip, edit).unwrap_err();
    let add = |ends| refusal(&graph, Edit::Add { ends, reach: REACH });
    let shift = |from, to| refusal(&graph, Edit::Move { from, to, reach: REACH });
    assert_eq!(add([at(4.0, 4.0), at(4.0, 11.0)]), EditError::LeavesGel(at(4.0, 8.0)));
    assert_eq!(add([at(3.0, 4.0), at(15.0, 4.0)]), EditError::Joined);
    assert_eq!(add([at(3.0, 4.0), at(3.0, 4.0)]), EditError::Joined);
    assert_eq!(add([at(3.0, 4.0), at(9.0, 8.0)]), EditError::NoChannel(at(9.0, 8.0)));
    assert_eq!(shift(at(7.0, 4.0), at(7.0, 5.0)), EditError::NoJunction(at(7.0, 4.0)));
    assert!(matches!(shift(at(19.0, 4.0), at(22.0, 4.0)), EditError::LeavesGel(_)));

    let remove = |x, y| Edit::Remove { at: at(x, y), reach: REACH };
    let one_way = graph.edited(&chip, remove(1.0, 2.0)).unwrap();
    assert_eq!(refusal(&one_way, remove(9.0, 1.0)), EditError::Separates(at(9.0, 1.0)));
    assert!(matches!(refusal(&one_way, block(9.0, 1.0)), EditError::Blockage(_)));
    let drawn = graph.with_widths(vec![0.5; 8]).unwrap();
    assert_eq!(refusal(&drawn, remove(3.0, 4.0)), EditError::OwnWidths);
}

#[test]
fn a_stroke_paints_its_band_and_all_that_it_encircles() {
    let area = |stroke: &[Point]| signed_area(&painted(stroke, 2.0)).abs();
    let round_ends = std::f64::consts::PI;
    assert!((area(&[at(0.0, 0.0), at(10.0, 0.0)]) / (20.0 + round_ends) - 1.0).abs() < 0.03);
    // It crosses its own start.
    let around = [at(0.0, 0.0), at(10.0, 0.0), at(10.0, 10.0), at(0.0, 10.0), at(0.0, -0.1)];
    assert!((area(&around) / (140.0 + round_ends) - 1.0).abs() < 0.03);
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn adding_and_removing_keep_one_planar_network_with_its_ports(
        edits in prop::collection::vec((any::<bool>(), [0..=20_u8, 0..=12, 0..=20, 0..=12]), 1..12),
    ) {
        let (chip, start) = ladder();
        let mut graph = start.clone();
        for (adds, places) in edits {
            let ends = [0, 2].map(|i| at(places[i].into(), places[i + 1].into()));
            let edit = if adds { Edit::Add { ends, reach: 2.0 } } else { Edit::Remove { at: ends[0], reach: 2.0 } };
            graph = graph.edited(&chip, edit).unwrap_or(graph);
            prop_assert!(Network::of_any_shape(graph.clone(), None).is_ok());
            prop_assert_eq!(graph.port_requests(), start.port_requests());
        }
    }
}
