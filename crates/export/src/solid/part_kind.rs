//! The kinds of part.

/// A solid that can be made from a design.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The network itself: the sacrificial template.
    #[default]
    Channels,
    /// A plate with the network raised on it, to cast PDMS or gel on.
    Master,
    /// A plate with the network as grooves, to cast the sacrificial material in.
    Mold,
    /// The block with the network hollow inside it, and a socket at each port.
    Chip,
    /// A wall around the outline that holds the needles, to pour the gel in.
    Frame,
}

impl Part {
    /// Every part.
    pub const ALL: [Part; 5] = [Part::Channels, Part::Master, Part::Mold, Part::Chip, Part::Frame];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Part::Channels => "channels",
            Part::Master => "master",
            Part::Mold => "mold",
            Part::Chip => "chip",
            Part::Frame => "frame",
        }
    }
}
