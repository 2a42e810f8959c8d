//! Reads a chip's outline from a sketch.

use perfuse_core::Outline;
use perfuse_core::geometry::{Bounds, Place, encloses};

use super::contours::{self, Found, OpenContour};
use super::error::{counted, option, size};
use super::part::{Chooser, candidates};
use super::sketch::{Look, Piece, Sketch, is_on};
use super::{DrawingError, Options, Reading, centre_lines};
use crate::layout::layer;
use crate::notation::figure;

/// The widest gap that is closed unless the user says otherwise, in mm.
pub const USUAL_GAP: f64 = 0.1;
/// Words in the names of layers that describe a part, and are not the part.
const ANNOTATIONS: &str = "annotation annotations centermark centermarks construction defpoints \
    dim dimension dimensions dims guides hatch hatching notes text texts title titleblock";

pub fn read(
    sketch: &Sketch,
    options: &Options,
    reading: &mut Reading,
) -> Result<Outline, DrawingError> {
    let chosen = sketch.chosen(options)?;
    let by_name = chosen.is_none();
    let mut pieces = chosen.unwrap_or_else(|| sketch.pieces.iter().collect());
    // In a layout, the channels are not holes in the outline.
    if by_name && !sketch.on(&[layer::OUTLINE]).is_empty() {
        let (is_outline, is_channel) = (is_on(&[layer::OUTLINE]), is_on(&[layer::CHANNELS]));
        let is_network = is_on(&centre_lines::LAYERS);
        pieces.retain(|piece| is_outline(piece) || !(is_channel(piece) || is_network(piece)));
    }
    let (outline, used) = of_pieces(sketch, pieces, by_name, options, reading)?;
    let holes = counted(outline.holes().len(), "hole");
    reading.notes.insert(1, format!("The outline is {}, with {holes}.", size(outline.bounds())));
    sketch.conclude(&used, outline.bounds(), reading);
    Ok(outline)
}

/// Whether a piece is on a layer of dimensions, text or the like.
pub fn is_annotation(piece: &Piece) -> bool {
    // Inkscape keeps an id such as `text12` when it turns text into paths.
    let names = piece.layer.lineage().map(|layer| &layer.name);
    let mut words = names.flat_map(|name| name.split(|c: char| !c.is_alphabetic()));
    words.any(|word| ANNOTATIONS.split(' ').any(|known| known.eq_ignore_ascii_case(word)))
}

/// The outline that `pieces` make, and those of them that were looked at. With `by_name`, layers
/// of annotations are set aside, as construction lines always are.
pub fn of_pieces<'a>(
    sketch: &Sketch,
    mut pieces: Vec<&'a Piece>,
    by_name: bool,
    options: &Options,
    reading: &mut Reading,
) -> Result<(Outline, Vec<&'a Piece>), DrawingError> {
    pieces.retain(|piece| piece.points.len() > 1);
    let gap = options.gap_or(USUAL_GAP, sketch.bounds(&pieces)?.size().max());
    let is_plain =
        |piece: &&Piece| piece.look != Look::Construction && !(by_name && is_annotation(piece));
    let (plain, aside): (Vec<&Piece>, Vec<&Piece>) = pieces.iter().copied().partition(is_plain);
    let mut found = contours::find(&plain, gap, &sketch.effort)?;
    let mut open = found.open_contours(gap, &sketch.effort)?;
    let mut whole = None;
    if !aside.is_empty() {
        whole = Some(contours::find(&pieces, gap, &sketch.effort));
    }
    // Lines that were set aside are needed after all if they alone close the largest contour.
    let plain_is_open = found.contours.first().is_none_or(|closed| {
        nearly_closed(&open).next().is_some_and(|o| o.contour.area > closed.area)
    });
    if let Some(whole) = whole.take_if(|_| plain_is_open) {
        found = whole?;
        open = found.open_contours(gap, &sketch.effort)?;
    } else {
        pieces = plain;
        let note = "Dashed lines and layers of dimensions or notes are not the part.";
        reading.notes.extend((!aside.is_empty()).then(|| note.to_owned()));
    }

    let part = choose(sketch, &found, &open, options, gap, reading)?;
    let outline =
        Chooser { found: &found, sketch, reading }.outline(part, options.contour.is_some())?;
    let larger = whole.and_then(Result::ok).and_then(|whole| whole.contours.into_iter().next());
    if let Some(larger) = larger.filter(|c| {
        c.area > 1.01 * found.contours[0].area && encloses(&c.points, outline.outer()[0])
    }) {
        let (size, how) = (size(larger.bounds), option("layer"));
        reading.warnings.push(format!(
            "Ignored a {size} contour around the outline, as it is dashed or on a layer of notes. If it is the part, draw it solid or name its layer with {how}."
        ));
    }
    report(&found, &open, &outline, gap, reading);
    Ok((outline, pieces))
}

