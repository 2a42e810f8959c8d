//! Stacks, from the spec to each file.

use serde_json::json;

use crate::support::{Lab, between, codes, edited, number};

const DESIGN: &str = "design spec-stack.toml";

#[test]
fn a_stack_of_one_is_the_flat_chip() {
    let lab = Lab::new();
    let thin = edited(&lab.read("spec-stack.toml"), "4.5 mm", "1.5 mm");
    lab.write(
        "flat.toml",
        edited(&thin, "[stack]\nlayers = 3\nriser = \"auto\"\nsupport = \"cast\"\n", ""),
    );
    lab.write("one.toml", edited(&thin, "layers = 3", "layers = 1"));
    for name in ["flat", "one"] {
        lab.run(&format!("design {name}.toml --emit dxf,svg,stl,oxygen,faces,edges -o {name}"), 0);
    }
    assert_eq!(lab.design("one"), lab.design("flat"));
    assert_eq!(lab.design("one")["version"], 1);
    let files = |folder: &str| {
        let named =
            |text: &[u8]| String::from_utf8_lossy(text).replace(&format!("{folder}.toml"), "");
        let own = lab.files(folder).into_iter().filter(|file| !file.0.starts_with(['.', 'd']));
        own.map(|(name, bytes)| (name, named(&bytes))).collect::<Vec<_>>()
    };
    assert!(files("one").len() == 6 && files("one") == files("flat"));
}

#[test]
fn every_file_has_every_layer_on_any_number_of_threads() {
    let lab = Lab::new();
    let said = lab.run_on(1, &format!("{DESIGN} -o out"), 0);
    lab.run_on(3, &format!("{DESIGN} -o again"), 0);
    assert!(lab.files("out") == lab.files("again"));
    assert!(
        said.contains("3 layers, 1.5 mm apart") && said.contains("30.1%, 34.0% and 35.9%"),
        "{said}"
    );
    let design = lab.design("out");
    assert_eq!(
        (&design["version"], &design["stack"]["heights_mm"]),
        (&json!(2), &json!([-1.5, 0.0, 1.5]))
    );

    let rows = lab.rows("out/edges.csv");
    let of = |kind: &'static str| rows.iter().filter(move |row| row["kind"] == kind);
    let length = |kind| of(kind).map(|row| number(row, "length_mm")).sum::<f64>();
    assert_eq!(of("channel").count(), 3 * design["edges"].as_array().unwrap().len());
    assert!((length("channel") - lab.metric("out", "length_mm")).abs() < 1e-6);
    assert!((length("riser") - 6.0).abs() < 1e-6);
    assert!(of("lead").count() == 2 && of("lead").all(|row| number(row, "z0_mm") == 0.75));
    for level in 1..=3 {
        assert!(lab.read("out/layout.dxf").contains(&format!("LEVEL_{level}")));
        assert!(lab.read("out/layout.svg").contains(&format!("id=\"level_{level}\"")));
    }
    assert!(
        lab.run("simulate out/layout.dxf --emit none -o drawn", 0).contains("a stack of 3 layers")
    );
}

#[test]
fn a_stored_stack_opens_whole_and_takes_another_number_of_layers() {
    let lab = Lab::new();
    lab.write("stack.json", include_str!("../../fixtures/v2/stack.json"));
    let told = lab.told("simulate stack.json --emit none -o out");
    let stored = lab.json("stack.json");
    for key in ["version", "stack", "nodes_mm", "edges", "ports", "tissue"] {
        assert_eq!(lab.design("out")[key], stored[key]);
    }
    assert_eq!(told["stack"]["shares"].as_array().unwrap().len(), 3);

    lab.run("simulate stack.json --emit none -o two --set stack.layers=2", 0);
    assert_eq!(lab.design("two")["stack"]["heights_mm"], json!([-1.125, 1.125]));
    lab.run("simulate stack.json --emit none -o one --set stack.layers=1", 0);
    assert!(lab.design("one")["version"] == 1 && lab.design("one")["stack"].is_null());

    for (old, new, complaint) in [("-1.5", "0.2", "pitch"), ("-1.5", "-2.2", "depth")] {
        lab.write("bad.json", edited(&lab.read("stack.json"), old, new));
        assert!(lab.run("simulate bad.json --emit none -o bad", 2).contains(complaint));
    }
}

