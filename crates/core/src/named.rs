//! Choices that users make by name.

/// An enum whose values have the names that specs and design files use.
pub trait Named: Copy + PartialEq + 'static {
    /// Each value with its name, in lower case.
    const NAMES: &'static [(Self, &'static str)];

    /// Its name.
    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(value, _)| *value == self).map_or("", |(_, name)| name)
    }

    /// The value with this name, in any letter case.
    fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(_, own)| own.eq_ignore_ascii_case(name)).map(|(value, _)| *value)
    }

    /// Every name.
    fn names() -> Vec<&'static str> {
        Self::NAMES.iter().map(|(_, name)| *name).collect()
    }
}
