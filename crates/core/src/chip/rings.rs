//! Where the ring channels run: the outline's inset, made fit to carry a channel.
//!
//! Parts that are too thin are removed by a morphological opening: an erosion, then a dilation. The
//! constants are empirical. They trade how closely a ring follows the outline against the room that
//! it leaves for the printer's rules.

use std::f64::consts::TAU;

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::{Area, BooleanOps, Buffer, InteriorPoint, MapCoords, Simplify};
use geo_types::{Coord, MultiLineString, MultiPolygon, Polygon, Rect};

use crate::geometry::{
    Outline, OutlineError, Place, Point, Segment, SegmentIndex, from_line_string, perimeter, sides,
    to_line_string,
};

/// A ring's chords stray from its curve by at most this fraction of the channels' diameter.
const CHORD_ERROR: f64 = 0.03;
/// No edge of a ring is shorter than this fraction of the diameter: a tiny edge would hide a
/// sharp wedge from the angle rule.
pub(crate) const SHORTEST_EDGE: f64 = 0.1;
/// The angle between the chords of a rounded corner before it is simplified, in radians.
const ARC_STEP: f64 = 0.05;
/// Offset curves are rounded to this grid to remove their noise, in mm.
const GRID: f64 = 1e-5;
/// A ring around a hole is at least this many shortest channels long: three, and some slack.
const CHANNELS_AROUND_HOLE: f64 = 3.5;
/// Two places on one ring make a neck only if they are at least this many times farther apart
/// along it than across.
const NECK: f64 = 3.5;
/// Cutting through necks can make new ones, so it is done up to this many times.
const NECK_ROUNDS: usize = 4;
/// The factor of safety on half the pitch.
const WIDTH_MARGIN: f64 = 1.02;
/// The factor of safety on the sharpest corner.
const ANGLE_MARGIN: f64 = 1.15;
/// A dilation exceeds its erosion by this factor, so that rounding leaves no slivers.
const DILATION_MARGIN: f64 = 1.001;
/// A piece under this many squared half widths is noise from an offset.
const NOISE_AREA: f64 = 0.05;
/// A ring around a hole is at least as long as a circle with a radius of this many half widths.
const MIN_HOLE_RADIUS: f64 = 1.5;
/// A ring's own edges are at least this many times `SHORTEST_EDGE`, so that a junction can divide
/// one.
const MIN_RING_EDGE: f64 = 2.5;
/// A part that the rings leave out is reported if it exceeds a square this many pitches wide.
const MIN_LEFT_OUT: f64 = 3.0;
/// The space outside the outline is modelled this many half widths out, so that eroding it leaves
/// all that is open.
const OUTSIDE_MARGIN: f64 = 8.0;
/// The factor of safety that keeps the two sides of a corner from counting as a neck.
const CORNER_MARGIN: f64 = 1.05;

/// The room that a ring needs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RingRoom {
    /// The channels' diameter, in mm.
    pub diameter: f64,
    /// The least gel between two stretches of ring, in mm.
    pub wall: f64,
    /// The sharpest corner, in degrees.
    pub angle: f64,
    /// The shortest channel between two junctions, in mm.
    pub length: f64,
}

impl RingRoom {
    /// Room for channels of `diameter` that may touch, and turn at any angle.
    pub fn new(diameter: f64) -> Self {
        Self { diameter, wall: 0.0, angle: 0.0, length: 0.0 }
    }

    /// The least distance between two centre lines, in mm.
    fn pitch(&self) -> f64 {
        self.diameter + self.wall
    }

    /// A little over half the pitch, since simplifying may bring two curves closer.
    fn half_width(&self) -> f64 {
        (self.pitch() + 2.0 * CHORD_ERROR * self.diameter) / 2.0 * WIDTH_MARGIN
    }

    /// The sharpest corner that a ring keeps, in radians. It is at least 20°, which bounds a
    /// mitre's length, and under 90°, so that right angles survive.
    fn sharpest(&self) -> f64 {
        (self.angle * ANGLE_MARGIN).clamp(20.0, 89.0).to_radians()
    }

