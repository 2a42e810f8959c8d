//! A miss or a warning. `docs/advice.md` explains each kind.

use perfuse_core::Point;
use perfuse_fab::{Rule, Trouble};

/// A miss or a warning. It states a fact; what to change is a [`Recommendation`](crate::Recommendation).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Concern {
    /// What it is about.
    pub kind: ConcernKind,
    /// For users. It may have several lines.
    pub text: String,
    /// Where it is on the chip, in mm, if it has a place.
    pub at: Option<Point>,
}

/// What a [`Concern`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConcernKind {
    /// A printer's rule is broken.
    Broken(Rule),
    /// Some gel is hypoxic, or may be.
    Starving,
    /// The worst point has little oxygen to spare.
    BarelyFed,
    /// The gel outside the ring is far poorer than any face.
    PoorRim,
    /// The ring leaves too little gel outside it.
    ThinRim,
    /// Uptake is not uniform.
    Uneven,
    /// By the paper's law, the faces get less than their demand.
    LowSupply,
    /// Some channels barely flow.
    Stagnant,
    /// The channels add up to more than `network.length`.
    TooLong,
    /// The shear in some channel is outside the window that was asked for.
    Shear,
    /// A file for fabrication cannot be made.
    NoFabricationFile,
    /// A map, a table or the report cannot be made, or a simulation was asked for a file for
    /// fabrication.
    NoReportFile,
    /// The oxygen field could not be solved.
    NoVerdict,
    /// The oxygen field is less accurate than usual.
    CoarseMesh,
    /// No cells are given, so the default demand is used.
    DefaultCells,
    /// The inlet has more oxygen than an incubator gives.
    RichInlet,
    /// The objective is equal uptake, which serves bare gel poorly.
    UptakeInBareGel,
    /// An assumption of the paper's law does not hold.
    StrainedLaw,
    /// The flow is too fast for the model of creeping flow.
    Inertia,
    /// The shear on the walls is more than in arteries.
    HighShear,
    /// Reading an input gave a warning, which was also sent as a [`Note`](crate::Note).
    Input,
    /// A file was in the way of an output, and was moved.
    SetAside,
    /// The output folder has exports of an older design.
    OlderFiles,
    /// A chamber is too wide for the model of a duct.
    WideChamber,
    /// The design feeds the cells no better than the chip that it was to improve on.
    NoGain,
    /// The channels are rectangles, which the printer's nozzle cannot lay.
    NotRound,
    /// The layers of a stack get unequal shares of the flow.
    UnequalShares,
    /// A riser has too little gel between it and the edge.
    RiserAtEdge,
    /// The objective is equal uptake, which takes no account of regions.
    RegionsIgnored,
}

impl Concern {
    pub(crate) fn new(kind: ConcernKind, text: impl Into<String>, at: Option<Point>) -> Self {
        Self { kind, text: text.into(), at }
    }
}

impl ConcernKind {
    /// Its name in JSON.
    pub fn code(self) -> &'static str {
        match self {
            Self::Broken(rule) => rule.name(),
            Self::Starving => "starving",
            Self::BarelyFed => "barely_fed",
            Self::PoorRim => "poor_rim",
            Self::ThinRim => "thin_rim",
            Self::Uneven => "uneven",
            Self::LowSupply => "low_supply",
            Self::Stagnant => "stagnant",
            Self::TooLong => "too_long",
            Self::Shear => "shear",
            Self::NoFabricationFile => "file",
            Self::NoReportFile => "no_file",
            Self::NoVerdict => "no_verdict",
            Self::CoarseMesh => "coarse_mesh",
            Self::DefaultCells => "default_cells",
            Self::RichInlet => "rich_inlet",
            Self::UptakeInBareGel => "uptake_in_bare_gel",
            Self::StrainedLaw => "strained_law",
            Self::Inertia => "inertia",
            Self::HighShear => "high_shear",
            Self::Input => "input",
            Self::SetAside => "set_aside",
            Self::OlderFiles => "older_files",
            Self::WideChamber => "wide_chamber",
            Self::NoGain => "no_gain",
            Self::NotRound => "not_round",
            Self::UnequalShares => "unequal_shares",
            Self::RiserAtEdge => "riser_at_edge",
            Self::RegionsIgnored => "regions_ignored",
        }
    }

    /// Which cures to try for it, and what they are for in a few words. Most kinds have none.
    pub(super) fn curable(self) -> Option<(Trouble, String)> {
        let (trouble, subject) = match self {
            Self::Broken(rule) => return Some((Trouble::Broken(rule), format!("the rule {rule}"))),
            Self::Starving => (Trouble::Starving, "the starving cells"),
            Self::BarelyFed => (Trouble::BarelyFed, "the small margin of oxygen"),
            Self::PoorRim => (Trouble::PoorRim, "the poorly fed rim"),
            Self::ThinRim => (Trouble::ThinRim, "the thin rim"),
            Self::Uneven => (Trouble::Uneven, "the uneven uptake"),
            Self::LowSupply => (Trouble::LowSupply, "the low supply"),
            Self::Stagnant => (Trouble::Stagnant, "the stagnant channels"),
            Self::TooLong => (Trouble::TooLong, "the excess of channel"),
            Self::Shear => (Trouble::Shear, "the window of shear"),
            Self::UnequalShares => (Trouble::UnequalShares, "the layers' unequal shares"),
            // A solid fails where channels all but touch, so the cures are those of a thin wall.
            Self::NoFabricationFile => {
                (Trouble::Broken(Rule::MinWall), "the file that cannot be made")
            }
            _ => return None,
        };
        Some((trouble, subject.to_owned()))
    }

    /// Whether moving junctions is its cure.
    pub(super) fn is_of_shape(self) -> bool {
        matches!(self.curable(), Some((Trouble::Broken(rule), _)) if rule.is_of_the_network())
    }
}
