//! The kinds of G-code that printers read, and what each printer can be asked to do.

use std::fmt;

use perfuse_core::Named;

/// The G-code that a printer's controller reads. `docs/gcode.md` gives the source for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Marlin, with a plunger on E or a valve on a pin.
    #[default]
    Marlin,
    /// RepRapFirmware, which Duet boards run.
    RepRapFirmware,
    /// Klipper.
    Klipper,
    /// The Printess, whose plungers are the axes B and C.
    Printess,
    /// Cellink's BIO X, which opens its valve for each move that has an E word.
    BioX,
    /// Cellink's INKREDIBLE.
    Inkredible,
    /// An Aerotech controller, as the mecode library drives it.
    Aerotech,
}

impl Named for Dialect {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Marlin, "marlin"),
        (Self::RepRapFirmware, "reprapfirmware"),
        (Self::Klipper, "klipper"),
        (Self::Printess, "printess"),
        (Self::BioX, "biox"),
        (Self::Inkredible, "inkredible"),
        (Self::Aerotech, "aerotech"),
    ];
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Marlin => "Marlin",
            Self::RepRapFirmware => "RepRapFirmware",
            Self::Klipper => "Klipper",
            Self::Printess => "the Printess",
            Self::BioX => "the BIO X",
            Self::Inkredible => "the INKREDIBLE",
            Self::Aerotech => "an Aerotech controller",
        })
    }
}

impl Dialect {
    pub(super) fn drives_a_plunger(self) -> bool {
        matches!(self, Self::Marlin | Self::RepRapFirmware | Self::Klipper | Self::Printess)
    }

    pub(super) fn drives_a_valve(self) -> bool {
        self != Self::Printess
    }

    /// Whether it has `M200`. Klipper only prints a notice, and would run mm³ as mm.
    pub(super) fn counts_volume(self) -> bool {
        matches!(self, Self::Marlin | Self::RepRapFirmware)
    }

    /// Whether a code is known that makes it wait for its operator.
    #[doc(hidden)]
    pub fn can_pause(self) -> bool {
        matches!(self, Self::Marlin | Self::RepRapFirmware | Self::Klipper)
    }

    /// The letters of the axes that may raise a nozzle.
    pub(super) fn z_axes(self) -> &'static str {
        match self {
            Self::Printess => "ZA",
            Self::Aerotech => "ZABCD",
            _ => "Z",
        }
    }

    /// What a syringe needs before it moves: leave to extrude cold, a tool, and homing.
    pub(super) fn syringe_start_code(self) -> &'static str {
        match self {
            Self::Marlin => "M302 P1\nG28",
            Self::RepRapFirmware => "T0\nM302 P1\nG28",
            Self::Klipper => "G28",
            _ => "",
        }
    }
}