#[test]
fn a_starving_slab_is_offered_layers_and_they_feed_it() {
    let lab = Lab::new();
    let said = lab.run("estimate spec-stack.toml --set stack.layers=1", 1);
    let advised = between(&said, "Run the same command with\n", "\n");
    assert!(advised.contains("stack.layers="), "{said}");
    let said = lab.run(&format!("{DESIGN} --emit none {advised}"), 0);
    assert!(said.contains("The cells are fed"), "{said}");
}

#[test]
fn thin_risers_and_risers_at_the_edge_are_told() {
    let lab = Lab::new();
    let told = lab.told(&format!("{DESIGN} --emit none --set stack.riser=0.4mm"));
    assert!(codes(&told, "warnings").contains(&"unequal_shares"), "{told}");
    assert!(!codes(&told, "warnings").contains(&"riser_at_edge"), "{told}");

    let told = lab.told("simulate out --emit none -o wide --set stack.riser=1mm");
    assert!(codes(&told, "warnings").contains(&"riser_at_edge"), "{told}");
    assert!(lab.run("check wide", 1).contains("0.10 mm, under the limit of 0.3 mm"));
    lab.run("improve wide --emit none -o better --set stack.riser=0.8mm", 0);
    lab.run("check better", 0);
}

#[test]
fn a_rule_that_is_broken_at_places_and_throughout_is_mapped_as_both() {
    let lab = Lab::new();
    lab.run(&format!("{DESIGN} --emit none"), 0);
    let said = lab.run("check out --set printer.min_wall=1.2mm --svg map.svg", 1);
    let (map, places) = (lab.read("map.svg"), said.matches("min_wall at (").count());
    assert!(places > 0 && map.contains(&format!("min_wall × {places}:")), "{said}");
    assert_eq!(map.matches("<title>min_wall at (").count(), places);
    assert_eq!(map.matches("the gel between two layers is 1.10 mm").count(), 1);
    assert_eq!(map.matches("id=\"min_wall\"").count(), 1);
}

#[test]
fn a_riser_is_no_wider_than_the_nozzle_lays_and_another_nozzle_is_offered() {
    let lab = Lab::new();
    let told = lab.told(&format!("{DESIGN} --emit none --set printer.nozzle=0.3mm"));
    assert_eq!((&told["sound"], &told["stack"]["riser_mm"]), (&json!(true), &json!(0.6)));
    assert!(codes(&told, "warnings").contains(&"unequal_shares"), "{told}");
    let advice = told["advice"].as_array().unwrap().iter();
    let pairs =
        advice.filter(|own| own["for"] == "unequal_shares").map(|own| own["set"].to_string());
    assert!(pairs.collect::<String>().contains("printer.nozzle="), "{told}");
}

#[test]
fn what_a_stack_cannot_be_is_refused_with_the_reason() {
    let lab = Lab::new();
    assert!(lab.run(&format!("{DESIGN} --set stack.layers=500"), 2).contains("at most 6"));
    assert!(
        lab.run(&format!("{DESIGN} --set stack.riser=0.1mm"), 2)
            .contains("as wide as the channels")
    );
    lab.run(&format!("{DESIGN} --emit none"), 0);
    for (part, file) in [("master", "a.stl"), ("mold", "a.step"), ("mask", "a.gds")] {
        assert!(
            lab.run(&format!("export out --part {part} -o {file}"), 2).contains("in one plane")
        );
        assert!(!lab.has(file));
    }
}
