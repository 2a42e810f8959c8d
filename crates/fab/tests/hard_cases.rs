//! Designs on the paper's square where the rules bind, and repairs.

use perfuse_core::{Chip, Outline, PortRequest, Section, Seeding, Tube};
use perfuse_fab::{Advice, Limits, Method, Problem, Solution, advise, design, repair};

fn paper(diameter: f64, flow: f64, faces: usize, seed: u64) -> Problem {
    let square = Outline::rectangle(100.0, 100.0).unwrap();
    let chip = Chip::new(square.clone(), square, Tube { diameter, section: Section::Round });
    let ports = PortRequest::far_apart(&chip, flow);
    let mut problem = Problem::new(chip, ports, Seeding::new(faces, seed));
    problem.printer.limits = Limits::new(10.0 / 3.0, 30.0, 1.0);
    problem
}

fn designed(problem: &Problem) -> Solution {
    design(problem, &mut |_| {}).unwrap()
}

#[test]
fn strong_depletion_and_wide_channels_succeed_with_every_face() {
    for (diameter, flow) in [(1.0, 0.8), (2.0, 100.0 / 60.0)] {
        for seed in 1..=3 {
            let designed = designed(&paper(diameter, flow, 50, seed));
            assert!(designed.is_sound(), "{diameter} mm, seed {seed}: {}", designed.metrics.cv);
            assert_eq!(designed.outcome.network.faces().len(), 50);
        }
    }
}

#[test]
fn a_hopeless_flow_keeps_the_rules_and_is_told_a_flow_that_works() {
    let problem = paper(1.0, 0.02, 20, 1);
    let missed = designed(&problem);
    assert!(!missed.on_target && missed.findings.violations.is_empty());
    let Some(Advice::Flow(flow)) = advise(&problem, &missed) else { panic!("no flow is advised") };
    assert!(flow < 2.0 && designed(&paper(1.0, flow, 20, 1)).is_sound(), "{flow}");
}

#[test]
fn repair_makes_the_local_rule_s_network_printable_with_small_moves() {
    for seed in 1..=2 {
        let mut problem = paper(1.0, 100.0 / 60.0, 50, seed);
        problem.equalizing.method = Method::Local;
        let local = designed(&problem);
        assert!(!local.findings.violations.is_empty());
        let graph = local.outcome.network.graph();
        let (repaired, changes) =
            repair(&problem.chip, graph, &problem.printer, problem.equalizing, &mut |_| {})
                .unwrap();
        assert!(repaired.is_sound(), "seed {seed}");
        assert_eq!(repaired.metrics.faces.len(), local.metrics.faces.len());
        // A face is 14 mm across.
        assert!(changes.mean_move < 2.0, "seed {seed}: {} mm", changes.mean_move);
    }
}

#[test]
fn repair_leaves_a_sound_design_where_it_is() {
    let problem = paper(1.0, 100.0 / 60.0, 20, 1);
    let sound = designed(&problem).outcome.network;
    let (repaired, changes) =
        repair(&problem.chip, sound.graph(), &problem.printer, problem.equalizing, &mut |_| {})
            .unwrap();
    assert!(repaired.is_sound() && changes.largest_move.0 < 1e-6, "{changes:?}");
}