    /// Completes an opening: dilates what was `eroded` by half a width. Mitred joins restore each
    /// corner that is blunt enough.
    fn dilated(&self, eroded: &MultiPolygon) -> MultiPolygon {
        let style = BufferStyle::new(self.half_width() * DILATION_MARGIN);
        eroded.buffer_with_style(style.line_join(LineJoin::Miter(self.sharpest())))
    }

    /// Whether `piece` is more than the rounding noise of an offset.
    fn is_substantial(&self, piece: &Polygon) -> bool {
        piece.unsigned_area() >= NOISE_AREA * self.half_width().powi(2)
    }
}

/// Why an outline has no ring.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum RingError {
    #[error(
        "an inset of {0} mm leaves no room for a ring channel with gel inside it; \
         use a smaller inset, a thinner channel or a larger outline"
    )]
    NoRoom(f64),
    #[error(
        "an inset of {inset} mm cuts the outline in {pieces} near {}, where it is too narrow for \
         two channels; widen it there, or use a smaller inset or a thinner channel", Place(*at)
    )]
    Cut { inset: f64, pieces: usize, at: Point },
    #[error("the inset outline is faulty: {0}; change the inset a little")]
    Faulty(#[from] OutlineError),
}

impl Outline {
    /// The centre lines of ring channels `inset` mm from this outline and its holes.
    ///
    /// Rings that would come too close merge, and a tip too sharp or thin for a channel is cut off.
    /// A ring keeps further from a hole or a slit that is too small to run around.
    pub fn rings(&self, inset: f64, room: RingRoom) -> Result<Outline, RingError> {
        let size = self.bounds().size();
        if !(0.0..size.min() / 2.0).contains(&inset) || room.half_width() >= size.min() {
            return Err(RingError::NoRoom(inset));
        }
        let whole = MultiPolygon::from(Polygon::from(self));
        let mut region = if inset > 0.0 { offset(&whole, -inset) } else { whole.clone() };
        if inset < room.half_width() && !self.is_convex() {
            region = without(region, &around_slits(self, &whole, inset, room));
        }
        let short = around_short_rings(&region, room);
        region = without(region, &short);
        let mut rings = fitted(&region, region == whole, inset, room)?;
        for _ in 0..NECK_ROUNDS {
            let necks = necks(&rings, room);
            if necks.0.is_empty() {
                break;
            }
            region = without(region, &necks.buffer(room.half_width()));
            rings = fitted(&region, false, inset, room)?;
        }
        Ok(rings)
    }

    /// These rings, bent around the polygons `notches`.
    #[doc(hidden)]
    pub fn notched(&self, notches: &[Vec<Point>], room: RingRoom) -> Result<Outline, RingError> {
        let polygon = |corners: &Vec<Point>| Polygon::new(to_line_string(corners), Vec::new());
        let removed = geo::unary_union(&notches.iter().map(polygon).collect::<Vec<_>>());
        fitted(&without(Polygon::from(self).into(), &removed), false, 0.0, room)
    }

    /// The largest part of this outline that `rings` leave out, such as an arm too thin for them
    /// or the pocket behind a hole: a point in it, and its area in mm². Gel within a channel's
    /// pitch of the inset does not count, nor a part too small for a few faces.
    pub fn left_out(&self, rings: &Outline, inset: f64, room: RingRoom) -> Option<(Point, f64)> {
        let served = offset(&Polygon::from(rings).into(), inset + room.pitch());
        let rest = Polygon::from(self).difference(&served);
        let part =
            largest(&rest).filter(|p| p.unsigned_area() > (MIN_LEFT_OUT * room.pitch()).powi(2))?;
        part.interior_point().map(|at| (Point::new(at.x(), at.y()), part.unsigned_area()))
    }
}

fn offset(region: &MultiPolygon, distance: f64) -> MultiPolygon {
    region.buffer_with_style(BufferStyle::new(distance).line_join(LineJoin::Round(ARC_STEP)))
}

fn largest(pieces: &MultiPolygon) -> Option<&Polygon> {
    pieces.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))
}

