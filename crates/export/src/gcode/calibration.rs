//! A short print of lines at several speeds, whose widths give a profile its figures.

use std::f64::consts::FRAC_PI_4;

use perfuse_core::{OutOfRange, Point, Section, Tube, Vector};
use perfuse_fab::toolpath::{Dispenser, Head};

use super::error::GcodeError;
use super::instructions::{bath_height, step, travel, unchecked_steps, zero};
use super::job::{Job, Print, Program, centring, check_room, clearance, writing_speed};
use super::machine::MIN_SPEED;
use crate::notation::figure;

/// The lines' speeds, over the profile's own.
const SPEED_RATIOS: [f64; 5] = [0.5, 0.7, 1.0, 1.4, 2.0];
/// Of each line, in mm. The five fit a 35 mm dish.
const LENGTH: f64 = 20.0;
/// Between lines, in mm, unless they are so wide that they need more.
const PITCH: f64 = 4.0;

/// G-code for five lines in the middle of the `bed`, around the speed at which `dispenser` writes a
/// round channel of `diameter` mm. Its instructions say what to do with their widths.
pub fn calibration(
    dispenser: &Dispenser,
    diameter: f64,
    bed: [f64; 3],
    name: &str,
) -> Result<Program, GcodeError> {
    OutOfRange::check("channel.diameter", diameter, 1e-3..=20.0, "mm")?;
    dispenser.check()?;
    let tube = Tube { diameter, section: Section::Round };
    // No line may be faster than travel, or too slow to write.
    let [slowest, .., fastest] = SPEED_RATIOS;
    let own = writing_speed(dispenser, tube);
    let middle = own.min(dispenser.travel_speed / fastest).max(MIN_SPEED / slowest);
    let line = |(i, ratio): (usize, f64)| {
        let (speed, y) = (middle * ratio, i as f64 * PITCH.max(4.0 * diameter));
        let diameter = match dispenser.head {
            Head::Syringe(_) => diameter,
            Head::Pneumatic(_) => diameter * (own / speed).sqrt(),
        };
        // Rounded for the header, which lists the widths to expect.
        let diameter = (diameter * 1e4).round() / 1e4;
        Print {
            label: Some(format!("Line {}: {} mm/s", i + 1, figure(speed))),
            strokes: vec![vec![Point::new(0.0, y), Point::new(LENGTH, y)]],
            outline: None,
            shift: Vector::zeros(),
            surface: 0.0,
            tip: dispenser.print_height.unwrap_or(diameter),
            rise: 0.0,
            pours: 0,
            tube: Tube { diameter, ..tube },
            speed,
        }
    };
    let mut prints: Vec<Print> = SPEED_RATIOS.into_iter().enumerate().map(line).collect();
    let ink = super::job::ink(&prints);
    let clearance = clearance(&prints, dispenser, bed[2]);
    check_room([ink.size().x, ink.size().y, clearance], bed)?;
    let shift = centring(ink, ink, bed, dispenser.origin);
    prints.iter_mut().for_each(|print| print.shift = shift);

    let mut instructions =
        vec![zero(dispenser, "the middle of the dish", "the dish"), travel(clearance)];
    instructions.extend(bath_height(dispenser, diameter).map(|height| {
        let height = figure(height);
        step("Gel", format!("The tip writes {height} mm up, so fill the dish with support bath."))
    }));
    instructions.extend(unchecked_steps(dispenser));
    instructions.extend(reading(dispenser, &prints));
    let waiting_place = ink.centre();
    let (title, facts, warnings) = (("Calibration", name), Vec::new(), Vec::new());
    Ok(Job { dispenser, title, prints, clearance, waiting_place, facts, instructions, warnings }
        .write())
}

/// How the measured widths become the profile's figures. A round line of width w at speed v takes
/// a flow of π w² v / 4.
fn reading(dispenser: &Dispenser, lines: &[Print]) -> Vec<(String, String)> {
    let measure = "Line 1 is at the front. Measure the width w of each, in mm, half way along. If \
                   a line has slumped, take the square root of its width times its height.";
    let mut steps = vec![step("Measure", measure)];
    for (i, line) in lines.iter().enumerate() {
        let (speed, width) = (figure(line.speed), figure(line.tube.diameter));
        let result = match dispenser.head {
            Head::Syringe(_) => {
                format!(
                    "flow_factor = {} / w²",
                    figure(dispenser.flow_factor * line.tube.diameter.powi(2))
                )
            }
            Head::Pneumatic(_) => {
                format!(
                    "flow = {} × w² µL/s",
                    figure(FRAC_PI_4 * line.speed * dispenser.flow_factor)
                )
            }
        };
        let text = format!("{speed} mm/s, {width} mm wide if the profile is right; {result}");
        steps.push(step(&format!("Line {}", i + 1), text));
    }
    let choice = match dispenser.head {
        Head::Syringe(_) => {
            "Take the fastest line that is even and unbroken. Put its speed and its flow_factor in \
             the profile's [gcode]."
        }
        Head::Pneumatic(_) => {
            "Put the mean flow of the even, unbroken lines in the profile's [gcode]. It holds for \
             this ink, nozzle, pressure and temperature."
        }
    };
    steps.push(step("Then", choice));
    steps
}
