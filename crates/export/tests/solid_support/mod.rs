//! Designs for the tests of solids.
#![allow(dead_code, reason = "each test file uses its own part of this module")]

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::ops::Range;

use perfuse_core::{
    Chip, Entry, Graph, Needle, Network, NodeId, Outline, Point, Port, Section, Stack, Tube,
    Vector, Walls,
};
use perfuse_export::solid::{self, Mesh, Part, SolidError, Tooling};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub const SECTIONS: [Section; 2] = [Section::Round, Section::Square];

/// A design that a test can change before it makes parts of it.
#[derive(Clone, Debug)]
pub struct Design {
    pub nodes: Vec<Point>,
    pub edges: Vec<[usize; 2]>,
    pub ports: Vec<Port>,
    pub outline: Outline,
    pub tube: Tube,
    pub tooling: Tooling,
    pub depth: Option<f64>,
    pub widths: Option<Vec<f64>>,
    pub walls: Option<Walls>,
    pub stack: Option<Stack>,
}

impl Design {
    /// A grid of square faces, 1 mm in diameter and 2 mm inside a rectangle, without ports.
    pub fn grid(columns: usize, rows: usize, pitch: f64) -> Self {
        let number = |x: usize, y: usize| y * (columns + 1) + x;
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        for (y, x) in (0..=rows).flat_map(|y| (0..=columns).map(move |x| (y, x))) {
            nodes.push(Point::new(2.0 + pitch * x as f64, 2.0 + pitch * y as f64));
            edges.extend((x < columns).then(|| [number(x, y), number(x + 1, y)]));
            edges.extend((y < rows).then(|| [number(x, y), number(x, y + 1)]));
        }
        let outline = Outline::rectangle(4.0 + pitch * columns as f64, 4.0 + pitch * rows as f64);
        Self::new(nodes, edges, outline.unwrap())
    }

    /// A ring with corners at `angles`, 2 mm inside a circle. Every `every`th corner has a spoke to
    /// `hub`, or else to an inner ring around a round hole.
    pub fn wheel(radius: f64, angles: &[f64], every: usize, hub: Option<Point>) -> Self {
        let count = angles.len();
        let ring =
            |radius: f64| angles.iter().map(move |&angle| Point::from(heading(angle) * radius));
        let around = |first: usize| (0..count).map(move |i| [first + i, first + (i + 1) % count]);
        let (mut nodes, mut edges): (Vec<_>, Vec<_>) =
            (ring(radius).collect(), around(0).collect());
        let circle = |radius: f64| Outline::circle(2.0 * radius).unwrap().outer().to_vec();
        let mut holes = Vec::new();
        if let Some(hub) = hub {
            nodes.push(hub);
            edges.extend((0..count).step_by(every).map(|i| [i, count]));
        } else {
            nodes.extend(ring(0.7 * radius));
            edges.extend(around(count).chain((0..count).step_by(every).map(|i| [i, count + i])));
            holes.push(circle(0.7 * radius - 2.0));
        }
        Self::new(nodes, edges, Outline::new(circle(radius + 2.0), holes).unwrap())
    }

    pub fn new(nodes: Vec<Point>, edges: Vec<[usize; 2]>, outline: Outline) -> Self {
        let tube = Tube { diameter: 1.0, section: Section::Round };
        let (ports, tooling, depth, widths, walls, stack) = Default::default();
        Self { nodes, edges, ports, outline, tube, tooling, depth, widths, walls, stack }
    }

    /// Adds a side port whose lead, unless it is zero, runs along `lead`.
    pub fn port(mut self, node: usize, lead: Vector) -> Self {
        let mut port = Port::new(NodeId(node), 1.0);
        port.lead_to = Some(self.nodes[node] + lead);
        self.ports.push(port);
        self
    }

    pub fn top_port(mut self, node: usize) -> Self {
        let mut port = Port::new(NodeId(node), 1.0);
        port.entry = Entry::Top;
        self.ports.push(port);
        self
    }

    /// Adds a channel that ends blind, `along` from `node`.
    pub fn spur(mut self, node: usize, along: Vector) -> Self {
        self.edges.push([node, self.nodes.len()]);
        self.nodes.push(self.nodes[node] + along);
        self
    }

    /// Cuts `edge` in pieces, with a bend at each of `points`.
    pub fn bent(mut self, edge: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let [mut from, to] = self.edges.remove(edge);
        for point in points {
            self.edges.push([from, self.nodes.len()]);
            from = self.nodes.len();
            self.nodes.push(point);
        }
        self.edges.push([from, to]);
        self
    }

