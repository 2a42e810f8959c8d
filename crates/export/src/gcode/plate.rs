//! G-code that prints designs into the wells of a plate.

use perfuse_core::geometry::perimeter;
use perfuse_core::{Chip, Entry, Graph, Point, Vector};
use perfuse_fab::toolpath::{Dispenser, Origin, Pause, PlateZero};

use super::error::GcodeError;
use super::homing::Homing;
use super::instructions::{Support, setting_z, step, travel, unchecked_steps, waiting_place};
use super::job::{Job, Print, Program, clearance, limit};
use super::machine::rounded;
use super::plate_map;
use crate::labware::{Labware, Placement, Well};
use crate::notation::{decimal, figure};

/// How far travel clears the plate, in mm.
const PLATE_MARGIN: f64 = 2.0;
/// Gel that reaches this far past a design's outline, in mm, gets a note, and then a warning.
const BEYOND_OUTLINE: [f64; 2] = [0.1, 1.0];

/// A design, and the well that it goes into.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// What the user calls the design.
    pub name: &'a str,
    /// Its gel and its channels' section.
    pub chip: &'a Chip,
    /// Its network.
    pub graph: &'a Graph,
    /// One of the plate's.
    pub well: &'a Well,
}

/// The file that prints a plate, and its map.
pub struct PlateProgram {
    /// The G-code.
    pub program: Program,
    /// Which design is in which well, as lines of text.
    pub table: Vec<String>,
    /// The same as an SVG at true size.
    pub map: String,
}

/// A sample that fits its well.
pub(super) struct Placed<'a> {
    pub sample: Sample<'a>,
    pub placement: Placement,
    support: Support,
}

impl Placed<'_> {
    fn waiting_place(&self) -> (Point, String) {
        let Sample { chip, graph, well, .. } = self.sample;
        waiting_place(chip, graph, self.placement.centre, &format!("the middle of {}", well.name))
    }
}

/// G-code that prints `samples` in their order. z is zero on the floor of the lowest well in use.
pub fn plate(
    labware: &Labware,
    samples: &[Sample],
    dispenser: &Dispenser,
    bed: [f64; 3],
    name: &str,
) -> Result<PlateProgram, GcodeError> {
    dispenser.check()?;
    let tip = dispenser.tip_diameter.ok_or(GcodeError::NoTipDiameter)?;
    if dispenser.plate_zero == PlateZero::FirstWell && Homing::of(dispenser).zeroes_at_home {
        return Err(GcodeError::HomedOffPlate);
    }
    let placed = samples.iter().map(|&sample| place(sample, dispenser, tip));
    let placed: Vec<Placed> = placed.collect::<Result<_, _>>()?;
    let lowest = samples.iter().map(|sample| sample.well.floor).fold(labware.height, f64::min);
    let corner = corner(labware, dispenser, bed);
    let mut prints = Vec::new();
    for Placed { sample: Sample { name, chip, graph, well }, placement, support } in &placed {
        prints.extend(Print::of(chip, graph, dispenser)?.into_iter().map(|print| {
            let part = print.label.as_ref().map(|part| format!(", {}", part.to_lowercase()));
            let print = Print {
                label: Some(format!("Well {}{}: {name}", well.name, part.unwrap_or_default())),
                shift: (corner + (well.centre - placement.centre)).map(rounded),
                surface: well.floor - lowest + support.height() + print.surface,
                ..print
            };
            (print, *well)
        }));
    }
    // One pause serves the same pour in every well.
    prints.sort_by_key(|(print, _)| print.pours);
    let (prints, wells): (Vec<Print>, Vec<&Well>) = prints.into_iter().unzip();
    // Until z is set in a well, zero may be the bed, so the plate's whole height counts.
    let clearance = clearance(&prints, dispenser, bed[2]).max(labware.height + PLATE_MARGIN);
    for (print, well) in prints.iter().zip(wells) {
        check_reach(print, well, labware, corner, clearance, bed)?;
    }

    let table = plate_map::table(labware, samples);
    let mut instructions = gel(&placed);
    let [notes, warnings] = cautions(&placed);
    instructions.extend(notes.into_iter().map(|note| step("Edge", note)));
    instructions.extend(zero(labware, &placed, dispenser, corner, lowest));
    instructions.extend([needle(labware, &placed, lowest), travel(clearance)]);
    instructions.extend(unchecked_steps(dispenser));
    let waiting_place = placed.first().map_or(Point::origin(), |first| first.waiting_place().0);
    let (title, facts) = (("Plate", name), table.clone());
    let program =
        Job { dispenser, title, prints, clearance, waiting_place, facts, instructions, warnings }
            .write();
    Ok(PlateProgram { program, table, map: plate_map::picture(labware, &placed) })
}

fn place<'a>(
    sample: Sample<'a>,
    dispenser: &Dispenser,
    tip: f64,
) -> Result<Placed<'a>, GcodeError> {
    let Sample { name, chip, graph, well } = sample;
    chip.check()?;
    let (design, well_name) = (name.to_owned(), well.name.clone());
    let placement = match Placement::new(chip, graph, well.shape, tip) {
        Ok(_) if chip.thickness() > well.depth => {
            let (thickness, depth) = (chip.thickness(), well.depth);
            return Err(GcodeError::TooThick { design, well: well_name, thickness, depth });
        }
        Ok(placement) => placement,
        Err(misfit) => {
            return Err(GcodeError::TooWide { design, well: well_name, why: misfit.to_string() });
        }
    };
    match Support::new(chip, graph, dispenser, well.shape.area()) {
        Support::Bath { height, .. } if height + chip.tube.radius() > well.depth => {
            Err(GcodeError::AboveWell { height, depth: well.depth })
        }
        support => Ok(Placed { sample, placement, support }),
    }
}

