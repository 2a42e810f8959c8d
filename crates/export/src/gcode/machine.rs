//! Writes the moves of a nozzle, and adds up their time and ink.

use std::fmt::{self, Write};

use perfuse_core::Point;
use perfuse_fab::toolpath::{Dispenser, Head, Pause, Pneumatic, Syringe};

use super::homing::Homing;
use super::plunger::Plunger;
use super::syntax::Syntax;
use crate::notation::{decimal, one_line};

/// Positions are written to the micrometre.
const POSITION_DECIMALS: usize = 3;
/// The slowest speed, in mm/s.
pub const MIN_SPEED: f64 = 1e-3;

/// A position as it is written.
pub fn rounded(value: f64) -> f64 {
    let steps = 10_f64.powi(POSITION_DECIMALS as i32);
    (value * steps).round() / steps
}

/// The commands of a profile's own G-code, without their comments.
pub fn commands(code: &str) -> impl Iterator<Item = &str> {
    let lines = code.split(['\n', '\r']).filter_map(|line| line.split(';').next());
    lines.map(str::trim).filter(|command| !command.is_empty())
}

/// The head, with what is remembered of it.
enum Drive<'a> {
    Plunger(&'a Syringe, Plunger),
    Valve(&'a Pneumatic),
}

pub struct Machine<'a> {
    pub text: String,
    /// From the start of the first stroke.
    pub seconds: f64,
    pub ink_volume: f64,
    pub strokes: usize,
    dispenser: &'a Dispenser,
    syntax: Syntax,
    drive: Drive<'a>,
    /// Unknown until the first move.
    position: Option<Point>,
    height: Option<f64>,
    holds_motors: bool,
}

impl<'a> Machine<'a> {
    /// A machine that has run its start code, at `clearance` if that homes x and y alone.
    pub fn start(dispenser: &'a Dispenser, clearance: f64) -> Self {
        let drive = match &dispenser.head {
            Head::Syringe(syringe) => Drive::Plunger(syringe, Plunger::new(dispenser, syringe)),
            Head::Pneumatic(head) => Drive::Valve(head),
        };
        let syntax = Syntax::of(dispenser.dialect);
        let mut machine = Self {
            text: String::new(),
            seconds: 0.0,
            ink_volume: 0.0,
            strokes: 0,
            dispenser,
            syntax,
            drive,
            position: None,
            height: None,
            holds_motors: false,
        };
        if !dispenser.start_code.trim().is_empty() && !syntax.declares_first {
            machine.code(syntax.modes);
        }
        if Homing::of(dispenser).needs_a_lift(dispenser) {
            machine.move_z(clearance);
            machine.height = None;
        }
        machine.code(&dispenser.start_code);
        // The start code may have left other modes on.
        machine.code(syntax.modes);
        machine.code(&machine.head_modes());
        machine
    }

    /// The lines that put the head in a known state.
    fn head_modes(&self) -> String {
        const RELATIVE: &str = "M83 ; relative extrusion";
        match (&self.drive, self.syntax.plunger_mode) {
            (Drive::Plunger(_, plunger), _) if plunger.is_total => {
                format!("G92 {}0 ; the plunger's travel is counted from here", plunger.letter)
            }
            (Drive::Plunger(syringe, plunger), _) if plunger.counts_volume => {
                format!("{RELATIVE}\nM200 D{} ; E is ink in mm3", decimal(syringe.bore, 4))
            }
            (Drive::Plunger(..), Some(mode)) => {
                format!("{RELATIVE}\n{mode} ; E is the plunger's travel in mm")
            }
            (Drive::Plunger(..), None) => RELATIVE.to_owned(),
            (Drive::Valve(head), _) if self.syntax.valve_word.is_some() || toggles(head) => {
                String::new()
            }
            (Drive::Valve(head), _) => format!("{}\n{}", self.syntax.finish_moves, head.off_code),
        }
    }

    /// Leaves the firmware as the next job expects it, and runs the end code.
    pub fn finish(&mut self) {
        if let (Drive::Plunger(_, plunger), Some(mode)) = (&self.drive, self.syntax.plunger_mode)
            && plunger.counts_volume
        {
            self.line(format_args!("{mode} ; E is in mm again"));
        }
        if self.holds_motors {
            self.code(self.syntax.hold_motors[1]);
        }
        self.code(&self.dispenser.end_code);
    }

    fn line(&mut self, line: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }

    pub fn comment(&mut self, text: &str) {
        self.line(format_args!("; {}", one_line(text).trim_end()));
    }

    /// G-code as it is given, line by line.
    fn code(&mut self, code: &str) {
        for line in code.split(['\n', '\r']).map(one_line).filter(|line| !line.trim().is_empty()) {
            self.line(line.trim());
        }
    }

    /// Waits over `point`, if the profile asks, for a dish whose surface is to be at z = `surface`.
    pub fn pause(&mut self, point: Point, surface: f64) {
        let message = match self.dispenser.pause {
            Pause::Load => "Put the dish under the tip",
            Pause::LoadAndZero => "Dish under tip. Lower tip to touch",
            _ => return,
        };
        self.travel(point);
        self.wait(message);
        if self.dispenser.pause == Pause::LoadAndZero {
            let surface = decimal(surface, POSITION_DECIMALS);
            self.line(format_args!("G92 Z{surface} ; the tip is on the surface to print on"));
            self.height = None;
        }
    }

    /// Waits where it is, for the pour of this `number`. Motors that switched off would lose their place.
    pub fn wait_for_pour(&mut self, number: usize) {
        if !std::mem::replace(&mut self.holds_motors, true) {
            self.code(self.syntax.hold_motors[0]);
        }
        self.wait(&format!("Cast pour {number} and let it set"));
    }

