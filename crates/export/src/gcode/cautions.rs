//! What may go wrong when a job meets the printer that its profile describes.

use perfuse_fab::toolpath::{Dialect, Dispenser, Extrusion, Head, Pause, Pneumatic, Syringe};

use super::homing::Homing;
use super::job::{Job, USUAL_CLEARANCE};
use super::machine::commands;
use super::plunger::{keeps_volume, volume_per_step};
use crate::notation::{decimal, figure, rounded};

/// Each is a cause, then its remedy.
pub fn cautions(job: &Job) -> Vec<String> {
    let dispenser = job.dispenser;
    let of_head = match &dispenser.head {
        Head::Syringe(syringe) => [coarse_steps(job, syringe), lost_volume(dispenser, syringe)],
        Head::Pneumatic(head) => [risky_m750(dispenser, head), undefined_routine(dispenser, head)],
    };
    [low_bed(job), homing_into_the_dish(dispenser), doubtful_pillars(job)]
        .into_iter()
        .chain(of_head)
        .flatten()
        .collect()
}

fn low_bed(job: &Job) -> Option<String> {
    (job.dispenser.clearance.is_none() && job.clearance < USUAL_CLEARANCE).then(|| {
        format!(
            "the bed's height lets the needle travel only at z = {} mm; see that your dish is \
             lower than that, and set clearance in the profile",
            decimal(job.clearance, 3)
        )
    })
}

/// A valve lays its ink by the time that a pillar takes, which the z axis may not keep to.
fn doubtful_pillars(job: &Job) -> Option<String> {
    let pillars = job.prints.iter().find(|print| print.rise > 0.0)?;
    if pillars.speed > job.dispenser.lift_speed {
        return Some(format!(
            "the risers are drawn upward at {} mm/s, which is over the profile's lift_speed, and a \
             printer that goes slower makes them too thick; lower the pressure and the flow",
            figure(pillars.speed)
        ));
    }
    (job.dispenser.dialect == Dialect::BioX).then(|| {
        "it is not confirmed that a BIO X opens its valve for a move along z alone; watch the first \
         riser"
            .to_owned()
    })
}

fn homing_into_the_dish(dispenser: &Dispenser) -> Option<String> {
    (Homing::of(dispenser).homes_z && dispenser.pause != Pause::LoadAndZero).then(|| {
        "the start code homes z, which can drive the needle into a dish and makes the bed z = 0; \
         set pause = \"load-and-zero\" in the profile's [gcode], or take G28 out and set zero \
         yourself"
            .to_owned()
    })
}

/// A step that lays more than one diameter of channel makes beads of it.
fn coarse_steps(job: &Job, syringe: &Syringe) -> Option<String> {
    let tubes = job.prints.iter().map(|print| print.tube);
    let thinnest = tubes.min_by(|a, b| a.diameter.total_cmp(&b.diameter))?;
    let length = volume_per_step(syringe)? / (thinnest.area() * job.dispenser.flow_factor);
    let excess = length / thinnest.diameter;
    (excess > 1.0).then(|| {
        format!(
            "one step of the plunger lays {} mm of a channel {} mm wide, so the ink may come in \
             beads; use a syringe with a bore of at most {} mm, or a drive with at least {} steps \
             per mm",
            figure(length),
            figure(thinnest.diameter),
            decimal((10.0 * syringe.bore / excess.sqrt()).floor() / 10.0, 1),
            decimal((syringe.steps_per_mm.unwrap_or(0.0) * excess).ceil(), 0),
        )
    })
}

fn lost_volume(dispenser: &Dispenser, syringe: &Syringe) -> Option<String> {
    (syringe.extrusion == Extrusion::Volume && !keeps_volume(dispenser, syringe)).then(|| {
        format!(
            "Marlin loses part of a step on each move whose E is in mm³, so E is written as the \
             plunger's travel, at {} µL per mm; give steps_per_mm in the profile to have mm³",
            rounded(syringe.barrel_area())
        )
    })
}

fn risky_m750(dispenser: &Dispenser, head: &Pneumatic) -> Option<String> {
    let is_risky = |command: &str| match dispenser.dialect {
        Dialect::Inkredible => command.to_uppercase().starts_with("M750"),
        _ => command.eq_ignore_ascii_case("M750"),
    };
    (commands(&head.on_code).any(is_risky) && dispenser.dialect != Dialect::BioX).then(|| {
        "on an INKREDIBLE the valve code M750 moves the heads, and a BIO X's own files never send \
         it bare; for those use --printer biox or --printer inkredible"
            .to_owned()
    })
}

/// An Aerotech program must hold each routine that it calls.
fn undefined_routine(dispenser: &Dispenser, head: &Pneumatic) -> Option<String> {
    let named = |code, keyword: &'static str| {
        commands(code).filter_map(move |command| {
            let mut words = command.split_whitespace();
            words.next().filter(|word| word.eq_ignore_ascii_case(keyword)).and(words.next())
        })
    };
    let codes = [&dispenser.start_code, &head.on_code, &head.off_code];
    let mut called = codes.into_iter().flat_map(|code| named(code, "CALL"));
    let missing = called.find(|name| !named(&dispenser.end_code, "DFS").any(|own| own == *name))?;
    Some(format!(
        "the program calls {missing}, but does not define it; put your routine, from DFS to \
         ENDDFS, at the end of the profile's end_code, and the DVAR lines that it needs in its \
         start_code"
    ))
}