    pub fn moved(mut self, to: impl Fn(Point) -> Point) -> Self {
        let all = |points: &Vec<Point>| points.iter().map(|&point| to(point)).collect();
        self.nodes = all(&self.nodes);
        self.ports.iter_mut().for_each(|port| port.lead_to = port.lead_to.map(&to));
        if let Some(walls) = &mut self.walls {
            walls.contours = walls.contours.iter().map(all).collect();
        }
        let holes = self.outline.holes().iter().map(all).collect();
        self.outline = Outline::new(all(&self.outline.contours()[0]), holes).unwrap();
        self
    }

    pub fn with_section(mut self, section: Section) -> Self {
        self.tube.section = section;
        self
    }

    /// With rectangles of this depth, if there is one.
    pub fn with_depth(self, depth: Option<f64>) -> Self {
        let section = depth.map_or(self.tube.section, |_| Section::Square);
        Self { depth, ..self.with_section(section) }
    }

    /// With `layers` that are two diameters apart, and risers of `riser` diameters.
    pub fn stacked(self, layers: usize, riser: f64) -> Self {
        let diameter = self.tube.diameter;
        let height = |layer: usize| (2.0 * layer as f64 + 1.0 - layers as f64) * diameter;
        let (heights, lead) = ((0..layers).map(height).collect(), 0.9 * diameter);
        Self { stack: Some(Stack::new(heights, riser * diameter, lead)), ..self }
    }

    /// The chip and its network, unless channels cross. The first port drains the others.
    pub fn build(&self) -> Option<(Chip, Network)> {
        let mut ports = self.ports.clone();
        if let [outlet, inlets @ ..] = &mut ports[..] {
            outlet.flow = -(inlets.len() as f64);
        }
        let edges = self.edges.iter().map(|ends| ends.map(NodeId)).collect();
        let mut graph = Graph::new(self.nodes.clone(), edges, ports).ok()?;
        if let Some(widths) = &self.widths {
            graph = graph.with_widths(widths.clone()).unwrap();
        }
        if let Some(walls) = &self.walls {
            graph = graph.with_walls(walls.clone()).unwrap();
        }
        let mut chip = Chip::new(self.outline.clone(), self.outline.clone(), self.tube);
        chip.depth = self.depth;
        chip.tissue.thickness =
            self.stack.as_ref().map(|own| own.pitch() * own.heights.len() as f64);
        chip.stack = self.stack.clone();
        Some((chip, Network::of_any_shape(graph, None).ok()?))
    }

    pub fn mesh(&self, part: Part) -> Result<Mesh, SolidError> {
        let (chip, network) = self.build().unwrap();
        solid::mesh(&chip, &network, part, &self.tooling)
    }

    pub fn step(&self, part: Part) -> Result<String, SolidError> {
        let (chip, network) = self.build().unwrap();
        solid::step(&chip, &network, part, &self.tooling, "test")
    }

    pub fn notes(&self, part: Part) -> String {
        let (chip, network) = self.build().unwrap();
        solid::notes(&chip, &network, part, &self.tooling).join(" ")
    }

    pub fn loops(&self) -> usize {
        self.edges.len() + 1 - self.nodes.len()
    }
}

pub fn heading(angle: f64) -> Vector {
    Vector::new(angle.cos(), angle.sin())
}

pub fn even_angles(count: usize) -> Vec<f64> {
    (0..count).map(|i| TAU * i as f64 / count as f64).collect()
}

pub fn genus(mesh: &Mesh) -> usize {
    (mesh.triangles().len() / 2 + 2 - mesh.vertices().len()) / 2
}

