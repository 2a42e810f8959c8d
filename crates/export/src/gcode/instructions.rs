//! What the operator must do around a print: the gel under and over it, and where zero is.

use perfuse_core::geometry::Place;
use perfuse_core::{Chip, Graph, Point};
use perfuse_fab::toolpath::{Casting, Dialect, Dispenser, Head, Origin, Pause};

use super::stack::is_in_bath;
use crate::layout::extent;
use crate::notation::{decimal, figure, rounded};

/// A tip more than this many channel diameters above the surface is taken to be in a support bath.
const BATH_HEIGHT: f64 = 2.0;

pub fn step(label: &str, text: impl Into<String>) -> (String, String) {
    (label.to_owned(), text.into())
}

/// The height at which the tip writes a line `diameter` mm wide, if that is in a support bath.
pub fn bath_height(dispenser: &Dispenser, diameter: f64) -> Option<f64> {
    dispenser.print_height.filter(|&height| height > BATH_HEIGHT * diameter)
}

/// The gel that holds a design's ink at its height.
#[derive(Clone, PartialEq)]
pub enum Support {
    /// A layer is cast first, and the rest poured over the ink.
    Base(Casting),
    /// The tip writes at `height` mm inside a bath, whose `middle` is as many mm up.
    Bath { height: f64, middle: f64 },
    /// The tip writes a stack at its own heights, inside a bath that is `depth` mm deep. It
    /// `is_assumed` if the printer cannot pause, and nothing says that there is a bath.
    StackInBath { depth: f64, is_assumed: bool },
}

impl Support {
    /// For a vessel whose floor has `area` mm².
    pub fn new(chip: &Chip, graph: &Graph, dispenser: &Dispenser, area: f64) -> Self {
        match (&chip.stack, bath_height(dispenser, chip.tube.diameter)) {
            (Some(stack), height) if is_in_bath(chip, stack, dispenser) => Self::StackInBath {
                depth: chip.thickness(),
                is_assumed: height.is_none() && stack.support == perfuse_core::Support::Auto,
            },
            (None, Some(height)) => Self::Bath { height, middle: chip.thickness() / 2.0 },
            _ => Self::Base(Casting::new(chip, graph, area)),
        }
    }

    /// Of the surface printed on, over the vessel's floor, in mm.
    pub fn height(&self) -> f64 {
        match self {
            Self::Base(casting) => casting.base_height,
            _ => 0.0,
        }
    }

    /// What the surface printed on is called.
    pub fn surface(&self) -> &'static str {
        if self.height() > 0.0 { "the top of the base layer" } else { "the floor" }
    }

    /// Says so if a bath's ink lies more than its radius from where the design has it, or if a bath
    /// is assumed.
    pub fn warning(&self, chip: &Chip) -> Option<String> {
        if matches!(self, Self::StackInBath { is_assumed: true, .. }) {
            let text = "no code is known that makes this printer wait while gel is cast, so this \
                        file is for a support bath, and in air the upper layers would fall; \
                        stack.support=bath says that you have one";
            return Some(text.to_owned());
        }
        let &Self::Bath { height, middle } = self else { return None };
        ((height - middle).abs() > chip.tube.radius()).then(|| {
            format!(
                "the ink lies {} mm over the floor, but the verdict on the cells is for channels \
                 {} mm up; set the profile's print_height to that, or leave it out to print on a \
                 base layer",
                figure(height),
                figure(middle)
            )
        })
    }

    pub fn sentence(&self) -> String {
        match *self {
            Self::Base(ref casting) if !casting.between.is_empty() => {
                let pour = |(number, &[height, volume]): (usize, &[f64; 2])| {
                    format!(
                        "pour {number}, {} µL, up to {} mm",
                        rounded(volume),
                        decimal(height, 2)
                    )
                };
                format!(
                    "Cast a base layer {} mm deep, {} µL, and let it set. At each pause, add gel and \
                     let it set: {}. After printing, pour {} µL over the ink.",
                    decimal(casting.base_height, 2),
                    rounded(casting.base_volume),
                    (1..).zip(&casting.between).map(pour).collect::<Vec<_>>().join("; "),
                    rounded(casting.pour_volume)
                )
            }
            Self::StackInBath { depth, .. } => format!(
                "Fill a support bath {} mm deep. The tip writes each layer at its own height, so \
                 there is no base layer.",
                figure(depth)
            ),
            Self::Base(Casting { base_height: 0.0, pour_volume, .. }) => format!(
                "The slab is no thicker than its channels, so it has no base layer. After \
                 printing, pour {} µL around the ink.",
                figure(pour_volume)
            ),
            Self::Base(Casting { base_height, base_volume, pour_volume, .. }) => format!(
                "Cast a base layer {} mm deep, {} µL, and let it set. After printing, pour {} µL \
                 over the ink.",
                figure(base_height),
                figure(base_volume),
                figure(pour_volume)
            ),
            Self::Bath { height, middle } => format!(
                "The tip writes {} mm over the floor, as in a support bath, so there is no base \
                 layer. The channels belong at half the slab's height, {} mm.",
                figure(height),
                figure(middle)
            ),
        }
    }
}

