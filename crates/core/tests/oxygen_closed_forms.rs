//! The oxygen field against problems that have an exact solution.

#[allow(dead_code)]
mod oxygen_support;

use std::f64::consts::{PI, TAU};

use oxygen_support::{grid, network, settings, slab};
use perfuse_core::oxygen::{Field, Ideal, failing_demand, flow_needed, thickness_needed};
use perfuse_core::{Chip, Network, Section, Stack};

const PLENTY: f64 = 1e7;

/// A strip of gel between two parallel channels on its long sides, which run on past its ends.
/// Its cells consume `rate` of the inlet's oxygen a second, however little is left.
fn strip(length: f64, pitch: f64, diameter: f64, rate: f64, flow: f64) -> (Chip, Network) {
    let mut chip = slab(length, pitch, diameter);
    chip.tissue.demand = rate * chip.perfusion.concentration;
    chip.tissue.half_saturation = 1e-12;
    (chip, network(grid(&[-5.0, length + 5.0], &[0.0, pitch], flow)))
}

/// The same with square channels as deep as the slab, whose sides are flat walls.
fn flat_strip(length: f64, rate: f64, flow: f64) -> (Chip, Network) {
    let (mut chip, network) = strip(length, 10.0, 1.0, rate, flow);
    chip.tube.section = Section::Square;
    (chip, network)
}

/// 1/k of a bare wall, in s/mm.
fn film(chip: &Chip) -> f64 {
    let sherwood = if chip.tube.section == Section::Round { 4.36 } else { 3.61 };
    chip.tube.diameter / (sherwood * chip.perfusion.diffusivity)
}

#[track_caller]
fn assert_near(found: f64, exact: f64, tolerance: f64) {
    assert!((found - exact).abs() <= tolerance, "{found} is not within {tolerance} of {exact}");
}

#[test]
fn a_slab_between_parallel_channels_has_a_parabola() {
    for membrane in [None, Some(4e-3)] {
        let (rate, half_gap) = (1e-4, 4.5);
        let (mut chip, network) = flat_strip(12.0, rate, PLENTY);
        chip.perfusion.wall_permeability = membrane;
        let at_wall = 1.0 - rate * half_gap * (film(&chip) + membrane.map_or(0.0, f64::recip));
        let fall = rate * half_gap * half_gap / (2.0 * chip.tissue.diffusivity);
        // A quarter of the fall above the middle, half of the gel is lower.
        chip.tissue.hypoxia = (at_wall - 0.75 * fall) * chip.perfusion.concentration;

        let field = Field::solve(&chip, &network).unwrap();
        assert_near(field.min(), at_wall - fall, 3e-3);
        assert_near(field.mean(), at_wall - 2.0 * fall / 3.0, 3e-3);
        assert_near(field.hypoxic_fraction(), 0.5, 0.015);
        assert_near(field.worst_point().y, 5.0, 0.3);
        assert_eq!(field.face_minima(), [Some(field.min())]);
    }
}

#[test]
fn a_starved_slab_is_fed_as_far_as_its_parabola_reaches() {
    let rate = 4e-3;
    let (chip, network) = flat_strip(4.0, rate, PLENTY);
    // The reach w solves 1 = a·w + b·w², the falls across the wall and through the gel.
    let (a, b) = (rate * film(&chip), rate / (2.0 * chip.tissue.diffusivity));
    let reach = ((a * a + 4.0 * b).sqrt() - a) / (2.0 * b);
    let field = Field::solve(&chip, &network).unwrap();
    assert_near(field.min(), 0.0, 1e-6);
    assert_near(field.consumed() / (rate * 2.0 * 4.0 * reach), 1.0, 0.01);
    let fed = reach - (field.threshold() / b).sqrt();
    assert_near(field.hypoxic_fraction(), 1.0 - fed / 4.5, 0.005);
}

