//! Networks that the layout, drawing and G-code tests share.
#![allow(dead_code)]

use std::f64::consts::TAU;
use std::path::PathBuf;

use perfuse_core::{Chip, Graph, NodeId, Outline, Point, Port, Section, Tube};
use perfuse_export::import::Options;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn points(pairs: &[(f64, f64)]) -> Vec<Point> {
    pairs.iter().map(|&(x, y)| Point::new(x, y)).collect()
}

pub fn chip(outline: Outline, diameter: f64) -> Chip {
    Chip::new(outline.clone(), outline, Tube { diameter, section: Section::Round })
}

pub fn port(node: usize, flow: f64, lead_to: Option<Point>) -> Port {
    let mut port = Port::new(NodeId(node), flow);
    port.lead_to = lead_to;
    port
}

pub fn graph(nodes: Vec<Point>, edges: &[[usize; 2]], ports: Vec<Port>) -> Graph {
    Graph::new(nodes, edges.iter().map(|ends| ends.map(NodeId)).collect(), ports).unwrap()
}

/// Three faces in a 30 × 20 mm gel with a hole, and a lead at each side.
pub fn sample() -> (Chip, Graph) {
    let ring = [(2., 2.), (14., 2.), (28., 2.), (28., 10.), (28., 18.), (17., 18.), (2., 18.)];
    let nodes = points(&[&ring[..], &[(2., 9.), (15., 10.5)]].concat());
    let rim = (0..8).map(|i| [i, (i + 1) % 8]);
    let edges: Vec<[usize; 2]> = rim.chain([[1, 8], [5, 8], [7, 8]]).collect();
    let ports =
        vec![port(7, 1.0, Some(Point::new(0., 9.))), port(3, -1.0, Some(Point::new(30., 10.)))];
    let hole = Outline::circle(4.0).unwrap();
    let hole = hole.outer().iter().map(|p| Point::new(p.x + 22.0, p.y + 10.0)).collect();
    let outline = Outline::new(points(&[(0., 0.), (30., 0.), (30., 20.), (0., 20.)]), vec![hole]);
    (chip(outline.unwrap(), 1.0), graph(nodes, &edges, ports))
}

/// A wheel: a ring of `count` chords, with a spoke from every `every`th node.
pub fn wheel(radius: f64, count: usize, every: usize) -> Graph {
    let on_ring = |i: usize| (TAU * i as f64 / count as f64).sin_cos();
    let mut nodes: Vec<Point> =
        (0..count).map(on_ring).map(|(y, x)| Point::new(x, y) * radius).collect();
    nodes.push(Point::new(0.1 * radius, 0.05 * radius));
    let spokes = (0..count).step_by(every).map(|i| [i, count]);
    let edges: Vec<[usize; 2]> = (0..count).map(|i| [i, (i + 1) % count]).chain(spokes).collect();
    let ports = vec![port(0, 1.0, Some(nodes[0] * 1.2)), port(count / 2, -1.0, None)];
    graph(nodes, &edges, ports)
}

/// A grid of `side` × `side` nodes about 4 mm apart, with some edges missing, some diagonals,
/// and a lead of any length at two corners. Its centre lines never cross.
pub fn grids(side: usize) -> impl Strategy<Value = Graph> {
    let cell = (-0.95..0.95, -0.95..0.95, 0..6_u8);
    let cells = prop::collection::vec(cell, side * side);
    (cells, 0.05..3.0, 0.05..3.0).prop_map(
        move |(cells, inlet, outlet): (Vec<(f64, f64, u8)>, f64, f64)| {
            let (mut nodes, mut edges) = (Vec::new(), Vec::new());
            for (i, &(dx, dy, kind)) in cells.iter().enumerate() {
                let (column, row) = (i % side, i / side);
                let (right, up) = (column + 1 < side, row + 1 < side);
                nodes.push(Point::new(4.0 * column as f64 + dx, 4.0 * row as f64 + dy));
                edges.extend(up.then_some([i, i + side]));
                edges.extend((right && (row == 0 || kind > 0)).then_some([i, i + 1]));
                edges.extend((right && up && kind > 3).then_some([i, i + side + 1]));
            }
            let last = nodes.len() - 1;
            let tip = |node: usize, by: f64| Some(nodes[node].map(|value| value + by));
            let ports = vec![port(0, 1.0, tip(0, -inlet)), port(last, -1.0, tip(last, outlet))];
            graph(nodes, &edges, ports)
        },
    )
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "..", "..", "fixtures", "drawings", name].iter().collect()
}

pub fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

pub fn dxf_section(name: &str, content: &str) -> String {
    format!("0\nSECTION\n2\n{name}\n{content}0\nENDSEC\n")
}

pub fn dxf_of_lines(lines: impl Iterator<Item = [Point; 2]>) -> String {
    let line = |[a, b]: [Point; 2]| {
        format!("0\nLINE\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n", a.x, a.y, b.x, b.y)
    };
    dxf_section("ENTITIES", &lines.map(line).collect::<String>())
}

/// Compares `bytes` with a stored file. With `PERFUSE_BLESS` set, stores them first.
#[track_caller]
pub fn assert_golden(name: &str, bytes: &[u8]) {
    let path = fixture("golden").join(name);
    if std::env::var_os("PERFUSE_BLESS").is_some() {
        std::fs::write(&path, bytes).unwrap();
    }
    assert!(
        std::fs::read(&path).unwrap() == bytes,
        "{name} changed; set PERFUSE_BLESS=1 to accept"
    );
}
