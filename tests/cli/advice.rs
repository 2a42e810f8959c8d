//! Advice works as it is given.

use crate::support::{Lab, codes, edited};

/// A small slab that is fed, and is designed for oxygen in a moment.
const SLAB: &str = r#"[outline]
width = "12 mm"
height = "8 mm"
inset = "0.6 mm"
[network]
faces = 3
[channel]
diameter = "0.5 mm"
[perfusion]
flow = "100 uL/min"
concentration = "177 uM"
[tissue]
cells = [{ type = "hepg2", density = "3e6/mL" }, { type = "fibroblast", density = "1e6/mL" }]
half_saturation = "3 uM"
thickness = "0.5 mm"
[equalize]
objective = "oxygen"
"#;

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("slab.toml", SLAB);
    lab
}

/// Follows the advice that `line` gets for `code`, and returns the keys that it sets.
#[track_caller]
fn follow(lab: &Lab, line: &str, code: &str) -> Vec<String> {
    let first = lab.told(&format!("{line} --out first"));
    let advice = first["advice"].as_array().unwrap().iter().find(|advice| advice["for"] == code);
    let set = advice.unwrap_or_else(|| panic!("no advice for {code}: {first}"))["set"].as_array();
    let pairs: Vec<&str> = set.unwrap().iter().map(|pair| pair.as_str().unwrap()).collect();
    let flags: String = pairs.iter().map(|pair| format!(" --set \"{pair}\"")).collect();

    let after = lab.told(&format!("{line} --out after{flags}"));
    assert!(codes(&after, "misses").is_empty(), "{flags}: {after}");
    assert!(!codes(&after, "warnings").contains(&code), "{flags}: {after}");
    assert!(after["fed"] != false || first["fed"] == false, "{flags} starves it");
    pairs.iter().map(|pair| pair.split_once('=').unwrap().0.to_owned()).collect()
}

#[test]
fn starving_cells_get_more_flow_or_channels_before_fewer_cells() {
    let (lab, design) = (lab(), "design slab.toml --emit none");
    let slow = format!("{design} --set perfusion.flow=0.5uL/min");
    assert_eq!(follow(&lab, &slow, "starving"), ["perfusion.flow"]);
    let sparse = format!("{design} --set network.faces=1 --set tissue.cells.1.density=6e6/mL");
    assert_eq!(follow(&lab, &sparse, "starving"), ["network.faces"]);
}

#[test]
fn a_starving_rim_gets_a_smaller_inset() {
    let line =
        "design slab.toml --emit oxygen --set outline.inset=2.6mm --set equalize.method=none";
    assert_eq!(follow(&lab(), line, "starving"), ["outline.inset"]);
}

#[test]
fn a_stored_design_is_told_of_more_layers_of_a_thinner_slab_or_of_fewer_cells_of_each_type() {
    let (lab, simulate) = (lab(), "simulate out --emit oxygen");
    lab.run("design slab.toml --emit none --set equalize.method=none --set network.faces=8", 0);
    let thick = format!("{simulate} --set tissue.thickness=7mm");
    assert_eq!(follow(&lab, &thick, "starving"), ["stack.layers"]);
    let holds_one_layer = format!("{thick} --set printer.min_wall=2.5mm");
    assert_eq!(follow(&lab, &holds_one_layer, "starving"), ["tissue.thickness"]);
    let dense = format!("{simulate} --set tissue.cells.1.density=1e8/mL");
    assert_eq!(
        follow(&lab, &dense, "starving"),
        ["tissue.cells.1.density", "tissue.cells.2.density"]
    );
    let demanding = format!("{simulate} --set tissue.demand=1e-4kg/m3/s");
    assert_eq!(follow(&lab, &demanding, "starving"), ["tissue.demand"]);
}

#[test]
fn one_type_of_cell_changes_on_a_stored_design_as_it_does_on_its_spec() {
    let lab = lab();
    let (design, quick) = ("design slab.toml --set equalize.method=none", "--emit none --out");
    let changes = ["--set tissue.cells.2.density=5e6/mL", "--set tissue.cells.1.uptake=1e-17mol/s"];
    lab.run(&format!("{design} {} {} {quick} wanted", changes[0], changes[1]), 0);
    lab.run(&format!("{design} {quick} out"), 0);
    for change in changes {
        lab.run(&format!("simulate out {change} {quick} out"), 0);
    }
    assert_eq!(lab.design("out")["tissue"], lab.design("wanted")["tissue"]);

    // With no spec in its record, all its cells count as one type.
    let density = "\"cells_per_ml\": 2e6, \"hypoxia_kg_m3\"";
    lab.write("bare.json", edited(&lab.read("minimal.json"), "\"hypoxia_kg_m3\"", density));
    lab.run(&format!("simulate bare.json --set tissue.cells.1.density=1e6/mL {quick} out"), 0);
    let [half, whole] = [lab.design("out"), lab.json("bare.json")]
        .map(|design| design["tissue"]["demand_kg_m3_s"].as_f64().unwrap());
    assert!((half / whole - 0.5).abs() < 1e-12);
}

#[test]
fn a_small_margin_is_widened() {
    let lab = lab();
    let line = "design slab.toml --emit oxygen --set equalize.method=none --set network.faces=8";
    lab.run(line, 0);
    let hypoxia = (lab.metric("out", "min_oxygen") - 0.05) * 177.0;
    follow(&lab, &format!("{line} --set tissue.hypoxia={hypoxia}uM"), "barely_fed");
    assert_eq!(lab.told("simulate after --emit oxygen -o again")["verdict"], "fed");
}

