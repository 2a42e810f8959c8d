//! Cuts a pattern's lines to the rings, and finds the faces that they make.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::geometry::{Fans, Point, Segment, Vector};
use crate::network::{FaceId, Port};
use crate::numerics::{DisjointSets, Random};
use crate::tiling::{Corner, Face, Joint, Polygon, Rail, Tiling, Tracks};

/// A point this near a ring, or another point on a ring, is on it, in mm.
const ON_RING: f64 = 1e-4;

/// Straight lines that meet only at their ends.
#[derive(Default)]
pub(super) struct Lines {
    pub points: Vec<Point>,
    pub ends: Vec<[usize; 2]>,
}

impl Lines {
    fn segment(&self, line: usize) -> Segment {
        let [a, b] = self.ends[line];
        Segment::new(self.points[a], self.points[b])
    }

    /// Adds a line from the point of a hole that is farthest in `direction`, on to whatever it
    /// meets first. Two in opposite directions keep the hole from floating in a face.
    fn add_spoke(&mut self, hole: &[Point], direction: Vector, tracks: &Tracks) {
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
        let rings = tracks.index.segments().iter().filter_map(|side| Some((hit(side)?, None)));
        let Some((distance, line)) = rings.chain(lines).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return;
        };
        let (first, end) = (self.points.len(), ray.at(distance));
        self.points.extend([start, end]);
        self.ends.push([first, first + 1]);
        let Some(line) = line else { return };
        let last = self.ends.len() - 1;
        match self.ends[line].into_iter().find(|&p| (self.points[p] - end).norm() < 10.0 * ON_RING)
        {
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
    tracks: &Arc<Tracks>,
    ports: &[(Point, Port)],
    seed: u64,
) -> Option<Tiling> {
    let (mut has_spokes, mut random) = (vec![false; tracks.all.len()], Random::new(seed));
    loop {
        let (joints, links) = cut(&lines, tracks, ports);
        let (tiling, loose_rings) = trace(joints, links, tracks);
        let mut needy =
            (1..tracks.all.len()).filter(|&ring| loose_rings[ring] && !has_spokes[ring]).peekable();
        if needy.peek().is_none() {
            let mut polygon = Polygon::default();
            let is_sound = tiling.faces.iter().all(|face| polygon.trace(&tiling, face).is_simple());
            return (is_sound && !loose_rings.contains(&true)).then_some(tiling);
        }
        for ring in needy.collect::<Vec<_>>() {
            // At random, so that another start has its spokes elsewhere.
            let (sin, cos) = (PI * random.fraction()).sin_cos();
            let direction = Vector::new(cos, sin);
            has_spokes[ring] = true;
            lines.add_spoke(&tracks.region.contours()[ring], direction, tracks);
            lines.add_spoke(&tracks.region.contours()[ring], -direction, tracks);
        }
    }
}

/// The joints, and the straight links that are the parts of `lines` inside the region.
fn cut(lines: &Lines, tracks: &Tracks, ports: &[(Point, Port)]) -> (Vec<Joint>, Vec<[usize; 2]>) {
    let mut joints: Vec<Joint> = lines.points.iter().map(|&at| Joint::free(at)).collect();
    for &(at, port) in ports {
        joints.push(Joint { port: Some(port), ..Joint::on_rail(tracks, tracks.nearest(at).0) });
    }
    let mut links = Vec::new();
    for (line, &[first, last]) in lines.ends.iter().enumerate() {
        let segment = lines.segment(line);
        let near: Vec<usize> = tracks.index.overlapping(segment.bounds().grown(ON_RING)).collect();
        let crossings =
            near.iter().filter_map(|&side| segment.line_crossing(&tracks.index.segments()[side]));
        let on_both =
            |&(t, u): &(f64, f64)| t > 0.0 && t < 1.0 && (-1e-9..=1.0 + 1e-9).contains(&u);
        let mut cuts: Vec<f64> =
            crossings.filter(on_both).map(|(t, _)| t).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        let rail_at = |t: f64| {
            let found = (!near.is_empty()).then(|| tracks.nearest(segment.at(t)));
            found.filter(|(_, distance)| *distance < ON_RING).map(|(rail, _)| rail)
        };
        for pair in cuts.windows(2) {
            let middle = (pair[0] + pair[1]) / 2.0;
            if tracks.contains(segment.at(middle)) && rail_at(middle).is_none() {
                links.push([(pair[0], first), (pair[1], last)].map(|(t, own)| {
                    rail_at(t).map_or(own, |rail| {
                        joints.push(Joint::on_rail(tracks, rail));
                        joints.len() - 1
                    })
                }));
            }
        }
    }
    merge_on_rings(&joints, &mut links, tracks);
    prune_dead_ends(&joints, &mut links);
    (joints, links)
}

/// The joints in `among` that are on a ring, ring by ring and in order along each.
fn along_rings(joints: &[Joint], among: impl Iterator<Item = usize>) -> Vec<(Rail, usize)> {
    let mut found: Vec<(Rail, usize)> = among.filter_map(|j| Some((joints[j].rail?, j))).collect();
    found.sort_by(|(a, i), (b, j)| {
        a.ring.cmp(&b.ring).then(a.along.total_cmp(&b.along)).then(i.cmp(j))
    });
    found.dedup_by_key(|(_, joint)| *joint);
    found
}

/// Makes one joint of those at one place on a ring: a port, as those are numbered first.
fn merge_on_rings(joints: &[Joint], links: &mut Vec<[usize; 2]>, tracks: &Tracks) {
    let mut same = DisjointSets::new(joints.len());
    for ring in along_rings(joints, 0..joints.len()).chunk_by(|a, b| a.0.ring == b.0.ring) {
        for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            if tracks.all[a.0.ring].distance(a.0.along, b.0.along) < 3.0 * ON_RING {
                same.join(a.1, b.1);
            }
        }
    }
    links.iter_mut().flatten().for_each(|joint| *joint = same.root(*joint));
    links.retain(|[a, b]| a != b);
}

