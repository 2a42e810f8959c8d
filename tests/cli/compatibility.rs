//! What version 1 wrote or read keeps opening, and keeps its meaning.

use serde_json::{Value, json};

use crate::support::{Lab, edited};

/// Whether `found` has all that `wanted` has. It may have more fields.
fn holds(found: &Value, wanted: &Value) -> bool {
    match (found, wanted) {
        (_, Value::Object(fields)) => fields.iter().all(|(key, value)| holds(&found[key], value)),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| holds(a, b))
        }
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        _ => found == wanted,
    }
}

#[track_caller]
fn assert_holds(found: &Value, wanted: &Value) {
    for (key, value) in wanted.as_object().unwrap() {
        assert!(holds(&found[key], value), "{key} is {}, not {value}", found[key]);
    }
}

#[test]
fn a_stored_design_opens_whole_and_its_metrics_are_not_trusted() {
    let lab = Lab::new();
    for name in ["full.json", "minimal.json"] {
        lab.run(&format!("simulate {name} --emit none --out out"), 0);
        let mut stored = lab.json(name);
        stored.as_object_mut().unwrap().retain(|key, _| key != "metrics" && key != "generator");
        assert_holds(&lab.json("out/design.json"), &stored);
        assert_eq!(lab.metric("out", "faces"), 2.0);
    }
}

#[test]
fn a_design_with_only_the_required_fields_serves_every_command() {
    let lab = Lab::new();
    lab.run("check minimal.json", 0);
    lab.run("repair minimal.json --out out", 0);
    assert!(lab.metric("out", "cv") < 0.01 && lab.has("out/channels.stl"));
    let defaults = json!({
        "outline_mm": lab.json("minimal.json")["ring_mm"],
        "equalize": { "method": "constrained", "objective": "uptake", "tolerance": 0.01 },
    });
    assert_holds(&lab.design("out"), &defaults);
}

#[test]
fn the_outline_and_its_holes_each_default_to_the_rings() {
    let lab = Lab::new();
    for (absent, ring) in [("outline_mm", "ring_mm"), ("holes_mm", "inner_rings_mm")] {
        let mut stored = lab.json("full.json");
        stored.as_object_mut().unwrap().remove(absent);
        lab.write("less.json", stored.to_string());
        lab.run("simulate less.json --emit none --out out", 0);
        stored[absent] = stored[ring].clone();
        let edge = json!({ "outline_mm": stored["outline_mm"], "holes_mm": stored["holes_mm"] });
        assert_holds(&lab.design("out"), &edge);
    }
}

#[test]
fn whole_numbers_may_be_written_with_a_point() {
    let lab = Lab::new();
    let mut stored = lab.read("full.json");
    for (old, new) in [("n\": 1,", "n\": 1.0,"), ("[4, 8]", "[4.0, 8e0]"), ("e\": 3", "e\": 3.0")] {
        stored = edited(&stored, old, new);
    }
    lab.write("floats.json", stored);
    lab.run("simulate floats.json --emit none --out floats", 0);
    lab.run("simulate full.json --emit none --out out", 0);
    assert_eq!(lab.design("floats"), lab.design("out"));
}

#[test]
fn a_spec_keeps_its_meaning() {
    let lab = Lab::new();
    lab.run("design spec.toml --emit none", 0);
    let meaning = json!({
        "outline_mm": [[0, 0], [40, 0], [40, 30], [0, 30]],
        "holes_mm": [[[18, 13], [18, 17], [22, 17], [22, 13]]],
        "ring_mm": [[1.5, 1.5], [38.5, 1.5], [38.5, 28.5], [1.5, 28.5]],
        "ports": [
            { "flow_mm3_s": 2, "lead_to_mm": [0, 15], "needle": "21G" },
            { "flow_mm3_s": -1.5, "lead_to_mm": [40, 8] },
            { "flow_mm3_s": -0.5, "entry": "top" },
        ],
        "network": { "pattern": "voronoi", "faces": 8, "seed": 7, "relax": 4 },
        "channel": { "diameter_mm": 0.6, "section": "square" },
        "perfusion": lab.json("full.json")["perfusion"],
        "tissue": {
            "demand_kg_m3_s": 3.2e-7, "cells_per_ml": 1e6, "diffusivity_mm2_s": 1.9e-3,
            "half_saturation_kg_m3": 2.5e-4, "hypoxia_kg_m3": 2.08e-4, "thickness_mm": 3,
            "top_mm_s": 1.4e-3, "ambient_kg_m3": 4.8e-3,
        },
        "rules": { "min_length_mm": 1.2, "min_angle_deg": 25, "min_wall_mm": 0.5 },
        "printer": { "nozzle_bore_mm": 0.5, "nozzle_widths": [0.6, 1.8], "bed_mm": [120, 80, 40] },
        "equalize": {
            "method": "none", "objective": "uptake", "tolerance": 0.02,
            "collapse_length_mm": 1.5, "collapse_angle_deg": 6,
        },
        "parts": lab.json("full.json")["parts"],
    });
    assert_holds(&lab.design("out"), &meaning);

    for (shape, size) in [("circle", "25.4 × 25.4"), ("polygon", "30 × 20"), ("file", "30 × 20")]
    {
        let said = lab.run(&format!("design spec-{shape}.toml --emit none"), 0);
        assert!(said.contains(&format!("in {size} mm")), "{said}");
    }
}

