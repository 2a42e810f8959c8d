//! How each dialect spells what a print needs. `docs/gcode.md` gives the source of each row.

use perfuse_fab::toolpath::Dialect;

/// The spellings of one dialect.
#[derive(Clone, Copy)]
pub struct Syntax {
    /// Sets millimetres and absolute positions.
    pub modes: &'static str,
    /// Whether the start code must come before any command, as it may declare variables.
    pub declares_first: bool,
    /// The command of a move that lays no ink.
    pub travel: &'static str,
    /// The F word of 1 mm/s.
    pub feed_scale: f64,
    /// The P word of a dwell of 1 s.
    pub dwell_scale: f64,
    /// Waits for the queued moves, as a valve code may act at once.
    pub finish_moves: &'static str,
    /// Says that E is the plunger's travel, where the last job may have left it otherwise.
    pub plunger_mode: Option<&'static str>,
    /// The word that opens the valve for one move, where there are no valve codes.
    pub valve_word: Option<&'static str>,
    /// The text before and after a message, to show it and wait for the operator.
    pub pause: [&'static str; 2],
    /// Keeps the motors on while gel sets, and gives them their default time-out again.
    pub hold_motors: [&'static str; 2],
}

const MARLIN: Syntax = Syntax {
    modes: "G21 ; millimetres\nG90 ; absolute positions",
    declares_first: false,
    travel: "G0",
    feed_scale: 60.0,
    dwell_scale: 1e3,
    finish_moves: "M400",
    plunger_mode: Some("M200 D0"),
    valve_word: None,
    pause: ["M0 ", ""],
    hold_motors: ["M84 S0", "M84 S120"],
};

impl Syntax {
    pub fn of(dialect: Dialect) -> Self {
        match dialect {
            // Z1 puts buttons that jog z on the message.
            Dialect::RepRapFirmware => {
                Self { pause: ["M291 P\"", "\" S3 Z1"], hold_motors: [""; 2], ..MARLIN }
            }
            Dialect::Klipper => Self {
                plunger_mode: None,
                pause: ["PAUSE ; ", ""],
                hold_motors: ["SET_IDLE_TIMEOUT TIMEOUT=86400", "SET_IDLE_TIMEOUT TIMEOUT=600"],
                ..MARLIN
            },
            Dialect::Printess => Self {
                modes: "G90 ; absolute positions",
                travel: "G1",
                plunger_mode: None,
                ..MARLIN
            },
            Dialect::BioX => Self {
                modes: "G21 ; millimetres\nG90 ; absolute positions\nM83 ; relative extrusion",
                travel: "G1",
                valve_word: Some(" E1"),
                ..MARLIN
            },
            // Neither of these is known to have M400. A dwell starts when the moves have ended.
            Dialect::Inkredible => Self { finish_moves: "G4 P1", ..MARLIN },
            Dialect::Aerotech => Self {
                modes: "Primary ; millimetres and seconds\nG90 ; absolute positions",
                declares_first: true,
                travel: "G1",
                feed_scale: 1.0,
                dwell_scale: 1.0,
                finish_moves: "G4 P0.01",
                ..MARLIN
            },
            _ => MARLIN,
        }
    }
}
