//! One argument follows and cancels all long work.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use perfuse::{Control, ErrorKind, Event, Export, Result, StudyOptions, SweepPlan};

use crate::{built, small};

/// One that cancels itself at the first event that `stops`.
fn cancelling(stops: impl Fn(Event) -> bool + Send + Sync + 'static) -> Control {
    let control = Control::new();
    control.clone().with_listener(move |event| {
        if stops(event) {
            control.cancel();
        }
    })
}

#[test]
fn a_job_that_is_cancelled_in_any_task_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    // The cells starve, so advice is tried too.
    let spec = small(&["tissue.demand=3e-5 kg/m3/s", "network.faces=4"]);
    let job = |control: &Control| -> Result<()> {
        let design = spec.build(control)?.design(control)?.repair(control)?;
        design.export(&Export::new("chip.stl"), control)?;
        design.simulate(&StudyOptions::default(), control)?.save(&out, control).map(drop)
    };
    let tasks = [
        "reading",
        "designing",
        "repairing",
        "making chip.stl",
        "solving the flow",
        "solving the oxygen",
        "making the files",
        "looking for a cure",
        "trying",
        "making the maps",
        "writing",
    ];
    for name in tasks {
        let control =
            cancelling(move |event| matches!(event, Event::Task(task) if task.starts_with(name)));
        assert_eq!(
            job(&control).map_err(|error| error.kind()),
            Err(ErrorKind::Cancelled),
            "{name}"
        );
        assert!(!out.exists(), "{name}");
    }
}

#[test]
fn the_optimizer_stops_at_the_step_where_it_is_cancelled() {
    let last = Arc::new(AtomicUsize::new(0));
    let seen = last.clone();
    let control = cancelling(move |event| {
        let Event::Step(progress) = event else { return false };
        seen.store(progress.step, Relaxed);
        progress.step == 2
    });
    let error = built(&["equalize.objective=oxygen"]).design(&control).unwrap_err();
    assert_eq!((error.kind(), last.load(Relaxed)), (ErrorKind::Cancelled, 2));
}

#[test]
fn files_are_replaced_between_two_events() {
    let folder = tempfile::tempdir().unwrap();
    let (path, seen) = (folder.path().join("chip.dxf"), Arc::new(Mutex::new(Vec::new())));
    let (export, log) = (Export::new(&path), seen.clone());
    let control = Control::new().with_listener(move |event| match event {
        Event::Replacing => log.lock().unwrap().push(("replacing", path.exists())),
        Event::Replaced => log.lock().unwrap().push(("replaced", path.exists())),
        _ => {}
    });
    built(&[]).design(&control).unwrap().export_to_disk(&export, &control).unwrap();
    assert_eq!(*seen.lock().unwrap(), [("replacing", false), ("replaced", true)]);
}

#[test]
fn a_cancelled_sweep_keeps_the_runs_that_finished() {
    let folder = tempfile::tempdir().unwrap();
    let plan = SweepPlan::new(small(&[]), &["network.faces=8,12"], 50_000).unwrap();
    let control = cancelling(|event| matches!(event, Event::Detail(text) if text.contains("runs")));
    let results = plan.run_into(folder.path(), &control).unwrap();
    let rows = &results.table.runs;
    assert!((1..plan.runs()).contains(&rows.len()));
    assert!(rows.values().all(|row| !row.metrics.is_empty()), "a run that was cut short has a row");
    assert_eq!(results.files, [folder.path().join("sweep.csv")]);
    assert_eq!(std::fs::read_to_string(&results.files[0]).unwrap(), results.table.csv());
}
