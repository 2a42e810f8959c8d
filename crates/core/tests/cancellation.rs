//! A monitor that cancels ends each kind of long work at once, with its `Cancelled` error.

use std::cell::Cell;
use std::fmt::Debug;

use perfuse_core::equalize::{Constrained, EqualizeError, Goal, Local};
use perfuse_core::oxygen::{Field, FieldError, Settings, failing_demand_monitored};
use perfuse_core::{
    Chip, Monitor, Network, Outline, PaperLaw, Pattern, PortRequest, Section, SeedError, Seeding,
    Tube, seed_network, seed_network_monitored,
};

/// Counts its polls, and cancels at only one of them. Work that swallowed the cancellation in a
/// fallback would therefore carry on.
struct CancelAt {
    poll: usize,
    polls: Cell<usize>,
}

impl CancelAt {
    fn new(poll: usize) -> Self {
        Self { poll, polls: Cell::new(0) }
    }
}

impl Monitor for CancelAt {
    fn is_cancelled(&self) -> bool {
        self.polls.replace(self.polls.get() + 1) == self.poll
    }
}

/// Runs `work` to its end, then cancels it at polls spread from its first to its last.
#[track_caller]
fn assert_cancels<T, E: Debug + PartialEq>(
    cancelled: E,
    work: impl Fn(&dyn Monitor) -> Result<T, E>,
) {
    let never = CancelAt::new(usize::MAX);
    assert_eq!(work(&never).err(), None);
    let polls = never.polls.get();
    assert!(polls > 2, "only {polls} polls");
    for poll in (0..=4).map(|quarter| (polls - 1) * quarter / 4) {
        let monitor = CancelAt::new(poll);
        assert_eq!(work(&monitor).err().as_ref(), Some(&cancelled), "at poll {poll} of {polls}");
        assert_eq!(monitor.polls.get(), poll + 1, "the work went on");
    }
}

fn chip() -> Chip {
    let square = Outline::rectangle(12.0, 12.0).unwrap();
    Chip::new(square.clone(), square, Tube { diameter: 0.5, section: Section::Round })
}

fn start(chip: &Chip, faces: usize) -> Network {
    seed_network(chip, &PortRequest::far_apart(chip, 0.2), Seeding::new(faces, 1)).unwrap()
}

#[test]
fn seeding_can_be_cancelled() {
    let chip = chip();
    let ports = PortRequest::far_apart(&chip, 0.2);
    for pattern in [Pattern::Voronoi, Pattern::Relaxed, Pattern::Percolated] {
        let mut seeding = Seeding::new(12, 1);
        (seeding.pattern, seeding.relax) = (pattern, 5);
        assert_cancels(SeedError::Cancelled, |monitor| {
            seed_network_monitored(&chip, &ports, seeding, monitor)
        });
    }
}

#[test]
fn the_local_rule_can_be_cancelled() {
    let chip = chip();
    let (start, law) = (start(&chip, 8), PaperLaw::new(&chip.tube, &chip.perfusion));
    assert_cancels(EqualizeError::Cancelled, |monitor| {
        Local::new(&law, 0.05).run_monitored(&chip, &start, monitor)
    });
}

#[test]
fn the_constrained_solver_can_be_cancelled_under_either_objective() {
    let chip = chip();
    let law = PaperLaw::new(&chip.tube, &chip.perfusion);
    for (goal, faces) in [(Goal::Uptake { law: &law, tolerance: 0.01 }, 8), (Goal::Oxygen, 2)] {
        let start = start(&chip, faces);
        assert_cancels(EqualizeError::Cancelled, |monitor| {
            Constrained::new(goal, &[]).run_monitored(&chip, &start, monitor)
        });
    }
}

#[test]
fn the_oxygen_field_can_be_cancelled() {
    let chip = chip();
    let network = start(&chip, 2);
    assert_cancels(FieldError::Cancelled, |monitor| {
        Field::solve_monitored(&chip, &network, Settings::default(), monitor)
    });
}

#[test]
fn a_search_with_fallbacks_can_be_cancelled() {
    let chip = chip();
    let network = start(&chip, 2);
    assert_cancels(FieldError::Cancelled, |monitor| {
        failing_demand_monitored(&chip, &network, monitor)
    });
}