/// The heights at which an upright line through `at` meets the mesh, from below. The line must
/// enter and leave by turns, which it does not where a surface passes through itself.
pub fn heights(mesh: &Mesh, at: Point) -> Vec<f64> {
    // The shift keeps the line off the mesh's edges.
    let at = at + Vector::new(1.3e-5, 0.7e-5);
    let hit = |triangle: &[u32; 3]| {
        let corners = triangle.map(|vertex| mesh.vertices()[vertex as usize].map(f64::from));
        let [a, b, c] = corners.map(|[x, y, _]| Point::new(x, y) - at);
        let weights = [b.perp(&c), c.perp(&a), a.perp(&b)];
        let total: f64 = weights.iter().sum();
        let inside = weights.iter().all(|weight| weight * total > 0.0);
        let height = || (0..3).map(|i| weights[i] * corners[i][2]).sum::<f64>() / total;
        inside.then(|| (height(), total > 0.0))
    };
    let mut found: Vec<(f64, bool)> = mesh.triangles().iter().filter_map(hit).collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let by_turns = found.iter().enumerate().all(|(i, &(_, leaves))| leaves == (i % 2 == 1));
    assert!(by_turns && found.len().is_multiple_of(2), "over {at}: {found:?}");
    found.into_iter().map(|(height, _)| height).collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// The corners of the box around a mesh.
pub fn bounds(mesh: &Mesh) -> [[f64; 3]; 2] {
    let along = |axis: usize| mesh.vertices().iter().map(move |vertex| f64::from(vertex[axis]));
    [f64::min, f64::max].map(|pick| [0, 1, 2].map(|axis| along(axis).reduce(pick).unwrap()))
}

/// The entities of one kind in a STEP file, as the text between their outer brackets.
pub fn entities<'a>(step: &'a str, kind: &str) -> Vec<&'a str> {
    let bodies = step.split(";\n").filter_map(|entity| Some(entity.split_once('=')?.1));
    bodies
        .filter_map(|body| body.strip_prefix(kind)?.strip_prefix('(')?.strip_suffix(')'))
        .collect()
}

/// The genus of a STEP solid, by the Euler–Poincaré formula.
pub fn step_genus(step: &str) -> usize {
    let [vertices, edges, faces, holes] =
        ["VERTEX_POINT", "EDGE_CURVE", "ADVANCED_FACE", "FACE_BOUND"]
            .map(|kind| entities(step, kind).len());
    (2 + edges + holes - vertices - faces) / 2
}

/// Where the vertices of a STEP solid are.
pub fn step_vertices(step: &str) -> Vec<(Point, f64)> {
    let numbered: HashMap<&str, &str> =
        step.lines().filter_map(|line| line.split_once('=')).collect();
    let place = |vertex: &str| {
        let point = numbered[vertex.trim_start_matches("'',")];
        let numbers = point.trim_start_matches("CARTESIAN_POINT('',(").trim_end_matches("));");
        let xyz: Vec<f64> = numbers.split(',').map(|number| number.parse().unwrap()).collect();
        (Point::new(xyz[0], xyz[1]), xyz[2])
    };
    entities(step, "VERTEX_POINT").into_iter().map(place).collect()
}

/// Grids whose nodes are shaken by up to `shake` of the `pitch`, some of whose cells are cut in
/// two: junctions of up to eight channels. One port is on a corner, and one on the top.
pub fn shaken_grids(pitch: Range<f64>, shake: f64) -> impl Strategy<Value = Design> {
    let shifts = prop::collection::vec((-shake..shake, -shake..shake), 4);
    let cuts = prop::collection::vec(0..3_usize, 9);
    (pitch, shifts, cuts, 0..16_usize, -0.9..0.9).prop_map(|(pitch, shifts, cuts, top, slant)| {
        let mut design = Design::grid(3, 3, pitch);
        for (node, (x, y)) in [5, 6, 9, 10].into_iter().zip(shifts) {
            design.nodes[node] += Vector::new(x, y) * pitch;
        }
        for (cell, cut) in cuts.into_iter().enumerate() {
            let corner = cell / 3 * 4 + cell % 3;
            design.edges.extend([[corner, corner + 5], [corner + 1, corner + 4]].get(cut));
        }
        let design =
            design.port(0, Vector::new(-2.0, -2.0)).port(11, Vector::new(2.0, 2.0 * slant));
        if [0, 11].contains(&top) { design } else { design.top_port(top) }
    })
}

/// Curved rings of uneven sides, with spokes that meet them at any angle or end on a hole's ring.
pub fn wheels(radius: Range<f64>) -> impl Strategy<Value = Design> {
    let hub = prop::option::of((0.0..0.5, 0.0..TAU));
    let steps = prop::collection::vec(0.02..1.0_f64, 240);
    (radius, 3..=7_usize, 3..30_usize, steps, hub, 0.0..3.0).prop_map(
        |(radius, spokes, every, steps, hub, lead): (f64, _, _, _, _, f64)| {
            let step = TAU / (spokes * every) as f64;
            let angles: Vec<f64> =
                (0..spokes * every).map(|i| step * (i as f64 + steps[i])).collect();
            let hub = hub.map(|(off, angle)| Point::from(heading(angle) * off * radius));
            let far = angles.len() / 2;
            Design::wheel(radius, &angles, every, hub)
                .port(0, heading(angles[0]) * 2.0)
                .port(far, heading(angles[far]) * (lead - 0.5).max(0.0))
        },
    )
}

