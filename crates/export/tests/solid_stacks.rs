//! The parts of stacks.

mod solid_support;

use std::f64::consts::{PI, TAU};

use perfuse_core::{Point, Section, Vector};
use perfuse_export::solid::{Part, SolidError};
use proptest::prelude::*;
use solid_support::*;

/// Two faces, with a port from the left and one from above. The layers are at -2, 0 and 2 mm.
fn three_layers() -> Design {
    let design = Design::grid(2, 2, 10.0).port(3, Vector::new(-2.0, 0.0)).top_port(5);
    design.stacked(3, 2.0)
}

#[track_caller]
fn assert_heights(found: Vec<f64>, expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected, 0.02));
}

#[test]
fn the_channels_are_in_every_layer_and_the_risers_run_through_them() {
    let mesh = three_layers().mesh(Part::Channels).unwrap();
    let at = |x, y| heights(&mesh, Point::new(x, y));
    assert_heights(at(7.0, 2.0), &[-2.5, -1.5, -0.5, 0.5, 1.5, 2.5]);
    assert_heights(at(7.0, 7.0), &[]);
    for riser in [2.0, 22.0] {
        assert_heights(at(riser + 0.6, 12.6), &[-2.5, 2.5]);
    }
    // The one lead is 0.9 mm across, between the middle layer and the next.
    assert_heights(at(0.5, 12.0), &[0.55, 1.45]);
    assert_heights(at(23.5, 12.0), &[]);
}

#[test]
fn each_layer_adds_its_channels_and_a_length_of_each_riser() {
    // At the middle of a straight square channel, a riser of radius R covers a strip of width 1 mm.
    let (radius, half) = (1.0_f64, 0.5_f64);
    let covered = 2.0
        * (half * (radius.powi(2) - half.powi(2)).sqrt() + radius.powi(2) * (half / radius).asin());
    let mut flat = Design::grid(1, 2, 10.0).with_section(Section::Square);
    flat.edges.retain(|&edge| edge != [2, 3]);
    flat.tooling.chord_error = Some(1e-3);
    let layer = flat.mesh(Part::Channels).unwrap().volume();
    let volume = |layers| {
        let stack = flat.clone().top_port(2).top_port(3).stacked(layers, 2.0 * radius);
        stack.mesh(Part::Channels).unwrap().volume()
    };
    let added = layer + 2.0 * (2.0 * PI * radius.powi(2) - covered);
    assert_close(volume(5) - volume(4), added, 0.03);
}

#[test]
fn a_chip_is_open_at_its_lead_and_over_its_top_port() {
    let mesh = three_layers().mesh(Part::Chip).unwrap();
    // The default wall is 0.8 mm.
    let [floor, top] = [-3.3, 3.3];
    assert_heights(
        heights(&mesh, Point::new(7.0, 2.0)),
        &[floor, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, top],
    );
    assert_heights(heights(&mesh, Point::new(22.0, 12.0)), &[floor, -2.5]);
    assert_heights(heights(&mesh, Point::new(2.0, 12.0))[..2].to_vec(), &[floor, -2.5]);
    assert_eq!(heights(&mesh, Point::new(2.0, 12.0)).len(), 4);
}

#[test]
fn a_frame_has_its_needle_hole_at_the_height_of_the_lead() {
    let mesh = three_layers().mesh(Part::Frame).unwrap();
    let wall = heights(&mesh, Point::new(-1.0, 12.0));
    assert_eq!(wall.len(), 4, "{wall:?}");
    assert_close(wall[1].midpoint(wall[2]), 1.0, 0.02);
}

#[test]
fn step_has_a_true_cylinder_for_each_riser_and_lead() {
    let step = three_layers().step(Part::Channels).unwrap();
    let radius = |body: &str| body.rsplit(',').next().unwrap().parse::<f64>().unwrap();
    let mut radii: Vec<f64> =
        entities(&step, "CYLINDRICAL_SURFACE").into_iter().map(radius).collect();
    radii.sort_by(f64::total_cmp);
    radii.dedup();
    assert_heights(radii, &[0.45, 0.5, 1.0]);
}

#[test]
fn what_is_lifted_off_one_plane_is_refused() {
    let design = three_layers();
    for part in [Part::Master, Part::Mold] {
        assert_eq!(design.mesh(part).err(), Some(SolidError::Stacked(part)));
        assert_eq!(design.step(part).err(), Some(SolidError::Stacked(part)));
    }
}

/// Checks that each part is made, with a hole for each loop of the stack.
fn check(design: &Design) {
    if design.build().is_none() {
        return;
    }
    let (layers, ports) = (design.stack.as_ref().unwrap().heights.len(), design.ports.len());
    let loops = layers * design.loops() + (layers - 1) * (ports - 1);
    assert_eq!(genus(&design.mesh(Part::Channels).unwrap()), loops);
    let step = design.step(Part::Channels).unwrap();
    assert_eq!(step_genus(&step), loops);
    let open = design.outline.holes().len() + ports - 1;
    assert_eq!(genus(&design.mesh(Part::Chip).unwrap()), loops + open);
    assert!(genus(&design.mesh(Part::Frame).unwrap()) >= ports);
}

fn stacks(designs: impl Strategy<Value = Design>) -> impl Strategy<Value = Design> {
    let riser = prop_oneof![Just(1.0), Just(1.2), 1.0..3.0];
    (varied(designs), 2..5_usize, riser)
        .prop_map(|(design, layers, riser)| design.stacked(layers, riser))
}

/// Rings that bend close to a riser, and a channel that ends in one.
fn bends() -> impl Strategy<Value = Design> {
    (0.05..2.0, 0.05..2.0, 0.0..TAU / 4.0, -1.0..1.0, 0.1..2.0).prop_map(
        |(before, after, turn, way, stub)| {
            let riser = Point::new(2.5, 7.0);
            let [first, last] = [riser - Vector::y() * before, riser + Vector::y() * after];
            let bends = [first - heading(TAU / 4.0 + turn / 2.0), first, riser, last];
            let design = Design::grid(1, 1, 10.0).bent(1, bends).spur(1, Vector::x() * 4.0);
            let design = design.spur(8, Vector::y() * stub).port(6, Vector::new(-2.5, 0.0));
            let outline = perfuse_core::Outline::rectangle(19.0, 14.0).unwrap();
            Design { outline, ..design.port(9, Vector::new(3.0, 0.5 * way)) }
        },
    )
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn risers_at_junctions_of_up_to_eight(design in stacks(shaken_grids(8.0..12.0, 0.2))) {
        check(&design);
    }

    #[test]
    fn risers_on_curved_rings(design in stacks(wheels(12.0..20.0))) {
        check(&design);
    }

    #[test]
    fn risers_next_to_bends_and_ends(design in stacks(bends())) {
        check(&design);
    }
}
