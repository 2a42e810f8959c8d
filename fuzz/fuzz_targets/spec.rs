//! A spec or a profile is read or refused, without a panic. What follows each `@` is an override.

#![no_main]

use perfuse::{Control, Profile, SpecBuilder};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = perfuse_export::text::decode(bytes);
    let _ = Profile::parse("fuzz", &text).and_then(|profile| profile.dispenser());
    let mut parts = text.split('@');
    if let Ok(spec) = SpecBuilder::parse("fuzz", parts.next().unwrap_or_default()) {
        let _ = spec.set_all(parts).build(&Control::new());
    }
});
