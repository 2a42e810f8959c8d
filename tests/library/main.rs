//! The library, as a program uses it.

mod control;
mod errors;
mod jobs;

use perfuse::{Control, Spec, SpecBuilder};

/// A small chip that is designed in milliseconds.
const SMALL: &str = "[outline]\nwidth = '24 mm'\nheight = '16 mm'\n[network]\nfaces = 12\n";

fn small(overrides: &[&str]) -> SpecBuilder {
    SpecBuilder::parse("small.toml", SMALL).unwrap().set_all(overrides)
}

fn built(overrides: &[&str]) -> Spec {
    small(overrides).build(&Control::new()).unwrap()
}
