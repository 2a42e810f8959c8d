//! A design that opens can be checked, and opens again once it is written.

#![no_main]

use perfuse_core::Network;
use perfuse_export::record::Record;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(design) = Record::from_json(bytes) {
        perfuse_fab::check(&design.graph, design.chip.tube.diameter, &design.printer);
        let _ = Network::new(design.graph.clone(), Some(&design.chip.rings));
        assert_eq!(Record::from_json(&design.to_json(&[])).as_ref(), Ok(&design));
    }
});
