//! G-code of each dialect, run on a model of its printer.

mod gcode_support;
mod layout_support;

use std::f64::consts::PI;

use gcode_support::{Hardware, Run, dispensers, run, syringe};
use layout_support::*;
use perfuse_core::{Chip, Graph, Outline, Point};
use perfuse_export::gcode::{self, GcodeError, Program};
use perfuse_fab::toolpath::{Dialect, Dispenser, Extrusion, Head, Origin, Pause, Pneumatic};
use proptest::prelude::*;

const BED: [f64; 3] = [100.0, 80.0, 50.0];

fn print(chip: &Chip, graph: &Graph, dispenser: &Dispenser) -> (Program, Run) {
    let program = gcode::write(chip, graph, dispenser, BED, "sample").unwrap();
    let run = run(&program.text, Hardware::new(dispenser.dialect));
    (program, run)
}

fn assert_recovers(graph: &Graph, dispenser: &Dispenser) {
    let chip = sample().0;
    let (program, run) = print(&chip, graph, dispenser);
    assert!(run.pillars.is_empty(), "ink is dragged up");
    let shift = run.ink_bounds().min - graph.bounds().min;
    assert_eq!(run.writing().count(), graph.centre_lines().count());
    for line in graph.centre_lines() {
        let apart =
            |a: Point, b: Point| (a - shift - line.from).norm().max((b - shift - line.to).norm());
        let mut paths = run.writing().map(|own| own.path);
        assert!(paths.any(|s| apart(s.from, s.to).min(apart(s.to, s.from)) < 2e-3));
    }
    // The coarsest word, a running total, holds 1e-5 mm of plunger.
    let grain = 2e-5 * gcode_support::circle_area(12.0);
    for own in run.writing() {
        let wanted = own.path.length() * PI / 4.0;
        assert!((own.ink.unwrap() - wanted).abs() < 1e-3 * wanted + grain, "{own:?}");
        assert_eq!(own.height, 1.0);
    }
    let length: f64 = graph.centre_lines().map(|line| line.length()).sum();
    let wanted = length * PI / 4.0 + dispenser.prime * program.strokes as f64;
    // A dwell that waits for moves to end is taken as no time, and the valve may be open for it.
    let waits = match dispenser.dialect {
        Dialect::Inkredible => 1e-3,
        Dialect::Aerotech => 1e-2,
        _ => 0.0,
    } * program.strokes as f64;
    assert!((program.ink_volume / wanted - 1.0).abs() < 1e-4);
    assert!((run.volume / (wanted + 2.0 * waits) - 1.0).abs() < 1e-4);
    assert!(((run.seconds - 2.0 * waits) / program.seconds - 1.0).abs() < 1e-3);
    for hop in run.travel().filter(|own| own.height != 20.0) {
        let is_over_gel = |t: u8| chip.outline.contains(hop.path.at(f64::from(t) / 50.0) - shift);
        assert!(hop.height == 2.5 && (0..=50).all(is_over_gel), "{hop:?}");
    }
    assert_eq!((run.moves[0].height, run.last_height), (20.0, 20.0));
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn each_printer_recovers_the_design_its_ink_and_its_time(graph in grids(5)) {
        dispensers().iter().for_each(|(_, dispenser)| assert_recovers(&graph, dispenser));
    }
}

#[test]
fn a_hop_stays_low_over_the_gel_and_rises_over_a_post() {
    let nodes = points(&[(16., 10.), (18., 10.), (26., 10.), (28., 10.)]);
    let heights = |shift: f64| {
        let nodes = nodes.iter().map(|at| Point::new(at.x, at.y + shift)).collect();
        let (_, run) =
            print(&sample().0, &graph(nodes, &[[0, 1], [2, 3]], vec![]), &Dispenser::default());
        run.travel().map(|own| own.height).collect::<Vec<_>>()
    };
    assert_eq!([heights(5.0), heights(0.0)], [[20.0, 2.5], [20.0, 20.0]]);
}