#[test]
fn a_spec_reads_alike_however_it_was_saved_or_typed() {
    let lab = Lab::new();
    let clean = lab.read("spec.toml");
    lab.run("design spec.toml --emit none --out clean", 0);
    let notepad = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    for bytes in [
        notepad.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        notepad.into_bytes(),
        clean.chars().map(|c| c as u8).collect(),
        edited(&clean.to_uppercase(), "SYRINGE.TOML", "syringe.toml").into_bytes(),
        edited(&clean, "\"0.6 mm\"", "“0,6\u{a0}mm”").into_bytes(),
    ] {
        lab.write("odd.toml", bytes);
        lab.run("design odd.toml --emit none", 0);
        assert_eq!(lab.design("out"), lab.design("clean"));
    }
}

/// The first word of each line that `line` prints with this `indent`.
fn names(lab: &Lab, line: &str, indent: usize) -> Vec<String> {
    let listing = lab.run(line, 0);
    let entries = listing.lines().filter(|line| line.len() - line.trim_start().len() == indent);
    let names: Vec<String> =
        entries.filter_map(|line| line.split_whitespace().next()).map(str::to_owned).collect();
    assert!(names.len() >= 4, "{listing}");
    names
}

#[test]
fn every_built_in_template_profile_and_cell_type_is_read() {
    let (lab, quick) = (Lab::new(), "--emit none --set equalize.method=none");
    for name in names(&lab, "new", 0) {
        lab.write("template.toml", lab.run(&format!("new {name}"), 0));
        let few = "--set network.faces=6 --set equalize.objective=uptake --set stack.layers=1";
        lab.run(&format!("design template.toml {quick} {few}"), 0);
    }
    for name in names(&lab, "printers", 0) {
        let text = lab.run(&format!("printers {name}"), 0);
        lab.write("copy.toml", &text);
        for (profile, out) in [(&*name, "built-in"), ("copy.toml", "copy")] {
            lab.run(&format!("simulate full.json --emit none --printer {profile} -o {out}"), 0);
        }
        assert_eq!(lab.design("built-in")["rules"], lab.design("copy")["rules"]);
        let status = if text.contains("[gcode]") { 0 } else { 2 };
        lab.run(&format!("export full.json --printer {name} -o a.gcode --force"), status);
    }
    for name in names(&lab, "cells", 2) {
        let cells = format!("--set 'tissue.cells={{ type = \"{name}\", density = \"1e6/mL\" }}'");
        lab.run(&format!("simulate minimal.json --emit none --out out {cells}"), 0);
        assert_eq!(lab.design("out")["tissue"]["cells_per_ml"], 1e6);
    }
}

#[test]
fn a_spec_with_a_length_and_a_window_of_shear_keeps_its_meaning() {
    let lab = Lab::new();
    lab.run("design spec-length.toml --emit none", 0);
    let wanted = json!({
        "network": { "pattern": "ladder" },
        "perfusion": { "min_shear_pa": 0.001, "max_shear_pa": 0.2 },
    });
    assert_holds(&lab.design("out"), &wanted);
    assert!((90.0..=110.0).contains(&lab.metric("out", "length_mm")));
    lab.run("simulate out --emit none --out again", 0);
    assert!(lab.design("out")["chosen_inset_mm"].is_f64());
    assert_eq!(lab.design("again"), lab.design("out"));
}
