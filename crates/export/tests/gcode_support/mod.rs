//! A model of each printer's firmware, from the sources in `docs/gcode.md`. It follows the
//! position, the valve and the ink, and panics at a line that the machine lacks or would refuse.
#![allow(dead_code)]

mod dispensers;

#[allow(unused_imports, reason = "each test file uses its own part of this module")]
pub use dispensers::*;
use perfuse_core::Point;
use perfuse_core::geometry::{Bounds, Segment};
use perfuse_fab::toolpath::Dialect::{self, *};

/// What is true of a printer, whatever its G-code says.
#[derive(Clone, Copy)]
pub struct Hardware {
    pub dialect: Dialect,
    /// Of the syringe, in mm.
    pub bore: f64,
    /// Of the plunger. Infinite for one that moves smoothly.
    pub steps_per_mm: f64,
    /// Through an open valve, in mm³/s.
    pub flow: f64,
}

impl Hardware {
    /// The default syringe of 12 mm, and the default flow.
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, bore: 12.0, steps_per_mm: f64::INFINITY, flow: 2.0 }
    }

    fn commands(self) -> &'static str {
        match self.dialect {
            Marlin => "G0 G1 G4 G21 G28 G90 G92 M0 M42 M83 M84 M106 M107 M200 M302 M400",
            RepRapFirmware => "G0 G1 G4 G21 G28 G90 G92 M83 M84 M106 M107 M200 M291 M302 M400 T0",
            Klipper => "G0 G1 G4 G21 G28 G90 G92 M83 M84 M106 M107 M400 PAUSE SET_IDLE_TIMEOUT",
            Printess => "G1 G28 G90 G92",
            BioX => "G1 G4 G21 G90 M83 M84 M400 M773 T0 T1 T2",
            Inkredible => "G0 G1 G4 G21 G90 M84 M760 M761",
            _ => "G1 G4 G90 M2 Primary Call",
        }
    }

    /// The letters that a move may have.
    fn axes(self) -> &'static str {
        match self.dialect {
            Printess => "XYZABCF",
            Inkredible => "XYZF",
            Aerotech => "XYZABCDF",
            _ => "XYZEF",
        }
    }
}

/// A move in x and y.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Its start is not a number if the position was not known.
    pub path: Segment,
    pub height: f64,
    pub speed: f64,
    /// The ink that it lays, in mm³, if it is meant to write.
    pub ink: Option<f64>,
}

/// Ink that is drawn straight up.
#[derive(Clone, Copy, Debug)]
pub struct Pillar {
    pub at: Point,
    pub heights: [f64; 2],
    /// In mm³.
    pub ink: f64,
}

/// What a printer did.
#[derive(Default)]
pub struct Run {
    pub moves: Vec<Move>,
    pub pillars: Vec<Pillar>,
    /// How far the tip has ever been under the highest ink, in mm.
    pub deepest_dip: f64,
    /// Whether the motors could switch off, and lose their place, in a pause after the first ink.
    pub may_lose_its_place: bool,
    /// All the ink that left the nozzle, in mm³.
    pub volume: f64,
    /// From the first ink on.
    pub seconds: f64,
    /// Where the nozzle was at each pause.
    pub pauses: Vec<[f64; 3]>,
    pub last_height: f64,
}

impl Run {
    pub fn writing(&self) -> impl Iterator<Item = &Move> {
        self.moves.iter().filter(|own| own.ink.is_some())
    }

    pub fn travel(&self) -> impl Iterator<Item = &Move> {
        self.moves.iter().filter(|own| own.ink.is_none())
    }

    pub fn ink_bounds(&self) -> Bounds {
        Bounds::around(self.writing().flat_map(|own| [own.path.from, own.path.to]))
    }

    /// The ink laid while moving, in mm³.
    pub fn laid(&self) -> f64 {
        self.writing().filter_map(|own| own.ink).sum()
    }
}