#[test]
fn the_pause_is_high_over_gel_and_z_is_set_there() {
    let (chip, graph) = sample();
    let mut dispenser = Dispenser::default();
    let (unpaused, run) = print(&chip, &graph, &dispenser);
    assert!(run.pauses.is_empty() && unpaused.warnings[0].contains("homes z"));
    (dispenser.pause, dispenser.clearance) = (Pause::LoadAndZero, Some(25.0));
    let (program, run) = print(&chip, &graph, &dispenser);
    assert_eq!((run.pauses, program.warnings), (vec![[50.0, 40.0, 25.0]], vec![]));
    assert!(run.moves[1].height == 25.0 && program.text.contains("\nG92 Z0 "));

    // With a window in the middle, the nearest junction is at (15, 10.5).
    let window = points(&[(14., 9.), (16., 9.), (16., 10.2), (14., 10.2)]);
    let outline = Outline::new(chip.outline.outer().to_vec(), vec![window]).unwrap();
    let (program, run) = print(&layout_support::chip(outline, 1.0), &graph, &dispenser);
    assert_eq!(run.pauses, [[50.0, 40.5, 25.0]]);
    assert!(program.instructions[1].1.contains("(0.00, 0.50) mm from the chip's middle"));
}

#[test]
fn coarse_steps_lose_no_ink_and_are_named() {
    let (chip, graph) = (chip(Outline::circle(30.0).unwrap(), 0.3), wheel(12.0, 240, 20));
    let wanted = chip.tube.area() * graph.centre_lines().map(|line| line.length()).sum::<f64>();
    let hardware = Hardware { steps_per_mm: 500.0, ..Hardware::new(Dialect::Marlin) };
    for extrusion in [Extrusion::Plunger, Extrusion::Volume] {
        for steps in [None, Some(500.0)] {
            let dispenser = syringe(Dialect::Marlin, extrusion, steps);
            let program = gcode::write(&chip, &graph, &dispenser, BED, "").unwrap();
            // One step is 0.226 mm³, and a side of the ring holds a tenth of that.
            assert!((run(&program.text, hardware).volume - wanted).abs() < 0.23);
            let said = program.warnings.join("\n");
            let advice = "lays 3.2 mm of a channel 0.3 mm wide, so the ink may come in beads; use a \
                          syringe with a bore of at most 3.6 mm, or a drive with at least 5334 steps";
            assert_eq!(said.contains(advice), steps.is_some(), "{said}");
            assert_eq!(program.text.contains("; Not checked: "), steps.is_none());
            let is_volumetric = extrusion == Extrusion::Volume && steps.is_some();
            assert_eq!(program.text.contains("M200 D12"), is_volumetric);
        }
    }
    let fine = syringe(Dialect::Marlin, Extrusion::Plunger, Some(5334.0));
    assert!(!gcode::write(&chip, &graph, &fine, BED, "").unwrap().text.contains("beads"));
}

#[test]
fn the_gel_to_cast_puts_the_channels_at_half_height() {
    let ring = Outline::rectangle(20.0, 10.0).unwrap();
    let graph = graph(ring.outer().to_vec(), &[[0, 1], [1, 2], [2, 3], [3, 0]], vec![]);
    let (mut chip, mut dispenser) = (chip(ring, 1.0), Dispenser::default());
    let gel = |chip: &Chip, own: &Dispenser| print(chip, &graph, own).0.instructions[0].1.clone();
    assert!(gel(&chip, &dispenser).contains("no base layer. After printing, pour 153 µL"));
    chip.tissue.thickness = Some(4.0);
    let said = "200 mm²: Cast a base layer 1.5 mm deep, 300 µL, and let it set. After printing, pour 453 µL";
    assert!(gel(&chip, &dispenser).contains(said));
    dispenser.print_height = Some(3.0);
    assert!(gel(&chip, &dispenser).ends_with("half the slab's height, 2 mm."));
}