    fn wait(&mut self, message: &str) {
        let [before, after] = self.syntax.pause;
        self.line(format_args!("{before}{message}{after}"));
    }

    /// Moves to `point` at the present height.
    pub fn travel(&mut self, point: Point) {
        let (point, speed) = (point.map(rounded), self.dispenser.travel_speed);
        let length = self.move_to(point);
        self.spend(length / speed);
        let command = self.syntax.travel;
        self.line(format_args!("{command} {} F{}", XyWords(point), self.feed(speed)));
    }

    pub fn move_z(&mut self, height: f64) {
        let (height, speed) = (rounded(height), self.dispenser.lift_speed);
        let before = self.height.replace(height);
        if before != Some(height) {
            self.spend(before.map_or(0.0, |before| (height - before).abs() / speed));
            let (axis, height) = (self.dispenser.z_axis, decimal(height, POSITION_DECIMALS));
            self.line(format_args!("G1 {axis}{height} F{}", self.feed(speed)));
        }
    }

    /// Lays ink of `section` mm² at `speed` mm/s, from where it is through `points`.
    pub fn write(&mut self, points: impl Iterator<Item = Point>, section: f64, speed: f64) {
        self.strokes += 1;
        self.start_flow();
        let mut rate = format!(" F{}", self.feed(speed));
        for point in points.map(|point| point.map(rounded)) {
            let length = self.move_to(point);
            if length > 0.0 {
                let ink = self.lay(length, section, speed);
                self.line(format_args!("G1 {}{ink}{}", XyWords(point), std::mem::take(&mut rate)));
            }
        }
        self.stop_flow();
    }

    /// The same, straight up to the z `top`.
    pub fn write_upward(&mut self, top: f64, section: f64, speed: f64) {
        self.strokes += 1;
        self.start_flow();
        let top = rounded(top);
        let rise = top - self.height.replace(top).unwrap_or(top);
        let (axis, ink) = (self.dispenser.z_axis, self.lay(rise, section, speed));
        self.line(format_args!(
            "G1 {axis}{}{ink} F{}",
            decimal(top, POSITION_DECIMALS),
            self.feed(speed)
        ));
        self.stop_flow();
    }

    /// Counts a move of `length` mm that writes, and returns the word that lays its ink, if any does.
    fn lay(&mut self, length: f64, section: f64, speed: f64) -> String {
        self.spend(length / speed);
        self.ink_volume += length * section;
        match &mut self.drive {
            Drive::Plunger(_, plunger) => plunger.push(length * section),
            Drive::Valve(_) => self.syntax.valve_word.unwrap_or_default().to_owned(),
        }
    }

    /// How far it is to `point`, which becomes the position.
    fn move_to(&mut self, point: Point) -> f64 {
        self.position.replace(point).map_or(0.0, |from| (point - from).norm())
    }

    fn spend(&mut self, seconds: f64) {
        if self.strokes > 0 {
            self.seconds += seconds;
        }
    }

    /// Starts the flow, and primes.
    fn start_flow(&mut self) {
        let prime = self.dispenser.prime;
        self.ink_volume += prime;
        match self.drive {
            Drive::Plunger(syringe, _) => {
                self.move_plunger(if self.strokes == 1 { prime } else { prime + syringe.retract })
            }
            Drive::Valve(head) => self.switch_valve(&head.on_code, prime / head.flow),
        }
    }

    fn stop_flow(&mut self) {
        match self.drive {
            Drive::Plunger(syringe, _) => self.move_plunger(-syringe.retract),
            Drive::Valve(head) => self.switch_valve(&head.off_code, head.settle),
        }
    }

    fn move_plunger(&mut self, volume: f64) {
        if let Drive::Plunger(syringe, plunger) = &mut self.drive
            && volume != 0.0
        {
            let (word, flow) = (plunger.push(volume), syringe.retract_flow);
            // The feed rate of a plunger that moves alone is its own, whatever E counts.
            let speed = (flow / syringe.barrel_area()).max(MIN_SPEED);
            self.spend(volume.abs() / flow);
            self.line(format_args!("G1{word} F{}", self.feed(speed)));
        }
    }

    /// Runs a valve's `code` once the moves before it have ended, then waits `seconds`.
    fn switch_valve(&mut self, code: &str, seconds: f64) {
        if self.syntax.valve_word.is_none() {
            self.line(self.syntax.finish_moves);
            self.code(code);
        }
        if seconds > 0.0 {
            self.spend(seconds);
            let to_the_millisecond = (seconds * 1e3).round() / 1e3;
            self.line(format_args!(
                "G4 P{}",
                decimal(to_the_millisecond * self.syntax.dwell_scale, 3)
            ));
        }
    }

    /// A speed in mm/s as a feed rate, with the decimals that state the slowest to within 1%.
    fn feed(&self, speed: f64) -> String {
        let scale = self.syntax.feed_scale;
        decimal(scale * speed, (100.0 / (MIN_SPEED * scale)).log10().round() as usize)
    }
}

/// Whether one code both opens and closes the valve, so that it cannot be closed for safety.
pub fn toggles(head: &Pneumatic) -> bool {
    commands(&head.on_code).eq(commands(&head.off_code))
}

struct XyWords(Point);

impl fmt::Display for XyWords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "X{} Y{}",
            decimal(self.0.x, POSITION_DECIMALS),
            decimal(self.0.y, POSITION_DECIMALS)
        )
    }
}
