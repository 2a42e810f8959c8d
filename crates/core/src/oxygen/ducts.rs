//! The channels and leads as the mesh sees them: rectangular ducts, with few different heights.
//!
//! Each height costs a level through the whole slab. So channels of similar heights share one, and
//! each duct is as wide as keeps its area. The constants are empirical, and trade accuracy for time.

use super::error::FieldError;
use super::lines::{Line, lines, mean_width};
use super::tube::{Film, half_sides, roof};
use super::wall::spreading_resistance;
use crate::chip::{Chip, CrossSection};
use crate::geometry::{Bounds, Point, SegmentIndex};
use crate::network::{Graph, Network};

/// Widens the footprint, so that a wall drawn along the outline does not lie exactly on it.
pub(super) const WIDENING: f64 = 1.0 + 1e-4;
/// Widths within this ratio share one calibration of their walls.
const SAME_KIND: f64 = 1.05;
/// Ducts share a height if theirs differ by at most this fraction of the slab's thickness, and by
/// at most this ratio.
const SAME_HEIGHT_PER_THICKNESS: f64 = 0.12;
const SAME_HEIGHT_RATIO: f64 = 1.6;
/// An edge may be this fraction deeper than the slab, and then just fills it. Widths that are
/// measured on a drawing are no more exact.
const DEPTH_TOLERANCE: f64 = 0.05;

/// Channels of about one width.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    /// The true one, at their mean width.
    pub section: CrossSection,
    pub film: Film,
    /// The resistance of the film and of the gel around it, for a unit length, in s/mm².
    pub resistance: f64,
    /// Of their duct, in mm.
    pub half_width: f64,
    /// Which of [`Ducts::half_heights`] it has.
    pub height: usize,
}

pub(super) struct Ducts {
    pub lines: Vec<Line>,
    /// From the narrowest to the widest.
    pub kinds: Vec<Kind>,
    /// In mm, from the least.
    pub half_heights: Vec<f64>,
    /// Of each line, the position of its kind, and its widened half width in mm.
    of_lines: Vec<(usize, f64)>,
    /// The least and the greatest of those half widths.
    pub half_widths: [f64; 2],
    index: SegmentIndex,
}

impl Ducts {
    /// Those of one layer. A stack's leads lie between its layers, and are left out.
    pub fn new(chip: &Chip, network: &Network) -> Result<Self, FieldError> {
        let (mut lines, edges) = (lines(chip, network), network.graph().edges().len());
        if chip.stack.is_some() {
            lines.retain(|line| line.origin < edges);
        }
        let chip = &*chip.slab();
        check_depth(chip, network.graph())?;
        let mut sorted = lines.clone();
        sorted.sort_by(|a, b| a.width.total_cmp(&b.width));
        let alike = groups(&sorted, |first, line| line.width <= SAME_KIND * first.width);
        let sections: Vec<(CrossSection, f64)> = alike
            .iter()
            .map(|&lines| {
                let length = lines.iter().map(|line| line.segment.length()).sum();
                (chip.cross_section_at(mean_width(lines)), length)
            })
            .collect();
        let shares_height = |first: &(CrossSection, f64), other: &(CrossSection, f64)| {
            let (least, height) = (first.0.height, other.0.height);
            height - least <= SAME_HEIGHT_PER_THICKNESS * chip.thickness()
                && height <= SAME_HEIGHT_RATIO * least
        };
        let (mut kinds, mut half_heights) = (Vec::new(), Vec::new());
        for (height, sections) in groups(&sections, shares_height).into_iter().enumerate() {
            half_heights.push(half_sides(median(sections))[1]);
            for &(section, _) in sections {
                let film = Film::of(chip, section);
                let resistance =
                    film.resistance + spreading_resistance(chip, section, film.resistance)?;
                let half_width = half_width(section, half_heights[height]);
                kinds.push(Kind { section, film, resistance, half_width, height });
            }
        }
        let of_line = |line: &Line| {
            let kind = alike.partition_point(|lines| lines[0].width <= line.width) - 1;
            let section = chip.cross_section_at(line.width);
            (kind, half_width(section, half_heights[kinds[kind].height]) * WIDENING)
        };
        let of_lines: Vec<(usize, f64)> = lines.iter().map(of_line).collect();
        let half_widths =
            [f64::min, f64::max].map(|pick| of_lines.iter().map(|own| own.1).fold(f64::NAN, pick));
        let index = SegmentIndex::new(lines.iter().map(|line| line.segment));
        Ok(Self { lines, kinds, half_heights, of_lines, half_widths, index })
    }

