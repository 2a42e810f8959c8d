//! Everything about a chip but its network: the gel, the channels' section, medium and tissue.
//!
//! Units are mm and s, with concentrations in kg/m³ and viscosity in Pa·s.

use std::f64::consts::PI;

use crate::geometry::Outline;

/// The shape of a channel's cross-section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Section {
    /// A circle, as the physics assumes and a nozzle lays down.
    #[default]
    Round,
    /// A square whose side is the diameter.
    Square,
}

/// The one cross-section of every channel and lead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tube {
    /// In mm.
    pub diameter: f64,
    /// Its shape.
    pub section: Section,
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
            Section::Square => 28.454,
        };
        shape * viscosity / self.area().powi(2)
    }

    /// Wall shear in Pa, averaged around the section, at `flow` in mm³/s: the wall holds back
    /// what the pressure pushes.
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
}

impl Default for Perfusion {
    fn default() -> Self {
        Self {
            concentration: 7e-3,
            diffusivity: 3e-3,
            wall_absorption: 4e-4,
            wall_permeability: None,
            viscosity: 7.8e-4,
        }
    }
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

/// A quantity that no chip can have.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {}, but must be from {} to {}", shown(*value, unit), shown(*least, ""), shown(*most, unit))]
#[non_exhaustive]
pub struct OutOfRange {
    /// Which, as `table.key`.
    pub name: &'static str,
    /// What it is.
    pub value: f64,
    /// The least that it may be.
    pub least: f64,
    /// The most that it may be.
    pub most: f64,
    /// The unit of the three.
    pub unit: &'static str,
}

/// A quantity in a message: plain where it is of ordinary size.
fn shown(value: f64, unit: &str) -> String {
    let is_ordinary = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    let number =
        if is_ordinary { ((value * 1e6).round() / 1e6).to_string() } else { format!("{value:e}") };
    format!("{number} {unit}").trim_end().to_owned()
}

impl OutOfRange {
    /// Checks that the quantity `name` lies in `range`.
    pub fn check(
        name: &'static str,
        value: f64,
        range: std::ops::RangeInclusive<f64>,
        unit: &'static str,
    ) -> Result<(), Self> {
        let fault = Self { name, value, least: *range.start(), most: *range.end(), unit };
        if range.contains(&value) { Ok(()) } else { Err(fault) }
    }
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

    /// Checks that each quantity is in the range where the solvers keep their digits. The ranges
    /// are far wider than any real chip needs.
    pub fn check(&self) -> Result<(), OutOfRange> {
        let (medium, gel, diameter) = (&self.perfusion, &self.tissue, self.tube.diameter);
        let membrane = medium.wall_permeability.unwrap_or(1.0);
        let ranges = [
            ("channel.diameter", diameter, 1e-2, 1e2, "mm"),
            ("perfusion.concentration", medium.concentration, 1e-12, 1e4, "kg/m3"),
            ("perfusion.diffusivity", medium.diffusivity, 1e-9, 1e3, "mm2/s"),
            ("perfusion.wall_absorption", medium.wall_absorption, 1e-12, 1e3, "mm/s"),
            ("perfusion.wall_permeability", membrane, 1e-12, 1e6, "mm/s"),
            ("perfusion.viscosity", medium.viscosity, 1e-6, 1e4, "Pa s"),
            ("tissue.demand", gel.demand, 1e-20, 1e2, "kg/m3/s"),
            ("tissue.diffusivity", gel.diffusivity, 1e-9, 1e3, "mm2/s"),
            ("tissue.half_saturation", gel.half_saturation, 1e-12, 1e4, "kg/m3"),
            ("tissue.hypoxia", gel.hypoxia, 0.0, 1e4, "kg/m3"),
            ("tissue.thickness", self.thickness(), diameter * (1.0 - 1e-9), 1e3, "mm"),
            ("tissue.top", gel.top, 0.0, 1e6, "mm/s"),
            ("tissue.bottom", gel.bottom, 0.0, 1e6, "mm/s"),
            ("tissue.ambient", gel.ambient.unwrap_or(0.0), 0.0, 1e4, "kg/m3"),
        ];
        match ranges
            .into_iter()
            .find(|&(_, value, least, most, _)| !(least..=most).contains(&value))
        {
            Some((name, value, least, most, unit)) => {
                Err(OutOfRange { name, value, least, most, unit })
            }
            None => Ok(()),
        }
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
    /// The figures for PDMS are starting values.
    pub fn transfer(self, medium: &Perfusion) -> f64 {
        match self {
            Cover::Sealed => 0.0,
            Cover::Medium(depth) => medium.diffusivity / depth,
            Cover::Pdms(depth) => 3.4e-3 * 6.0 / depth,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_reads_as_people_write_it() {
        let fault =
            OutOfRange::check("tissue.thickness", 0.5, 0.999_999_999..=1e3, "mm").unwrap_err();
        assert_eq!(fault.to_string(), "tissue.thickness is 0.5 mm, but must be from 1 to 1000 mm");
        let fault = OutOfRange::check("equalize.tolerance", 1e300, 1e-10..=1.0, "").unwrap_err();
        assert_eq!(fault.to_string(), "equalize.tolerance is 1e300, but must be from 1e-10 to 1");
    }
}
