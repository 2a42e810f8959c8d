//! The one way from prints, placed on the bed, to a program.

use perfuse_core::geometry::{Bounds, Segment};
use perfuse_core::{Chip, Graph, Outline, Point, SegmentIndex, Tube, Vector};
use perfuse_fab::toolpath::{Dispenser, Head, Origin, layer_strokes};

use super::cautions::cautions;
use super::error::GcodeError;
use super::machine::{MIN_SPEED, Machine, rounded};
use super::stack;
use crate::notation::{decimal, one_line};

/// The z of travel where a profile gives none, in mm. It clears a 15 mm Petri dish.
pub const USUAL_CLEARANCE: f64 = 20.0;
/// A drawn channel has the chip's diameter if it is within this fraction of that.
const SAME_WIDTH: f64 = 0.02;
/// A longer name is cut short in the header, in characters.
const LONGEST_NAME: usize = 80;
/// The header's sentences are broken into lines of at most this many characters.
const HEADER_WIDTH: usize = 90;

/// A file for a printer, and what running it takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// The G-code.
    pub text: String,
    /// From the start of the first stroke, without acceleration or the start and end code.
    pub seconds: f64,
    /// The ink that leaves the nozzle, priming included, in mm³.
    pub ink_volume: f64,
    /// How many unbroken lines of ink it writes.
    pub strokes: usize,
    /// What the operator must do before and after it, each step with a label. The header has them.
    pub instructions: Vec<(String, String)>,
    /// What may go wrong on this printer. The header has these too.
    pub warnings: Vec<String>,
}

/// Strokes of one section and speed, on one surface.
#[derive(Clone)]
pub struct Print<'a> {
    /// A comment before its strokes, where a job has several prints.
    pub label: Option<String>,
    pub strokes: Vec<Vec<Point>>,
    /// The gel. Nothing stands in the nozzle's way over it.
    pub outline: Option<&'a Outline>,
    /// From the coordinates of the strokes and the outline to the printer's.
    pub shift: Vector,
    /// The z of the surface that it is printed on, in mm.
    pub surface: f64,
    /// How far over that the tip writes, in mm.
    pub tip: f64,
    /// If above zero, each stroke is one point, from which a pillar is drawn this many mm upward.
    pub rise: f64,
    /// How many times gel has been poured before it, during pauses.
    pub pours: usize,
    pub tube: Tube,
    /// While it writes, in mm/s.
    pub speed: f64,
}

impl<'a> Print<'a> {
    /// The channels of a design, where they are drawn and on z = 0: one print, unless it is a stack.
    pub fn of(
        chip: &'a Chip,
        graph: &Graph,
        dispenser: &Dispenser,
    ) -> Result<Vec<Self>, GcodeError> {
        chip.check()?;
        let differs = |width: &f64| (width / chip.tube.diameter - 1.0).abs() > SAME_WIDTH;
        if graph.widths().is_some_and(|all| all.iter().any(differs)) || chip.depth.is_some() {
            return Err(GcodeError::NotOneDiameter);
        }
        let layer = Self {
            label: None,
            strokes: layer_strokes(chip, graph).into_iter().map(|stroke| stroke.points).collect(),
            outline: Some(&chip.outline),
            shift: Vector::zeros(),
            surface: 0.0,
            tip: dispenser.print_height.unwrap_or(chip.tube.diameter),
            rise: 0.0,
            pours: 0,
            tube: chip.tube,
            speed: checked_speed(writing_speed(dispenser, chip.tube), dispenser)?,
        };
        match &chip.stack {
            Some(own) => stack::prints(chip, own, graph, dispenser, layer),
            None => Ok(vec![layer]),
        }
    }

    /// The box around its ink, in the printer's coordinates.
    pub fn ink(&self) -> Bounds {
        let points = self.strokes.iter().flatten().map(|point| point + self.shift);
        Bounds::around(points).grown(self.tube.radius())
    }

