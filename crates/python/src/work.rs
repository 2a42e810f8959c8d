//! Runs long work without the GIL, and stops it when Python gets a signal.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use perfuse::{Control, Event, Note};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raised;

/// How often Python gets to handle signals, and to hear of progress.
const TICK: Duration = Duration::from_millis(50);
/// That of a main thread on Linux, on which the command does this work. In bytes.
const STACK: usize = 8 << 20;

/// Each note's text, and whether it is a warning.
pub type Notes = Vec<(String, bool)>;

#[derive(Default)]
struct Heard {
    task: String,
    detail: String,
    notes: Notes,
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work`, and calls `progress` with each new line about it. If a signal's handler or `progress`
/// raises, the work is cancelled, and that is raised once it has ended.
pub fn run<T: Send>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Control) -> perfuse::Result<T> + Send,
) -> PyResult<(T, Notes)> {
    let heard = Arc::new(Mutex::new(Heard::default()));
    let listener = heard.clone();
    let control = &Control::new().with_listener(move |event| {
        let mut heard = locked(&listener);
        match event {
            Event::Task(task) => (heard.task, heard.detail) = (task.to_owned(), String::new()),
            Event::Detail(detail) => heard.detail = format!(": {detail}"),
            Event::Note(note) => {
                heard.notes.push((note.text().to_owned(), matches!(note, Note::Warning(_))))
            }
            _ => {}
        }
    });
    // Threads of its own: those of a shared pool would be missing in a process that Python forks.
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK).build();
    let pool = pool.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
    let (alive, ended) = mpsc::channel::<()>();
    let (ended, mut told) = (Mutex::new(ended), String::new());
    let (waited, outcome) = std::thread::scope(|scope| {
        let worker = scope.spawn(move || {
            let _alive = alive;
            pool.install(|| work(control))
        });
        let mut wait = || {
            while py.detach(|| locked(&ended).recv_timeout(TICK)) == Err(RecvTimeoutError::Timeout)
            {
                py.check_signals()?;
                let line = Some(locked(&heard)).map(|own| own.task.clone() + &own.detail);
                if let Some((progress, line)) = progress.zip(line.filter(|own| *own != told)) {
                    progress.call1((&line,))?;
                    told = line;
                }
            }
            PyResult::Ok(())
        };
        let waited = wait().inspect_err(|_| control.cancel());
        (waited, py.detach(|| worker.join()))
    });
    let result = outcome.unwrap_or_else(|panic| resume_unwind(panic));
    waited?;
    let notes = std::mem::take(&mut locked(&heard).notes);
    match result.map_err(raised) {
        Ok(result) => Ok((result, notes)),
        Err(error) => {
            // A warning may hold the true cause, such as a drawing's wrong unit.
            for (text, _) in notes.iter().filter(|own| own.1) {
                error.value(py).call_method1("add_note", (format!("warning: {text}"),))?;
            }
            Err(error)
        }
    }
}
