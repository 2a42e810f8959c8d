//! Turns a graph with crossings, dead ends or stray pieces into one that can be a network.

use super::graph::{Graph, GraphError, NodeId, Port};
use super::planar::{Network, NetworkError};
use crate::geometry::{
    Outline, OutlineError, Point, Segment, SegmentIndex, centroid, convex_hull, encloses,
};
use crate::numerics::DisjointSets;

/// Points this near are one junction, in mm. It is chosen above the rounding of drawn coordinates,
/// and far below any printable size.
const SAME_POINT: f64 = 1e-4;

/// What [`Graph::mended`] did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mending {
    /// Where channels crossed, and now have a junction.
    pub crossings: Vec<Point>,
    /// The tips of the dead ends that were removed.
    pub dead_ends: Vec<Point>,
    /// A point on each piece that no port feeds, and that was removed.
    pub stray_pieces: Vec<Point>,
}

impl Graph {
    /// The graph with a junction at each crossing, and without dead ends or pieces that have no
    /// port. A stub that ends in a port becomes its lead. Widths and walls are dropped.
    pub fn mended(&self) -> Result<(Graph, Mending), NetworkError> {
        self.mend(true)
    }

    /// The same, but the stubs of its ports stay channels, so it need have no loop.
    #[doc(hidden)]
    pub fn mended_with_stubs(&self) -> Result<(Graph, Mending), NetworkError> {
        self.mend(false)
    }

    fn mend(&self, makes_leads: bool) -> Result<(Graph, Mending), NetworkError> {
        let mut mending = Mending { crossings: self.crossings(), ..Mending::default() };
        let (nodes, mut edges, mut ports) =
            self.split_where_edges_meet(!mending.crossings.is_empty());

        let mut pieces = DisjointSets::new(nodes.len());
        for &[a, b] in &edges {
            pieces.join(a, b);
        }
        let mut fed: Vec<usize> = ports.iter().map(|port| pieces.root(port.node.0)).collect();
        if fed.is_empty() {
            fed.extend(self.pieces().first().map(|largest| pieces.root(largest.0)));
        }
        let mut strays: Vec<usize> = edges
            .iter()
            .map(|edge| pieces.root(edge[0]))
            .filter(|root| !fed.contains(root))
            .collect();
        strays.sort_unstable();
        strays.dedup();
        edges.retain(|edge| strays.binary_search(&pieces.root(edge[0])).is_err());
        mending.stray_pieces = strays.into_iter().map(|root| nodes[root]).collect();
        mending.dead_ends = prune(&nodes, &mut edges, &mut ports, makes_leads);

        let (kept, edges) = renumbered(&nodes, edges, &mut ports);
        let fault = |error| match error {
            GraphError::SharedPortNode(node) => NetworkError::SharedStub(kept[node]),
            _ => NetworkError::NoFaces,
        };
        Ok((Graph::new(kept.clone(), edges, ports).map_err(fault)?, mending))
    }

    pub(super) fn split_where_edges_meet(
        &self,
        any_meet: bool,
    ) -> (Vec<Point>, Vec<[usize; 2]>, Vec<Port>) {
        let mut nodes = self.nodes().to_vec();
        let ends = |&[a, b]: &[NodeId; 2]| vec![a.0, b.0];
        let mut stops: Vec<Vec<usize>> = self.edges().iter().map(ends).collect();
        let index = SegmentIndex::new(self.segments());
        let lines = index.segments();
        let mut same = Vec::new();
        for (i, j) in index.pairs_within(SAME_POINT).filter(|_| any_meet) {
            let mut touches = false;
            for (on, other) in [(i, j), (j, i)] {
                for end in self.edges()[other]
                    .into_iter()
                    .filter(|&end| lines[on].distance(self.point(end)) < SAME_POINT)
                {
                    stops[on].push(end.0);
                    touches = true;
                }
            }
            if !touches && lines[i].meets(&lines[j]) {
                stops[i].push(nodes.len());
                stops[j].push(nodes.len());
                nodes.push(lines[i].gap(&lines[j]).from);
            }
        }
        for (line, stops) in lines.iter().zip(&mut stops) {
            stops.sort_by(|&a, &b| line.foot(nodes[a]).total_cmp(&line.foot(nodes[b])));
            let coincide = |pair: &&[usize]| {
                Segment::new(nodes[pair[0]], nodes[pair[1]]).length() < SAME_POINT
            };
            same.extend(stops.windows(2).filter(coincide).map(|pair| (pair[0], pair[1])));
        }
        let mut merged = DisjointSets::new(nodes.len());
        for (a, b) in same {
            merged.join(a, b);
        }
        let mut edges: Vec<[usize; 2]> = Vec::new();
        for pair in stops.iter().flat_map(|stops| stops.windows(2)) {
            let (a, b) = (merged.root(pair[0]), merged.root(pair[1]));
            edges.extend((a != b).then_some([a.min(b), a.max(b)]));
        }
        edges.sort_unstable();
        edges.dedup();
        let ports = self
            .ports()
            .iter()
            .map(|&port| Port { node: NodeId(merged.root(port.node.0)), ..port });
        (nodes, edges, ports.collect())
    }
}

