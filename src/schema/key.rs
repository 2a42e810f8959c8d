//! The declaration of a key.

use super::units::Dimension;

/// A key that a file may have.
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
}

pub fn key(name: &'static str, kind: Kind, help: &'static str) -> Key {
    Key { name, kind, help }
}

impl Key {
    /// What its help says that it is when it is left out.
    #[cfg(feature = "cli")]
    pub fn default_in_words(&self) -> Option<&'static str> {
        self.help.split_once("Default: ").map(|own| own.1.trim_end_matches('.'))
    }
}

/// The kinds of value that a key can take.
pub enum Kind {
    /// A quantity above zero.
    Positive(Dimension),
    /// A quantity that may be zero.
    NotNegative(Dimension),
    /// A number above zero, with no unit.
    Number,
    /// A parameter with no unit. Its range is for the schema; the parameter checks it.
    NumberWithin(f64, f64),
    /// A whole number in this range.
    Count(u64, u64),
    Choice(Vec<&'static str>),
    /// True or false.
    Flag,
    Text,
    Needle,
    /// A gauge, or a bore.
    Nozzle,
    /// Two or three lengths.
    Size,
    /// What lies on the gel.
    Cover,
    /// Two plain numbers.
    Pair,
    Points,
    Polygons,
    /// This word, or else a value of the other kind.
    Or(&'static str, Box<Kind>),
    Table(Vec<Key>),
    List(Vec<Key>),
}

impl Kind {
    /// This kind, or else `word`.
    pub fn or(self, word: &'static str) -> Self {
        Kind::Or(word, Box::new(self))
    }
}
