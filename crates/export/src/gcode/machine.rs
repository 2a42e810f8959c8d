//! Writes the moves of a nozzle, and adds up their time and ink.

use std::fmt::{self, Write};

use perfuse_core::Point;
use perfuse_fab::toolpath::{Dispenser, Extrusion, Head, Syringe};

use crate::notation::{decimal, one_line};

/// Positions are written to the micrometre.
const POSITION_DECIMALS: usize = 3;
/// E needs more: a wide syringe moves a few nanometres for a short, thin edge.
const E_DECIMALS: usize = 7;
/// The slowest speed, in mm/s: a feed rate with three decimals states it to within 1%.
pub const MIN_SPEED: f64 = 1e-3;

/// A position as it is written.
pub fn rounded(value: f64) -> f64 {
    let steps = 10_f64.powi(POSITION_DECIMALS as i32);
    (value * steps).round() / steps
}

pub struct Machine<'a> {
    pub text: String,
    pub seconds: f64,
    pub ink_volume: f64,
    dispenser: &'a Dispenser,
    /// The cross-section of the ink, in mm².
    section: f64,
    /// The speed while writing, in mm/s.
    speed: f64,
    /// The z of writing and of travel, in mm.
    heights: [f64; 2],
    /// Unknown until the first move.
    position: Option<Point>,
    /// The rounding error of E so far, which is carried into the next move.
    e_remainder: f64,
}

impl<'a> Machine<'a> {
    pub fn new(dispenser: &'a Dispenser, section: f64, speed: f64, heights: [f64; 2]) -> Self {
        let text = String::new();
        Self {
            text,
            seconds: 0.0,
            ink_volume: 0.0,
            dispenser,
            section,
            speed,
            heights,
            position: None,
            e_remainder: 0.0,
        }
    }

    fn line(&mut self, line: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }

    /// A profile's own G-code, line by line.
    pub fn code(&mut self, code: &str) {
        for line in code.split(['\n', '\r']).map(one_line).filter(|line| !line.trim().is_empty()) {
            self.line(line.trim());
        }
    }

    /// Runs the start code, and rises to the height of travel.
    pub fn start(&mut self) {
        const MODES: &str = "G21 ; millimetres\nG90 ; absolute positions";
        self.code(MODES);
        if !self.dispenser.start_code.trim().is_empty() {
            self.code(&self.dispenser.start_code);
            // The start code may have left other modes on.
            self.code(MODES);
        }
        match &self.dispenser.head {
            Head::Syringe(syringe) => {
                self.line("M83 ; relative extrusion");
                match syringe.extrusion {
                    Extrusion::Plunger => self.line("M200 D0 ; E is the plunger's travel in mm"),
                    Extrusion::Volume => self
                        .line(format_args!("M200 D{} ; E is ink in mm3", decimal(syringe.bore, 4))),
                }
            }
            Head::Pneumatic(head) => self.code(&head.off_code),
        }
        self.move_z(self.heights[1]);
        self.seconds = 0.0;
    }

    /// Travels to the first of `points`, writes along them, and lifts.
    pub fn stroke(&mut self, index: usize, points: impl Iterator<Item = Point>) {
        let mut points = points.map(|point| point.map(rounded));
        self.line(format_args!("; Stroke {}", index + 1));
        if let Some(start) = points.next() {
            self.seconds += self.move_to(start) / self.dispenser.travel_speed;
            self.line(format_args!("G0 {} F{}", XyWords(start), feed(self.dispenser.travel_speed)));
        }
        self.move_z(self.heights[0]);
        self.start_flow(index == 0);
        let mut rate = format!(" F{}", feed(self.speed));
        for point in points {
            let length = self.move_to(point);
            if length > 0.0 {
                self.seconds += length / self.speed;
                self.ink_volume += length * self.section;
                let e = self.extrusion(length * self.section);
                self.line(format_args!("G1 {}{e}{}", XyWords(point), std::mem::take(&mut rate)));
            }
        }
        self.stop_flow();
        self.move_z(self.heights[1]);
    }

    /// How far it is to `point`, which becomes the position.
    fn move_to(&mut self, point: Point) -> f64 {
        self.position.replace(point).map_or(0.0, |from| (point - from).norm())
    }

    fn move_z(&mut self, height: f64) {
        self.seconds += (self.heights[1] - self.heights[0]) / self.dispenser.lift_speed;
        let height = decimal(height, POSITION_DECIMALS);
        self.line(format_args!("G1 Z{height} F{}", feed(self.dispenser.lift_speed)));
    }

    /// Starts the flow, and primes.
    fn start_flow(&mut self, is_first: bool) {
        let prime = self.dispenser.prime;
        self.ink_volume += prime;
        match &self.dispenser.head {
            Head::Syringe(syringe) => {
                self.move_plunger(syringe, if is_first { prime } else { prime + syringe.retract })
            }
            Head::Pneumatic(head) => {
                self.code(&head.on_code);
                self.wait(prime / head.flow);
            }
        }
    }

    fn stop_flow(&mut self) {
        match &self.dispenser.head {
            Head::Syringe(syringe) => self.move_plunger(syringe, -syringe.retract),
            Head::Pneumatic(head) => {
                self.code(&head.off_code);
                self.wait(head.settle);
            }
        }
    }

    fn move_plunger(&mut self, syringe: &Syringe, volume: f64) {
        if volume != 0.0 {
            self.seconds += volume.abs() / syringe.retract_flow;
            // Marlin takes the feed rate of a lone E move as the plunger's, whatever E counts.
            let e = self.extrusion(volume);
            self.line(format_args!(
                "G1{e} F{}",
                feed((syringe.retract_flow / syringe.barrel_area()).max(MIN_SPEED))
            ));
        }
    }

    fn wait(&mut self, seconds: f64) {
        if seconds > 0.0 {
            self.seconds += seconds;
            self.line(format_args!("G4 P{}", decimal(seconds * 1e3, 0)));
        }
    }

    /// The E word that moves `volume` mm³, on a printer with an E axis.
    fn extrusion(&mut self, volume: f64) -> String {
        let Head::Syringe(syringe) = &self.dispenser.head else { return String::new() };
        let steps = 10_f64.powi(E_DECIMALS as i32);
        self.e_remainder += volume / syringe.volume_per_unit();
        // However short, a move that writes must not read as travel.
        let e =
            (self.e_remainder * steps * volume.signum()).round().max(1.0).copysign(volume) / steps;
        self.e_remainder -= e;
        format!(" E{}", decimal(e, E_DECIMALS))
    }
}

/// A speed in mm/s as a feed rate, which is per minute.
fn feed(speed: f64) -> String {
    decimal(60.0 * speed, 3)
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
