//! The units that drawings are made in.

use std::fmt;
use std::str::FromStr;

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Unit {
    Millimetre,
    Inch,
    Centimetre,
    Micrometre,
    Metre,
    Nanometre,
    Foot,
    /// A thousandth of an inch.
    Mil,
    /// 72 to the inch, which is also Illustrator's pixel.
    Point,
    /// 96 to the inch.
    Pixel,
}

/// Each unit in the order of its declaration: its length in mm, then its symbol and other names.
const UNITS: [(Unit, f64, &[&str]); 10] = [
    (Unit::Millimetre, 1.0, &["mm", "millimetre", "millimeter"]),
    (Unit::Inch, 25.4, &["in", "inch", "inche", "\""]),
    (Unit::Centimetre, 10.0, &["cm", "centimetre", "centimeter"]),
    (Unit::Micrometre, 1e-3, &["um", "µm", "μm", "micron", "micrometre", "micrometer"]),
    (Unit::Metre, 1e3, &["m", "metre", "meter"]),
    (Unit::Nanometre, 1e-6, &["nm", "nanometre", "nanometer"]),
    (Unit::Foot, 304.8, &["ft", "foot", "feet", "'"]),
    (Unit::Mil, 0.0254, &["mil", "thou"]),
    (Unit::Point, 25.4 / 72.0, &["pt", "point"]),
    (Unit::Pixel, 25.4 / 96.0, &["px", "pixel"]),
];

/// Text that names no unit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{0}\" is not a unit of length; write mm, cm, m, um, nm, in, ft, mil, pt or px")]
pub struct UnknownUnit(String);

impl Unit {
    /// Its length, in mm.
    pub fn millimetres(self) -> f64 {
        UNITS[self as usize].1
    }
}

impl FromStr for Unit {
    type Err = UnknownUnit;

    fn from_str(text: &str) -> Result<Self, UnknownUnit> {
        let lower = text.trim().trim_end_matches('.').to_lowercase();
        let singular = lower.strip_suffix('s').filter(|rest| rest.len() > 1).unwrap_or(&lower);
        let found = UNITS.iter().find(|(_, _, names)| names.contains(&singular));
        found.map(|row| row.0).ok_or_else(|| UnknownUnit(text.to_owned()))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(UNITS[*self as usize].2[0])
    }
}