/// With nothing to remove, `region` keeps its exact points.
fn without(region: MultiPolygon, removed: &MultiPolygon) -> MultiPolygon {
    if removed.0.is_empty() { region } else { region.difference(removed) }
}

/// What rings must keep out of, so as not to meet across a slit, a sharp notch or a pinhole.
fn around_slits(outline: &Outline, gel: &MultiPolygon, inset: f64, room: RingRoom) -> MultiPolygon {
    let half_width = room.half_width();
    let beyond = |margin: f64| {
        let bounds = outline.bounds().grown(margin * half_width);
        Rect::new((bounds.min.x, bounds.min.y), (bounds.max.x, bounds.max.y)).to_polygon()
    };
    // The inset already parts the rings, so a gap has to supply only the rest.
    let needed =
        RingRoom { diameter: 0.0, wall: 2.0 * (half_width - inset) / WIDTH_MARGIN, ..room };
    let wide =
        needed.dilated(&offset(&beyond(OUTSIDE_MARGIN).difference(gel), -needed.half_width()));
    let mut thin = beyond(1.0).difference(gel).difference(&wide);
    thin.0.retain(|piece| needed.is_substantial(piece));
    if thin.0.is_empty() { thin } else { offset(&thin, half_width) }
}

/// Each hole of `region` that is too small for its junctions, grown until it is not.
fn around_short_rings(region: &MultiPolygon, room: RingRoom) -> MultiPolygon {
    let least = (CHANNELS_AROUND_HOLE * room.length).max(MIN_HOLE_RADIUS * TAU * room.half_width());
    let grown = |hole| {
        let mut points = from_line_string(hole);
        let lacking = least - perimeter(&points);
        points.reverse();
        let hole = Polygon::new(to_line_string(&points), Vec::new());
        (lacking > 0.0).then(|| offset(&hole.into(), lacking / TAU))
    };
    let all: Vec<_> = region.iter().flat_map(Polygon::interiors).filter_map(grown).collect();
    geo::unary_union(&all)
}

/// The rings around what is wide enough of `region`. If it `is_exact`, they keep its points.
fn fitted(
    region: &MultiPolygon,
    is_exact: bool,
    inset: f64,
    room: RingRoom,
) -> Result<Outline, RingError> {
    let eroded = without_small_pieces(offset(region, -room.half_width()), room.half_width());
    match &eroded.0[..] {
        [] => return Err(RingError::NoRoom(inset)),
        [_] => {}
        [first, rest @ ..] => {
            return Err(RingError::Cut { inset, pieces: eroded.0.len(), at: neck(first, rest) });
        }
    }
    let opened = room.dilated(&eroded);
    let is_whole = region.0.len() == 1
        && !region.difference(&opened).iter().any(|piece| room.is_substantial(piece));
    let kept = if is_whole { region.clone() } else { region.intersection(&opened) };
    let mut kept = largest(&kept).ok_or(RingError::NoRoom(inset))?.clone();
    if !(is_exact && is_whole) {
        let snap = |value: f64| (value / GRID).round() / GRID.recip().round() + 0.0;
        kept = kept.map_coords(|c| Coord { x: snap(c.x), y: snap(c.y) });
    }
    let tidy = |ring| {
        let ring = simplified(&from_line_string(ring), CHORD_ERROR * room.diameter);
        without_short_edges(ring, MIN_RING_EDGE * SHORTEST_EDGE * room.diameter)
    };
    let holes = kept.interiors().iter().map(tidy).filter(|hole| hole.len() >= 3);
    Ok(Outline::new(tidy(kept.exterior()), holes.collect())?)
}