fn nearly_closed(open: &[OpenContour]) -> impl Iterator<Item = &OpenContour> {
    open.iter().filter(|open| open.is_nearly_closed)
}

fn choose(
    sketch: &Sketch,
    found: &Found,
    open: &[OpenContour],
    options: &Options,
    gap: f64,
    reading: &mut Reading,
) -> Result<usize, DrawingError> {
    let contours = &found.contours;
    let all = || candidates(contours, 0..contours.len());
    let refuse = |open: &OpenContour| DrawingError::OpenContour {
        size: size(open.contour.bounds),
        gap: open.gap.length(),
        at: open.gap.at(0.5),
        otherwise: match contours.len() {
            0 => String::new(),
            _ => format!(", or choose a closed contour with {}:{}", option("contour"), all()),
        },
    };
    let Some(largest) = contours.first() else {
        return Err(open.first().map_or(DrawingError::NoContour { gap }, refuse));
    };
    match (options.contour, nearly_closed(open).next()) {
        (Some(asked), _) if (1..=contours.len()).contains(&asked) => Ok(asked - 1),
        (Some(asked), _) => Err(DrawingError::NoSuchContour { asked, candidates: all() }),
        (None, Some(open)) if open.contour.area > 1.01 * largest.area => Err(refuse(open)),
        (None, _) => {
            let part = Chooser { found, sketch, reading }.plain_part()?;
            // The part may lack a whole side, or be open inside a sheet, while a hole is closed.
            let closed = &contours[part];
            let surrounds = |open: &&OpenContour| {
                let corners = [closed.bounds.min, closed.bounds.max, closed.points[0]];
                open.contour.area > 1.01 * closed.area
                    && corners
                        .iter()
                        .all(|&corner| open.contour.bounds.overlaps(&Bounds::around([corner])))
                    && encloses(&open.contour.points, closed.points[0])
            };
            open.iter().find(surrounds).map_or(Ok(part), |open| Err(refuse(open)))
        }
    }
}

fn report(found: &Found, open: &[OpenContour], outline: &Outline, gap: f64, reading: &mut Reading) {
    reading.notes.push(found.gaps.note(gap));
    if found.doubled > 0 {
        reading.notes.push(format!("Ignored {} drawn twice.", counted(found.doubled, "line")));
    }
    let loose = &found.loose;
    if let count @ 1.. = loose.pieces().len() {
        reading
            .notes
            .push(format!("Ignored {} in no closed contour.", counted(count, "open line")));
        let extent = loose.bounds(&(0..loose.edges.len()).collect::<Vec<_>>());
        if extent.size().min() > 2.0 * outline.bounds().size().max() {
            let extent = size(extent);
            reading.warnings.push(format!("Open lines spread over {extent}, far beyond the outline. If they are the part, join them."));
        }
    }
    let bounds = outline.bounds();
    let is_hole = |open: &&OpenContour| {
        open.contour.area < 0.99 * outline.area() && bounds.overlaps(&open.contour.bounds)
    };
    if let Some(OpenContour { contour, gap, .. }) = nearly_closed(open)
        .filter(is_hole)
        .take(100)
        .find(|open| outline.contains(open.gap.at(0.5)))
    {
        reading.warnings.push(format!(
            "Ignored a {} contour that is open by {} mm at {}. If it is a hole, close it or raise {}.",
            size(contour.bounds),
            figure(gap.length()),
            Place(gap.at(0.5)),
            option("gap")
        ));
    }
}