    /// The z of the tip as it starts to write, in mm.
    pub fn writing_height(&self) -> f64 {
        self.surface + self.tip
    }

    /// The same while it hops over the ink.
    pub fn hopping_height(&self, dispenser: &Dispenser) -> f64 {
        // Ink lies on the surface, or, in a support bath, around the nozzle's tip.
        let ink = self.tube.diameter.max(self.tip + self.rise + self.tube.radius());
        self.surface + (ink + dispenser.lift)
    }

    fn write(&self, machine: &mut Machine, dispenser: &Dispenser, clearance: f64) {
        let (writing, hopping) = (self.writing_height(), self.hopping_height(dispenser));
        let walls = SegmentIndex::new(self.outline.iter().flat_map(|outline| outline.sides()));
        let room = dispenser.tip_diameter.map_or(0.0, |tip| tip / 2.0).max(self.tube.radius());
        // A frame or a post may stand wherever there is no gel.
        let is_over_gel = |hop: Segment| {
            let mut near = walls.overlapping(hop.bounds().grown(room));
            self.outline.is_some_and(|outline| outline.contains(hop.from))
                && near.all(|side| hop.gap(&walls.segments()[side]).length() > room)
        };
        self.label.iter().for_each(|label| machine.comment(label));
        for (i, stroke) in self.strokes.iter().enumerate() {
            let mut points = stroke.iter().map(|point| point + self.shift);
            machine.comment(&format!("Stroke {}", i + 1));
            points.next().into_iter().for_each(|start| machine.travel(start));
            machine.move_z(writing);
            let section = self.tube.area() * dispenser.flow_factor;
            match self.rise > 0.0 {
                true => machine.write_upward(writing + self.rise, section, self.speed),
                false => machine.write(points, section, self.speed),
            }
            let next = self.strokes.get(i + 1).and_then(|next| next.first());
            let hop = stroke.last().zip(next).map(|(&from, &to)| Segment::new(from, to));
            machine.move_z(if hop.is_some_and(is_over_gel) { hopping } else { clearance });
        }
    }
}

/// The speed at which a head writes `tube`, in mm/s.
pub fn writing_speed(dispenser: &Dispenser, tube: Tube) -> f64 {
    match &dispenser.head {
        Head::Syringe(syringe) => syringe.speed,
        Head::Pneumatic(head) => head.flow / (tube.area() * dispenser.flow_factor),
    }
}

/// `speed` in mm/s, if the printer can write at that.
pub fn checked_speed(speed: f64, dispenser: &Dispenser) -> Result<f64, GcodeError> {
    match (MIN_SPEED..=dispenser.travel_speed).contains(&speed) {
        true => Ok(speed),
        false => Err(GcodeError::Speed { speed, most: dispenser.travel_speed }),
    }
}

/// The box around the ink of all `prints`.
pub fn ink(prints: &[Print]) -> Bounds {
    Bounds::around(prints.iter().map(Print::ink).flat_map(|ink| [ink.min, ink.max]))
}

/// The room along one axis of a bed, unless it has no limit.
pub fn limit(room: f64) -> Option<f64> {
    (room != 0.0 && room != f64::INFINITY).then_some(room)
}

/// Refuses a print that `needs` more room along x, y or z than the `bed` has.
pub fn check_room(needs: [f64; 3], bed: [f64; 3]) -> Result<(), GcodeError> {
    for ((axis, needed), room) in ['x', 'y', 'z'].into_iter().zip(needs).zip(bed) {
        if !limit(room).is_none_or(|room| needed <= room) {
            return Err(GcodeError::OffBed { axis, needed, room });
        }
    }
    Ok(())
}

/// The translation that centres `chip` on the bed, clamped to keep `ink` on it and rounded as
/// positions are. Along an axis with no limit, the chip starts at the origin.
pub fn centring(chip: Bounds, ink: Bounds, bed: [f64; 3], origin: Origin) -> Vector {
    Vector::from_fn(|axis, _| {
        let room = limit(bed[axis]).unwrap_or(chip.size()[axis]);
        let low = if origin == Origin::Centre { -room / 2.0 } else { 0.0 };
        let centred = low + room / 2.0 - chip.centre()[axis];
        rounded(centred.min(low + room - ink.max[axis]).max(low - ink.min[axis]))
    })
}

