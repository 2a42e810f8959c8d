//! Everything about a chip but its network: the gel, the channels' section, medium and tissue.
//!
//! Units are mm and s, with concentrations in kg/m³ and viscosity in Pa·s.

use std::f64::consts::PI;

use crate::geometry::Outline;
use crate::named::Named;
use crate::parameter::{OutOfRange, Parameter, Parameters, Slot, StoredUnit};

/// In mm.
const THICKEST_SLAB: f64 = 1e3;
/// A slab that is this fraction thinner than its channels differs only by rounding.
const SAME_THICKNESS: f64 = 1e-9;
/// Pressure drop × area² / (viscosity × flow × length) in a square duct, from the series solution.
const SQUARE_DUCT: f64 = 28.454;
/// Of oxygen in PDMS, in mm²/s. It is a starting value.
const PDMS_DIFFUSIVITY: f64 = 3.4e-3;
/// Of oxygen in PDMS, over that in medium. It is a starting value.
const PDMS_SOLUBILITY: f64 = 6.0;

/// The shape of a channel's cross-section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Section {
    /// A circle, as the physics assumes and a nozzle lays down.
    #[default]
    Round,
    /// A square whose side is the diameter.
    Square,
}

impl Named for Section {
    const NAMES: &'static [(Self, &'static str)] =
        &[(Self::Round, "round"), (Self::Square, "square")];
}

/// The one cross-section of every channel and lead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tube {
    /// In mm.
    pub diameter: f64,
    /// Its shape.
    pub section: Section,
}

impl Default for Tube {
    fn default() -> Self {
        Self { diameter: 0.5, section: Section::Round }
    }
}

impl Parameters for Tube {
    const PARAMETERS: &'static [Parameter<Self>] = &[
        Parameter::<Self>::new("channel.diameter", |own| Slot::Number(&mut own.diameter))
            .range(1e-2, 1e2, StoredUnit::Mm)
            .required_in_json()
            .help("Default: the middle of the nozzle's range, else 0.5 mm."),
        Parameter::<Self>::new("channel.section", |own| Slot::Choice(&mut own.section))
            .required_in_json()
            .help("A square's side is the diameter. Default: round."),
    ];
}

impl Tube {
    /// Half the diameter, in mm.
    pub fn radius(&self) -> f64 {
        self.diameter / 2.0
    }

    /// The area of the section, in mm².
    pub fn area(&self) -> f64 {
        self.perimeter() * self.diameter / 4.0
    }

    /// The length around the section, in mm.
    pub fn perimeter(&self) -> f64 {
        match self.section {
            Section::Round => PI * self.diameter,
            Section::Square => 4.0 * self.diameter,
        }
    }

    /// Pressure drop per length and flow, in Pa·s/mm⁴, for `viscosity` in Pa·s: Hagen–Poiseuille,
    /// and its series solution for a square duct.
    pub fn resistance(&self, viscosity: f64) -> f64 {
        let shape = match self.section {
            Section::Round => 8.0 * PI,
            Section::Square => SQUARE_DUCT,
        };
        shape * viscosity / self.area().powi(2)
    }

    /// Wall shear in Pa, averaged around the section, at `flow` in mm³/s. By the balance of forces,
    /// it is the pressure gradient × area / perimeter.
    pub fn wall_shear(&self, viscosity: f64, flow: f64) -> f64 {
        self.resistance(viscosity) * flow.abs() * self.area() / self.perimeter()
    }
}

/// The medium and the channel's wall. The default is the paper's oxygen, with bare gel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Perfusion {
    /// Of oxygen at the inlets, in kg/m³.
    pub concentration: f64,
    /// Of oxygen in the medium, in mm²/s.
    pub diffusivity: f64,
    /// The paper's ν, in mm/s. Only its uptake law uses it.
    pub wall_absorption: f64,
    /// Of a membrane that lines the channels, in mm/s. Only the oxygen field uses it.
    pub wall_permeability: Option<f64>,
    /// Of the medium, in Pa·s.
    pub viscosity: f64,
    /// The least wall shear that any channel may have, in Pa. Leads are exempt.
    pub min_shear: Option<f64>,
    /// The most, in Pa.
    pub max_shear: Option<f64>,
}

