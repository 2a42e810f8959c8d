//! What the editor keeps, and whether what it shows is what the command finds.

use std::fs;

use serde_json::{Value, json};

use super::{Editor, SMALL, small};
use crate::support::{Lab, SPEC};

#[test]
fn every_file_is_what_its_commands_make() {
    let (lab, editor) = small();
    editor.design();
    let catalogue: Value = serde_json::from_slice(&editor.call("catalogue", None).1).unwrap();
    let rows = catalogue["downloads"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|own| own["rows"].as_array().unwrap());
    let names: Vec<&str> =
        rows.flat_map(|own| own["names"].as_array().unwrap()).flat_map(Value::as_str).collect();
    let made = names.iter().filter(|name| !["spec", "chip.zip", "design.json"].contains(name));
    let mut ran = Vec::new();
    let mut compare = |name: &str| {
        let (about, bytes) = editor.download(name);
        let commands: Vec<String> = serde_json::from_value(about["commands"].clone()).unwrap();
        for command in &commands {
            if !ran.contains(command) {
                lab.run(command.strip_prefix("perfuse ").unwrap(), 0);
                ran.push(command.clone());
            }
        }
        let folder =
            commands.last().unwrap().split("--out ").nth(1).and_then(|own| own.split(' ').next());
        assert!(bytes == lab.bytes(&format!("{}/{name}", folder.unwrap_or("."))), "{name}");
    };
    assert_eq!(made.inspect(|name| compare(name)).count(), 35);

    editor.set("perfusion.flow", "50");
    lab.write("design.json", editor.download("design.json").1);
    ["chip.gcode", "plate.gcode", "oxygen.svg", "report.html"].into_iter().for_each(compare);
}