/// The z of travel to, from and between `prints` on a bed of `height`, in mm.
pub fn clearance(prints: &[Print], dispenser: &Dispenser, height: f64) -> f64 {
    let usual = limit(height).map_or(USUAL_CLEARANCE, |height| height.min(USUAL_CLEARANCE));
    let hops = prints.iter().map(|print| print.hopping_height(dispenser));
    hops.fold(dispenser.clearance.unwrap_or(usual), f64::max)
}

/// Everything that one file prints.
pub struct Job<'a> {
    pub dispenser: &'a Dispenser,
    /// What the first line calls it: a label, and the user's name for it.
    pub title: (&'static str, &'a str),
    /// In the order of their pours.
    pub prints: Vec<Print<'a>>,
    /// The z of travel outside a print, in mm.
    pub clearance: f64,
    /// Where the nozzle waits during the pause, in the coordinates of the first print.
    pub waiting_place: Point,
    /// Lines of the header that are written as they are.
    pub facts: Vec<String>,
    pub instructions: Vec<(String, String)>,
    pub warnings: Vec<String>,
}

impl Job<'_> {
    pub fn write(self) -> Program {
        let mut machine = Machine::start(self.dispenser, self.clearance);
        machine.move_z(self.clearance);
        if let Some(first) = self.prints.first() {
            machine.pause(self.waiting_place + first.shift, first.surface);
            machine.move_z(self.clearance);
        }
        let mut pours = 0;
        for print in &self.prints {
            if print.pours > std::mem::replace(&mut pours, print.pours) {
                machine.wait_for_pour(print.pours);
            }
            print.write(&mut machine, self.dispenser, self.clearance);
        }
        machine.finish();
        let warnings = [cautions(&self), self.warnings.clone()].concat();
        let Machine { text, seconds, ink_volume, strokes, .. } = machine;
        let instructions = self.instructions.clone();
        let program = Program { text, seconds, ink_volume, strokes, instructions, warnings };
        Program { text: self.header(&program) + &program.text, ..program }
    }

    fn header(&self, program: &Program) -> String {
        let name: String = self.title.1.chars().take(LONGEST_NAME).collect();
        let seconds = program.seconds.round() as u64;
        let mut diameters: Vec<f64> = self.prints.iter().map(|print| print.tube.diameter).collect();
        diameters.sort_by(f64::total_cmp);
        diameters.dedup();
        let diameters: Vec<String> = diameters.iter().map(|&size| decimal(size, 4)).collect();
        let mut lines = vec![
            format!("{}: {}", self.title.0, one_line(&name).trim()),
            "Written by perfuse. Try it in the air before it meets ink.".to_owned(),
            format!("Channels: {} mm, in {} strokes", diameters.join(", "), program.strokes),
            format!("Time: {} min {} s", seconds / 60, seconds % 60),
            format!("Ink volume: {} uL", decimal(program.ink_volume, 3)),
        ];
        lines.extend(self.facts.iter().cloned());
        let steps = program.instructions.iter().map(|(label, text)| format!("{label}: {text}"));
        let warnings = program.warnings.iter().map(|warning| format!("Warning: {warning}"));
        lines.extend(steps.chain(warnings).flat_map(|sentence| wrapped(&sentence)));
        lines.iter().map(|line| format!("; {}\n", one_line(line).trim_end())).collect()
    }
}

/// `text` in lines that a printer's screen or a plain editor shows, with signs in ASCII.
fn wrapped(text: &str) -> Vec<String> {
    let text = text.replace('µ', "u").replace('×', "x").replace('²', "2").replace('³', "3");
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < HEADER_WIDTH => *line += &format!(" {word}"),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}
