//! A lab's own chip: drawn by its walls, with widths, a depth and no ring.

use perfuse_core::CrossSection;

use crate::support::{Lab, Row, between, codes, number};

/// Of the default medium, in Pa·s.
const VISCOSITY: f64 = 7.8e-4;

fn svg(body: &str) -> String {
    let page = r#"width="40mm" height="20mm" viewBox="0 0 40 20""#;
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>"#)
}

/// A lab with `own.toml`, for a slab of 40 × 20 mm with ports at the ends of y = 10, and with
/// `line.svg`: a channel between two pads, 0.6 mm wide but for a neck of 0.15 mm from x = 18 to 22.
fn lab() -> Lab {
    let (lab, ports) =
        (Lab::new(), "port = [{role='inlet', at=[2,10]}, {role='outlet', at=[38,10]}]");
    let rest = "outline = {width='40 mm', height='20 mm'}\nperfusion = {flow='6 uL/min'}";
    lab.write("own.toml", format!("{ports}\n{rest}\nchannel = {{depth='0.1 mm'}}"));
    let pads = r#"<circle cx="2" cy="10" r="1"/><circle cx="38" cy="10" r="1"/>"#;
    let channel = r#"<path d="M2 9.7H18V9.925H22V9.7H38V10.3H22V10.075H18V10.3H2z"/>"#;
    lab.write("line.svg", svg(&format!("{pads}{channel}")));
    lab
}