#[test]
fn a_change_of_conditions_gives_what_a_spec_with_them_does() {
    let (lab, editor) = small();
    editor.design();
    for (key, value) in [
        ("perfusion.pressure", "3"),
        ("perfusion.flow", "2 mL/h"),
        ("perfusion.min_shear", ""),
        ("tissue.cells.1.type", "a549"),
        ("tissue.region.1.demand", "1e-5 kg/m3/s"),
        ("tissue.region", ""),
        ("tissue.top", "1 mm medium"),
        ("tissue.top", ""),
        ("outline.width", "1.60 cm"),
        ("channel.diameter", "0.6"),
        ("printer.profile", "biox"),
    ] {
        let chip = editor.set(key, value);
        assert_eq!((&chip["errors"], &chip["outdated"]), (&json!([]), &Value::Null), "{key}");
        lab.write("now.toml", chip["spec"].as_str().unwrap());
        lab.run("design now.toml --emit none", 0);
        let (ours, fresh) = (editor.record(), lab.json("out/design.json"));
        for field in ["perfusion", "tissue", "rules", "printer", "channel"] {
            assert_eq!(ours[field], fresh[field], "{key}");
        }
    }
    for (key, value) in [("outline.width", "17"), ("tissue.thickness", ""), ("network.seed", "2")] {
        let chip = editor.set(key, value);
        assert!(
            chip["outdated"].as_str().unwrap().contains(key) && chip["study"].is_null(),
            "{key}"
        );
        assert_eq!(
            editor
                .call(
                    "download",
                    Some(br#"{"name":"chip.gcode","isForced":true,"labware":"","wells":""}"#)
                )
                .0,
            422
        );
        editor.act(json!({ "kind": "undo" }));
    }
}

#[test]
fn a_stored_design_opens_as_it_is_and_can_be_designed_again() {
    let (lab, _) = small();
    fs::copy(lab.path("syringe.toml"), lab.path("ours.toml")).unwrap();
    lab.run(
        "design small.toml --printer ours.toml --set printer.nozzle=none --emit none --force",
        0,
    );
    lab.run("simulate out --set tissue.demand_factor=2 --set \"perfusion.flow=60 uL/min\" --out b --emit oxygen", 0);
    fs::remove_file(lab.path("ours.toml")).unwrap();
    let (editor, stored) = (Editor::start(&lab, "b"), lab.json("b/design.json"));
    let chip = editor.chip_once(|_| false);
    assert_eq!((&chip["errors"], editor.record()), (&json!([]), stored.clone()));
    assert!(
        chip["spec"].as_str().unwrap().contains("density = \"4000000 cells/mL\""),
        "{}",
        chip["spec"]
    );
    editor.design();
    for field in ["perfusion", "tissue", "rules", "printer"] {
        assert_eq!(editor.record()[field], stored[field]);
    }
}

#[test]
fn work_outlasts_a_restart_a_changed_input_and_a_damaged_save() {
    let lab = Lab::new();
    let typed = Editor::start(&lab, "chip.toml").set("perfusion.flow", "77")["spec"].take();
    let editor = Editor::start(&lab, "chip.toml");
    assert_eq!(editor.chip()["spec"], typed);
    assert_eq!(Editor::start(&lab, "chip.toml").chip()["spec"], SPEC, "a second one works apart");
    drop(editor);

    lab.write("chip.toml", SMALL);
    let editor = Editor::start(&lab, "chip.toml");
    assert_eq!(editor.chip()["spec"], SMALL);
    assert_eq!(editor.act(json!({ "kind": "undo" }))["spec"], typed);
    drop(editor);

    let kept = lab.path("kept").read_dir().unwrap().map(|own| own.unwrap().path()).min().unwrap();
    fs::write(kept.join("history.json"), "{").unwrap();
    assert_eq!(Editor::start(&lab, "chip.toml").chip()["spec"], SMALL);
    assert_eq!(fs::read(kept.join("damaged-1/history.json")).unwrap(), b"{");
}

#[test]
fn what_is_typed_on_the_way_leaves_no_trace() {
    let (_lab, editor) = small();
    let typed = |key: &str, values: &[&str]| {
        let changes = values.iter().enumerate().map(
            |(i, value)| json!({ "kind": "set", "key": key, "value": value, "continues": i > 0 }),
        );
        let chips: Vec<_> =
            changes.map(|own| editor.act(json!({ "kind": "change", "change": own }))).collect();
        chips[values.len() - 1]["spec"].clone()
    };
    let longer = SMALL.replace("72 mm", "700 mm");
    assert_eq!(typed("network.length", &["72 m", "72", "7", "", "700"]), longer);
    assert_eq!(typed("perfusion.pressure", &["5", ""]), longer);
    assert_eq!(editor.act(json!({ "kind": "undo" }))["spec"], SMALL);
}

#[test]
fn drawn_channels_keep_the_spec_that_fits_them_and_their_warnings() {
    let (lab, drawing) =
        (Lab::empty(), include_bytes!("../../../templates/example-serpentine.svg"));
    lab.write("mask.toml", include_str!("../../../templates/mask.toml"));
    lab.run("simulate example-serpentine.svg --spec mask.toml --emit oxygen --out out", 0);
    let editor = Editor::start(&lab, "mask.toml");
    editor.upload("ours.svg", drawing);
    assert_eq!(editor.record()["metrics"], lab.json("out/design.json")["metrics"]);

    let lines = r#"<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="10mm" viewBox="0 0 20 10">
        <path d="M2 2H18V8H2ZM10 2V8" fill="none" stroke="black" stroke-width="0.1"/></svg>"#;
    let chip = editor
        .post(&format!("upload?name=b.svg&size={}&starts=true", lines.len()), lines.as_bytes());
    assert!(
        chip["notes"].to_string().contains("the gel is taken to end at the outermost channels")
    );
    let block = json!({ "kind": "block", "at": [10, 5], "layer": 1, "reach": 1 });
    let blocked =
        editor.act(json!({ "kind": "change", "change": { "kind": "channels", "change": block } }));
    assert_eq!(blocked["notes"], chip["notes"]);
    editor.set("outline.width", "20");
    let sized = editor.set("outline.height", "10");
    assert_eq!(
        (&sized["scene"]["size"], &sized["scene"]["network"]["blockages"]),
        (&json!("20 × 10 mm"), &json!([[10.0, 5.0]]))
    );
    let project = String::from_utf8_lossy(&editor.download("chip.zip").1).into_owned();
    assert!(project.contains("b.svg") && !project.contains("ours.svg"));
}

#[test]
fn a_network_made_from_a_drawing_keeps_its_gel_and_its_warnings() {
    let lab = Lab::empty();
    lab.write(
        "b.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="10mm" viewBox="0 0 20 10">
        <path d="M2 2H18V8H2ZM10 2V8" fill="none" stroke="black" stroke-width="0.1"/></svg>"#,
    );
    let editor = Editor::start(&lab, "b.svg");
    let drawn = editor.set("equalize.method", "none");
    editor.act(json!({ "kind": "make", "how": "repair" }));
    let later = editor.set("perfusion.flow", "50");
    assert!(later["hasNetwork"] == true && later["isFinal"] == true, "{}", later["errors"]);
    assert!(later["notes"].to_string().contains("to end at the outermost channels"));
    let outdated = editor.set("network.length", "90");
    assert!(outdated["outdated"].is_string());
    assert_eq!(outdated["scene"]["size"], drawn["scene"]["size"]);
}

#[test]
fn advice_after_a_repair_is_applied_to_the_network_before_it() {
    let (_lab, editor) = small();
    let repair = json!({ "kind": "make", "how": "repair" });
    let ladder = editor.design()["scene"]["network"].take();
    editor.set("printer.min_wall", "3.2");
    assert_ne!(editor.act(repair)["scene"]["network"], ladder);
    let follow = json!({ "kind": "follow", "set": ["printer.min_wall=0.3 mm"], "then": "repair" });
    assert_eq!(editor.act(follow)["scene"]["network"], ladder);
}

#[test]
fn a_plate_is_refused_for_its_own_fault_or_kept_for_the_next_chip() {
    let (lab, editor) = small();
    let newer = br#"{ "schemaVersion": 3 }"#;
    let (_, answer) = editor.call(&format!("upload?name=p.json&size={}", newer.len()), Some(newer));
    assert!(String::from_utf8_lossy(&answer).contains("only 2 is read"));
    editor.upload("ours.json", include_bytes!("../../../fixtures/v1/dishes.json"));
    lab.run("design small.toml --emit none", 0);
    let chip = editor.upload("design.json", &lab.bytes("out/design.json"));
    assert_eq!(chip["plates"].as_array().unwrap().last().unwrap(), "ours.json");
}

#[test]
fn a_profile_that_is_dropped_again_is_tried_on_the_same_network() {
    let (_lab, editor) = small();
    let network = editor.design()["scene"]["network"].take();
    for (wall, tone) in [("0.5", "good"), ("5", "bad")] {
        let chip = editor.upload("ours.toml", format!("min_wall = \"{wall} mm\"").as_bytes());
        assert_eq!((&chip["scene"]["network"], &chip["rules"]["tone"]), (&network, &json!(tone)));
    }
    let faulty = editor.upload("other.toml", b"min_wall = \"thin\"");
    assert_eq!(
        (&faulty["name"], &faulty["errors"][0]["key"]),
        (&json!("small.toml"), &json!("min_wall"))
    );
}

#[test]
fn every_stored_fixture_opens_with_the_figures_that_simulate_finds() {
    let lab = Lab::new();
    fs::copy(
        crate::support::in_project("fixtures/v2/experiment.json"),
        lab.path("experiment.json"),
    )
    .unwrap();
    for name in ["minimal.json", "full.json", "experiment.json"] {
        lab.run(&format!("simulate {name} --emit oxygen --out out"), 0);
        let editor = Editor::start(&lab, name);
        assert!(
            !editor.chip_once(|own| !own["ladder"].is_null())["errors"]
                .to_string()
                .contains("no such file")
        );
        assert_eq!(editor.record()["metrics"], lab.json("out/design.json")["metrics"], "{name}");
    }
}