/// The gaps where two rings, or distant stretches of one, are less than a pitch apart. An opening
/// misses these, because mitres from both sides bridge a short neck.
fn necks(rings: &Outline, room: RingRoom) -> MultiLineString {
    // Across a corner of angle θ, the way around is 1 / sin(θ/2) times the gap.
    let (pitch, ratio) = (room.pitch(), NECK.max(CORNER_MARGIN / (room.sharpest() / 2.0).sin()));
    let (index, mut starts) = (SegmentIndex::new(rings.sides()), Vec::new());
    for (ring, contour) in rings.contours().iter().enumerate() {
        let (length, mut along) = (perimeter(contour), 0.0);
        for side in sides(contour) {
            starts.push((ring, along, length));
            along += side.length();
        }
    }
    let lines = index.segments();
    let neck = |(i, j): (usize, usize)| {
        let gap = lines[i].gap(&lines[j]);
        let along = |side: usize, at: Point| starts[side].1 + (at - lines[side].from).norm();
        let around = along(j, gap.to) - along(i, gap.from);
        let around = around.min(starts[i].2 - around);
        let is_distant =
            starts[i].0 != starts[j].0 || around > ratio * gap.length().max(pitch / 2.0);
        (is_distant && gap.length() < pitch).then(|| to_line_string(&[gap.from, gap.to]))
    };
    index.pairs_within(pitch).filter_map(neck).collect()
}

/// Drops pockets too small to hold a face, such as that between a screw hole and a corner. The
/// limit is a squared half width, kept between 0.5% and 5% of the largest piece.
fn without_small_pieces(mut pieces: MultiPolygon, half_width: f64) -> MultiPolygon {
    pieces.0.sort_by(|a, b| b.unsigned_area().total_cmp(&a.unsigned_area()));
    let largest = pieces.0.first().map_or(0.0, Area::unsigned_area);
    let min_area = (0.005 * largest).max(half_width * half_width).min(0.05 * largest);
    pieces.0.retain(|piece| piece.unsigned_area() > min_area);
    pieces
}

/// Halfway across the narrowest gap between `first` and the other pieces.
fn neck(first: &Polygon, rest: &[Polygon]) -> Point {
    let contours = |piece: &Polygon| -> Vec<Vec<Point>> {
        piece.interiors().iter().chain([piece.exterior()]).map(from_line_string).collect()
    };
    let own = contours(first);
    let index = SegmentIndex::new(own.iter().flat_map(|contour| sides(contour)));
    let others = rest.iter().flat_map(contours).flatten();
    let gaps = others.filter_map(|point| Some(Segment::new(point, index.nearest(point)?.1)));
    gaps.min_by(|a, b| a.length().total_cmp(&b.length())).map_or(own[0][0], |gap| gap.at(0.5))
}

/// The polygon with as few corners as keep it within `tolerance` mm, from its leftmost.
pub(crate) fn simplified(polygon: &[Point], tolerance: f64) -> Vec<Point> {
    // The first point always stays, so it has to be a true corner.
    let order = |a: &Point, b: &Point| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y));
    let first = (0..polygon.len()).min_by(|&a, &b| order(&polygon[a], &polygon[b])).unwrap_or(0);
    let closed: Vec<Point> =
        polygon.iter().cycle().skip(first).take(polygon.len() + 1).copied().collect();
    let mut kept = from_line_string(&to_line_string(&closed).simplify(tolerance));
    // A point midway along a side parallel to the chord being tested can survive that pass.
    // A tenth of the tolerance removes it, and adds little to the error.
    let mut i = 0;
    while i < kept.len() && kept.len() > 3 {
        let chord =
            Segment::new(kept[(i + kept.len() - 1) % kept.len()], kept[(i + 1) % kept.len()]);
        if chord.distance(kept[i]) < tolerance / 10.0 {
            kept.remove(i);
        } else {
            i += 1;
        }
    }
    kept
}

/// Drops an end of each short edge: the one that is less of a corner.
fn without_short_edges(mut polygon: Vec<Point>, shortest: f64) -> Vec<Point> {
    let mut i = 0;
    while i < polygon.len() && polygon.len() > 2 {
        let count = polygon.len();
        let [before, from, to, after] = [count - 1, 0, 1, 2].map(|k| polygon[(i + k) % count]);
        if (to - from).norm() >= shortest {
            i += 1;
            continue;
        }
        let keeps_from =
            Segment::new(before, to).distance(from) > Segment::new(from, after).distance(to);
        polygon.remove((i + usize::from(keeps_from)) % count);
        i = i.saturating_sub(2);
    }
    polygon
}
