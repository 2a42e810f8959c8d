//! Cuts a pattern's lines to the rings, and finds the faces that they make.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::geometry::{Point, RotationSystem, Segment, Vector};
use crate::network::{FaceId, Port};
use crate::numerics::{DisjointSets, Random};
use crate::tiling::{
    FaceCorner, FacePolygon, RingPaths, RingPosition, Tiling, TilingFace, TilingNode,
};

/// A point this near a ring is on it, in mm. It is chosen far above rounding error and far below
/// any printable size.
const ON_RING: f64 = 1e-4;
/// Nodes this near along a ring are merged, in mm. It exceeds the 2 · `ON_RING` by which two
/// projections of one point can differ.
const SAME_ON_RING: f64 = 3.0 * ON_RING;
/// A spoke that ends this near a line's end joins it there, in mm. It is chosen above that
/// distance.
const SPOKE_SNAP: f64 = 10.0 * ON_RING;
/// A ring's side is extended by this fraction at each end, so that rounding cannot let a line pass
/// between two sides.
const SIDE_OVERLAP: f64 = 1e-9;
/// Faces are numbered in horizontal bands this many face widths high. Empirical: it keeps
/// neighbours' numbers close.
const BAND_HEIGHT: f64 = 3.0;

/// Straight lines that meet only at their ends.
#[derive(Default)]
pub(super) struct Lines {
    pub points: Vec<Point>,
    pub ends: Vec<[usize; 2]>,
}

impl Lines {
    pub fn segment(&self, line: usize) -> Segment {
        let [a, b] = self.ends[line];
        Segment::new(self.points[a], self.points[b])
    }

    /// Adds a line from the point of a hole that is farthest in `direction` to the first line or
    /// ring that it meets. Two opposite spokes connect a hole that lies inside one face.
    fn add_spoke(&mut self, hole: &[Point], direction: Vector, paths: &RingPaths) {
        let farthest =
            |a: &&Point, b: &&Point| a.coords.dot(&direction).total_cmp(&b.coords.dot(&direction));
        let Some(&start) = hole.iter().max_by(farthest) else { return };
        let ray = Segment::new(start, start + direction);
        let hit = |other: &Segment| {
            ray.line_crossing(other)
                .filter(|&(t, u)| t > ON_RING && (0.0..=1.0).contains(&u))
                .map(|(t, _)| t)
        };
        let lines =
            (0..self.ends.len()).filter_map(|line| Some((hit(&self.segment(line))?, Some(line))));
        let rings = paths.index.segments().iter().filter_map(|side| Some((hit(side)?, None)));
        let Some((distance, line)) = rings.chain(lines).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return;
        };
        let (first, end) = (self.points.len(), ray.at(distance));
        self.points.extend([start, end]);
        self.ends.push([first, first + 1]);
        let Some(line) = line else { return };
        let last = self.ends.len() - 1;
        match self.ends[line].into_iter().find(|&p| (self.points[p] - end).norm() < SPOKE_SNAP) {
            Some(existing) => self.ends[last][1] = existing,
            None => {
                let far = std::mem::replace(&mut self.ends[line][1], first + 1);
                self.ends.push([first + 1, far]);
            }
        }
    }
}

/// The tiling that `lines` make of the region, unless they meet it in a degenerate way.
pub(super) fn fit(
    mut lines: Lines,
    paths: &Arc<RingPaths>,
    ports: &[(Point, Port)],
    seed: u64,
) -> Option<Tiling> {
    let (mut has_spokes, mut random) = (vec![false; paths.all.len()], Random::new(seed));
    loop {
        let (nodes, links) = cut(&lines, paths, ports);
        let (tiling, floating_rings) = trace(nodes, links, paths);
        let mut unattached = (1..paths.all.len())
            .filter(|&ring| floating_rings[ring] && !has_spokes[ring])
            .peekable();
        if unattached.peek().is_none() {
            let mut polygon = FacePolygon::default();
            let is_sound = tiling.faces.iter().all(|face| polygon.trace(&tiling, face).is_simple());
            return (is_sound && !floating_rings.contains(&true)).then_some(tiling);
        }
        for ring in unattached.collect::<Vec<_>>() {
            // At random, so that another start has its spokes elsewhere.
            let (sin, cos) = (PI * random.fraction()).sin_cos();
            let direction = Vector::new(cos, sin);
            has_spokes[ring] = true;
            lines.add_spoke(&paths.region.contours()[ring], direction, paths);
            lines.add_spoke(&paths.region.contours()[ring], -direction, paths);
        }
    }
}

/// The nodes, and the straight links that are the parts of `lines` inside the region.
fn cut(
    lines: &Lines,
    paths: &RingPaths,
    ports: &[(Point, Port)],
) -> (Vec<TilingNode>, Vec<[usize; 2]>) {
    let mut nodes: Vec<TilingNode> = lines.points.iter().map(|&at| TilingNode::free(at)).collect();
    for &(at, port) in ports {
        nodes.push(TilingNode {
            port: Some(port),
            ..TilingNode::at_ring_position(paths, paths.nearest(at).0)
        });
    }
    let mut links = Vec::new();
    for (line, &[first, last]) in lines.ends.iter().enumerate() {
        let segment = lines.segment(line);
        let near: Vec<usize> = paths.index.overlapping(segment.bounds().grown(ON_RING)).collect();
        let crossings =
            near.iter().filter_map(|&side| segment.line_crossing(&paths.index.segments()[side]));
        let on_both = |&(t, u): &(f64, f64)| {
            t > 0.0 && t < 1.0 && (-SIDE_OVERLAP..=1.0 + SIDE_OVERLAP).contains(&u)
        };
        let mut cuts: Vec<f64> =
            crossings.filter(on_both).map(|(t, _)| t).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        let ring_position_at = |t: f64| {
            let found = (!near.is_empty()).then(|| paths.nearest(segment.at(t)));
            found
                .filter(|(_, distance)| *distance < ON_RING)
                .map(|(ring_position, _)| ring_position)
        };
        for pair in cuts.windows(2) {
            let middle = (pair[0] + pair[1]) / 2.0;
            if paths.contains(segment.at(middle)) && ring_position_at(middle).is_none() {
                links.push([(pair[0], first), (pair[1], last)].map(|(t, own)| {
                    ring_position_at(t).map_or(own, |ring_position| {
                        nodes.push(TilingNode::at_ring_position(paths, ring_position));
                        nodes.len() - 1
                    })
                }));
            }
        }
    }
    merge_on_rings(&nodes, &mut links, paths);
    prune_dead_ends(&nodes, &mut links);
    (nodes, links)
}

