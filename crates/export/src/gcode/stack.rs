//! A stack as prints, from the bottom up: each layer and the leads, with pillars from each to the next.
//!
//! The tip travels above all ink, and comes down beside a pillar only onto the foot of the next. So
//! the needle, which comes from above, meets ink only where one stroke joins another.

use perfuse_core::{Chip, Graph, Point, Section, Stack, Support, Tube};
use perfuse_fab::toolpath::{Casting, Dispenser, Head};

use super::error::GcodeError;
use super::instructions::bath_height;
use super::job::{Print, checked_speed};

/// Whether `stack` is printed in a bath. Without a pause there is no other way.
pub fn is_in_bath(chip: &Chip, stack: &Stack, dispenser: &Dispenser) -> bool {
    match stack.support {
        Support::Bath => true,
        Support::Cast => false,
        _ => bath_height(dispenser, chip.tube.diameter).is_some() || !dispenser.dialect.can_pause(),
    }
}

/// The prints of `stack`, whose layers are each like `layer`. z is zero on the floor of a bath, and
/// otherwise on the gel under the lowest layer.
pub fn prints<'a>(
    chip: &Chip,
    stack: &Stack,
    graph: &Graph,
    dispenser: &Dispenser,
    layer: Print<'a>,
) -> Result<Vec<Print<'a>>, GcodeError> {
    let is_in_bath = is_in_bath(chip, stack, dispenser);
    if !is_in_bath && !dispenser.dialect.can_pause() {
        return Err(GcodeError::NoPause(dispenser.dialect));
    }
    let wider = |diameter: f64, strokes: Vec<Vec<Point>>| {
        let tube = Tube { diameter, section: Section::Round };
        // The ink leaves the nozzle as fast as it does for a channel.
        let speed = layer.speed * chip.tube.area() / tube.area();
        let speed =
            if matches!(dispenser.head, Head::Syringe(_)) { speed.min(layer.speed) } else { speed };
        Ok::<_, GcodeError>(Print {
            strokes,
            tube,
            speed: checked_speed(speed, dispenser)?,
            ..layer.clone()
        })
    };
    let mut levels: Vec<(f64, Print)> = Vec::new();
    for (&height, number) in stack.heights.iter().zip(1..) {
        levels.push((height, Print { label: Some(format!("Layer {number}")), ..layer.clone() }));
        if number == stack.under_leads() + 1 && graph.leads().next().is_some() {
            let leads =
                wider(stack.lead, graph.leads().map(|(_, own)| vec![own.from, own.to]).collect())?;
            levels.push((stack.lead_height(), Print { label: Some("Leads".into()), ..leads }));
        }
    }
    let base = Casting::new(chip, graph, 0.0).base_height;
    let on_surface =
        dispenser.print_height.filter(|_| bath_height(dispenser, chip.tube.diameter).is_none());
    for (pours, (height, print)) in levels.iter_mut().enumerate() {
        let over_floor = *height + chip.thickness() / 2.0;
        if is_in_bath {
            print.tip = over_floor;
        } else {
            let diameters = on_surface.map_or(1.0, |own| own / chip.tube.diameter);
            (print.surface, print.pours) = (over_floor - print.tube.radius() - base, pours);
            print.tip = diameters * print.tube.diameter;
        }
    }

    let mut pillars =
        wider(stack.riser, graph.ports().iter().map(|own| vec![graph.point(own.node)]).collect())?;
    if matches!(dispenser.head, Head::Syringe(_)) {
        pillars.speed = pillars.speed.min(dispenser.lift_speed);
    }
    let mut prints: Vec<Print> = Vec::new();
    for (_, mut level) in levels {
        if let Some(last) = prints.last() {
            // A tip that is set high over a wide lead must not come down again for the next layer.
            let rise = (level.writing_height() - last.writing_height()).max(0.0);
            level.tip = last.writing_height() + rise - level.surface;
            let (surface, tip, pours) = (last.surface, last.tip, last.pours);
            let label = Some("Risers".into());
            prints.extend((rise > 0.0).then(|| Print {
                label,
                surface,
                tip,
                pours,
                rise,
                ..pillars.clone()
            }));
        }
        prints.push(level);
    }
    Ok(prints)
}