fn prune_dead_ends(joints: &[Joint], links: &mut Vec<[usize; 2]>) {
    loop {
        let (count, mut degrees) = (links.len(), vec![0; joints.len()]);
        links.iter().flatten().for_each(|&joint| degrees[joint] += 1);
        links.retain(|ends| ends.iter().all(|&j| degrees[j] > 1 || joints[j].rail.is_some()));
        if links.len() == count {
            return;
        }
    }
}

/// The faces, and for each ring whether it floats in a face or hangs from one joint.
fn trace(
    joints: Vec<Joint>,
    mut links: Vec<[usize; 2]>,
    tracks: &Arc<Tracks>,
) -> (Tiling, Vec<bool>) {
    let straight = links.len();
    let ports = (0..joints.len()).filter(|&j| joints[j].port.is_some());
    let on_rings = along_rings(&joints, links.iter().flatten().copied().chain(ports));
    let mut loose = vec![true; tracks.all.len()];
    for ring in on_rings.chunk_by(|a, b| a.0.ring == b.0.ring) {
        links.extend(ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| [a.1, b.1]));
    }
    let mut pieces = DisjointSets::new(joints.len());
    for &[a, b] in &links {
        pieces.join(a, b);
    }
    if let Some(&(Rail { ring: 0, .. }, on_outer)) = on_rings.first() {
        on_rings
            .iter()
            .for_each(|&(rail, j)| loose[rail.ring] = pieces.root(j) != pieces.root(on_outer));
    }

    let toward = |half: usize| {
        let (own, other) =
            (&joints[links.as_flattened()[half]], &joints[links.as_flattened()[half ^ 1]]);
        match own.rail.filter(|_| half >= 2 * straight) {
            Some(rail) => tracks.all[rail.ring]
                .point(rail.along + if half.is_multiple_of(2) { ON_RING } else { -ON_RING }),
            None => other.at,
        }
    };
    let points: Vec<Point> = joints.iter().map(|joint| joint.at).collect();
    let (mut faces, mut last_seen) = (Vec::new(), vec![usize::MAX; joints.len()]);
    for (w, walk) in Fans::new(&points, &links, toward).walks().iter().enumerate() {
        if walk.iter().any(|&half| half >= 2 * straight && half % 2 == 1) {
            continue;
        }
        let corner = |&half: &usize| Corner {
            joint: links.as_flattened()[half],
            follows_ring: half >= 2 * straight,
        };
        let corners: Vec<Corner> = walk.iter().map(corner).collect();
        if corners.iter().any(|c| std::mem::replace(&mut last_seen[c.joint], w) == w) {
            corners
                .iter()
                .filter_map(|c| joints[c.joint].rail)
                .for_each(|rail| loose[rail.ring] = true);
        }
        faces.push(Face { corners, origin: FaceId(faces.len()) });
    }
    // In bands from the bottom, so that neighbours are near each other in memory and in tables.
    let band = 3.0 * (tracks.region.area() / faces.len() as f64).sqrt();
    faces.sort_by_cached_key(|face| {
        let at = joints[face.corners[0].joint].at;
        ((at.y / band).floor() as i64, (at.x * 1e3) as i64)
    });
    let mut tiling = Tiling { tracks: Arc::clone(tracks), joints, faces };
    tiling.compact();
    (tiling, loose)
}