/// The nodes in `among` that are on a ring, ring by ring and in order along each.
fn along_rings(
    nodes: &[TilingNode],
    among: impl Iterator<Item = usize>,
) -> Vec<(RingPosition, usize)> {
    let mut found: Vec<(RingPosition, usize)> =
        among.filter_map(|j| Some((nodes[j].ring_position?, j))).collect();
    found.sort_by(|(a, i), (b, j)| {
        a.ring.cmp(&b.ring).then(a.along.total_cmp(&b.along)).then(i.cmp(j))
    });
    found.dedup_by_key(|(_, node)| *node);
    found
}

/// Merges nodes that coincide on a ring. A port survives, since it has the lowest index there.
fn merge_on_rings(nodes: &[TilingNode], links: &mut Vec<[usize; 2]>, paths: &RingPaths) {
    let mut same = DisjointSets::new(nodes.len());
    for ring in along_rings(nodes, 0..nodes.len()).chunk_by(|a, b| a.0.ring == b.0.ring) {
        for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            if paths.all[a.0.ring].distance(a.0.along, b.0.along) < SAME_ON_RING {
                same.join(a.1, b.1);
            }
        }
    }
    links.iter_mut().flatten().for_each(|node| *node = same.root(*node));
    links.retain(|[a, b]| a != b);
}

fn prune_dead_ends(nodes: &[TilingNode], links: &mut Vec<[usize; 2]>) {
    loop {
        let (count, mut degrees) = (links.len(), vec![0; nodes.len()]);
        links.iter().flatten().for_each(|&node| degrees[node] += 1);
        links.retain(|ends| {
            ends.iter().all(|&j| degrees[j] > 1 || nodes[j].ring_position.is_some())
        });
        if links.len() == count {
            return;
        }
    }
}

/// The faces, and for each ring whether it is disconnected or attached at only one node.
fn trace(
    nodes: Vec<TilingNode>,
    mut links: Vec<[usize; 2]>,
    paths: &Arc<RingPaths>,
) -> (Tiling, Vec<bool>) {
    let straight = links.len();
    let ports = (0..nodes.len()).filter(|&j| nodes[j].port.is_some());
    let on_rings = along_rings(&nodes, links.iter().flatten().copied().chain(ports));
    let mut floating = vec![true; paths.all.len()];
    for ring in on_rings.chunk_by(|a, b| a.0.ring == b.0.ring) {
        links.extend(ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| [a.1, b.1]));
    }
    let mut pieces = DisjointSets::new(nodes.len());
    for &[a, b] in &links {
        pieces.join(a, b);
    }
    if let Some(&(RingPosition { ring: 0, .. }, on_outer)) = on_rings.first() {
        on_rings.iter().for_each(|&(ring_position, j)| {
            floating[ring_position.ring] = pieces.root(j) != pieces.root(on_outer)
        });
    }

    let toward = |half: usize| {
        let (own, other) =
            (&nodes[links.as_flattened()[half]], &nodes[links.as_flattened()[half ^ 1]]);
        match own.ring_position.filter(|_| half >= 2 * straight) {
            Some(ring_position) => paths.all[ring_position.ring].point(
                ring_position.along + if half.is_multiple_of(2) { ON_RING } else { -ON_RING },
            ),
            None => other.at,
        }
    };
    let points: Vec<Point> = nodes.iter().map(|node| node.at).collect();
    let (mut faces, mut last_seen) = (Vec::new(), vec![usize::MAX; nodes.len()]);
    for (w, walk) in RotationSystem::new(&points, &links, toward).walks().iter().enumerate() {
        if walk.iter().any(|&half| half >= 2 * straight && half % 2 == 1) {
            continue;
        }
        let corner = |&half: &usize| FaceCorner {
            node: links.as_flattened()[half],
            follows_ring: half >= 2 * straight,
        };
        let corners: Vec<FaceCorner> = walk.iter().map(corner).collect();
        if corners.iter().any(|c| std::mem::replace(&mut last_seen[c.node], w) == w) {
            corners
                .iter()
                .filter_map(|c| nodes[c.node].ring_position)
                .for_each(|ring_position| floating[ring_position.ring] = true);
        }
        faces.push(TilingFace { corners, origin: FaceId(faces.len()) });
    }
    // In bands from the bottom, so that neighbours are near each other in memory and in tables.
    let band = BAND_HEIGHT * (paths.region.area() / faces.len() as f64).sqrt();
    faces.sort_by_cached_key(|face| {
        let at = nodes[face.corners[0].node].at;
        // Within a band, by x in whole µm.
        ((at.y / band).floor() as i64, (at.x * 1e3) as i64)
    });
    let mut tiling = Tiling { paths: Arc::clone(paths), nodes, faces };
    tiling.compact();
    (tiling, floating)
}