impl Default for Perfusion {
    fn default() -> Self {
        Self {
            concentration: 7e-3,
            diffusivity: 3e-3,
            wall_absorption: 4e-4,
            wall_permeability: None,
            viscosity: 7.8e-4,
            min_shear: None,
            max_shear: None,
        }
    }
}

impl Parameters for Perfusion {
    const PARAMETERS: &'static [Parameter<Self>] = &[
        Parameter::<Self>::new("perfusion.concentration", |own| Slot::Number(&mut own.concentration))
            .range(1e-12, 1e4, StoredUnit::KgPerM3)
            .required_in_json()
            .help("Of oxygen at the inlets. Default: 7e-3 kg/m3, which is 219 uM."),
        Parameter::<Self>::new("perfusion.diffusivity", |own| Slot::Number(&mut own.diffusivity))
            .range(1e-9, 1e3, StoredUnit::Mm2PerS)
            .required_in_json()
            .help("Of oxygen in the medium. Default: 3e-9 m2/s."),
        Parameter::<Self>::new("perfusion.wall_absorption", |own| Slot::Number(&mut own.wall_absorption))
            .range(1e-12, 1e3, StoredUnit::MmPerS)
            .required_in_json()
            .help("The paper's ν, for its uptake law only. Default: 4e-4 mm/s."),
        Parameter::<Self>::new("perfusion.wall_permeability", |own| Slot::Optional(&mut own.wall_permeability))
            .range(1e-12, 1e6, StoredUnit::MmPerS)
            .or_word("none")
            .help("Of a membrane that lines the channels, for the oxygen field only. Default: none, which is bare gel."),
        Parameter::<Self>::new("perfusion.viscosity", |own| Slot::Number(&mut own.viscosity))
            .range(1e-6, 1e4, StoredUnit::PaS)
            .required_in_json()
            .help("Of the medium. Default: 0.78 mPa s."),
        Parameter::<Self>::new("perfusion.min_shear", |own| Slot::Optional(&mut own.min_shear))
            .range(0.0, 1e6, StoredUnit::Pa)
            .or_word("none")
            .help("The least wall shear in any channel, leads aside. Slow channels trap bubbles. Default: none."),
        Parameter::<Self>::new("perfusion.max_shear", |own| Slot::Optional(&mut own.max_shear))
            .range(1e-9, 1e6, StoredUnit::Pa)
            .or_word("none")
            .help("The most wall shear in any channel, leads aside. Default: none."),
    ];
}

/// The gel and its cells. The default has the paper's demand, in a sealed slab.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tissue {
    /// Oxygen consumed where there is plenty, in kg/m³/s.
    pub demand: f64,
    /// Of oxygen in the gel, in mm²/s.
    pub diffusivity: f64,
    /// The concentration at which consumption is halved, in kg/m³.
    pub half_saturation: f64,
    /// The concentration below which gel counts as hypoxic, in kg/m³.
    pub hypoxia: f64,
    /// Of the slab in mm, with the channels at half height; one diameter if absent.
    pub thickness: Option<f64>,
    /// The transfer coefficient of the top, in mm/s; zero if it is sealed.
    pub top: f64,
    /// The same for the bottom.
    pub bottom: f64,
    /// The oxygen beyond top and bottom, in kg/m³; the inlet's if absent.
    pub ambient: Option<f64>,
}

impl Default for Tissue {
    fn default() -> Self {
        Self {
            demand: 8e-7,
            diffusivity: 2e-3,
            half_saturation: 2.1e-4,
            hypoxia: 4.2e-4,
            thickness: None,
            top: 0.0,
            bottom: 0.0,
            ambient: None,
        }
    }
}