#[test]
fn the_error_falls_as_the_square_of_the_element_size() {
    // Far below half saturation, consumption is k·c, and the field is a hyperbolic cosine.
    let (mut chip, network) = flat_strip(12.0, 1.0, PLENTY);
    (chip.tissue.half_saturation, chip.tissue.demand) = (7e2, 7e2 * 3e-4);
    let (diffusivity, half_gap) = (chip.tissue.diffusivity, 4.5);
    let decay = (3e-4 / diffusivity).sqrt();
    let gel = 1.0 / (diffusivity * decay * (decay * half_gap).tanh());
    let exact = 2.0 * 12.0 / (gel + film(&chip));
    // Coarser meshes are refined in places, which would hide the order.
    let errors = [2.0, 4.0, 8.0].map(|fineness| {
        let field = Field::solve_with(&chip, &network, &settings(fineness, true)).unwrap();
        (field.consumed() / exact - 1.0).abs()
    });
    let order = ((errors[0] - errors[1]) / (errors[1] - errors[2])).log2();
    assert!(errors[2] < 2e-4 && (1.8..2.4).contains(&order), "{errors:?}: order {order}");
}

/// The rate of consumption at which the oxygen falls by 0.7 between the tubes of a lattice, which are
/// `pitch` apart across and `thickness` apart in depth.
fn lattice_rate(pitch: f64, thickness: f64, diameter: f64) -> f64 {
    let diffusivity = slab(1.0, 1.0, 1.0).tissue.diffusivity;
    let (radius, area) = (diameter / 2.0, pitch * thickness);
    // The doubly periodic field of line sources in a uniform sink, per flow from each: rows
    // along y of ln |2 sinh|, paired so that their gradients cancel, and the sink's
    // parabola.
    let potential = |y: f64, z: f64| {
        let row = |n: i32| {
            let fade = (-TAU * (y - f64::from(n) * pitch).abs() / thickness).exp();
            (1.0 - 2.0 * fade * (TAU * z / thickness).cos() + fade * fade).ln() / (2.0 * TAU)
        };
        -((-30..=30).map(row).sum::<f64>() + y.abs() * (pitch - y.abs()) / (2.0 * area))
    };
    let on_wall = (0..16).map(|i| (TAU * f64::from(i) / 16.0).sin_cos());
    let at_wall =
        on_wall.map(|(sin, cos)| potential(radius * cos, radius * sin)).sum::<f64>() / 16.0;
    let spreading = (at_wall - potential(pitch / 2.0, thickness / 2.0)) / diffusivity;

    // The sink in the tube's own place is fed by the source, and does not cross the wall.
    let wall =
        film(&slab(1.0, 1.0, diameter)) / (PI * diameter) * (1.0 - PI * radius * radius / area);
    0.7 / (area * (spreading + wall))
}

#[test]
fn a_row_of_tubes_in_a_thick_slab_matches_its_images() {
    for (pitch, thickness, diameter) in
        [(4.0, 2.0, 0.5), (3.0, 3.0, 0.3), (2.0, 5.0, 0.4), (9.0, 2.5, 1.0)]
    {
        let rate = lattice_rate(pitch, thickness, diameter);
        let (mut chip, network) = strip(6.0, pitch, diameter, rate, PLENTY);
        chip.tissue.thickness = Some(thickness);
        let field = Field::solve(&chip, &network).unwrap();
        assert_near(field.min(), 0.3, 0.015);
        assert_near(field.worst_height(), thickness / 2.0, 1e-9);
    }
}

#[test]
fn a_stack_matches_a_lattice_of_tubes() {
    for (layers, pitch, apart, diameter) in
        [(2, 4.0, 2.0, 0.5), (3, 1.5, 1.5, 0.3), (5, 2.0, 1.0, 0.4)]
    {
        let (mut chip, network) =
            strip(3.0, pitch, diameter, lattice_rate(pitch, apart, diameter), PLENTY);
        let thickness = apart * f64::from(layers);
        let heights: Vec<f64> =
            (0..layers).map(|i| apart * (f64::from(i) + 0.5) - thickness / 2.0).collect();
        chip.tissue.thickness = Some(thickness);
        chip.stack = Some(Stack::new(heights.clone(), 2.0 * diameter, diameter));
        let field = Field::solve(&chip, &network).unwrap();
        assert_near(field.min(), 0.3, field.error());
        assert!(field.error() < 0.025, "{}", field.error());
        let to_layers = heights.iter().map(|height| (field.worst_height() - height).abs());
        assert_near(to_layers.fold(f64::MAX, f64::min), apart / 2.0, 1e-5);
        assert_near(field.worst_point().y, pitch / 2.0, 0.1 * pitch);
    }
}