/// Where over a design the nozzle waits, and that place in words. It is the design's `middle`,
/// which is `called` that, or the nearest junction if there is no gel there to touch.
pub fn waiting_place(chip: &Chip, graph: &Graph, middle: Point, called: &str) -> (Point, String) {
    let distance = |node: &&Point| (*node - middle).norm();
    match graph.nodes().iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
        Some(&node) if !chip.outline.contains(middle) => {
            let offset = Place((node - middle).into());
            (node, format!("the point {offset} from {called}"))
        }
        _ => (middle, called.to_owned()),
    }
}

/// How z comes to be right, where the nozzle waits over `place` and first prints on `surface`.
pub fn setting_z(dispenser: &Dispenser, place: &str, surface: &str) -> String {
    let load = format!("At the pause, put {place} under the tip");
    // Marlin takes no jog during M0, and Klipper's RESUME undoes one.
    let is_by_hand = matches!(dispenser.dialect, Dialect::Marlin | Dialect::Klipper);
    match dispenser.pause {
        Pause::LoadAndZero if is_by_hand => format!(
            "Start with the bed empty and the syringe high in its clamp. {load}. Do not jog: slide \
             the syringe down until the tip touches {surface}, and resume. Slide it back up \
             afterwards, or the next homing will drive it into the bed."
        ),
        Pause::LoadAndZero => format!(
            "Start with the bed empty. {load}, lower the needle until it touches {surface}, and \
             resume."
        ),
        Pause::Load => format!("Set z first, and start with the bed empty. {load}, and resume."),
        _ => "Set that before you start.".into(),
    }
}

/// Where zero must be, for a print in the middle of the bed whose z is zero on `surface`.
pub fn zero(dispenser: &Dispenser, place: &str, surface: &str) -> (String, String) {
    let across = match dispenser.origin {
        Origin::Corner => "x and y are 0 at the bed's front left corner; the print is mid-bed.",
        Origin::Centre => "x and y are 0 in the middle of the print.",
    };
    let setting = setting_z(dispenser, place, surface);
    step("Zero", format!("{across} z is 0 with the tip on {surface}. {setting}"))
}

pub fn travel(clearance: f64) -> (String, String) {
    let height = decimal(clearance, 3);
    step("Travel", format!("The needle comes and goes at z = {height} mm. Nothing may be as high."))
}

/// Says that a plunger's steps were not checked, if they are not known.
pub fn unchecked_steps(dispenser: &Dispenser) -> Option<(String, String)> {
    let is_unknown = matches!(dispenser.head, Head::Syringe(own) if own.steps_per_mm.is_none());
    let text = "Whether the plunger's steps are fine enough: the profile has no steps_per_mm.";
    is_unknown.then(|| step("Not checked", text))
}

/// The gel to cast for a design, and where zero must be: two labelled lines for the bench.
pub fn preparation(chip: &Chip, graph: &Graph, dispenser: &Dispenser) -> [(String, String); 2] {
    let area = chip.outline.area();
    let support = Support::new(chip, graph, dispenser, area);
    let gel = match support {
        Support::Base(_) => {
            format!("For the outline's {} mm²: {}", figure(area), support.sentence())
        }
        _ => support.sentence(),
    };
    let (_, place) = waiting_place_on_bed(chip, graph);
    [step("Gel", gel), zero(dispenser, &place, support.surface())]
}

/// [`waiting_place`], for a design that is alone on the bed.
pub fn waiting_place_on_bed(chip: &Chip, graph: &Graph) -> (Point, String) {
    waiting_place(chip, graph, extent(chip, graph).centre(), "the chip's middle")
}
