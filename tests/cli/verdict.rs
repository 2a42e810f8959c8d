//! The verdict, as the summary, the report and `--json` give it.

use std::f64::consts::PI;

use serde_json::json;

use crate::support::{Lab, between, codes, edited};

#[test]
fn the_headline_follows_the_margin_and_its_error() {
    let lab = Lab::new();
    lab.run("simulate minimal.json --emit oxygen --out out", 0);
    let inlet = lab.design("out")["perfusion"]["concentration_kg_m3"].as_f64().unwrap();
    let worst = lab.metric("out", "min_oxygen");
    for (margin, verdict, headline, tone, warning) in [
        (0.11, "fed", "The cells are fed:", "fed", None),
        (0.05, "barely_fed", "The cells are barely fed:", "barely", Some("barely_fed")),
        (0.003, "too_close", "Some cells may starve:", "starved", Some("starving")),
        (-0.05, "starved", "Some cells starve:", "starved", Some("starving")),
    ] {
        let hypoxia = (worst - margin) * inlet;
        let told = lab
            .told(&format!("simulate minimal.json --out out --set tissue.hypoxia={hypoxia}kg/m3"));
        assert_eq!([&told["verdict"], &told["fed"]], [&json!(verdict), &json!(margin > 0.01)]);
        let of_oxygen =
            codes(&told, "warnings").into_iter().find(|c| ["barely_fed", "starving"].contains(c));
        assert_eq!(of_oxygen, warning);
        assert_eq!(told["metrics"], lab.design("out")["metrics"]);
        assert!((1e-4..0.013).contains(&lab.metric("out", "oxygen_error")));
        let report = lab.read("out/report.html");
        assert!(between(&report, "<h1>", "</h1>").starts_with(headline), "{verdict}");
        assert_eq!(between(&report, "<section id=\"verdict\" class=\"", "\""), tone);
    }
    assert!(lab.told("simulate minimal.json --emit none --out out")["fed"].is_null());
}

#[test]
fn anoxic_gel_is_not_fed_when_the_threshold_is_zero() {
    let line = "simulate minimal.json -o out --emit oxygen --set tissue.hypoxia=0 --set tissue.demand=1e-4kg/m3/s";
    assert!(
        Lab::new().run(line, 0).starts_with("Some cells starve: part of the gel has no oxygen.")
    );
}

#[test]
fn oxygen_is_given_in_a_labs_units_and_an_inlet_above_an_incubators_is_named() {
    let lab = Lab::new();
    let line = "simulate minimal.json --emit oxygen --out out --set tissue.hypoxia=10mmHg --set";
    let said = lab.run(&format!("{line} perfusion.concentration=200uM"), 0);
    let worst = 200.0 * lab.metric("out", "min_oxygen");
    assert!(said.contains(&format!("has {worst:.0} µM ({:.0} mmHg)", worst / 1.3)), "{said}");
    assert!(said.contains("begins at 13 µM (10 mmHg)") && said.contains("incubator holds 177 µM"));
    assert!(!lab.run(&format!("{line} perfusion.concentration=141mmHg"), 0).contains("incubator"));
    for name in ["default", "slide", "six-well", "drawing", "liver"] {
        assert!(
            lab.run(&format!("new {name}"), 0).contains("concentration = \"177 uM\""),
            "{name}"
        );
    }
}

#[test]
fn the_verdict_says_which_cells_it_is_for() {
    let (lab, design) = (Lab::new(), "design spec-circle.toml --emit oxygen");
    lab.write("bare.toml", "[outline]\nwidth = \"20 mm\"\n[network]\nfaces = 4");
    assert!(lab.run("design bare.toml --emit oxygen", 0).contains("no cells are given"));
    let said = lab.run(
        &format!("{design} --set 'tissue.cells={{type = \"hepg2\", density = \"2e6/mL\"}}'"),
        0,
    );
    assert!(
        said.contains("assumes 2 million cells/mL that use up to 3 µM")
            && !said.contains("no cells"),
        "{said}"
    );
}