/// Those of `nodes` that `edges` and `ports` use, and the edges between them by their new numbers.
pub(super) fn renumbered(
    nodes: &[Point],
    edges: Vec<[usize; 2]>,
    ports: &mut [Port],
) -> (Vec<Point>, Vec<[NodeId; 2]>) {
    let (mut numbers, mut kept) = (vec![None; nodes.len()], Vec::new());
    let mut number = |node: usize| {
        *numbers[node].get_or_insert_with(|| {
            kept.push(nodes[node]);
            NodeId(kept.len() - 1)
        })
    };
    let edges = edges.into_iter().map(|edge| edge.map(&mut number)).collect();
    ports.iter_mut().for_each(|port| port.node = number(port.node.0));
    (kept, edges)
}

/// Removes dangling edges, and returns their tips. If it `makes_leads`, a port at a tip moves to
/// the stub's base, and gains a lead.
fn prune(
    nodes: &[Point],
    edges: &mut Vec<[usize; 2]>,
    ports: &mut [Port],
    makes_leads: bool,
) -> Vec<Point> {
    // While a node has one edge left, the XOR of its edges' numbers is that edge.
    let (mut degrees, mut edge_xor) = (vec![0_usize; nodes.len()], vec![0_usize; nodes.len()]);
    for (edge, &node) in
        edges.iter().enumerate().flat_map(|(edge, ends)| ends.iter().map(move |node| (edge, node)))
    {
        degrees[node] += 1;
        edge_xor[node] ^= edge;
    }
    let (mut gone, mut tips) = (vec![false; edges.len()], Vec::new());
    // Dead ends go first, since one may hide that a port is at the tip of a stub.
    let dead_ends = (0..nodes.len())
        .filter(|&node| degrees[node] == 1 && ports.iter().all(|port| port.node.0 != node));
    let at_ports = ports.iter().enumerate().map(|(i, port)| (port.node.0, Some(i)));
    let at_ports = at_ports.filter(|_| makes_leads);
    for (tip, port) in dead_ends.map(|tip| (tip, None)).chain(at_ports).collect::<Vec<_>>() {
        if port.is_some() && degrees[tip] != 1 {
            continue;
        }
        let mut node = tip;
        while degrees[node] == 1 && (node == tip || ports.iter().all(|port| port.node.0 != node)) {
            let edge = edge_xor[node];
            let next = edges[edge][usize::from(edges[edge][0] == node)];
            (gone[edge], degrees[node]) = (true, 0);
            degrees[next] -= 1;
            edge_xor[next] ^= edge;
            node = next;
        }
        match port {
            Some(port) => {
                ports[port] = Port {
                    node: NodeId(node),
                    lead_to: ports[port].lead_to.or(Some(nodes[tip])),
                    ..ports[port]
                }
            }
            None => tips.push(nodes[tip]),
        }
    }
    let mut gone = gone.into_iter();
    edges.retain(|_| gone.next() == Some(false));
    tips
}

impl Graph {
    /// The rings of a graph that was drawn: its rim, and the loop around each hole of `outline`.
    /// For a graph too faulty to have a rim, its convex hull.
    pub fn rings(&self, outline: Option<&Outline>) -> Result<Outline, OutlineError> {
        let from_loops = || {
            let network = Network::new(self.mended().ok()?.0, None).ok()?;
            let holes = outline.map_or(&[][..], Outline::holes);
            let in_hole = |hole: &Vec<Point>| {
                Some(centroid(hole)).filter(|&p| encloses(hole, p)).unwrap_or(hole[0])
            };
            let marks: Vec<Point> = holes.iter().map(in_hole).collect();
            let loops = network.loops().iter().map(|l| l.polygon(network.graph()));
            let around_holes =
                loops.filter(|polygon| marks.iter().any(|&mark| encloses(polygon, mark)));
            Outline::new(network.rim().polygon(network.graph()), around_holes.collect()).ok()
        };
        let hull = || Outline::new(convex_hull(self.nodes()), Vec::new());
        from_loops().map_or_else(hull, Ok)
    }
}
