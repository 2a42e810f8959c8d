//! The questions between a design and a paper, as a user asks them.

use perfuse_core::Point;
use perfuse_core::geometry::Segment;

use crate::support::{Lab, between, codes, edited, number};

const BLOCK: &str = r#"[outline]
width = "14 mm"
height = "8 mm"
inset = "0.9 mm"
[network]
faces = 6
relax = 3
[channel]
diameter = "0.4 mm"
[perfusion]
flow = "60 uL/min"
concentration = "177 uM"
[tissue]
demand = "5e-6 kg/m3/s"
thickness = "0.8 mm"
[equalize]
objective = "oxygen"
"#;
const CORE: &str =
    "[[tissue.region]]\ncentre = [10, 4]\ndiameter = '4 mm'\ndemand = '2.5e-5 kg/m3/s'\n";
/// A gel of 20 × 10 mm with a ring, a rung, two discs and a frame that has no cells.
const DRAWING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="10mm" viewBox="0 0 20 10">
<g fill="none" stroke="black" stroke-width="0.05">
<g id="outline"><rect width="20" height="10"/></g>
<g id="centerlines"><path d="M2 2H18V8H2Z M10 2V8"/></g>
<g id="spheroids"><circle cx="6" cy="5" r="1"/><circle cx="14" cy="5" r="0.5"/></g>
<g id="margin"><rect width="20" height="10"/><rect x="1" y="1" width="18" height="8"/></g>
</g></svg>"#;
const LAYERS: &str = "[[tissue.region]]\nlayer = 'Spheroids'\ncells = [{ type = 'hepg2', density = '2e7/mL' }]\n\
    [[tissue.region]]\nlayer = 'margin'\ndemand = 0\n";

/// With [`BLOCK`] as `block.toml`, designed into `block`.
fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("block.toml", BLOCK);
    lab.run("design block.toml --out block --emit none", 0);
    lab
}

#[test]
fn channels_are_drawn_toward_a_dense_region() {
    let lab = lab();
    // With regions, the objective need not be named.
    lab.write("core.toml", edited(BLOCK, "objective = \"oxygen\"\n", CORE));
    lab.run("design core.toml --out aware --emit oxygen", 0);
    lab.run("simulate block --spec core.toml --out blind --emit oxygen", 0);
    let [aware, blind] = ["aware", "blind"].map(|folder| lab.metric(folder, "min_oxygen"));
    assert!(aware > blind + 0.1, "{aware} and {blind}");
    assert_eq!(lab.design("aware")["version"], 2);
    assert!(lab.read("aware/oxygen.svg").contains("id=\"regions\""));

    lab.run("simulate blind --set tissue.region.1.demand=5e-6kg/m3/s --out even --emit oxygen", 0);
    assert!((lab.metric("even", "min_oxygen") - lab.metric("block", "min_oxygen")).abs() < 0.01);
    lab.run("simulate blind --set tissue.region=[] --out none --emit none", 0);
    assert_eq!(lab.design("none")["version"], 1);
    let told = lab.told("design core.toml --set equalize.objective=uptake --emit none");
    assert!(codes(&told, "warnings").contains(&"regions_ignored"));
}

#[test]
fn channels_that_share_a_junction_keep_a_wall_away_from_it() {
    let lab = Lab::empty();
    lab.write("tumour.toml", lab.run("new tumour", 0));
    lab.run("design tumour.toml --emit edges", 0);
    let rows = lab.rows("out/edges.csv");
    let edges = rows.iter().filter(|row| row["kind"] == "channel").map(|row| {
        let end = |i| Point::from(["x", "y"].map(|axis| number(row, &format!("{axis}{i}_mm"))));
        (&row["channel"], Segment::new(end(0), end(1)))
    });
    let edges: Vec<_> = edges.collect();
    let ends = |channel| {
        let own = edges.iter().filter(move |edge| edge.0 == channel);
        own.flat_map(|edge| [edge.1.from, edge.1.to])
    };
    for &(channel, edge) in &edges {
        for &(other, beside) in edges.iter().filter(|other| other.0 != channel) {
            let mut junctions = ends(channel).filter(|&at| ends(other).any(|own| own == at));
            if junctions.all(|at| (at - edge.from).norm() > 2.5) {
                let wall = beside.distance(edge.from) - 0.5;
                assert!(wall > 0.49, "{wall} mm at {}", edge.from);
            }
        }
    }
}