#[derive(Default)]
struct Firmware {
    run: Run,
    here: [f64; 3],
    speed: f64,
    is_absolute: bool,
    is_homed: bool,
    has_tool: bool,
    extrudes_cold: bool,
    has_relative_e: bool,
    /// The section that `M200` gave, if E is in mm³.
    volumetric_area: Option<f64>,
    /// Whether moves may still be under way.
    is_moving: bool,
    is_open: bool,
    has_inked: bool,
    highest_ink: Option<f64>,
    /// Whether the motors stay on however long it waits.
    holds_motors: bool,
    /// The plunger's axis, as the G-code counts it.
    plunger: Option<f64>,
    /// Ink drawn back into the nozzle, in mm³.
    drawn_back: f64,
}

/// Runs `text` on `hardware`.
pub fn run(text: &str, hardware: Hardware) -> Run {
    let mut firmware = Firmware { here: [f64::NAN; 3], ..Firmware::default() };
    for line in text.lines().map(|line| line.split(';').next().unwrap().trim()) {
        // Marlin's MAX_CMD_SIZE.
        assert!(line.len() < 96 && line.is_ascii(), "{line}");
        if !line.is_empty() {
            firmware.obey(line, hardware);
        }
    }
    assert!(!firmware.is_open, "the valve is left open");
    assert!(!firmware.holds_motors, "the motors would never switch off");
    assert!(firmware.volumetric_area.is_none(), "the next job would have E in mm³");
    Run { last_height: firmware.here[2], ..firmware.run }
}

fn word(line: &str, letters: &str) -> Option<f64> {
    let mut words = line.split(' ').skip(1);
    words.find_map(|word| word.strip_prefix(|c| letters.contains(c))?.parse().ok())
}

impl Firmware {
    fn obey(&mut self, line: &str, hardware: Hardware) {
        let (command, dialect) = (line.split(' ').next().unwrap(), hardware.dialect);
        assert!(hardware.commands().split(' ').any(|own| own == command), "{dialect} lacks {line}");
        match command {
            "G0" | "G1" => self.go(line, hardware),
            "G4" => {
                let seconds =
                    word(line, "P").unwrap() / if dialect == Aerotech { 1.0 } else { 1e3 };
                self.is_moving = false;
                self.dispense(if self.is_open { hardware.flow * seconds } else { 0.0 }, seconds);
            }
            "G28" => {
                let homes = |axis: usize| line == "G28" || line.contains(['X', 'Y', 'Z'][axis]);
                self.here = [0, 1, 2].map(|axis| if homes(axis) { 0.0 } else { self.here[axis] });
                self.is_homed = true;
            }
            "G90" => self.is_absolute = true,
            "G92" => {
                self.here = self.target(line, dialect);
                self.plunger = word(line, "BC").or(self.plunger);
            }
            "M0" | "M291" | "PAUSE" => {
                self.run.pauses.push(self.here);
                // RepRapFirmware only lowers the current of idle motors.
                self.run.may_lose_its_place |=
                    self.has_inked && !self.holds_motors && dialect != RepRapFirmware;
            }
            "M84" => {
                self.holds_motors = word(line, "S").map_or(self.holds_motors, |idle| idle == 0.0)
            }
            "SET_IDLE_TIMEOUT" => {
                self.holds_motors = line.split('=').nth(1).unwrap().parse::<u32>().unwrap() > 3600;
            }
            "M83" => self.has_relative_e = true,
            "M200" => {
                self.volumetric_area = word(line, "D").filter(|&bore| bore > 0.0).map(circle_area)
            }
            "M302" => self.extrudes_cold = true,
            "M400" => self.is_moving = false,
            "T0" | "T1" | "T2" => self.has_tool = true,
            "M42" | "M106" | "M107" | "M760" | "M761" | "Call" => {
                assert!(!self.is_moving, "{line} acts before the moves have ended");
                self.is_open = match command {
                    "Call" => !self.is_open,
                    _ => command == "M760" || word(line, "S").is_some_and(|level| level > 0.0),
                };
                self.has_inked |= self.is_open;
            }
            _ => {}
        }
    }

    fn target(&self, line: &str, dialect: Dialect) -> [f64; 3] {
        let letters = ["X", "Y", if dialect == Aerotech { "ZABCD" } else { "ZA" }];
        [0, 1, 2].map(|axis| word(line, letters[axis]).unwrap_or(self.here[axis]))
    }

