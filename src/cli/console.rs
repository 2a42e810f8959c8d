//! Results go to standard output, and messages and progress to standard error.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use crate::{Control, Event, Note};

use crate::cli::progress;
use crate::cli::signals::{self, Hold};

/// The library's error, or a failure to print.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Shows the library's progress and notes, and lets no signal end it while it replaces files.
pub fn control() -> Control {
    let hold = Mutex::new(None);
    let set_hold =
        move |new: Option<Hold>| *hold.lock().unwrap_or_else(PoisonError::into_inner) = new;
    Control::new().with_cancel_flag(signals::flag()).with_listener(move |event| match event {
        Event::Task(task) => progress::task(task),
        Event::Detail(detail) => progress::detail(detail),
        Event::Note(Note::Warning(text)) => tell("warning", text),
        Event::Note(note) => tell("note", note.text()),
        Event::Replacing => set_hold(Some(Hold::new())),
        Event::Replaced => set_hold(None),
        _ => {}
    })
}

/// Prints a result. A reader that has closed its pipe is no error; a full disk is.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    progress::finish();
    match writeln!(out, "{}", without_controls(text.trim_end())).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Prints a message. If that fails there is nowhere left to say so.
pub fn tell(label: &str, text: &str) {
    let _ = progress::with_line_cleared(|| {
        writeln!(io::stderr(), "{label}: {}", without_controls(text))
    });
}

/// Text from a file must not steer the terminal.
fn without_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}
