//! A quantity is finite, or it is refused.

#![no_main]

use perfuse::Dimension as D;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let all =
        [D::LENGTH, D::ANGLE, D::FLOW, D::OXYGEN, D::DEMAND, D::VISCOSITY, D::DENSITY, D::UPTAKE];
    assert!(all.into_iter().filter_map(|dimension| dimension.parse(text).ok()).all(f64::is_finite));
});