/// The row of the tube that passes `x`, in a channel along that axis.
fn tube_at(rows: &[Row], x: f64) -> &Row {
    rows.iter().find(|row| (number(row, "x0_mm") - x) * (number(row, "x1_mm") - x) <= 0.0).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn a_drawn_channel_has_the_pressure_of_its_widths_and_is_stored_whole() {
    let lab = lab();
    let said =
        lab.run("simulate line.svg --spec own.toml --out out --emit oxygen,edges,reading", 0);
    assert!(
        said.contains("1 channel, 0.15 to 0.6 mm wide and 0.1 mm deep, with no loop"),
        "{said}"
    );
    let [wide, neck] = [0.6, 0.15].map(|width| CrossSection::rectangle(width, 0.1));
    let drop = 0.1 * (32.0 * wide.resistance(VISCOSITY) + 4.0 * neck.resistance(VISCOSITY));
    assert_near(lab.metric("out", "pressure_drop_pa"), drop, 0.03);

    let rows = lab.rows("out/edges.csv");
    let [first, middle, last] = [10.0, 20.0, 30.0].map(|x| tube_at(&rows, x));
    assert_near(number(middle, "shear_pa"), neck.wall_shear(VISCOSITY, 0.1), 0.02);
    assert_near(number(last, "flow_ul_min").abs(), 6.0, 1e-9);
    assert!(number(first, "oxygen_of_inlet") > number(last, "oxygen_of_inlet"));
    assert!(lab.read("out/reading.svg").contains("id=\"understood\""));

    let stored = lab.json("out/design.json");
    assert!(
        stored["version"] == 2 && stored["ring_mm"].is_null() && stored["metrics"]["cv"].is_null()
    );
    lab.run("simulate out --out again --emit oxygen,edges", 0);
    assert_eq!(lab.read("again/edges.csv"), lab.read("out/edges.csv"));
    assert_eq!(lab.json("again/design.json")["walls"], stored["walls"]);
}

#[test]
fn a_neck_breaks_a_nozzles_rules_until_it_is_repaired() {
    let lab = lab();
    let said = lab.run("check line.svg --printer marlin-syringe", 1);
    assert!(said.contains("nozzle at (") && said.contains("0.15 mm, under the limit"), "{said}");
    assert!(said.contains("uniform_diameter at (") && !said.contains("dead end,"), "{said}");
    lab.run("simulate line.svg --spec own.toml --out out --emit none", 0);
    let said = lab.run("export out -o a.gcode --printer marlin-syringe --force", 1);
    assert!(said.contains("`perfuse repair`") && !lab.has("a.gcode"), "{said}");

    let said =
        lab.run("repair line.svg --printer marlin-syringe --out one --emit stl,oxygen,edges", 0);
    assert!(said.contains("1 channel, 0.6 mm round") && lab.has("one/channels.stl"), "{said}");
    assert!(said.contains("were 0.15 to 0.6 mm as drawn"), "{said}");
    assert!(lab.run("export one -o a.gcode", 0).contains("1 stroke"));
}

#[test]
fn a_repair_widens_channels_to_the_least_width_or_does_not_call_that_rule_kept() {
    let lab = lab();
    let line = "repair line.svg --printer laser --set printer.min_width=0.8mm --emit none";
    let skipped = |flags: &str| lab.told(&format!("{line} {flags}"))["skipped"].to_string();
    assert!(!skipped("--out wide").contains("min_width"));
    assert_eq!(lab.design("wide")["channel"]["diameter_mm"], 0.8);
    assert!(skipped("--out narrow --set channel.diameter=0.6mm").contains("min_width"));
    assert!(lab.run("check narrow", 0).contains("would break it too"));
}

#[test]
fn what_a_drawing_does_not_say_is_assumed_aloud() {
    let lab = lab();
    let said = lab.run("simulate line.svg --out out --emit none", 0);
    for warning in ["no outline is given", "the inlet is at (2.00, 10.00)", "no depth is given"] {
        assert!(said.contains(warning), "{said}");
    }
    let line = "simulate line.svg --spec own.toml --out out --emit none --set";
    assert!(
        lab.run(&format!("{line} channel.diameter=1mm"), 0).contains("take the channels as drawn")
    );
    assert!(lab.run(&format!("{line} port.2.at=[30,10]"), 0).contains("is 8 mm away"));
    assert!(lab.run(&format!("{line} port.2.at=[9,10]"), 2).contains("both nearest"));
    assert!(lab.run(&format!("{line} outline.width=9mm"), 2).contains("not inside the outline"));
    let thin = "channel.section=round --set tissue.thickness=0.5mm";
    assert!(lab.run(&format!("{line} {thin}"), 2).contains("thinner than its channels"));
    assert!(
        lab.run(&format!("{line} channel.depth=0.05mm"), 0).contains("warning: the chamber at")
    );
}

#[test]
fn the_flags_choose_the_reading_and_the_network() {
    let lab = lab();
    let lengths = ["--drawn walls --network 1", "--network 2"].map(|flags| {
        lab.write("two.svg", svg(r#"<path d="M2 4h30v1H2zM2 14h20v1H2z"/>"#));
        lab.run(&format!("simulate two.svg {flags} --out out --emit none"), 0);
        lab.metric("out", "length_mm")
    });
    assert_near((lengths[0] - lengths[1]).abs(), 10.0, 0.01);
    assert!(lab.run("check two.svg --network 3", 2).contains("network"));

    // As centre lines, the edge of one channel is a loop.
    lab.write("one.svg", svg(r#"<path d="M2 4h30v1H2z"/>"#));
    lab.run("simulate one.svg --drawn centre-lines --out out --emit none", 0);
    assert_near(lab.metric("out", "length_mm"), 62.0, 1e-6);
}

#[test]
fn the_narrowest_channel_and_the_wall_to_another_network_are_judged() {
    let lab = lab();
    assert!(lab.run("check line.svg --printer resin", 1).contains("min_width at ("));
    lab.write("close.svg", svg(r#"<path d="M2 4h30v1H2zM2 5.2h20v1H2z"/>"#));
    assert!(
        lab.run("check close.svg --printer resin", 1).contains("0.20 mm, under the limit of 0.5")
    );

    // The layout of such a chip reads back as its walls.
    lab.run("simulate line.svg --spec own.toml --out out --emit none", 0);
    lab.run("export out -o layout.dxf", 0);
    assert!(lab.run("check layout.dxf --printer resin", 1).contains("min_width at ("));

    let inlet =
        |folder: &str| lab.json(&format!("{folder}/design.json"))["ports"][0]["node"].clone();
    lab.run(
        "simulate out --out back --emit none --set port.1.at=[38,10] --set port.2.at=[2,10]",
        0,
    );
    assert_ne!(inlet("out"), inlet("back"));
}

#[test]
fn centre_lines_with_no_loop_are_all_channel() {
    let lab = lab();
    let lines = r#"<path d="M2 10h9h9v4h18" fill="none" stroke="black" stroke-width="0.01"/>"#;
    lab.write("bare.svg", svg(lines));
    lab.run("check bare.svg --printer marlin-syringe", 0);
    let marks = r#"<circle id="inlets" cx="2" cy="10" r=".5"/><circle id="outlets" cx="38" cy="14" r=".5"/>"#;
    lab.write("marked.svg", svg(&format!("{lines}{marks}")));
    lab.run("simulate marked.svg --spec own.toml --out out --emit oxygen,edges", 0);
    assert_near(lab.metric("out", "length_mm"), 40.0, 1e-6);
    assert!(lab.json("out/design.json")["ports"][0]["entry"] == "top");
    let rows = lab.rows("out/edges.csv");
    assert!([5.0, 15.0, 30.0].map(|x| -number(tube_at(&rows, x), "oxygen_of_inlet")).is_sorted());
}

#[test]
fn a_chamber_that_flares_is_solved_with_the_pump_on_and_off() {
    let lab = lab();
    lab.write("flared.svg", svg(r#"<path d="M2 9.8H12l3-3h10l3 3H38v.4H28l-3 3H15l-3-3H2z"/>"#));
    let said = lab.run("simulate flared.svg --spec own.toml --out out", 0);
    assert!(said.contains("with an allowance for its chambers"), "{said}");
    assert!(lab.read("out/report.html").contains("With the pump off"));
    assert_near(number(tube_at(&lab.rows("out/edges.csv"), 20.0), "diameter_mm"), 6.4, 0.02);
}

#[test]
fn a_dead_end_is_a_warning_that_a_repair_removes() {
    let lab = lab();
    lab.write("stub.svg", svg(r#"<path d="M2 9.7H20V4h.6V9.7H38v.6H2z"/>"#));
    assert!(
        lab.run("check stub.svg --spec own.toml", 0).contains("1 dead end, the first at (20.3")
    );
    let told = lab.told("simulate stub.svg --spec own.toml --out out --emit none");
    assert!(codes(&told, "warnings").contains(&"stagnant"));
    assert!(lab.run("repair out --out mended --emit none", 0).contains("dead end removed"));
}

#[test]
fn the_printed_command_improves_a_drawn_serpentine() {
    let lab = Lab::new();
    lab.write("ours.toml", include_str!("../../templates/mask.toml"));
    let said =
        lab.run("simulate example-serpentine.svg --spec ours.toml --out ours --emit oxygen", 0);
    let said = lab.run(&format!("{} --emit report", between(&said, "Improve  perfuse ", "\n")), 0);
    assert!(
        said.contains("\nOriginal its worst point has") && !said.contains("is now at"),
        "{said}"
    );

    let [old, new] =
        ["ours", "ours-improved"].map(|folder| lab.json(&format!("{folder}/design.json")));
    for field in ["outline_mm", "perfusion", "tissue", "channel"] {
        assert_eq!(old[field], new[field], "{field}");
    }
    let gain = |name: &str| lab.metric("ours-improved", name) - lab.metric("ours", name);
    assert!(gain("length_mm") < 1e-6 && gain("min_oxygen") > 0.0);
    let report = lab.read("ours-improved/report.html");
    assert!(report.contains("better than the original") && !report.contains("The ladder feeds"));

    assert!(lab.run("improve ours --out ours --emit none", 2).contains("would replace"));

    // Where both starve, the ring's share of the length tells against the new network.
    let told = lab.told("improve ours --out dense --emit none --set tissue.cells.1.density=8e6/mL");
    assert!(
        codes(&told, "warnings").contains(&"no_gain") && told["original"]["min_oxygen"].is_f64()
    );
}

#[test]
fn a_section_and_its_depth_go_together() {
    let lab = Lab::new();
    let line = "simulate minimal.json --out out --emit none --set";
    assert!(lab.run(&format!("{line} channel.section=rectangle"), 2).contains("channel.depth"));
    let both = format!("{line} channel.section=round --set channel.depth=1mm");
    assert!(lab.run(&both, 2).contains("only a rectangle has a depth"));
    lab.run(&format!("{line} channel.depth=0.2mm"), 0);
    assert!(lab.json("out/design.json")["version"] == 2);
    lab.run("simulate out --out round --emit none --set channel.section=round", 0);
    assert!(lab.json("round/design.json")["version"] == 1);
}

#[test]
fn a_serpentine_is_one_printable_channel_within_its_budget() {
    let lab = Lab::new();
    let control = "--set network.pattern=serpentine --set equalize.method=none --emit edges,stl";
    for (template, budget) in [("slide", 710.0), ("six-well", 450.0)] {
        lab.write("own.toml", perfuse::catalogue::template(template).unwrap());
        let said = lab.run(&format!("design own.toml {control}"), 0);
        assert!(said.contains("1 channel, ") && said.contains("in 1 stroke"), "{said}");
        assert!((0.85 * budget..=budget).contains(&lab.metric("out", "length_mm")));
        let flows = lab.rows("out/edges.csv").into_iter().map(|row| number(&row, "flow_ul_min"));
        flows.for_each(|flow| assert_near(flow.abs(), 150.0, 1e-9));
        lab.run("check out", 0);
    }
    lab.write("own.toml", perfuse::catalogue::template("drawing").unwrap());
    assert!(lab.run(&format!("design own.toml {control}"), 2).contains("use the pattern ladder"));
}
