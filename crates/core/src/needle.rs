//! Blunt needles, as they feed a port or lay down ink.

use std::fmt;
use std::str::FromStr;

/// Gauge, outside diameter and bore in mm: the nominal sizes of regular-wall hypodermic tubing
/// in the Birmingham gauge, as in Wikipedia's "Needle gauge comparison chart". Makers differ,
/// thin-wall needles most, so measure where it matters.
const SIZES: [(u8, f64, f64); 19] = [
    (14, 2.108, 1.600),
    (15, 1.829, 1.372),
    (16, 1.651, 1.194),
    (17, 1.473, 1.067),
    (18, 1.270, 0.838),
    (19, 1.067, 0.686),
    (20, 0.908, 0.603),
    (21, 0.819, 0.514),
    (22, 0.718, 0.413),
    (23, 0.641, 0.337),
    (24, 0.565, 0.311),
    (25, 0.514, 0.260),
    (26, 0.464, 0.260),
    (27, 0.413, 0.210),
    (28, 0.362, 0.184),
    (29, 0.337, 0.184),
    (30, 0.311, 0.159),
    (31, 0.260, 0.133),
    (32, 0.235, 0.108),
];

/// A needle of a known gauge.
///
/// ```
/// let needle: perfuse_core::Needle = "22G".parse()?;
/// assert_eq!(needle.bore(), 0.413);
/// # Ok::<(), perfuse_core::UnknownGauge>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needle(usize);

/// Text that names no needle.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{0}\" is not a needle gauge; write one from 14G to 32G")]
pub struct UnknownGauge(String);

impl Needle {
    /// Every gauge, from the widest to the finest.
    pub fn all() -> impl DoubleEndedIterator<Item = Needle> {
        (0..SIZES.len()).map(Needle)
    }

    /// Its outside diameter, in mm.
    pub fn outside(self) -> f64 {
        SIZES[self.0].1
    }

    /// Its inside diameter, in mm.
    pub fn bore(self) -> f64 {
        SIZES[self.0].2
    }

    /// The finest needle that still plugs a channel of `diameter`; the widest if none does.
    pub fn plugging(diameter: f64) -> Needle {
        Self::all().rfind(|needle| needle.outside() >= diameter).unwrap_or(Needle(0))
    }
}

impl FromStr for Needle {
    type Err = UnknownGauge;

    fn from_str(text: &str) -> Result<Self, UnknownGauge> {
        let lower = text.trim().to_lowercase();
        let bare = ["gauge", "ga", "g"].iter().find_map(|word| lower.strip_suffix(word));
        let number = bare.or(lower.strip_prefix('g')).unwrap_or(&lower);
        let gauge = number.trim_matches([' ', '-']).parse::<u8>().ok();
        let found = SIZES.iter().position(|size| Some(size.0) == gauge);
        found.map(Needle).ok_or_else(|| UnknownGauge(text.to_owned()))
    }
}

impl fmt::Display for Needle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}G", SIZES[self.0].0)
    }
}
