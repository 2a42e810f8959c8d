//! Centre lines, read from layouts and from drawings made by hand.

mod layout_support;

use layout_support::*;
use perfuse_core::{Graph, Point, Vector};
use perfuse_export::import::{CentreLines, DrawingError, Format, Options, read_centre_lines};
use perfuse_export::layout;
use proptest::prelude::*;

fn read(bytes: &[u8], format: Format) -> CentreLines {
    read_centre_lines(bytes, format, &Options::default()).unwrap().0
}

fn of_lines(lines: &[[f64; 4]], gap: Option<f64>) -> Result<Graph, DrawingError> {
    let text = dxf_of_lines(lines.iter().map(|&[a, b, c, d]| [Point::new(a, b), Point::new(c, d)]));
    let (lines, _) = read_centre_lines(text.as_bytes(), Format::Dxf, &options(|o| o.gap = gap))?;
    Ok(Graph::new(lines.nodes, lines.edges, Vec::new()).unwrap())
}

const FRAME: [[f64; 4]; 4] =
    [[0., 0., 40., 0.], [40., 0., 40., 20.], [40., 20., 0., 20.], [0., 20., 0., 0.]];

/// Both layouts give back the same nodes, edges, ports and leads. An SVG shifts them.
#[track_caller]
fn assert_round_trip(graph: &Graph) {
    let chip = sample().0;
    let dxf = read(&layout::dxf(&chip, graph).unwrap(), Format::Dxf);
    let svg = read(layout::svg(&chip, graph).unwrap().as_bytes(), Format::Svg);
    let shift = svg.outline.as_ref().unwrap().bounds().min.coords;
    for (lines, shift, slack) in [(dxf, Vector::zeros(), 1e-11), (svg, shift, 1e-5)] {
        let is_at = |found: Point, wanted: Point| (found - shift - wanted).norm() < slack;
        let counts = [lines.nodes.len(), lines.edges.len(), lines.ports.len()];
        assert_eq!(counts, [graph.nodes().len(), graph.edges().len(), graph.ports().len()]);
        for (ends, edge) in lines.edges.iter().zip(graph.segments()) {
            assert!(
                is_at(lines.nodes[ends[0].0], edge.from) && is_at(lines.nodes[ends[1].0], edge.to)
            );
        }
        for (found, port) in lines.ports.iter().zip(graph.ports()) {
            assert!(is_at(lines.nodes[found.node.0], graph.point(port.node)));
            assert_eq!(
                (found.is_inlet, found.lead_to.is_some()),
                (port.is_inlet(), port.lead_to.is_some())
            );
            assert!(found.lead_to.zip(port.lead_to).is_none_or(|(a, b)| is_at(a, b)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_layout_gives_back_its_network(graph in grids(4)) {
        assert_round_trip(&graph);
    }
}

#[test]
fn short_edges_sharp_angles_and_fine_curves_survive() {
    assert_round_trip(&sample().1);
    assert_round_trip(&wheel(3.0, 600, 100));
    // An edge of 0.1 µm, a bend 0.03 mm from a line that it leaves at 5°, and a sliver of 2°.
    let nodes =
        [(0., 0.), (1e-4, 0.), (20., 0.), (20., 10.), (0., 10.), (0.35, 0.03), (19., 0.035)];
    let edges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [1, 5], [5, 3], [2, 6], [6, 3]];
    assert_round_trip(&graph(points(&nodes), &edges, vec![]));
}

#[test]
fn a_drawn_network_is_joined_but_keeps_its_faults() {
    let lines = read(&std::fs::read(fixture("drawn-network.dxf")).unwrap(), Format::Dxf);
    let port = |p: &perfuse_export::import::DrawnPort| {
        (lines.nodes[p.node.0], p.is_inlet, p.lead_to.unwrap())
    };
    let wanted = [
        (Point::new(0., 5.), true, Point::new(-5., 5.)),
        (Point::new(40., 15.), false, Point::new(45., 15.)),
    ];
    assert_eq!(lines.ports.iter().map(port).collect::<Vec<_>>(), wanted);
    let graph = Graph::new(lines.nodes, lines.edges, Vec::new()).unwrap();
    assert_eq!(graph.crossings(), [Point::new(20.0, 10.0)]);
    assert_eq!(graph.degrees().iter().filter(|&&degree| degree == 1).count(), 1);
    assert_eq!(graph.segments().map(|edge| edge.length()).sum::<f64>(), 170.0);
}

#[test]
fn a_loose_end_snaps_just_inside_the_tolerance_and_not_outside() {
    let pieces = |short_by: f64, gap| {
        let lines = [&FRAME[..], &[[20., short_by, 20., 10.]]].concat();
        of_lines(&lines, gap).unwrap().pieces().len()
    };
    assert_eq!([pieces(0.049, None), pieces(0.051, None), pieces(0.051, Some(0.06))], [1, 2, 1]);
}

#[test]
fn ends_that_nearly_meet_and_lines_that_overlap_become_one() {
    let spokes =
        [[0., 0., 20.01, 10.], [40., 0., 20., 10.01], [40., 20., 19.99, 10.], [0., 20., 20., 9.99]];
    let again = [[40., 0., 0., 0.], [10., 20., 30., 20.], [0., 0., 0., 5.]];
    let graph = of_lines(&[&FRAME[..], &spokes, &again].concat(), None).unwrap();
    assert_eq!((graph.nodes().len(), graph.edges().len(), graph.crossings().len()), (8, 11, 0));
}

#[test]
fn walls_are_told_from_centre_lines() {
    let walls = std::fs::read(fixture("channel-walls.dxf")).unwrap();
    let refused = read_centre_lines(&walls, Format::Dxf, &Options::default());
    assert_eq!(refused.unwrap_err(), DrawingError::Walls { width: 1.0 });
    let (chip, graph) = sample();
    let channels = options(|o| o.layer = Some("channels".into()));
    let refused = read_centre_lines(&layout::dxf(&chip, &graph).unwrap(), Format::Dxf, &channels);
    assert!(matches!(refused, Err(DrawingError::Walls { width }) if (width - 1.0).abs() < 1e-6));
    // A bare ring, and a ring with a separate one inside it, are centre lines.
    let inner = [[15., 8., 25., 8.], [25., 8., 20., 14.], [20., 14., 15., 8.]];
    assert_eq!(of_lines(&FRAME, None).unwrap().edges().len(), 4);
    assert_eq!(of_lines(&[&FRAME[..], &inner].concat(), None).unwrap().pieces().len(), 2);
}

#[test]
fn a_port_splits_the_line_under_it_and_is_refused_off_the_lines() {
    let with_ports = |inlet: [f64; 2], outlet: [f64; 2]| {
        let mark =
            |layer, [x, y]: [f64; 2]| format!("0\nCIRCLE\n8\n{layer}\n10\n{x}\n20\n{y}\n40\n1\n");
        let frame =
            dxf_of_lines(FRAME.iter().map(|&[a, b, c, d]| [Point::new(a, b), Point::new(c, d)]));
        let text = frame.replace(
            "0\nENDSEC",
            &(mark("INLETS", inlet) + &mark("OUTLETS", outlet) + "0\nENDSEC"),
        );
        read_centre_lines(text.as_bytes(), Format::Dxf, &Options::default()).map(|read| read.0)
    };
    let lines = with_ports([0.5, 10.0], [40.3, 20.3]).unwrap();
    let places: Vec<Point> = lines.ports.iter().map(|port| lines.nodes[port.node.0]).collect();
    assert_eq!((places, lines.edges.len()), (points(&[(0., 10.), (40., 20.)]), 5));
    assert!(matches!(with_ports([5.0, 10.0], [40.0, 20.0]), Err(DrawingError::StrayPort(_))));
    assert!(matches!(with_ports([40.0, 20.0], [40.0, 20.0]), Err(DrawingError::SharedPort(_))));
}
