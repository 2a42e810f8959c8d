//! Joins lines that nearly meet: end to end, or in a T.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use perfuse_core::geometry::{Bounds, Place, Segment};
use perfuse_core::{DisjointSets, Point};

use super::DrawingError;
use super::error::counted;
use super::sketch::Budget;
use super::web::Web;
use crate::notation::figure;

/// A junction was drawn where it is meant to be, so it joins only what is this near, in mm.
const JUNCTION_REACH: f64 = 1e-3;
/// A node is already joined to a line if the way there along the lines is at most this many
/// times the way across. That keeps short edges, and angles down to about one degree.
const DETOUR: f64 = 100.0;
/// A narrower gap is rounding, and not worth a word, in mm.
const ROUNDING: f64 = 1e-5;

/// The gaps that were closed.
#[derive(Clone, Default)]
pub struct Gaps(pub Vec<Segment>);

impl Gaps {
    pub fn widest(&self) -> Option<Segment> {
        self.0.iter().copied().max_by(|a, b| a.length().total_cmp(&b.length()))
    }

    /// A sentence on them, and on the `limit` up to which gaps are closed.
    pub fn note(&self, limit: f64) -> String {
        let (count, limit) =
            (self.0.iter().filter(|gap| gap.length() > ROUNDING).count(), figure(limit));
        match self.widest().filter(|_| count > 0) {
            None => format!("No gap had to be closed; the limit is {limit} mm."),
            Some(gap) => format!(
                "Closed {}, the widest {} mm at {}; the limit is {limit} mm.",
                counted(count, "gap"),
                figure(gap.length()),
                Place(gap.at(0.5))
            ),
        }
    }
}

/// Joins each node to the lines that pass within `tolerance` mm and that it is not joined to yet.
pub fn snap(web: &mut Web, tolerance: f64, effort: &Budget) -> Result<Gaps, DrawingError> {
    let (links, index) = (web.links(), web.index());
    let (mut sets, mut tees, mut gaps) = (DisjointSets::new(links.len()), Vec::new(), Vec::new());
    for (node, &point) in web.nodes.iter().enumerate().filter(|&(node, _)| !links[node].is_empty())
    {
        let reach = if links[node].len() > 2 { tolerance.min(JUNCTION_REACH) } else { tolerance };
        let reach = reach.max(ROUNDING / 100.0);
        let mut near = effort.collect(index.overlapping(Bounds::around([point]).grown(reach)))?;
        near.retain(|&edge| {
            !web.edges[edge].contains(&node) && index.segments()[edge].distance(point) <= reach
        });
        let Some(farthest) =
            near.iter().map(|&e| index.segments()[e].distance(point)).reduce(f64::max)
        else {
            continue;
        };
        let ways = ways_from(web, &links, node, DETOUR * farthest, effort)?;
        for edge in near {
            let (line, ends) = (index.segments()[edge], web.edges[edge]);
            let (along, gap) = (line.foot(point), Segment::new(point, line.nearest(point)));
            let way = |end: &usize| Some(ways.get(end)? + (web.nodes[*end] - gap.to).norm());
            if ends.iter().filter_map(way).any(|way| way <= DETOUR * gap.length()) {
                continue;
            }
            let end = ends[usize::from(along > 0.5)];
            if (web.nodes[end] - point).norm() > reach {
                tees.push(Tee { edge, along, node });
                gaps.push(gap);
            } else if sets.join(node, end) {
                gaps.push(web.segment([node, end]));
            }
        }
    }
    // Nodes that merge stand where the best joined of them stood.
    let mut leaders: Vec<usize> = (0..links.len()).collect();
    for node in 0..links.len() {
        let leader = &mut leaders[sets.root(node)];
        *leader = if links[node].len() > links[*leader].len() { node } else { *leader };
    }
    let merged: Vec<usize> = (0..links.len()).map(|node| leaders[sets.root(node)]).collect();
    // A loose end moves onto the line that it meets, which so stays straight.
    for tee in tees.iter().filter(|tee| links[merged[tee.node]].len() == 1) {
        web.nodes[merged[tee.node]] = index.segments()[tee.edge].at(tee.along);
    }
    rewire(web, tees, &merged);
    Ok(Gaps(gaps))
}

/// A node that becomes part of an edge, a fraction of the way along it.
struct Tee {
    edge: usize,
    along: f64,
    node: usize,
}

fn rewire(web: &mut Web, mut tees: Vec<Tee>, merged: &[usize]) {
    tees.sort_by(|a, b| a.edge.cmp(&b.edge).then(a.along.total_cmp(&b.along)));
    let (mut tees, mut edges) = (tees.iter().peekable(), Vec::new());
    // Two ends may have moved onto the same spot.
    let mut spots: HashMap<[u64; 2], usize> = HashMap::new();
    let mut settled = |node: usize| {
        let Point { coords } = web.nodes[merged[node]];
        *spots
            .entry([coords.x, coords.y].map(|value| (value + 0.0).to_bits()))
            .or_insert(merged[node])
    };
    for (edge, &[from, to]) in web.edges.iter().enumerate() {
        let between =
            std::iter::from_fn(|| tees.next_if(|tee| tee.edge == edge)).map(|tee| tee.node);
        let path: Vec<usize> =
            [from].into_iter().chain(between).chain([to]).map(&mut settled).collect();
        edges.extend(path.windows(2).map(|pair| [pair[0], pair[1]]));
    }
    web.set_edges(edges);
}

/// The length of the shortest way from `start` to each node within `limit` mm.
fn ways_from(
    web: &Web,
    links: &[Vec<(usize, usize)>],
    start: usize,
    limit: f64,
    effort: &Budget,
) -> Result<HashMap<usize, f64>, DrawingError> {
    // The bits of positive numbers sort as the numbers do.
    let (mut ways, mut queue) = (HashMap::new(), BinaryHeap::from([Reverse((0_u64, start))]));
    while let Some(Reverse((bits, node))) = queue.pop() {
        if ways.contains_key(&node) {
            continue;
        }
        ways.insert(node, f64::from_bits(bits));
        effort.spend(links[node].len())?;
        for &(_, next) in &links[node] {
            let way = f64::from_bits(bits) + web.segment([node, next]).length();
            queue.extend((way <= limit).then_some(Reverse((way.to_bits(), next))));
        }
    }
    Ok(ways)
}
