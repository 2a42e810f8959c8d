//! Says what a long run is doing: on one line of a terminal, or now and then in a log.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// A shorter run shows nothing.
const LONG_RUN: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(120);
/// A log gets a line for each task that lasts a tick, and one this often within a task.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Default)]
struct State {
    /// Empty while there is nothing to show.
    task: String,
    detail: String,
    spinner: Option<ProgressBar>,
    /// The task last logged, and when.
    logged: Option<(String, Instant)>,
}

static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
    let started = Instant::now();
    // Without the thread there is no progress, and the run goes on.
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(LONG_RUN);
        loop {
            state().show(started.elapsed());
            std::thread::sleep(TICK);
        }
    });
    Mutex::default()
});

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn show(&mut self, elapsed: Duration) {
        if self.task.is_empty() {
            return;
        }
        let colon = if self.detail.is_empty() { "" } else { ": " };
        let line = format!("{}{colon}{} ({} s)", self.task, self.detail, elapsed.as_secs());
        let line = perfuse_export::text::one_line(&line);
        if io::stderr().is_terminal() {
            let spinner = self.spinner.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{spinner} {wide_msg}");
                ProgressBar::new_spinner()
                    .with_style(style.unwrap_or(ProgressStyle::default_spinner()))
            });
            spinner.set_message(line);
            spinner.tick();
        } else if !matches!(&self.logged, Some((task, at)) if *task == self.task && at.elapsed() < LOG_INTERVAL)
        {
            let _ = writeln!(io::stderr(), "progress: {line}");
            self.logged = Some((self.task.clone(), Instant::now()));
        }
    }
}

/// Starts a task, which ends the last.
pub fn task(task: &str) {
    let mut state = state();
    (state.task, state.detail) = (task.into(), String::new());
}

/// Says how far the task has come.
pub fn detail(detail: &str) {
    state().detail = detail.to_owned();
}

/// Ends the last task.
pub fn finish() {
    task("");
    with_line_cleared(|| ());
}

/// Runs `write` with the terminal's line cleared.
pub fn with_line_cleared<T>(write: impl FnOnce() -> T) -> T {
    let mut state = state();
    if let Some(spinner) = state.spinner.take() {
        spinner.finish_and_clear();
    }
    write()
}
