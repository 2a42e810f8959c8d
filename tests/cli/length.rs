//! A budget of channel, a window of shear, and the estimate.

use crate::support::{Lab, between, codes, edited};

const SLAB: &str = r#"[outline]
width = "18 mm"
height = "11 mm"
inset = "0.7 mm"
[network]
pattern = "auto"
length = "100 mm"
[channel]
diameter = "0.4 mm"
[perfusion]
flow = "40 uL/min"
concentration = "177 uM"
[tissue]
cells = [{ type = "hepg2", density = "2e6/mL" }]
thickness = "0.6 mm"
[equalize]
objective = "oxygen"
"#;

fn lab() -> Lab {
    let lab = Lab::empty();
    lab.write("slab.toml", SLAB);
    lab
}

/// The flags of the first advice that `--json` printed.
fn advised(told: &serde_json::Value) -> String {
    let pairs = told["advice"][0]["set"].as_array().unwrap_or_else(|| panic!("{told}")).iter();
    pairs.map(|pair| format!(" --set {pair}")).collect()
}

#[test]
fn the_best_of_many_starts_is_the_same_on_any_number_of_threads_and_has_its_history() {
    let lab = lab();
    let said = lab.run_on(1, "design slab.toml --emit none --history --out one", 0);
    lab.run_on(4, "design slab.toml --emit none --history --out four", 0);
    assert!(lab.files("one") == lab.files("four"));
    let length = lab.metric("one", "length_mm");
    assert!((95.0..=100.0).contains(&length), "{length}");
    assert!(said.contains(&format!("{length:.0} mm of channel")) && said.contains("Pa on the"));
    let steps: Vec<usize> =
        lab.rows("one/history.csv").iter().map(|row| row["step"].parse().unwrap()).collect();
    assert!(
        lab.run("repair one --emit none --out same", 0).contains("0 mm on average; at most 0 mm")
    );
    assert!(steps[0] == 0 && steps.len() > 12 && steps.is_sorted(), "{steps:?}");
}

#[test]
fn an_override_of_the_size_displaces_the_spec_s_and_a_spec_cannot_have_both() {
    let (lab, design) = (lab(), "design slab.toml --emit none --set equalize.method=none");
    lab.run(&format!("{design} --set network.faces=9"), 0);
    let network = &lab.json("out/design.json")["network"];
    assert_eq!((&network["pattern"], &network["faces"]), (&"voronoi".into(), &9.into()));
    lab.run(&format!("{design} --set network.faces=9 --set network.length=12cm"), 0);
    assert!((100.0..=120.0).contains(&lab.metric("out", "length_mm")));
    assert_ne!(lab.json("out/design.json")["network"]["pattern"], "voronoi");
    let both = "sweep slab.toml --vary network.faces=3,8 --vary network.length=9cm";
    assert!(lab.run(both, 2).contains("replace each other"));

    lab.write("both.toml", edited(SLAB, "[channel]", "faces = 9\n[channel]"));
    assert!(lab.run("design both.toml", 2).contains("line 7: network.length: length and faces"));
    assert!(lab.run("design slab.toml --set network.length=4cm", 2).contains("at least 52.4 mm"));
}

#[test]
fn the_paper_s_objective_and_rule_keep_a_budget_too() {
    let lab = lab();
    for method in ["constrained", "local"] {
        let line = "design slab.toml --emit none --set equalize.objective=uptake --printer none";
        lab.run(&format!("{line} --set equalize.method={method}"), 0);
        assert!((80.0..=100.0).contains(&lab.metric("out", "length_mm")), "{method}");
    }
}

#[test]
fn a_hopeless_chip_is_not_designed_and_the_estimate_s_advice_feeds_it() {
    let (lab, dense) = (lab(), "slab.toml --set tissue.cells.1.density=6e7/mL");
    let told = lab.told(&format!("design {dense}"));
    assert_eq!(codes(&told, "misses"), ["starving"]);
    assert!(!lab.has("out") && told["fed"] == false);
    assert!(lab.run(&format!("estimate {dense} --json"), 1).contains("\"feasible\":false"));
    let cured = lab.told(&format!("design {dense} --emit none{}", advised(&told)));
    assert_eq!(cured["fed"], true);
}

#[test]
fn the_estimate_s_least_length_flow_and_cells_each_leave_the_stated_margin() {
    let lab = lab();
    let estimate = |set: &str| -> serde_json::Value {
        let output = lab
            .command(&format!(
                "estimate slab.toml --json --set tissue.cells.1.density=1e7/mL {set}"
            ))
            .output()
            .unwrap();
        serde_json::from_slice(&output.stdout).unwrap()
    };
    let first = estimate("");
    for (key, field, unit) in [
        ("network.length", "least_length_mm", "mm"),
        ("perfusion.flow", "least_flow_ul_min", "uL/min"),
        ("tissue.cells.1.density", "most_cells_per_ml", "/mL"),
    ] {
        let found = estimate(&format!("--set {key}={}{unit}", first[field]));
        // Hypoxia is at 13.1 of 177 µM.
        let margin = found["ideal_min_oxygen"].as_f64().unwrap() - 13.125 / 177.0;
        assert!((margin - 0.1).abs() < 0.01, "{key}: {found}");
    }
    assert!(estimate("--set network.length=auto").get("ideal_min_oxygen").is_none());
}

#[test]
fn shear_outside_its_window_is_a_miss_with_advice_or_else_a_warning() {
    let lab = lab();
    let line = "design slab.toml --emit none --set network.pattern=voronoi --set network.faces=5 \
                --set equalize.method=none --set perfusion.min_shear=0.03Pa";
    let told = lab.told(line);
    assert_eq!(codes(&told, "misses"), ["shear"]);
    assert!(
        codes(&lab.told("simulate out --emit none --out again"), "warnings").contains(&"shear")
    );
    assert!(codes(&lab.told(&format!("{line}{}", advised(&told))), "misses").is_empty());
}

#[test]
fn the_estimate_advises_little_more_flow_than_is_needed_and_a_length_that_reaches_a_hole() {
    let lab = lab();
    let slow = lab.run("estimate slab.toml --set perfusion.flow=0.01uL/min", 1);
    let flow = |start: &str| between(&slow, start, " µL/min").parse::<f64>().unwrap();
    assert!(flow("use a flow of ") < 2.0 * flow("Flow     at least "), "{slow}");

    let holed = "slab.toml --set outline.holes=[[[7,4],[10,4],[10,7],[7,7]]] --set 'tissue.top=0.2 mm pdms'";
    let length =
        between(&lab.run(&format!("estimate {holed}"), 0), "needs about ", " mm").to_owned();
    lab.run(&format!("design {holed} --emit none --set network.length={length}mm"), 0);
}
