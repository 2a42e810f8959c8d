//! Covers a graph with the fewest strokes.
//!
//! A stroke must end at each node of odd degree. Joining those nodes in near pairs by hops makes
//! every degree even, so that one Euler circuit passes each line and hop once. Cut at its hops,
//! the circuit gives the strokes in order, and the hops are the travel between them.

use perfuse_core::geometry::{Segment, turn};
use perfuse_core::{Chip, DisjointSets, Graph, Point};
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// How many of its nearest odd nodes each one considers in a round of pairing.
const NEIGHBOURS: usize = 6;

/// One unbroken line of ink.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stroke {
    /// The nodes and lead ends that it passes, in order; at least two.
    pub points: Vec<Point>,
}

impl Stroke {
    /// Its straight parts, in order.
    pub fn segments(&self) -> impl Iterator<Item = Segment> + '_ {
        self.points.windows(2).map(|pair| Segment::new(pair[0], pair[1]))
    }

    /// Its length, in mm.
    pub fn length(&self) -> f64 {
        self.segments().map(|segment| segment.length()).sum()
    }
}

/// Strokes that pass each edge and lead once, in the order to write them.
///
/// Each connected piece gets half as many as it has odd nodes, or one if it has none. They end
/// at junctions or at the tips of leads, unless the piece is a bare ring.
pub fn strokes(graph: &Graph) -> Vec<Stroke> {
    let tips = graph.leads().map(|(_, lead)| lead.to);
    let points: Vec<Point> = graph.nodes().iter().copied().chain(tips).collect();
    let mut tour = Tour::new(&points, graph.centre_line_ends());
    let mut strokes = Vec::new();
    for piece in tour.pieces() {
        let odd = piece.iter().copied().filter(|&node| tour.unused[node].len() % 2 == 1);
        let mut hops = near_pairs(&points, odd.collect());
        // The tour need not come back to its start, so it does without the longest hop.
        let length = |&[a, b]: &[usize; 2]| (points[a] - points[b]).norm().to_bits();
        let longest = (0..hops.len()).max_by_key(|&hop| length(&hops[hop]));
        let junction = piece.iter().copied().find(|&node| tour.unused[node].len() > 2);
        let port = graph
            .ports()
            .iter()
            .map(|port| port.node.0)
            .find(|node| piece.binary_search(node).is_ok());
        let start = longest.map(|hop| hops.swap_remove(hop)[0]).or(junction).or(port);
        hops.into_iter().for_each(|hop| tour.add(hop));
        strokes.extend(tour.walk(start.unwrap_or(piece[0])));
    }
    strokes
}

/// The strokes of one layer of `chip`. A stack's leads lie between its layers, and are left out.
pub fn layer_strokes(chip: &Chip, graph: &Graph) -> Vec<Stroke> {
    if chip.stack.is_some() { strokes(&graph.without_leads()) } else { strokes(graph) }
}

/// Pairs an even number of nodes, the nearest first.
fn near_pairs(points: &[Point], mut single: Vec<usize>) -> Vec<[usize; 2]> {
    let mut pairs = Vec::with_capacity(single.len() / 2);
    while single.len() > 1 {
        let entry = |(rank, &node): (usize, &usize)| {
            GeomWithData::<[f64; 2], _>::new(points[node].into(), rank)
        };
        let tree = RTree::bulk_load(single.iter().enumerate().map(entry).collect());
        let mut offers = Vec::new();
        for (rank, &node) in single.iter().enumerate() {
            let near = tree.nearest_neighbor_iter_with_distance_2(points[node].into());
            let others = near.filter(|(other, _)| other.data != rank).take(NEIGHBOURS);
            offers.extend(others.map(|(other, squared)| (squared.to_bits(), rank, other.data)));
        }
        offers.sort_unstable();
        let mut is_paired = vec![false; single.len()];
        for (_, a, b) in offers {
            if !is_paired[a] && !is_paired[b] {
                (is_paired[a], is_paired[b]) = (true, true);
                pairs.push([single[a], single[b]]);
            }
        }
        single = single
            .into_iter()
            .zip(is_paired)
            .filter(|(_, paired)| !paired)
            .map(|(node, _)| node)
            .collect();
    }
    pairs
}

struct Tour<'a> {
    points: &'a [Point],
    /// The centre lines, then the hops.
    lines: Vec<[usize; 2]>,
    inked: usize,
    /// The lines at each node that are still to pass.
    unused: Vec<Vec<usize>>,
}

impl<'a> Tour<'a> {
    fn new(points: &'a [Point], lines: Vec<[usize; 2]>) -> Self {
        let mut tour = Self {
            points,
            lines: Vec::new(),
            inked: lines.len(),
            unused: vec![Vec::new(); points.len()],
        };
        lines.into_iter().for_each(|line| tour.add(line));
        tour
    }

    fn add(&mut self, ends: [usize; 2]) {
        ends.iter().for_each(|&node| self.unused[node].push(self.lines.len()));
        self.lines.push(ends);
    }

    /// The nodes of each connected piece, in ascending order.
    fn pieces(&self) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(self.points.len());
        for &[a, b] in &self.lines {
            sets.join(a, b);
        }
        let mut pieces = vec![Vec::new(); self.points.len()];
        (0..self.points.len()).for_each(|node| pieces[sets.root(node)].push(node));
        pieces.retain(|piece| piece.len() > 1);
        pieces
    }

    fn far_end(&self, line: usize, node: usize) -> usize {
        self.lines[line][usize::from(self.lines[line][0] == node)]
    }

    /// Takes the line that goes on straightest from `node`, since a sharp turn leaves a blob.
    fn leave(&mut self, node: usize, arrived_by: Option<usize>) -> Option<usize> {
        let heading = |line: usize| self.points[self.far_end(line, node)] - self.points[node];
        let inked = arrived_by.filter(|&line| line < self.inked);
        let bend =
            |line: usize| inked.map_or(0.0, |from| turn(-heading(from), heading(line)).abs());
        let lines = self.unused[node].iter().copied();
        let line = lines.min_by_key(|&line| (line >= self.inked, bend(line).to_bits()))?;
        for end in self.lines[line] {
            self.unused[end].retain(|&other| other != line);
        }
        Some(line)
    }

    /// Hierholzer's algorithm, which finds the trail from its end back to `start`.
    fn walk(&mut self, start: usize) -> Vec<Stroke> {
        let (mut path, mut strokes, mut points) = (vec![(start, None)], Vec::new(), Vec::new());
        while let Some(&(node, arrived_by)) = path.last() {
            if let Some(line) = self.leave(node, arrived_by) {
                path.push((self.far_end(line, node), Some(line)));
                continue;
            }
            path.pop();
            points.push(self.points[node]);
            if arrived_by.is_none_or(|line| line >= self.inked) {
                strokes.push(Stroke { points: std::mem::take(&mut points) });
            }
        }
        strokes
    }
}