#[test]
fn a_layer_of_the_drawing_gives_regions_and_no_holes_or_channels() {
    let lab = Lab::new();
    lab.write("chip.svg", DRAWING);
    lab.write("drawn.toml", LAYERS);
    lab.write(
        "outlined.toml",
        format!("[outline]\nfile = 'chip.svg'\ninset = '1.5 mm'\n[network]\nfaces = 4\n{LAYERS}"),
    );
    let said = lab.run("simulate chip.svg --spec drawn.toml --out drawn --emit oxygen", 0);
    assert!(
        said.contains("2% of the gel in 2 pieces") && said.contains("28% of the gel"),
        "{said}"
    );
    assert!(said.contains("hepg2 is a second-hand figure"), "{said}");
    lab.run("design outlined.toml --out outlined --emit none --set equalize.method=none", 0);
    for folder in ["drawn", "outlined"] {
        let design = lab.design(folder);
        let regions = design["tissue"]["regions"].as_array().unwrap();
        assert!(
            regions.len() == 3 && regions[2]["holes_mm"].is_array() && design["holes_mm"].is_null()
        );
    }
    // Its own spec is laid over it without the drawing.
    lab.run("simulate drawn --spec drawn.toml --out again --emit none", 0);
    assert_eq!(lab.design("again")["tissue"], lab.design("drawn")["tissue"]);
}

#[test]
fn advice_for_regions_and_a_reservoir_is_in_their_own_terms() {
    let lab = lab();
    lab.write("core.toml", edited(CORE, "2.5e-5", "2e-4"));
    let advice = |line: &str| {
        lab.told(&format!("simulate block --emit oxygen --out out {line}"))["advice"][0]["set"]
            .to_string()
    };
    assert!(advice("--spec core.toml").contains("tissue.demand_factor="));
    assert!(advice("--set perfusion.pressure=3Pa").contains("perfusion.pressure="));
}

#[test]
fn times_reach_the_metrics_the_plot_and_the_bench_sheet() {
    let lab = lab();
    lab.run("simulate block --set solute.name=Glucose --emit time,report,methods --out named", 0);
    lab.run("simulate block --set solute.diffusivity=909um2/s --emit time --out typed", 0);
    lab.run("simulate typed --set solute.wall_permeability=0.1um/s --emit time --out lined", 0);
    let [named, typed, lined] =
        ["named", "typed", "lined"].map(|own| lab.metric(own, "arrival_90_s"));
    assert!(named == typed && lined > 2.0 * typed && lab.metric("typed", "arrival_50_s") < typed);

    let (seconds, report) =
        (lab.metric("named", "seconds_to_hypoxia"), lab.read("named/report.html"));
    let on_sheet = between(
        between(&report, "<section id=\"bench\">", "</section>"),
        "is hypoxic ",
        " min after",
    );
    assert!((on_sheet.parse::<f64>().unwrap() - seconds / 60.0).abs() <= 0.5, "{on_sheet}");
    let rows = lab.rows("named/time.csv");
    let last = rows.iter().rfind(|row| row["event"] == "pump_off").unwrap();
    assert!((1.0..1.2).contains(&(number(last, "time_s") / seconds)));
    assert!(lab.read("named/time.svg").contains("Solute: half in"));
    assert!(lab.read("named/methods.txt").contains("Ribeiro") && report.contains("Ribeiro"));

    // A later run's folder keeps no times of an earlier one, but it keeps the user's own files.
    lab.write("named/blockage.csv", "mine");
    lab.run("simulate block --emit none --out named", 0);
    assert!(!lab.has("named/time.svg") && lab.has("named/blockage.csv"));
}

