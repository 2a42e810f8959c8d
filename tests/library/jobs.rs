//! Whole jobs in memory, and that every rendering of a study says the same.

use perfuse::perfuse_fab::Rule;
use perfuse::{
    ConcernKind, Control, Design, ErrorKind, Export, MemoryFiles, Spec, SpecBuilder, Study,
    StudyOptions, SweepPlan, Verdict,
};
use serde_json::Value;

use crate::{built, small};

fn study(design: &Design, outputs: &str) -> Study {
    let mut options = StudyOptions::default();
    options.outputs = outputs.parse().unwrap();
    design.simulate(&options, &Control::new()).unwrap()
}

fn file(study: &Study, name: &str) -> Option<String> {
    let files = study.render(&Control::new()).unwrap().files;
    files
        .iter()
        .find(|file| file.name == name)
        .map(|file| String::from_utf8_lossy(&file.bytes).into())
}

#[test]
fn a_drawing_and_a_profile_come_from_memory() {
    let files = MemoryFiles::new()
        .with("gel.svg", r#"<svg width="30mm" height="20mm" viewBox="0 0 30 20"><circle cx="15" cy="10" r="9"/></svg>"#)
        .with("lab/ours.toml", "nozzle = '0.6 mm'\nbed = '90 x 90 mm'\n[gcode]\nstart_code = 'M117 ours'");
    let text = "outline.file = './gel.svg'\nnetwork.faces = 5\nprinter.profile = 'lab/ours.toml'";
    let spec = Spec::parse(text, files).unwrap();
    let chip = &spec.problem().chip;
    assert!((chip.outline.bounds().size().x - 18.0).abs() < 0.05 && chip.tube.diameter == 0.6);
    let gcode =
        spec.design(&Control::new()).unwrap().export(&Export::new("a.gcode"), &Control::new());
    assert!(String::from_utf8(gcode.unwrap().bytes).unwrap().contains("M117 ours"));
}

#[test]
fn the_summary_the_json_the_report_and_a_sweep_agree() {
    let overrides = ["tissue.demand=3e-5 kg/m3/s", "network.faces=4"];
    let study = study(&built(&overrides).design(&Control::new()).unwrap(), "all");
    assert_eq!(study.verdict(), Some(Verdict::Starved));
    let (json, report): (Value, _) =
        (serde_json::from_str(&study.json(None)).unwrap(), file(&study, "report.html").unwrap());
    let headline = study.summary(None).lines().next().unwrap().to_owned();
    assert!(headline.starts_with("Some cells starve") && report.contains(&headline));
    assert_eq!(json["verdict"], "starved");

    let starving =
        study.warnings().iter().position(|own| own.kind == ConcernKind::Starving).unwrap();
    let warning = &study.warnings()[starving];
    assert_eq!(json["warnings"][starving]["text"], warning.text.as_str());
    assert!(report.contains(&warning.text) && warning.at.is_some());

    let plan = SweepPlan::new(small(&overrides), &["network.seed=1"], 1).unwrap().with_oxygen();
    let row = &plan.run(&Control::new()).unwrap().table.runs[&0];
    assert_eq!(
        (row.is_fed, row.metrics.len()),
        (Some(false), json["metrics"].as_object().unwrap().len())
    );
    row.metrics
        .iter()
        .for_each(|&(name, value)| assert_eq!(json["metrics"][name], value, "{name}"));
}

#[test]
fn a_miss_is_typed_withholds_fabrication_and_has_a_cure_that_works() {
    let (control, spec) =
        (Control::new(), small(&["printer.nozzle=30G", "channel.diameter=0.5 mm"]));
    let missed = study(&spec.build(&control).unwrap().design(&control).unwrap(), "stl");
    let kinds: Vec<ConcernKind> = missed.misses().iter().map(|miss| miss.kind).collect();
    assert_eq!(kinds, [ConcernKind::Broken(Rule::Nozzle)]);
    let error = missed.require_no_miss().unwrap_err();
    assert!(error.kind() == ErrorKind::Missed && error.remedy().unwrap().contains("--set"));
    assert_eq!(file(&missed, "channels.stl"), None);
    let refusal = missed.design().export(&Export::new("a.stl"), &control).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Missed);

    let cure = missed.advice()[0].cure.as_ref().unwrap();
    let cured = spec.set_all(&cure.set).build(&control).unwrap().design(&control).unwrap();
    let cured = study(&cured, "stl");
    assert!(cured.require_no_miss().is_ok() && file(&cured, "channels.stl").is_some());
}

#[test]
fn a_design_opens_from_its_own_json_and_is_repaired_for_another_printer() {
    let control = Control::new();
    let first = built(&["printer.profile=none", "equalize.method=none"]).design(&control).unwrap();
    let json = file(&study(&first, "none"), "design.json").unwrap();
    let spec = SpecBuilder::default().with_files(MemoryFiles::new().with("design.json", json));
    assert_eq!(Design::open("design.json", &spec, &control).unwrap().record(), first.record());

    let opened =
        Design::open("design.json", &spec.set("printer.min_length=2.5 mm"), &control).unwrap();
    assert_eq!(opened.check().require_sound().unwrap_err().kind(), ErrorKind::Missed);
    let repaired = opened.repair(&control).unwrap();
    repaired.check().require_sound().unwrap();
    let steps = |design: &Design| {
        design.record().source.later.iter().map(|step| step.command.clone()).collect::<Vec<_>>()
    };
    assert_eq!(steps(&repaired), ["repair"]);
    assert_eq!(steps(&repaired.repair(&control).unwrap()), ["repair", "repair"]);
}

#[test]
fn its_values_can_be_shared_among_threads() {
    fn shareable<T: Send + Sync + 'static>() {}
    shareable::<(SpecBuilder, Spec, Design, Study, Control, perfuse::Error)>();
}
