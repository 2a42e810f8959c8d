//! Each stage of the main job, on the paper's benchmark with its area and flow scaled to the faces.

use divan::Bencher;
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