    fn go(&mut self, line: &str, hardware: Hardware) {
        let dialect = hardware.dialect;
        let is_known = |word: &str| word.starts_with(|c| hardware.axes().contains(c));
        assert!(line.split(' ').skip(1).all(is_known), "{dialect} lacks an axis of {line}");
        assert!(self.is_absolute, "{line} may be relative");
        assert!(self.is_homed || !matches!(dialect, RepRapFirmware | Klipper), "not homed");
        let per = if dialect == Aerotech { 1.0 } else { 60.0 };
        self.speed = word(line, "F").map_or(self.speed, |rate| rate / per);
        let (here, there) = (self.here, self.target(line, dialect));
        let path = Segment::new(Point::new(here[0], here[1]), Point::new(there[0], there[1]));
        let is_across = word(line, "XY").is_some();
        assert!(!is_across || here[2] == there[2], "{line} is at an unknown or changing height");

        let pushed = self.push(line, hardware);
        let plunger = pushed.unwrap_or(0.0).abs() / circle_area(hardware.bore);
        let distance =
            if is_across { path.length() } else { (there[2] - here[2]).abs().max(plunger) };
        let seconds = if distance.is_nan() { 0.0 } else { distance / self.speed };
        let is_open = self.is_open || (dialect == BioX && word(line, "E").is_some());
        let rises = there[2] > here[2];
        assert!(!is_open || is_across || rises, "{line} drags ink down");
        assert!(!is_open || dialect != BioX || self.has_tool, "no head is chosen");
        let volume = pushed.or(is_open.then_some(hardware.flow * seconds));
        let laid = self.dispense(volume.unwrap_or(0.0), seconds);
        if is_across {
            let ink = volume.map(|_| laid);
            self.run.moves.push(Move { path, height: there[2], speed: self.speed, ink });
        }
        if rises && laid > 0.0 {
            self.run.pillars.push(Pillar { at: path.to, heights: [here[2], there[2]], ink: laid });
        }
        let dip = self.highest_ink.map_or(0.0, |highest| highest - there[2]);
        self.run.deepest_dip = self.run.deepest_dip.max(dip);
        if laid > 0.0 {
            self.highest_ink = Some(there[2] + dip.max(0.0));
        }
        (self.here, self.is_moving) = (there, true);
    }

    /// The ink that the plunger moves in `line`, in mm³.
    fn push(&mut self, line: &str, hardware: Hardware) -> Option<f64> {
        let dialect = hardware.dialect;
        let (from, to) = match dialect {
            Printess => word(line, "BC").map(|to| (self.plunger.expect("no G92"), to))?,
            Marlin | RepRapFirmware | Klipper => {
                let (by, from) = (word(line, "E")?, self.plunger.unwrap_or(0.0));
                assert!(self.has_relative_e, "E may be absolute");
                assert!(self.extrudes_cold || dialect == Klipper, "E is dropped when cold");
                assert!(self.has_tool || dialect != RepRapFirmware, "E is dropped with no tool");
                (from, from + by)
            }
            _ => return None,
        };
        self.plunger = Some(to);
        let steps = hardware.steps_per_mm;
        let whole = |mm: f64| if steps.is_finite() { (mm * steps).round() / steps } else { mm };
        let travel = match self.volumetric_area {
            // Marlin rounds each such move alone, and loses the rest.
            Some(area) if dialect == Marlin => whole((whole(to) - whole(from)) / area),
            Some(area) => whole(to / area) - whole(from / area),
            None => whole(to) - whole(from),
        };
        Some(travel * circle_area(hardware.bore))
    }

    /// How much of a `volume` pushed over `seconds` leaves the nozzle.
    fn dispense(&mut self, volume: f64, seconds: f64) -> f64 {
        let laid = (volume - self.drawn_back).max(0.0);
        self.drawn_back = (self.drawn_back - volume).max(0.0);
        self.has_inked |= volume != 0.0;
        self.run.volume += laid;
        self.run.seconds += if self.has_inked { seconds } else { 0.0 };
        laid
    }
}

pub fn circle_area(diameter: f64) -> f64 {
    std::f64::consts::FRAC_PI_4 * diameter * diameter
}
