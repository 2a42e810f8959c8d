//! G-code of a stack, run on a model of each printer.

mod gcode_support;
mod layout_support;

use gcode_support::{Hardware, Run, circle_area, dispensers, run};
use layout_support::sample;
use perfuse_core::{Stack, Support};
use perfuse_export::gcode::{self, GcodeError, Program};
use perfuse_fab::toolpath::Dispenser;

const RISER: f64 = 1.4;
const LEAD: f64 = 1.2;

/// Layers of 1 mm channels at 1.5, 4.5 and 7.5 mm over the floor, with leads at 6 mm.
fn print(support: Support, dispenser: &Dispenser) -> Result<(Program, Run), GcodeError> {
    let ((mut chip, graph), mut stack) = (sample(), Stack::new(vec![-3.0, 0.0, 3.0], RISER, LEAD));
    stack.support = support;
    (chip.tissue.thickness, chip.stack) = (Some(9.0), Some(stack));
    let program = gcode::write(&chip, &graph, dispenser, [100.0, 80.0, 50.0], "sample")?;
    let run = run(&program.text, Hardware::new(dispenser.dialect));
    Ok((program, run))
}

/// Checks that the layers and the leads are written at `heights` in turn, with pillars between.
fn assert_writes(heights: [f64; 4], dispenser: &Dispenser, (program, run): &(Program, Run)) {
    let (graph, name) = (sample().1, dispenser.dialect);
    let is_near = |found: f64, wanted: f64| (found / wanted - 1.0).abs() < 2e-3;
    let lines: Vec<_> = run.writing().collect();
    let levels: Vec<_> = lines.chunk_by(|a, b| a.height == b.height).collect();
    assert_eq!(levels.iter().map(|level| level[0].height).collect::<Vec<_>>(), heights, "{name}");
    let layer = (graph.length(), circle_area(1.0));
    for (level, (length, area)) in
        levels.iter().zip([layer, layer, (4.0, circle_area(LEAD)), layer])
    {
        assert!(is_near(level.iter().map(|own| own.path.length()).sum(), length), "{name}");
        assert!(is_near(level.iter().filter_map(|own| own.ink).sum(), length * area), "{name}");
    }

    assert_eq!(run.pillars.len(), 6, "{name}");
    let shift = run.ink_bounds().min - graph.bounds().min;
    for (pillars, span) in run.pillars.chunks(2).zip(heights.windows(2)) {
        for port in graph.ports() {
            let at = graph.point(port.node) + shift;
            let pillar = pillars.iter().find(|own| (own.at - at).norm() < 2e-3).unwrap();
            assert_eq!(pillar.heights, span, "{name}");
            assert!(is_near(pillar.ink, circle_area(RISER) * (span[1] - span[0])), "{name}");
        }
    }
    assert!((run.volume / program.ink_volume - 1.0).abs() < 5e-3, "{name}");
    assert!(!run.may_lose_its_place, "{name}");
}

/// Checks that the tip writes no lower than it has written, and travels clear above that.
fn assert_clears_its_ink(run: &Run, pitch: f64) {
    let mut highest = 0.0_f64;
    for own in &run.moves {
        assert!(own.height >= highest + if own.ink.is_some() { 0.0 } else { 1.0 }, "{own:?}");
        highest = if own.ink.is_some() { own.height } else { highest };
    }
    // It comes down beside a finished pillar only to start the next.
    assert!(run.deepest_dip <= pitch + 1e-9, "{}", run.deepest_dip);
}

#[test]
fn in_a_bath_every_printer_writes_each_level_at_its_own_height() {
    for (_, dispenser) in dispensers() {
        let printed = print(Support::Bath, &dispenser).unwrap();
        assert_writes([1.5, 4.5, 6.0, 7.5], &dispenser, &printed);
        assert_clears_its_ink(&printed.1, 3.0);
        assert!(printed.1.pauses.len() <= 1);
    }
}

#[test]
fn on_cast_gel_it_pauses_under_each_level_or_says_that_it_cannot() {
    for (_, dispenser) in dispensers() {
        let (cast, bath) =
            (print(Support::Cast, &dispenser), print(Support::Bath, &dispenser).unwrap());
        let auto = print(Support::Auto, &dispenser).unwrap().0;
        if !dispenser.dialect.can_pause() {
            assert_eq!(cast.err(), Some(GcodeError::NoPause(dispenser.dialect)));
            assert!(auto.warnings.iter().any(|own| own.contains("support bath")));
            continue;
        }
        // z is zero on the base layer, and the tip is on top of each line.
        let cast = cast.unwrap();
        assert_writes([1.0, 4.0, 5.6, 7.0], &dispenser, &cast);
        assert_clears_its_ink(&cast.1, 3.0);
        assert_eq!(cast.1.pauses.len(), bath.1.pauses.len() + 3);
        assert!(cast.1.pauses.iter().rev().take(3).all(|at| at[2] >= 20.0));
        assert_eq!(auto.text, cast.0.text);
    }
}