#[test]
fn calibration_lines_have_the_widths_and_give_the_figures_that_it_says() {
    for (_, mut dispenser) in dispensers() {
        dispenser.flow_factor = 1.2;
        let program = gcode::calibration(&dispenser, 0.5, BED, "").unwrap();
        // The printer lays half as much again as its profile says.
        let (bore, flow) = (12.0 * 1.5_f64.sqrt(), 3.0);
        let run = run(&program.text, Hardware { bore, flow, ..Hardware::new(dispenser.dialect) });
        let steps = program.instructions.iter().filter(|(label, _)| label.starts_with("Line"));
        assert_eq!((run.writing().count(), steps.clone().count()), (5, 5));
        assert!(run.travel().all(|own| own.height == 20.0));
        for (line, (_, text)) in run.writing().zip(steps) {
            let number_after = |start: &str| {
                let rest = text.split_once(start).unwrap().1;
                rest.split(' ').next().unwrap().parse::<f64>().unwrap()
            };
            let squared_width = line.ink.unwrap() / 20.0 / 1.2 / (PI / 4.0);
            let ratios = [
                text.split(' ').next().unwrap().parse::<f64>().unwrap() / line.speed,
                1.5 * number_after("mm/s, ").powi(2) / squared_width,
                match dispenser.head {
                    Head::Syringe(_) => number_after("flow_factor = ") / squared_width / 0.8,
                    Head::Pneumatic(_) => number_after("flow = ") * squared_width / flow,
                },
            ];
            assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.01), "{text}: {ratios:?}");
        }
    }
}

#[test]
#[should_panic(expected = "Klipper lacks M302 P1")]
fn the_model_refuses_another_machines_code() {
    let (chip, graph) = sample();
    run(&print(&chip, &graph, &Dispenser::default()).0.text, Hardware::new(Dialect::Klipper));
}

#[test]
fn the_chip_is_centred_and_nothing_leaves_the_bed() {
    let ((chip, graph), mut dispenser) = (sample(), Dispenser::default());
    let placed = |dispenser: &Dispenser, bed| {
        gcode::write(&chip, &graph, dispenser, bed, "")
            .map(|program| run(&program.text, Hardware::new(Dialect::Marlin)).ink_bounds())
    };
    assert_eq!(placed(&dispenser, BED).unwrap().centre(), Point::new(50.0, 40.0));
    assert_eq!(placed(&dispenser, [31.0, 17.0, 2.5]).unwrap().min, Point::new(0.5, 0.5));
    assert_eq!(placed(&dispenser, [0.0; 3]).unwrap().min, Point::new(0.5, 2.0));
    for (bed, short) in
        [([30.9, 17.0, 2.5], 'x'), ([31.0, 16.9, 2.5], 'y'), ([31.0, 17.0, 2.4], 'z')]
    {
        assert!(
            matches!(placed(&dispenser, bed), Err(GcodeError::OffBed { axis, .. }) if axis == short)
        );
    }
    let low = gcode::write(&chip, &graph, &dispenser, [0.0, 0.0, 12.0], "").unwrap();
    assert!(low.warnings[0].contains("only at z = 12 mm"));
    dispenser.clearance = Some(20.0);
    let refused = placed(&dispenser, [0.0, 0.0, 12.0]);
    assert!(matches!(refused, Err(GcodeError::OffBed { axis: 'z', .. })));
    dispenser.origin = Origin::Centre;
    assert_eq!(placed(&dispenser, BED).unwrap().centre(), Point::origin());
}

#[test]
fn a_name_stays_a_comment() {
    let (chip, graph) = sample();
    let text = |name| gcode::write(&chip, &graph, &Dispenser::default(), BED, name).unwrap().text;
    let (odd, plain) = (text("a\nM112\rG28\u{85}µ\u{2028}b\0"), text("plain"));
    assert_eq!(
        odd.split_once('\n').unwrap(),
        ("; Design: a M112 G28 µ b", plain.split_once('\n').unwrap().1)
    );
}

#[test]
fn a_flow_that_needs_too_high_a_speed_is_refused() {
    let ((chip, graph), mut head) = (sample(), Pneumatic::default());
    head.flow = 24.0;
    let refused = gcode::write(&chip, &graph, &Dispenser::new(Head::Pneumatic(head)), BED, "");
    assert!(refused.unwrap_err().to_string().contains("30.6 mm/s"));
}

#[test]
fn each_dialect_and_the_preview_match_their_goldens() {
    let (chip, graph) = sample();
    for (name, dispenser) in dispensers() {
        let program = gcode::write(&chip, &graph, &dispenser, BED, "sample").unwrap();
        assert_golden(&format!("{name}.gcode"), program.text.as_bytes());
    }
    assert_golden("strokes.svg", gcode::preview(&chip, &graph).as_bytes());
}