impl Parameters for Tissue {
    const PARAMETERS: &'static [Parameter<Self>] = &[
        Parameter::<Self>::new("tissue.demand", |own| Slot::Number(&mut own.demand))
            .range(1e-20, 1e2, StoredUnit::KgPerM3PerS)
            .required_in_json()
            .help("Oxygen consumed where there is plenty. Default: 8e-7 kg/m3/s."),
        Parameter::<Self>::new("tissue.diffusivity", |own| Slot::Number(&mut own.diffusivity))
            .range(1e-9, 1e3, StoredUnit::Mm2PerS)
            .required_in_json()
            .help("Of oxygen in the gel. Default: 2e-9 m2/s."),
        Parameter::<Self>::new("tissue.half_saturation", |own| {
            Slot::Number(&mut own.half_saturation)
        })
        .range(1e-12, 1e4, StoredUnit::KgPerM3)
        .required_in_json()
        .help("Where consumption is halved. Default: that of the cells, else 2.1e-4 kg/m3."),
        Parameter::<Self>::new("tissue.hypoxia", |own| Slot::Number(&mut own.hypoxia))
            .range(0.0, 1e4, StoredUnit::KgPerM3)
            .required_in_json()
            .help("Below this, gel is hypoxic. Default: 4.2e-4 kg/m3, which is 10 mmHg."),
        Parameter::<Self>::new("tissue.thickness", |own| Slot::Optional(&mut own.thickness))
            .range(1e-3, THICKEST_SLAB, StoredUnit::Mm)
            .help("Of the slab, with the channels at half height. Default: one diameter."),
        Parameter::<Self>::new("tissue.top", |own| Slot::Cover(&mut own.top))
            .range(0.0, 1e6, StoredUnit::MmPerS)
            .help("What lies on the slab. Default: sealed."),
        Parameter::<Self>::new("tissue.bottom", |own| Slot::Cover(&mut own.bottom))
            .range(0.0, 1e6, StoredUnit::MmPerS)
            .help("What lies under it. Default: sealed."),
        Parameter::<Self>::new("tissue.ambient", |own| Slot::Optional(&mut own.ambient))
            .range(0.0, 1e4, StoredUnit::KgPerM3)
            .help("The oxygen beyond top and bottom. Default: the inlet's."),
    ];
}

/// A chip without its network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chip {
    /// The edge of the gel.
    pub outline: Outline,
    /// The centre lines of the ring channels: around the gel, and around each hole.
    pub rings: Outline,
    /// The channels' cross-section.
    pub tube: Tube,
    /// The medium.
    pub perfusion: Perfusion,
    /// The gel and its cells.
    pub tissue: Tissue,
}

impl Chip {
    /// A chip with the default medium and tissue.
    pub fn new(outline: Outline, rings: Outline, tube: Tube) -> Self {
        Self { outline, rings, tube, perfusion: Perfusion::default(), tissue: Tissue::default() }
    }

    /// The slab's thickness, in mm.
    pub fn thickness(&self) -> f64 {
        self.tissue.thickness.unwrap_or(self.tube.diameter)
    }

    /// The flows in mm³/s at which a channel has the least and the most shear that it may.
    #[doc(hidden)]
    pub fn flow_window(&self) -> [Option<f64>; 2] {
        let per_flow = self.tube.wall_shear(self.perfusion.viscosity, 1.0);
        let window = [self.perfusion.min_shear, self.perfusion.max_shear];
        window.map(|shear| shear.filter(|&shear| shear > 0.0).map(|shear| shear / per_flow))
    }

    /// Checks that each quantity is in the range where the solvers keep their digits. The ranges
    /// are far wider than any real chip needs.
    pub fn check(&self) -> Result<(), OutOfRange> {
        self.tube.check_ranges()?;
        self.perfusion.check_ranges()?;
        let holds_channels = self.tube.diameter * (1.0 - SAME_THICKNESS)..=THICKEST_SLAB;
        OutOfRange::check("tissue.thickness", self.thickness(), holds_channels, "mm")?;
        self.tissue.check_ranges()
    }
}

/// What lies against the top or the bottom of the slab.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cover {
    /// Glass or plastic, which passes no oxygen.
    Sealed,
    /// Still medium this many mm deep.
    Medium(f64),
    /// PDMS this many mm thick.
    Pdms(f64),
}

impl Cover {
    /// Its transfer coefficient in mm/s: diffusivity × solubility relative to medium / depth.
    pub fn transfer(self, medium: &Perfusion) -> f64 {
        match self {
            Cover::Sealed => 0.0,
            Cover::Medium(depth) => medium.diffusivity / depth,
            Cover::Pdms(depth) => PDMS_DIFFUSIVITY * PDMS_SOLUBILITY / depth,
        }
    }
}
