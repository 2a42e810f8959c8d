//! The one argument through which long work is followed and cancelled.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use perfuse_core::Monitor;
use perfuse_core::equalize::Progress;

use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;

/// Receives the [`Event`]s of long work, and can cancel it. Clones share one listener and one flag.
///
/// ```
/// use perfuse::{Control, ErrorKind, Event, MemoryFiles, Spec};
///
/// let control = Control::new();
/// let stopper = control.clone();
/// let control = control.with_listener(move |event| match event {
///     Event::Step(progress) if progress.step == 1 => stopper.cancel(),
///     _ => {}
/// });
/// let spec = Spec::parse("", MemoryFiles::new())?;
/// assert_eq!(spec.design(&control).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), perfuse::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Control {
    is_cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

type Listener = dyn Fn(Event<'_>) + Send + Sync;

/// What long work tells its [`Control`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A task begins, such as "designing". That ends the one before.
    Task(&'a str),
    /// How far the task has come, in words.
    Detail(&'a str),
    /// The optimizer has made a step on the design that was asked for.
    Step(&'a Progress<'a>),
    /// Something that the user should know.
    Note(&'a Note),
    /// Files are being replaced. Ending the process before [`Event::Replaced`] would leave a folder
    /// incomplete.
    Replacing,
    /// The files are all in place, or all as they were.
    Replaced,
}

/// Something that the user should know of an input or an output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// How something was read or made.
    Info(String),
    /// Something that may be a mistake.
    Warning(String),
}

impl Note {
    /// Its words.
    pub fn text(&self) -> &str {
        let (Self::Info(text) | Self::Warning(text)) = self;
        text
    }
}

impl Control {
    /// One that nothing listens to.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same, with a `listener`. It may be called from any thread.
    pub fn with_listener(self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// The same, but cancelled once `flag` is true. A signal handler can set such a flag.
    pub fn with_cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { is_cancelled: flag, ..self }
    }

    /// Ends the work at its next iteration, with [`ErrorKind::Cancelled`]. It stays cancelled.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails if the work has been cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        match self.is_cancelled() {
            true => Err(Error::new(ErrorKind::Cancelled, Message::plain("the work was cancelled"))),
            false => Ok(()),
        }
    }

    pub(crate) fn send(&self, event: Event<'_>) {
        self.listener.iter().for_each(|listener| listener(event));
    }

    /// Begins a task, unless the work has been cancelled.
    pub(crate) fn begin(&self, task: &str) -> Result<()> {
        self.check().map(|()| self.send(Event::Task(task)))
    }

    pub(crate) fn tell(&self, notes: &[Note]) {
        notes.iter().for_each(|note| self.send(Event::Note(note)));
    }

    pub(crate) fn warn(&self, text: impl Into<String>) {
        self.tell(&[Note::Warning(text.into())]);
    }

    /// One for work within a task, which passes on only the events that are `wanted`.
    pub(crate) fn filtered(&self, wanted: fn(Event<'_>) -> bool) -> Self {
        let outer = self.clone();
        self.clone().with_listener(move |event| {
            if wanted(event) {
                outer.send(event);
            }
        })
    }

    /// One that only cancels.
    pub(crate) fn silent(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    /// One that only listens.
    pub(crate) fn uncancellable(&self) -> Self {
        self.clone().with_cancel_flag(Arc::default())
    }
}

impl Monitor for Control {
    fn progress(&self, progress: &Progress) {
        self.send(Event::Step(progress));
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control").field("is_cancelled", &self.is_cancelled).finish_non_exhaustive()
    }
}