#[test]
fn the_worst_row_of_the_blockages_is_what_block_gives() {
    let lab = lab();
    lab.run("simulate block --emit blockage --out all", 0);
    let worst = &lab.rows("all/blockage.csv")[0];
    lab.run(
        &format!(
            "simulate block --block {},{} --emit oxygen,edges --out one",
            worst["x_mm"], worst["y_mm"]
        ),
        0,
    );
    assert!((lab.metric("one", "min_oxygen") - number(worst, "min_oxygen")).abs() < 0.001);
    let edges = lab.rows("one/edges.csv");
    let closed: Vec<_> = edges.iter().filter(|row| row["channel"] == worst["channel"]).collect();
    assert!(!closed.is_empty() && closed.iter().all(|row| number(row, "flow_ul_min") == 0.0));

    // It is stored, until it is opened again or the network is moved.
    lab.run("simulate one --emit oxygen --out still", 0);
    assert_eq!(lab.metric("still", "min_oxygen"), lab.metric("one", "min_oxygen"));
    for line in ["simulate one --block none", "repair one", "improve one"] {
        let warnings = lab.told(&format!("{line} --emit none --out open"))["warnings"].to_string();
        assert!(lab.design("open")["blockages"].is_null(), "{line}");
        assert_eq!(warnings.contains("blockage is cleared"), !line.contains("--block"), "{line}");
    }
}

#[test]
fn a_robust_design_bears_a_blockage_better_and_says_what_that_costs() {
    let lab = lab();
    let said =
        lab.run("design block.toml --set equalize.robust=true --emit blockage --out robust", 0);
    lab.run("simulate block --emit blockage --out plain", 0);
    let [robust, plain] = ["robust", "plain"].map(|own| lab.metric(own, "blocked_min_oxygen"));
    assert!(robust > plain + 0.02, "{robust} and {plain}");
    assert_eq!(lab.metric("robust", "plain_blocked_min_oxygen"), plain);
    assert_eq!(lab.metric("robust", "plain_min_oxygen"), lab.metric("block", "min_oxygen"));
    assert!(said.contains("the cost is with every channel open"), "{said}");
    lab.told("improve robust --set network.pattern=voronoi --emit none --out again");
    assert!(lab.metric("again", "blocked_min_oxygen") > plain);
}

#[test]
fn a_pressure_in_any_unit_drives_the_flow_that_needs_it() {
    let lab = lab();
    let tubing = "--set perfusion.tubing_length=20cm --set perfusion.tubing_bore=0.5mm --emit none";
    let said = lab.run(&format!("simulate block {tubing} --out pumped"), 0);
    let pascals = lab.metric("pumped", "pump_pressure_pa");
    // Poiseuille's law, for 1 mm³/s through both lengths.
    let in_tubing = 2.0 * 128.0 * 7.8e-4 * 200.0 / (std::f64::consts::PI * 0.5_f64.powi(4));
    assert!((pascals - lab.metric("block", "pump_pressure_pa") - in_tubing).abs() < 1e-6);
    assert!(said.contains(&format!("the tubing {:.0}%", 100.0 * in_tubing / pascals)), "{said}");
    let units = [
        ("Pa", 1.0),
        ("mbar", 100.0),
        ("mmHg", 133.3224),
        ("cm of water", 98.0665),
        ("cmH2O", 98.0665),
        ("kPa", 1e3),
    ];
    for (unit, size) in units {
        lab.run(
            &format!(
                "simulate pumped --set 'perfusion.pressure={} {unit}' --emit none --out driven",
                pascals / size / 2.0
            ),
            0,
        );
        assert!((lab.metric("driven", "flow_ul_min") - 30.0).abs() < 1e-6, "{unit}");
    }
    lab.run("simulate pumped --set 'perfusion.tubing_bore=1/32 in' --emit none --out inch", 0);
    let bore = lab.design("inch")["perfusion"]["tubing_bore_mm"].as_f64().unwrap();
    assert!((bore - 0.79375).abs() < 1e-9);
    lab.run("simulate driven --set perfusion.flow=10uL/min --emit none --out back", 0);
    assert!((lab.metric("back", "pump_pressure_pa") - pascals / 6.0).abs() < 1e-6);
}