#[test]
fn stagnant_channels_get_a_moved_port_on_a_spec_a_drawing_and_a_stored_design() {
    let lab = lab();
    // Between ports on its axis, a lattice has rungs with no flow.
    let lattice =
        "design chip.toml --emit none --set network.pattern=square --set equalize.method=none";
    let ports = "--set 'port=[{role=\"inlet\", at=[0, 15]}, {role=\"outlet\", at=[40, 15]}]'";
    lab.run(&format!("{lattice} {ports} --out stored"), 0);
    lab.run("export stored -o drawn.dxf", 0);
    let drawn = "simulate drawn.dxf --spec chip.toml --emit none";
    for line in [&format!("{lattice} {ports}"), drawn, "simulate stored --emit none"] {
        let keys = follow(&lab, line, "stagnant");
        assert!(keys == ["port.1.at"] || keys == ["port.2.at"], "{keys:?}");
    }
    assert_eq!(lab.design("after")["nodes_mm"][0], lab.design("stored")["nodes_mm"][0]);
}

#[test]
fn a_stagnant_random_network_gets_another_start_even_if_its_seed_is_fixed() {
    let (lab, design) = (lab(), "design paper.toml --emit none");
    let is_stagnant =
        |seed: &u32| lab.run(&format!("{design} --seed {seed}"), 0).contains("bubbles");
    let seed = (1..50).find(is_stagnant).unwrap();
    assert_eq!(
        follow(&lab, &format!("{design} --set network.seed={seed}"), "stagnant"),
        ["network.seed"]
    );
    assert_eq!(follow(&lab, &format!("{design} --seed {seed}"), "stagnant"), ["network.relax"]);
}

#[test]
fn each_kind_of_miss_and_of_warning_has_its_cure() {
    let lab = lab();
    for (line, code, keys) in [
        ("design paper.toml --set perfusion.flow=1uL/min", "uneven", &["perfusion.flow"][..]),
        ("design paper.toml", "low_supply", &["perfusion.flow"]),
        ("design paper.toml --set equalize.method=local", "min_angle", &["equalize.method"]),
        ("design chip.toml --set printer.nozzle=30G", "nozzle", &["printer.nozzle"]),
        ("simulate full.json --set printer.nozzle=32G", "nozzle", &["printer.nozzle"]),
        ("design chip.toml --set outline.inset=0.6mm", "thin_rim", &["outline.inset"]),
        (
            "design chip.toml --set outline.width=200mm --printer resin --set network.faces=6",
            "bed",
            &["outline.width", "outline.height", "network.faces"],
        ),
        ("design paper.toml --set printer.profile=resin", "bed", &["printer.profile"]),
        (
            "repair minimal.json --set equalize.objective=oxygen --set perfusion.flow=0.01uL/min \
             --set printer.nozzle=32G",
            "nozzle",
            &["perfusion.flow", "printer.nozzle"],
        ),
    ] {
        assert_eq!(follow(&lab, &format!("{line} --emit none"), code), keys, "{line}");
    }
}

#[test]
fn a_cure_keeps_fed_cells_fed_even_if_no_field_was_asked_for() {
    let lab = lab();
    let wide = "design slab.toml --set outline.width=20mm --set outline.height=12mm --set outline.inset=2mm \
                --set network.faces=7 --set channel.diameter=2mm --set tissue.thickness=2mm \
                --set equalize.method=none --set equalize.objective=uptake";
    let [unasked, asked] =
        ["none", "oxygen"].map(|emit| lab.told(&format!("{wide} --emit {emit}")));
    assert!(asked["fed"] == true && asked["sound"] == false, "{asked}");
    assert_eq!(unasked["advice"][0]["set"], asked["advice"][0]["set"]);
    let text = unasked["advice"][0]["text"].as_str().unwrap();
    assert!(text.contains("at the worst point"), "the trial solved no field: {text}");
}

#[test]
fn a_warning_is_searched_only_if_a_report_or_json_will_show_it() {
    let lab = lab();
    assert!(!lab.run("design paper.toml --emit none", 0).contains("advice:"));
    assert!(lab.run("design paper.toml --emit report", 0).contains("advice: For the low supply"));
    assert!(lab.read("out/report.html").contains("--set &quot;perfusion.flow="));
    let missed = lab.run("design chip.toml --emit none --set printer.nozzle=30G", 1);
    assert!(missed.contains("--set \"printer.nozzle=") && !missed.contains("repair"), "{missed}");
}

#[test]
fn no_room_for_a_ring_is_blamed_on_the_key_that_takes_it() {
    let lab = lab();
    for (pair, key) in [
        ("outline.inset=20mm", "outline.inset"),
        ("printer.min_wall=40mm", "printer.min_wall"),
        ("channel.diameter=16mm --set tissue.thickness=16mm", "channel.diameter"),
    ] {
        let said = lab.run(&format!("design chip.toml --emit none --set {pair}"), 2);
        let cure = crate::support::between(&said, "the rings fit with ", "\n");
        assert!(said.contains(&format!("{key}: ")) && cure.contains(key), "{said}");
        let cured =
            format!("design chip.toml --emit none --set {pair} {cure} --set network.faces=1");
        crate::support::finish(&mut lab.command(&cured), &[0, 1]);
    }
}