    /// The heights of the roofs above the channels' plane, in mm.
    pub fn roofs(&self, chip: &Chip) -> Vec<f64> {
        self.half_heights.iter().map(|&half_height| roof(chip, half_height)).collect()
    }

    /// The position of a line's kind.
    pub fn kind_index(&self, line: usize) -> usize {
        self.of_lines[line].0
    }

    pub fn kind(&self, line: usize) -> &Kind {
        &self.kinds[self.kind_index(line)]
    }

    /// Of a line's footprint, in mm.
    pub fn half_width(&self, line: usize) -> f64 {
        self.of_lines[line].1
    }

    pub fn has_one_width(&self) -> bool {
        self.half_widths[0] == self.half_widths[1]
    }

    /// The line whose footprint `point` is deepest in, or else nearest to.
    pub fn owner(&self, point: Point) -> usize {
        let nearest = self.index.nearest(point).map_or(0, |(line, _)| line);
        if self.has_one_width() {
            return nearest;
        }
        let clearance = |line: usize| self.clearance_from(line, point);
        let rivals = self.near(Bounds::around([point]).grown(clearance(nearest)));
        rivals
            .fold(nearest, |best, line| if clearance(line) < clearance(best) { line } else { best })
    }

    /// How far `point` is outside the footprint, in mm; negative inside it.
    pub fn clearance(&self, point: Point) -> f64 {
        self.clearance_from(self.owner(point), point)
    }

    /// How far `point` is from the nearest centre line, in mm.
    pub fn distance(&self, point: Point) -> f64 {
        self.index.distance(point)
    }

    pub fn clearance_from(&self, line: usize, point: Point) -> f64 {
        self.lines[line].segment.distance(point) - self.half_width(line)
    }

    /// The lines whose footprints may reach into `bounds`.
    pub fn near(&self, bounds: Bounds) -> impl Iterator<Item = usize> + '_ {
        self.index.overlapping(bounds.grown(self.half_widths[1]))
    }
}

/// The height of the deepest channel, in mm, and of the leads' section too.
pub(super) fn deepest(chip: &Chip, graph: &Graph) -> f64 {
    chip.cross_sections(graph).map(|own| own.height).fold(chip.cross_section().height, f64::max)
}

fn check_depth(chip: &Chip, graph: &Graph) -> Result<(), FieldError> {
    let (depth, thickness) = (deepest(chip, graph), chip.thickness());
    let mut edges = graph.segments().zip(chip.cross_sections(graph));
    match edges.find(|(_, section)| section.height == depth) {
        Some((edge, _)) if depth > (1.0 + DEPTH_TOLERANCE) * thickness => {
            Err(FieldError::DeeperThanSlab { at: edge.at(0.5), depth, thickness })
        }
        _ => Ok(()),
    }
}

/// Of the duct with the area of `section`, and this half height.
fn half_width(section: CrossSection, half_height: f64) -> f64 {
    let [half_width, own_half_height] = half_sides(section);
    half_width * (own_half_height / half_height)
}

/// Cuts `items` into runs, each of those that `belong` with the first of it.
fn groups<T>(mut items: &[T], belong: impl Fn(&T, &T) -> bool) -> Vec<&[T]> {
    let mut groups = Vec::new();
    while let [first, rest @ ..] = items {
        let count = 1 + rest.iter().take_while(|item| belong(first, item)).count();
        groups.push(&items[..count]);
        items = &items[count..];
    }
    groups
}

/// Of sorted `sections`, each with the length that has it.
fn median(sections: &[(CrossSection, f64)]) -> CrossSection {
    let mut left = sections.iter().map(|(_, length)| length).sum::<f64>() / 2.0;
    let is_past_half = |(_, length): &&(CrossSection, f64)| {
        left -= length;
        left <= 0.0
    };
    sections.iter().find(is_past_half).unwrap_or(&sections[0]).0
}