type CrossSection = (f64, f64, Option<f64>, f64, [f64; 2]);

/// The fall to the worst point for a unit rate of consumption, in s, between tubes 0.5 mm across.
/// These are from quadratic finite elements on the true cross-section (scikit-fem, about 3,000
/// triangles). Each row has the thickness, the pitch, a membrane's permeability, the top's transfer
/// coefficient, and the falls for a round and for a square tube.
const CROSS_SECTIONS: [CrossSection; 9] = [
    (0.5, 1.2, None, 0.0, [50.94, 46.78]),
    (0.5, 4.0, None, 0.0, [859.2, 846.4]),
    (0.5, 4.0, None, 1.5e-3, [303.5, 301.9]),
    (0.5, 4.0, Some(4e-4), 0.0, [3855.0, 5221.0]),
    (0.6, 2.0, None, 0.0, [187.8, 174.4]),
    (0.6, 2.0, None, 2e-2, [85.33, 82.96]),
    (0.6, 2.0, Some(4e-4), 0.0, [1802.0, 1406.0]),
    (2.0, 4.0, None, 1.5e-3, [956.8, 909.3]),
    (2.0, 4.0, Some(4e-4), 2e-2, [1057.0, 1048.0]),
];

#[test]
fn the_error_covers_the_true_cross_section_at_any_thickness() {
    for (thickness, pitch, membrane, top, falls) in CROSS_SECTIONS {
        for (section, fall) in [Section::Round, Section::Square].into_iter().zip(falls) {
            let (mut chip, network) = strip(2.0 * pitch, pitch, 0.5, 0.8 / fall, PLENTY);
            (chip.tissue.thickness, chip.tissue.top) = (Some(thickness), top);
            (chip.tube.section, chip.perfusion.wall_permeability) = (section, membrane);
            let field = Field::solve(&chip, &network).unwrap();
            assert_near(field.min(), 0.2, field.error());
            assert!(field.error() < 0.02, "{section:?}, {fall}: {}", field.error());
        }
    }
}

#[test]
fn a_square_channel_as_deep_as_its_slab_takes_nothing_from_an_open_top() {
    let (rate, transfer) = (5e-6, 1e-5);
    let (mut chip, network) = flat_strip(6.0, rate, 1.0);
    chip.tissue.top = transfer;
    // Still medium that took oxygen through its roof would pass it on, and the gel would have 0.55.
    let field = Field::solve_with(&chip, &network, &settings(1.0, false)).unwrap();
    assert_near(field.mean(), 1.0 - rate / transfer, 3e-3);
}

#[test]
fn the_top_alone_feeds_a_slab_down_to_its_bottom() {
    for thickness in [0.5, 2.0] {
        let (rate, transfer, ambient) = (2e-4, 1.5e-3, 1.2);
        let mut chip = strip(6.0, 6.0, 0.5, rate, 1.0).0;
        let beyond_the_gel = network(grid(&[-5.0, 11.0], &[-5.0, 11.0], 1.0));
        (chip.tissue.thickness, chip.tissue.top) = (Some(thickness), transfer);
        chip.tissue.ambient = Some(ambient * chip.perfusion.concentration);
        let fall =
            rate * thickness * (1.0 / transfer + thickness / (2.0 * chip.tissue.diffusivity));

        let field = Field::solve_with(&chip, &beyond_the_gel, &settings(1.0, false)).unwrap();
        assert_near(field.min(), ambient - fall, 1e-4);
        assert_near(field.worst_height(), -thickness / 2.0, 1e-9);
        assert_near(field.supplied_by_surfaces() / (rate * 36.0 * thickness), 1.0, 1e-4);
    }
}

