//! The parts of the mesh that never move: the gel's edge, and the bends of the rings.

use geo::Buffer;
use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo_types::Polygon;

use crate::chip::{Chip, simplified};
use crate::geometry::{Point, SegmentIndex, from_line_string, sides, turn};
use crate::tiling::Tiling;

/// The gel is widened until it reaches this many channel radii beyond the rings, so that there are
/// always triangles between the two.
const MIN_RIM: f64 = 0.5;
/// A curve is drawn to within this fraction of the rim's width, so that no two cross.
const CHORD_ERROR_PER_RIM: f64 = 0.15;
/// And to within this fraction of the pitch.
const CHORD_ERROR_PER_PITCH: f64 = 0.04;
/// A ring that turns by more than this many radians at once has a corner there.
const CORNER: f64 = 0.6;

pub(super) struct Borders {
    /// The edge of the gel, simplified.
    pub contours: Vec<Vec<Point>>,
    /// For each ring, the bends that are kept.
    pub bends: Vec<Vec<RingBend>>,
    /// The true edge and the channels' radius, if a ring lies partly outside it.
    overhang: Option<(SegmentIndex, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct RingBend {
    /// Its distance along the ring, in mm.
    pub along: f64,
    pub at: Point,
    pub is_corner: bool,
}

impl Borders {
    pub fn new(chip: &Chip, tiling: &Tiling) -> Self {
        let (paths, radius) = (&tiling.paths, chip.tube.radius());
        let edge = SegmentIndex::new(chip.outline.sides());
        let ring_to_edge = paths.region.contours().iter().flatten().map(|&at| edge.distance(at));
        let edge_to_ring =
            chip.outline.contours().iter().flatten().map(|&at| paths.index.distance(at));
        let rim = ring_to_edge.chain(edge_to_ring).fold(f64::INFINITY, f64::min);
        let widening = MIN_RIM * radius - rim;
        let chord_error = (CHORD_ERROR_PER_RIM * rim.max(MIN_RIM * radius))
            .min(CHORD_ERROR_PER_PITCH * tiling.pitch());

        let contours = if widening > 0.0 {
            let style = BufferStyle::new(widening).line_join(LineJoin::Miter(CORNER));
            let widened = Polygon::from(&chip.outline).buffer_with_style(style);
            let curves =
                widened.iter().flat_map(|one| one.interiors().iter().chain([one.exterior()]));
            curves.map(from_line_string).collect()
        } else {
            chip.outline.contours().to_vec()
        };
        let contours = contours.iter().map(|contour| simplified(contour, chord_error));
        let bends_of = |ring: &Vec<Point>| {
            let kept: Vec<_> = sides(&simplified(ring, chord_error)).collect();
            let bend = |i: usize| RingBend {
                along: paths.nearest(kept[i].from).0.along,
                at: kept[i].from,
                is_corner: turn(kept[(i + kept.len() - 1) % kept.len()].along(), kept[i].along())
                    .abs()
                    > CORNER,
            };
            (0..kept.len()).map(bend).collect()
        };
        Self {
            contours: contours.filter(|contour| contour.len() >= 3).collect(),
            bends: paths.region.contours().iter().map(bends_of).collect(),
            overhang: (rim < radius).then_some((edge, radius)),
        }
    }

    /// The fraction of a channel's wall at `point` that is in the gel.
    pub fn exposed(&self, point: Point) -> f64 {
        self.overhang.as_ref().map_or(1.0, |(edge, radius)| {
            1.0 - (edge.distance(point) / radius).min(1.0).acos() / std::f64::consts::PI
        })
    }
}