#[test]
fn designs_and_repairs_end_at_the_flow_of_their_own_network() {
    let lab = lab();
    let lines = [
        "design block.toml",
        "design chip.toml",
        "design spec-stack.toml",
        "repair block --printer marlin-syringe",
        "improve block",
    ];
    for line in lines {
        lab.told(&format!(
            "{line} --set perfusion.pressure=8mbar --set parts.needle=23G --emit none --out out"
        ));
        assert!((lab.metric("out", "pump_pressure_pa") - 800.0).abs() < 1e-6, "{line}");
    }
}

#[test]
fn a_sweep_of_a_chip_leaves_it_alone_and_gives_what_simulate_does() {
    let lab = lab();
    lab.write("chip.svg", DRAWING);
    for (chip, flags) in
        [("block", ""), ("chip.svg", "--layer centerlines --set channel.diameter=0.5mm")]
    {
        let keys = "--vary channel.size_factor=0.9,1 --vary tissue.demand_factor=1,1.5";
        lab.run(&format!("sweep {chip} {flags} {keys} --out sweep"), 0);
        let set = "--set channel.size_factor=0.9 --set tissue.demand_factor=1.5";
        lab.run(&format!("simulate {chip} {flags} {set} --emit oxygen --out one"), 0);
        let rows = lab.rows("sweep/sweep.csv");
        assert_eq!(number(&rows[1], "min_oxygen"), lab.metric("one", "min_oxygen"));
        assert!(number(&rows[1], "min_oxygen") < number(&rows[0], "min_oxygen"));
        assert!(rows.iter().all(|row| row["length_mm"] == rows[0]["length_mm"]));
        let narrower = number(&rows[0], "pressure_drop_pa") / number(&rows[2], "pressure_drop_pa");
        assert!((narrower * 0.9_f64.powi(4) - 1.0).abs() < 1e-9);
        assert!(lab.read("sweep/sweep-2.svg").contains("oxygen at the worst point"));
    }
}

#[test]
fn the_methods_give_each_figure_with_its_source() {
    let lab = Lab::empty();
    lab.run("design --set network.length=300mm --set equalize.method=none --set tissue.diffusivity=1.7e-9m2/s --emit methods", 0);
    lab.run("simulate out --set tissue.demand_factor=0.5 --emit methods --out later", 0);
    let version = concat!("perfuse ", env!("CARGO_PKG_VERSION"));
    for (folder, cells) in [("out", "2 million"), ("later", "1 million")] {
        let text = lab.read(&format!("{folder}/methods.txt"));
        let parts = [
            version,
            cells,
            "arXiv:2009.04375",
            "Second-hand",
            "1.70e-9 m²/s in the gel (given by the authors)",
            "177 µM (medium in a humid incubator",
        ];
        parts.iter().for_each(|part| assert!(text.contains(part), "{part} is not in: {text}"));
    }
}

#[test]
fn a_stored_design_with_regions_a_blockage_a_solute_and_a_reservoir_opens_whole() {
    let lab = Lab::empty();
    lab.write("stored.json", include_str!("../../fixtures/v2/experiment.json"));
    lab.run("simulate stored.json --emit none --out out", 0);
    let stored = lab.json("stored.json");
    for key in ["version", "perfusion", "tissue", "solute", "blockages", "nodes_mm", "edges"] {
        assert_eq!(lab.design("out")[key], stored[key]);
    }
    assert!((lab.metric("out", "flow_ul_min") - 47.77).abs() < 0.01);
}

#[test]
fn one_part_of_a_stored_region_can_be_changed() {
    let lab = Lab::empty();
    let set = "--set equalize.method=none --set tissue.region.1.cells.1.density=8e6/mL";
    lab.write("tumour.toml", lab.run("new tumour", 0));
    lab.told("design tumour.toml --set equalize.method=none --emit none --out first");
    lab.told(&format!("design tumour.toml {set} --set tissue.region.1.diameter=3mm --emit none"));
    lab.run(
        &format!("simulate first {set} --set tissue.region.1.diameter=3mm --emit none -o set"),
        0,
    );
    let [designed, changed] =
        ["out", "set"].map(|own| lab.design(own)["tissue"]["regions"][0].clone());
    assert_eq!(designed["demand_kg_m3_s"], changed["demand_kg_m3_s"]);
    let first_corner = |region: &serde_json::Value| region["outline_mm"][0][0].as_f64().unwrap();
    assert!((first_corner(&designed) - first_corner(&changed)).abs() < 1e-9);

    let said = lab.run("simulate first --set tissue.demand_factor=20 --emit oxygen -o dense", 0);
    assert!(said.contains("of the gel with cells is hypoxic"), "{said}");
    let hepg2 = "--set \"tissue.cells=[{type='hepg2',density='1e6/mL'}]\" --set tissue.region=[]";
    lab.run(&format!("simulate first {hepg2} --emit methods -o other"), 0);
    assert!(lab.read("other/methods.txt").contains("8 µM (from the sources of other cells"));
}