/// Where the plate's left front corner is, in the printer's coordinates.
fn corner(labware: &Labware, dispenser: &Dispenser, bed: [f64; 3]) -> Vector {
    match (dispenser.plate_zero, labware.wells.first(), dispenser.origin) {
        (PlateZero::FirstWell, Some(first), _) => -first.centre.coords,
        (_, _, Origin::Centre) => -labware.size / 2.0,
        _ => Vector::from_fn(|axis, _| {
            limit(bed[axis]).map_or(0.0, |room| (room - labware.size[axis]) / 2.0)
        }),
    }
}

/// Refuses a well that the nozzle cannot reach with the plate in the middle of the bed. The plate
/// itself may overhang.
fn check_reach(
    print: &Print,
    well: &Well,
    labware: &Labware,
    corner: Vector,
    clearance: f64,
    bed: [f64; 3],
) -> Result<(), GcodeError> {
    let (ink, middle) = (print.ink(), corner + labware.size / 2.0);
    let across = 2.0 * (ink.max.coords - middle).sup(&(middle - ink.min.coords));
    super::job::check_room([across.x, across.y, clearance], bed).map_err(|fault| match fault {
        GcodeError::OffBed { axis, needed, room } => {
            GcodeError::WellOffBed { well: well.name.clone(), axis, needed, room }
        }
        other => other,
    })
}

/// One step for each set of wells that take the same gel.
fn gel(placed: &[Placed]) -> Vec<(String, String)> {
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for Placed { sample, support, .. } in placed {
        let sentence = support.sentence();
        match groups.iter_mut().find(|(own, _)| *own == sentence) {
            Some((_, wells)) => wells.push(&sample.well.name),
            None => groups.push((sentence, vec![&sample.well.name])),
        }
    }
    let worded = |(sentence, wells): (String, Vec<&str>)| {
        let each = if wells.len() == 1 { "In" } else { "In each of" };
        step("Gel", format!("{each} {}: {sentence}", wells.join(", ")))
    };
    groups.into_iter().map(worded).collect()
}

fn zero(
    labware: &Labware,
    placed: &[Placed],
    dispenser: &Dispenser,
    corner: Vector,
    lowest: f64,
) -> Option<(String, String)> {
    let (first_well, first) = (labware.wells.first()?, placed.first()?);
    let at = first_well.centre + corner;
    let [x, y] = [at.x, at.y].map(|place| decimal(place, 2));
    let on_floor = placed.iter().find(|own| own.sample.well.floor == lowest)?.sample.well;
    let surface = first.support.surface();
    let height = decimal(first.sample.well.floor - lowest + first.support.height(), 3);
    let from_middle = first_well.centre.coords - labware.size / 2.0;
    let side = match (from_middle.x <= 0.0, from_middle.y >= 0.0) {
        (true, true) => "back left",
        (true, false) => "front left",
        (false, true) => "back right",
        (false, false) => "front right",
    };
    let is_covered = first.support.height() > 0.0 && dispenser.pause != Pause::LoadAndZero;
    let text = format!(
        "The plate lies along the axes, with the middle of {} at X{x} Y{y}, at the {side}. z is 0 \
         on the floor of {}, so {height} with the tip on {surface} in {}. {}{}",
        first_well.name,
        on_floor.name,
        first.sample.well.name,
        setting_z(dispenser, &first.waiting_place().1, surface),
        if is_covered { " Zero z on the bare floor, before you cast, not on the gel." } else { "" }
    );
    Some(step("Zero", text))
}

/// The nozzle's tip is checked against the walls. What holds it is not known.
fn needle(labware: &Labware, placed: &[Placed], lowest: f64) -> (String, String) {
    let surface = |own: &Placed| own.sample.well.floor - lowest + own.support.height();
    let deepest = placed.iter().map(surface).fold(labware.height, f64::min);
    let room = placed.iter().map(|own| own.placement.room).fold(f64::INFINITY, f64::min);
    let text = format!(
        "Its last {} mm go into the wells, and must be under {} mm wide, hub and all.",
        (labware.height - lowest - deepest).ceil(),
        decimal((20.0 * room).floor() / 10.0, 1)
    );
    step("Needle", text)
}

/// What a well does to a design: the notes, then the warnings.
fn cautions(placed: &[Placed]) -> [Vec<String>; 2] {
    let mut found = [Vec::new(), Vec::new()];
    let mut add = |is_grave: bool, text: String| {
        let list: &mut Vec<String> = &mut found[usize::from(is_grave)];
        if !list.contains(&text) {
            list.push(text);
        }
    };
    for Placed { sample: Sample { name, chip, graph, well }, support, .. } in placed {
        support.warning(chip).into_iter().for_each(|text| add(true, text));
        if graph.ports().iter().any(|port| port.entry == Entry::Side) {
            let text = format!(
                "{name} has a port that a needle enters from the side, where a well has its wall; \
                 design it with entry = \"top\" at each port"
            );
            add(true, text);
        }
        let extra = well.shape.area() - chip.outline.area();
        let width = extra / perimeter(chip.outline.outer());
        if width > BEYOND_OUTLINE[0] {
            let text = format!(
                "{name} leaves {} mm² of its well outside its outline, where the verdict on its \
                 cells does not hold; keep cells out of there, or design it to \
                 fill the well",
                figure(extra)
            );
            add(width > BEYOND_OUTLINE[1], text);
        }
    }
    found
}