#[test]
fn the_stream_loses_what_the_gel_consumes() {
    let (rate, flow) = (1e-4, 0.1);
    let (chip, network) = strip(60.0, 4.0, 1.0, rate, flow);
    let field = Field::solve(&chip, &network).unwrap();
    // The gel is the slab less two half tubes.
    assert_near(field.outlet(), 1.0 - rate * 60.0 * (4.0 - PI / 4.0) / flow, 1e-4);
    assert!(field.worst_point().x > 55.0);
}

#[test]
fn the_margins_are_where_the_worst_point_meets_the_threshold() {
    let (mut chip, ring) = (slab(8.0, 6.0, 0.5), grid(&[0.0, 4.0, 8.0], &[0.0, 6.0], 0.012));
    chip.tissue.thickness = Some(3.0);
    let surplus = |chip: &Chip, factor: f64| {
        let field = Field::solve(chip, &network(ring.with_flow_scaled(factor).unwrap())).unwrap();
        field.min() - field.threshold() - field.error()
    };
    let as_it_is = network(ring.clone());
    assert!(surplus(&chip, 1.0) < 0.0);

    let flow = flow_needed(&chip, &as_it_is).unwrap().unwrap();
    assert!(surplus(&chip, flow) > 0.0 && surplus(&chip, 0.99 * flow) < 0.0);
    let mut changed = chip.clone();
    changed.tissue.thickness = thickness_needed(&chip, &as_it_is).unwrap();
    assert_near(surplus(&changed, 1.0), 0.002, 0.002);
    changed = chip.clone();
    changed.tissue.demand *= failing_demand(&chip, &as_it_is).unwrap();
    let field = Field::solve(&changed, &as_it_is).unwrap();
    assert_near(field.min(), field.threshold(), 0.004);

    chip.tissue.demand *= 30.0;
    assert_eq!(flow_needed(&chip, &as_it_is), Ok(None));
    assert_eq!(thickness_needed(&chip, &as_it_is), Ok(None));
    chip.tissue.hypoxia = 2.0 * chip.perfusion.concentration;
    assert_eq!(failing_demand(&chip, &as_it_is), Ok(0.0));
    (chip.tissue.demand, chip.tissue.hypoxia, chip.tissue.top) = (1e-8, 1e-4, 1e-2);
    assert_eq!(flow_needed(&chip, &as_it_is), Ok(Some(0.0)));
}

#[test]
fn the_ideal_with_fresh_medium_is_a_row_of_tubes() {
    let (sealed, medium, pdms) = (0.0, 1.5e-3, 2e-2);
    for (pitch, thickness, section, top, bottom) in [
        (4.0, 2.0, Section::Round, sealed, sealed),
        (2.0, 4.0, Section::Round, medium, sealed),
        (5.0, 3.0, Section::Round, medium, pdms),
        (5.0, 0.5, Section::Round, sealed, sealed),
        (4.0, 1.5, Section::Square, sealed, sealed),
    ] {
        let (mut chip, network) = strip(8.0, pitch, 0.5, 2e-4, PLENTY);
        (chip.tissue.thickness, chip.tissue.top, chip.tissue.bottom) =
            (Some(thickness), top, bottom);
        chip.tube.section = section;
        // The strip has half of each of two channels.
        let ideal = Ideal::new(&chip, PLENTY, 0.6).unwrap().worst_point(8.0);
        let full = Field::solve(&chip, &network).unwrap().min();
        assert!(full < 0.85, "{full}");
        assert_near(ideal, full, 0.012);
    }
}

#[test]
fn the_ideal_with_endless_channel_is_held_only_by_the_flow() {
    let (chip, _) = strip(20.0, 10.0, 0.1, 1e-3, 1.0);
    let mut thicker = chip.clone();
    thicker.tissue.thickness = Some(0.2);
    // At a pitch of 0.2 mm there are 1000 mm of channel, and the cells take this of the flow.
    let consumed = 1e-3 * (200.0 * 0.2 - 1000.0 * chip.tube.area());
    let ideal = Ideal::new(&thicker, 2.0 * consumed, 0.2).unwrap();
    assert_near(ideal.worst_point(1e6), 0.5, 0.005);
    assert_eq!(ideal.length_for(0.51), None);
}