#[test]
fn a_sweep_has_the_times_of_its_solutes_and_says_which_runs_starve() {
    let lab = lab();
    let keys = "--vary solute.diffusivity=100um2/s,200um2/s --vary tissue.demand_factor=1,30";
    lab.run(&format!("sweep block {keys} --out sweep"), 0);
    let rows = lab.rows("sweep/sweep.csv");
    let slower = number(&rows[0], "arrival_90_s") / number(&rows[2], "arrival_90_s");
    assert!((slower - 2.0).abs() < 0.1, "{slower}");
    assert!(rows[0]["on_target"] == "true" && number(&rows[0], "seconds_to_hypoxia") > 0.0);
    assert!(rows[1]["on_target"] == "false" && rows[1]["why_not"].contains("Not fed"));
}

#[test]
fn each_mistake_is_named() {
    let lab = lab();
    lab.write("both.toml", edited(BLOCK, "flow = ", "pressure = '1 mbar'\nflow = "));
    lab.write("away.toml", format!("{BLOCK}{CORE}{}", edited(CORE, "[10, 4]", "[40, 4]")));
    lab.write(
        "empty.toml",
        format!("[tissue]\ndemand = 0\n{}", edited(CORE, "'2.5e-5 kg/m3/s'", "0")),
    );
    lab.write("scaled.toml", "[tissue]\ndemand_factor = 2");
    let region = "design block.toml --set tissue.region.1.demand=0";
    let cases = [
        ("design both.toml", "perfusion.pressure: a pump's flow and a reservoir's pressure"),
        ("design away.toml", "tissue.region.2: this region, from (38.00, 2.00) mm"),
        (region, "tissue.region.1: has no shape"),
        (&format!("{region} --set tissue.region.1.layer=core"), "tissue.region.1.file: is missing"),
        (
            &format!(
                "{region} --set tissue.region.1.layer=core --set tissue.region.1.diameter=1mm"
            ),
            "two shapes",
        ),
        (
            "design block.toml --set solute.name=aspirin",
            "solute.name: \"aspirin\" is not a built-in",
        ),
        ("design block.toml --set channel.size_factor=0.9", "is for a chip that exists"),
        ("design block.toml --set blockage.1.at=[3,3]", "is for a chip that exists"),
        (
            "design chip.toml --set equalize.robust=true",
            "equalize.robust: only a design for oxygen",
        ),
        (
            "design block.toml --set equalize.robust=yes --set network.faces=200 --set outline.width=70mm",
            "would take too long",
        ),
        ("simulate block --spec scaled.toml", "for --set and --vary alone"),
        ("simulate block --block -30,4", "is outside the gel"),
        ("simulate block --block 3", "write X,Y"),
        ("simulate block --block '0.1 mm, 0.9 mm'", "is on the lead of port 1"),
        ("repair block --set equalize.robust=true", "give it to `perfuse improve`"),
        ("simulate block --spec empty.toml", "no gel has cells"),
        ("simulate block --block 3,3,2", "there is no layer 2"),
        ("simulate example-serpentine.svg --block 10,10", "cuts off port 2, an outlet"),
        ("sweep block --vary network.faces=3,4", "is settled in a chip that exists"),
        ("sweep block --vary tissue.demand_factor=1,2 --seeds 2", "--seeds is for a spec"),
    ];
    for (line, words) in cases {
        let said = lab.run(&format!("{line} --out refused"), 2);
        assert!(said.contains(words) && !lab.has("refused"), "{line}: {said}");
    }
}