/// An elbow with a square window, at any inset down to none and with any tooling. Its ports are on
/// straight sides, on outer and inner corners, and on the window; some have no lead, or a long one.
pub fn elbows() -> impl Strategy<Value = Design> {
    // Nodes of a 4 × 3 grid, and their way to the outline per mm of inset.
    const PLACES: [(usize, [f64; 2]); 8] = [
        (0, [-1., -1.]),
        (2, [0., -1.]),
        (4, [1., -1.]),
        (5, [-1., 0.]),
        (6, [1., 1.]),
        (13, [1., 1.]),
        (16, [0., 1.]),
        (17, [0., 1.]),
    ];
    let inset = prop_oneof![Just(0.0), Just(0.5), 0.0..3.0];
    let ports = prop::sample::subsequence(PLACES.to_vec(), 2..=8);
    let sizes = (0.2..4.0, 0.1..2.0, 0.2..5.0);
    (inset, ports, prop::collection::vec(0..6, 8), sizes).prop_map(
        |(inset, ports, kinds, sizes)| {
            let mut design = Design::grid(4, 3, 24.0);
            let nodes = design.nodes.clone();
            let contour = |corners: &[(usize, f64, f64)]| {
                corners
                    .iter()
                    .map(|&(node, x, y)| nodes[node] + Vector::new(x, y) * inset)
                    .collect()
            };
            let outer = [
                (0, -1., -1.),
                (4, 1., -1.),
                (14, 1., 1.),
                (13, 1., 1.),
                (18, 1., 1.),
                (15, -1., 1.),
            ];
            let window = [(6, 1., 1.), (7, -1., 1.), (12, -1., -1.), (11, 1., -1.)];
            design.outline = Outline::new(contour(&outer), vec![contour(&window)]).unwrap();
            design.edges.retain(|edge| !edge.contains(&19));
            design.nodes.pop();
            (design.tooling.rim, design.tooling.wall, design.tooling.socket) = sizes;
            ports.into_iter().zip(kinds).fold(design, |design, ((node, way), kind)| match kind {
                0 => design.top_port(node),
                1 => design.port(node, Vector::zeros()),
                2 => design.port(node, Vector::from(way) * (inset + 2.0)),
                _ => design.port(node, Vector::from(way) * inset),
            })
        },
    )
}

/// Two faces parted by a channel that zigzags in steps down to a thousandth of its width, with a
/// blind spur.
pub fn zigzags() -> impl Strategy<Value = Design> {
    let steps = prop::collection::vec((-7.0..0.0_f64, -1.2..1.2), 2..9);
    (steps, 0.05..2.0, 0.3..1.2).prop_map(|(steps, spur, angle)| {
        let mut at = Point::new(12.0, 5.0);
        let bends = steps.into_iter().map(|(size, angle): (f64, f64)| {
            at += heading(angle + TAU / 4.0) * size.exp();
            at
        });
        let design = Design::grid(2, 1, 10.0).bent(3, bends).spur(0, heading(angle) * spur);
        design.port(3, Vector::new(-2.0, 0.0)).port(2, Vector::new(2.0, 0.0))
    })
}

/// `designs` with either section, and any diameter, tooling and turn about the origin.
pub fn varied(designs: impl Strategy<Value = Design>) -> impl Strategy<Value = Design> {
    let draft = prop_oneof![Just(0.0), 0.0..5.0];
    let fineness = prop::option::of(2e-3..0.1);
    let needle = prop::option::of(prop::sample::select(Needle::all().collect::<Vec<_>>()));
    let turn = prop_oneof![Just(0.0), 0.0..TAU];
    (designs, 0..2_usize, 0.3..1.0, draft, fineness, needle, turn).prop_map(
        |(mut design, section, diameter, draft, fineness, needle, turn)| {
            design.tube = Tube { diameter, section: SECTIONS[section] };
            design.tooling.draft = draft;
            design.tooling.chord_error = fineness.map(|fraction: f64| fraction * diameter / 2.0);
            design.tooling.needle = needle;
            design.moved(|point| nalgebra::Rotation2::new(turn) * point)
        },
    )
}

pub fn seeded(cases: u32) -> ProptestConfig {
    let defaults = ProptestConfig::with_cases(cases);
    ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..defaults }
}
