//! The files for reading, as the command line writes them. `.ci/browser.py` tests the scripts.

use serde_json::{Value, json};

use crate::support::{Lab, SPEC, between, number};

/// A column of `out/faces.csv`.
fn numbers(lab: &Lab, column: &str) -> Vec<f64> {
    lab.rows("out/faces.csv").iter().map(|row| number(row, column)).collect()
}

/// The cells of the first row of a section that has this label.
fn cells<'a>(report: &'a str, section: &str, label: &str) -> Vec<&'a str> {
    let section = between(report, &format!("<section id=\"{section}\""), "</section>");
    let row = between(section, &format!(">{label}</th>"), "</tr>");
    row.lines().filter_map(|line| line.strip_prefix("<td>")?.strip_suffix("</td>")).collect()
}

fn views(report: &str) -> Vec<String> {
    let scene = between(report, "type=\"application/json\">", "</script>");
    let scene: Value = serde_json::from_str(scene).unwrap();
    let views = scene["views"].as_array().unwrap().iter();
    views.map(|view| view["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_report_leads_with_the_verdict_and_agrees_with_the_record() {
    let lab = Lab::new();
    let said = lab.run("design chip.toml", 0);
    let report = lab.read("out/report.html");
    assert_eq!(between(&report, "<h1>", "</h1>"), said.lines().next().unwrap());
    assert_eq!(views(&report), ["This design", "Before", "Ladder", "Even mesh"]);
    let worst = format!("{:.1}%", 100.0 * lab.metric("out", "min_oxygen"));
    let compared = cells(&report, "gains", "Oxygen at the worst point");
    assert_eq!((compared.len(), compared[0], compared[4]), (5, &*worst, "0.0%"));
    assert_eq!(cells(&report, "bench", "Oxygen at the worst point")[1], worst);
    assert_eq!(cells(&report, "bench", "Diameter"), ["0.9 mm", "1 mm", "1.1 mm"]);
    assert!(lab.read("out/oxygen.svg").contains(&format!("Worst point: {worst}")));
    assert!(report.contains(env!("CARGO_PKG_VERSION")) && !report.contains("{{"));
}

#[test]
fn the_commands_in_a_report_make_its_control_chips_which_are_told_that_they_gain_nothing() {
    let lab = Lab::new();
    lab.write("$my chip's.toml", SPEC);
    lab.run(
        "design \"\\$my chip's.toml\" --seed 5 --set perfusion.flow=2uL/s --set outline.inset=auto",
        0,
    );
    let report = lab.read("out/report.html");
    let [worst, lengths] = ["Oxygen at the worst point", "Length of the channels"]
        .map(|label| cells(&report, "gains", label));
    for (column, (label, folder, name)) in
        (2..).zip([("The ladder:", "ladder", "ladder"), ("The even mesh:", "mesh", "even mesh")])
    {
        let command = between(&report, label, "--out");
        let command = command.split_once("perfuse ").unwrap().1;
        let command = command.replace("&quot;", "\"").replace("&#39;", "'").replace("&apos;", "'");
        lab.run(&format!("{command} --out {folder}"), 0);
        let length = lab.metric(folder, "length_mm");
        assert!((0.8..1.001).contains(&(length / lab.metric("out", "length_mm"))), "{length}");
        assert_eq!(lengths[column], format!("{length:.0} mm"));
        let claimed: f64 = worst[column].trim_end_matches('%').parse().unwrap();
        assert!((claimed - 100.0 * lab.metric(folder, "min_oxygen")).abs() < 0.5, "{claimed}");
        let own = lab.read(&format!("{folder}/report.html"));
        assert!(own.contains(&format!("gains nothing in oxygen over the {name}")), "{name}");
    }
    assert!(lab.read("mesh/report.html").contains("no more uniform"));
    assert!(!report.contains("do not need the pump"));

    lab.write("open.toml", "[tissue]\ntop = \"0.5 mm medium\"");
    lab.run("simulate out/design.json --spec open.toml --out open", 0);
    assert!(lab.read("open/report.html").contains("do not need the pump"));
}

#[test]
fn a_miss_a_repair_and_a_simulation_each_get_a_report() {
    let lab = Lab::new();
    lab.run("design chip.toml --set printer.nozzle=30G --emit stl,report", 1);
    let report = lab.read("out/report.html");
    assert!(between(&report, "What this design misses", "</div>").contains("nozzle"));
    assert!(between(&report, "<section id=\"bench\"", "</section>").contains("misses a rule"));
    assert!(report.contains("printer.nozzle=30G") && report.contains("was not solved"));
    assert!(!lab.has("out/channels.stl") && !lab.has("out/oxygen.svg"));

    lab.run("repair out/design.json --set printer.nozzle=18G --out repaired", 0);
    assert!(lab.read("repaired/report.html").contains("<dt>Moved</dt>"));
    lab.run("simulate out/design.json --out out", 0);
    assert_eq!(views(&lab.read("out/report.html")), ["This design", "Ladder", "Even mesh"]);
    let faces = lab.rows("out/faces.csv");
    assert!(faces.len() == 12 && faces.iter().all(|face| face["uptake_before_kg_m3_s"].is_empty()));
}

#[test]
fn a_users_text_stays_text() {
    let lab = Lab::new();
    lab.run("design chip.toml --emit report", 0);
    let plain = lab.read("out/report.html");
    let mut record = lab.json("out/design.json");
    let text = "</script></title></pre><!-- \"a\" 'b' &amp; <img src=x> {{script}}";
    record["source"] = json!({ "name": text, "spec": text, "set": [text], "profile": text });
    lab.write("odd.json", record.to_string());
    lab.run("simulate odd.json --emit report --out out", 0);

    let report = lab.read("out/report.html");
    for tag in ["</script>", "</title>", "<!--", "<img", "function stage"] {
        assert_eq!(report.matches(tag).count(), plain.matches(tag).count(), "{tag}");
    }
    let shown = "&lt;/script&gt;&lt;/title&gt;&lt;/pre&gt;&lt;!-- &quot;a&quot; &apos;b&apos; \
                 &amp;amp; &lt;img src=x&gt; {{script}}";
    assert_eq!(report.matches(&format!("<pre>{shown}</pre>")).count(), 3);
}

#[test]
fn the_table_of_faces_adds_up_and_follows_each_face_from_the_start() {
    let lab = Lab::new();
    let spec = "design chip.toml --printer none --set outline.inset=0mm";
    lab.run(&format!("{spec} --set equalize.method=none"), 0);
    let start = numbers(&lab, "uptake_kg_m3_s");
    lab.run(spec, 0);

    assert!((numbers(&lab, "area_mm2").iter().sum::<f64>() - 40.0 * 30.0).abs() < 1e-6);
    let spread = perfuse_core::variation(&numbers(&lab, "uptake_kg_m3_s"));
    assert!((spread - lab.metric("out", "cv")).abs() < 1e-12);
    let least = numbers(&lab, "min_oxygen_of_inlet").into_iter().fold(1.0, f64::min);
    assert!((least - lab.metric("out", "min_oxygen")).abs() < 1e-12);
    let before = numbers(&lab, "uptake_before_kg_m3_s");
    assert_eq!(before.len(), 12);
    for (origin, before) in numbers(&lab, "start_face").into_iter().zip(before) {
        assert!((before / start[origin as usize] - 1.0).abs() < 1e-9);
    }
}

/// A square with both diagonals, which cross, and a stub.
const SKETCH: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="30mm"
viewBox="0 0 40 30"><path fill="none" stroke="black"
d="M5 5H25V25H5Z M5 5L25 25 M25 5L5 25 M25 5h1"/></svg>"#;

#[test]
fn check_marks_every_violation_and_never_replaces_its_input() {
    let lab = Lab::new();
    lab.write("sketch.svg", SKETCH);
    let check = "check sketch.svg --set printer.min_length=2mm --set printer.min_angle=50deg";
    let said = lab.run(&format!("{check} --set channel.diameter=1mm --svg maps/marked.svg"), 1);
    let map = lab.read("maps/marked.svg");
    let violations: Vec<&str> = said.lines().filter(|line| line.contains(" at (")).collect();
    assert_eq!(map.matches("<title>").count(), 1 + violations.len());
    assert!(violations.iter().all(|violation| map.contains(violation)));
    for id in ["channels", "centerlines", "crossing", "dead_end", "min_length", "min_angle"] {
        assert!(map.contains(&format!("id=\"{id}\"")), "{id}");
    }

    assert!(lab.run(&format!("{check} --svg ./sketch.svg"), 2).contains("replace this input"));
    assert!(lab.run(&format!("{check} --svg chip.toml"), 2).contains("ends in .svg"));
    lab.write(
        "gel.svg",
        SKETCH.replace("M5 5H25V25H5Z M5 5L25 25 M25 5L5 25 M25 5h1", "M1 1H39V29H1Z"),
    );
    lab.write("gel.toml", "[outline]\nshape = \"file\"\nfile = \"gel.svg\"");
    assert!(lab.run(&format!("{check} --spec gel.toml --svg gel.svg"), 2).contains("replace this"));
    assert_eq!([lab.read("sketch.svg"), lab.read("chip.toml")], [SKETCH, SPEC]);
}
