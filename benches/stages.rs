//! Each stage of the main job, on the paper's benchmark with its area and flow scaled to the faces;
//! and the design for oxygen, on the templates.

use divan::Bencher;
use perfuse::{Control, Rendered, SpecBuilder, StudyOptions};
use perfuse_core::oxygen::Field;
use perfuse_core::{
    Chip, Metrics, Network, Outline, PortRequest, Section, Seeding, Tube, seed_network,
};
use perfuse_export::layout;
use perfuse_export::record::Record;
use perfuse_export::solid::{self, Part, Tooling};
use perfuse_fab::{Limits, Problem};

const FACES: [usize; 3] = [50, 500, 5000];

fn main() {
    divan::Divan::default().sample_count(5).sample_size(1).config_with_args().main();
}

fn problem(faces: usize) -> Problem {
    let scale = faces as f64 / 50.0;
    let square = Outline::rectangle(100.0 * scale.sqrt(), 100.0 * scale.sqrt()).expect("a square");
    let chip = Chip::new(square.clone(), square, Tube { diameter: 1.0, section: Section::Round });
    let ports = PortRequest::far_apart(&chip, scale * 100.0 / 60.0);
    let mut problem = Problem::new(chip, ports, Seeding::new(faces, 1));
    problem.printer.limits = Limits::new(3.333, 30.0, 1.0);
    problem
}

/// Times `stage` on a finished design.
fn after_design<T>(bencher: Bencher, faces: usize, stage: impl Fn(&Problem, &Network) -> T) {
    let problem = problem(faces);
    let network = perfuse_fab::design(&problem, &mut |_| {}).expect("a design").outcome.network;
    bencher.bench_local(|| stage(&problem, &network));
}

#[divan::bench(args = FACES)]
fn seed(bencher: Bencher, faces: usize) {
    let problem = problem(faces);
    bencher.bench_local(|| {
        seed_network(&problem.chip, &problem.ports, problem.seeding).expect("a start")
    });
}

/// Seeding, equalizing and checking together.
#[divan::bench(args = FACES)]
fn design(bencher: Bencher, faces: usize) {
    let problem = problem(faces);
    bencher.bench_local(|| perfuse_fab::design(&problem, &mut |_| {}).expect("a design"));
}

#[divan::bench(args = FACES)]
fn flow_and_uptake(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        Metrics::of(&problem.chip, network).expect("metrics")
    });
}

#[divan::bench(args = FACES)]
fn rules(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        perfuse_fab::check(network.graph(), 1.0, &problem.printer)
    });
}

#[divan::bench(args = FACES)]
fn oxygen(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        Field::solve(&problem.chip, network).expect("a field")
    });
}

#[divan::bench(args = FACES)]
fn json(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        Record::new(problem.chip.clone(), network.graph().clone()).to_json(&[])
    });
}

#[divan::bench(args = FACES)]
fn dxf(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        layout::dxf(&problem.chip, network.graph()).expect("a layout")
    });
}

#[divan::bench(args = FACES)]
fn svg(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        layout::svg(&problem.chip, network.graph()).expect("a layout")
    });
}

#[divan::bench(args = FACES)]
fn round_stl(bencher: Bencher, faces: usize) {
    after_design(bencher, faces, |problem, network| {
        solid::mesh(&problem.chip, network, Part::Channels, &Tooling::default())
            .expect("a solid")
            .stl()
    });
}

/// The main job for oxygen: every start, the winner to the end, and its field. The template `default`
/// has its area, its flow and its length multiplied by `scale`.
#[divan::bench(args = [1, 5, 20], sample_count = 3)]
fn design_for_oxygen(bencher: Bencher, scale: u32) {
    let (scale, control) = (f64::from(scale), Control::new());
    let spec = SpecBuilder::template("default").expect("a template").set_all([
        format!("outline.width={} mm", 50.0 * scale.sqrt()),
        format!("outline.height={} mm", 30.0 * scale.sqrt()),
        format!("network.length={} mm", 640.0 * scale),
        format!("perfusion.flow={} uL/min", 200.0 * scale),
    ]);
    let spec = spec.build(&control).expect("a spec");
    bencher.bench_local(|| spec.design(&control).expect("a design"));
}

/// The template `liver` with its thickness and its flow in proportion to the `layers`.
#[divan::bench(args = [2, 4, 8, 16], sample_count = 3)]
fn design_a_stack(bencher: Bencher, layers: u32) {
    let (count, control) = (f64::from(layers), Control::new());
    let spec = SpecBuilder::template("liver").expect("a template").set_all([
        format!("stack.layers={layers}"),
        format!("tissue.thickness={} mm", 1.25 * count),
        format!("perfusion.flow={} uL/min", 250.0 * count),
        "printer.nozzle=none".into(),
    ]);
    let spec = spec.build(&control).expect("a spec");
    bencher.bench_local(|| spec.design(&control).expect("a design"));
}

/// All that `perfuse design` does but write the files.
#[divan::bench(args = ["default", "slide", "six-well", "drawing", "liver"])]
fn template(name: &str) -> Rendered {
    let control = Control::new();
    let spec = SpecBuilder::template(name).and_then(|spec| spec.build(&control));
    let design = spec.and_then(|spec| spec.design(&control)).expect("a design");
    let study = design.simulate(&StudyOptions::default(), &control).expect("a study");
    study.render(&control).expect("its files")
}

#[divan::bench]
fn estimate(bencher: Bencher) {
    let spec = SpecBuilder::template("default").and_then(|spec| spec.build(&Control::new()));
    let spec = spec.expect("a spec");
    bencher.bench_local(|| spec.estimate().expect("an estimate"));
}