#[test]
fn the_pumps_pressure_is_poiseuilles_across_needles_leads_and_ring() {
    let lab = Lab::new();
    let mut design = lab.json("minimal.json");
    let square = json!([[0, 0], [20, 0], [20, 20], [0, 20]]);
    (design["ring_mm"], design["nodes_mm"]) = (square.clone(), square);
    design["edges"] = json!([[0, 1], [1, 2], [2, 3], [3, 0]]);
    // The inlets flank the outlet, so the ring's two other sides carry nothing.
    design["ports"] = json!([
        { "node": 1, "flow_mm3_s": 1.5, "needle": "25G" },
        { "node": 3, "flow_mm3_s": 1.5, "needle": "22G" },
        { "node": 2, "flow_mm3_s": -3.0, "needle": "22G", "lead_to_mm": [25, 20] },
    ]);
    lab.write("ring.json", design.to_string());
    let said =
        lab.run("simulate ring.json --emit report --out out --set perfusion.viscosity=1cP", 0);

    let drop =
        |flow: f64, length: f64, bore: f64| 128.0 * 1e-3 * flow * length / (PI * bore.powi(4));
    let needles = drop(1.5, 12.7, 0.26) + drop(3.0, 12.7, 0.413);
    let all = needles + drop(1.5, 20.0, 0.8) + drop(3.0, 5.0, 0.8);
    let pressure = format!("{all:.0} Pa), of which the needles take {:.0}%", 100.0 * needles / all);
    for text in [said, between(&lab.read("out/report.html"), "id=\"bench\"", "</section>").into()] {
        assert!(
            text.contains("180 µL/min (10.8 mL/h) in total") && text.contains(&pressure),
            "{text}"
        );
    }
}

#[test]
fn a_rule_is_never_shown_as_kept_unless_it_was_checked_and_kept() {
    let lab = Lab::new();
    let bench_sheet =
        || between(&lab.read("out/report.html"), "id=\"bench\"", "</section>").to_owned();
    let said = lab.run("simulate minimal.json --emit report --printer none --out out", 0);
    assert!(
        said.contains("no printer's limit was checked")
            && bench_sheet().contains("limit was checked")
    );
    assert!(
        lab.told("simulate minimal.json --emit none --printer none --out none")["sound"].is_null()
    );
    assert!(!lab.run("check minimal.json --printer none", 0).contains("No violations"));

    let broken = "minimal.json --set printer.nozzle=32G --set printer.min_angle=100deg";
    let told = lab.told(&format!("simulate {broken} --emit report --out out"));
    assert!(told["sound"] == false && codes(&told, "warnings").contains(&"min_angle"));
    assert!(bench_sheet().contains("broken: min_angle") && bench_sheet().contains("misses a rule"));
    // The one diameter has no place, but programs may expect one.
    assert!(!lab.run(&format!("check {broken}"), 1).contains("nozzle at"));
    assert!(lab.run(&format!("check {broken} --json"), 1).contains("\"unit\":\"mm\",\"at_mm\""));
}

#[test]
fn a_design_that_missed_is_not_exported_unless_it_is_forced_or_shown_sound() {
    let lab = Lab::new();
    let repair = "repair minimal.json --emit none --set equalize.objective=oxygen";
    let starving = format!("{repair} --set perfusion.flow=0.01uL/min");
    lab.run(&format!("{starving} --out out"), 1);
    assert_eq!(lab.design("out")["missed"], true);
    assert!(lab.run("export out -o a.stl", 1).contains("--force") && !lab.has("a.stl"));
    assert!(lab.run("export out -o a.stl --force", 0).contains("STARVE"));

    lab.run("simulate out --emit none --out still", 0);
    lab.run("export still -o a.stl", 1);
    lab.run("simulate out --emit oxygen --set perfusion.flow=100uL/min --out fed", 0);
    assert!(!lab.run("export fed -o a.stl", 0).contains("STARVE"));

    lab.write("unmarked.json", edited(&lab.read("out/design.json"), "\"missed\": true,", ""));
    assert!(lab.run("export unmarked.json -o a.stl", 0).contains("STARVE"));
    lab.run(&format!("{starving} --force --out forced"), 1);
    assert!(lab.design("forced")["missed"].is_null());
}
