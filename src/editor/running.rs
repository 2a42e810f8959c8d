//! A running editor: its history, and the one piece of work that is under way on a thread of its own.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use perfuse_core::equalize::Progress;
use perfuse_core::{Chip, Point};
use perfuse_export::report::oxygen_reading;
use serde_json::{Value, json};

use super::action::{Action, Change};
use super::autosave::Autosave;
use super::downloads::{Download, Request};
use super::draft::Draft;
use super::history::History;
use super::results::{Making, Results, scene};
use super::view;
use crate::control::{Control, Event};
use crate::error::{Error, ErrorKind, Result};
use crate::files;
use crate::message::Message;
use crate::study::Study;

/// The network that is being designed is drawn at most this often.
const FRAME: Duration = Duration::from_millis(50);
/// After drawing it, the next frame waits this many times as long as that took.
const FRAME_PAUSE: u32 = 10;

/// Clones share one editor.
#[derive(Clone)]
pub struct Editor(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    /// Held from reading the present draft until its successor is in place.
    turn: Mutex<()>,
}

#[derive(Default)]
struct State {
    history: History,
    autosave: Option<Autosave>,
    /// Why the work is not being kept, if it is not.
    unsaved: Option<String>,
    /// Counts every change of the view.
    version: u64,
    /// Counts the pieces of work. Only the last may change the view.
    work: u64,
    control: Control,
    /// What that work is doing, until it ends.
    task: Option<String>,
    detail: String,
    is_designing: bool,
    results: Results,
    /// Why the last design failed.
    failure: Option<Error>,
    designed: Option<Designed>,
}

/// The last design that was made.
struct Designed {
    /// The draft that it was made from.
    start: Draft,
    draft: Draft,
    study: Arc<Study>,
}

impl State {
    /// The last design, if nothing has changed since.
    fn present_design(&self) -> Option<&Designed> {
        self.designed.as_ref().filter(|own| Some(&own.draft) == self.history.present())
    }
}

impl Editor {
    /// Opens `input`, or else the work that was last done without one. The work on each input is kept
    /// in a folder of its own in `autosave`. Warnings go to `control`.
    pub fn open(input: Option<&Path>, autosave: &Path, control: &Control) -> Result<Self> {
        let (draft, mut state) = (input.map(Draft::of_input).transpose()?, State::default());
        let name = input.map_or("untitled".to_owned(), |path| {
            let whole = path.canonicalize().unwrap_or(path.to_owned());
            files::digest(whole.as_os_str().as_encoded_bytes())[..16].to_owned()
        });
        match Autosave::claim(autosave, &name) {
            Ok((own, number)) => {
                if number > 1 {
                    control.warn(
                        "another editor has this chip open, so this one keeps its work apart",
                    );
                }
                state.history = own.load().inspect_err(|why| control.warn(why)).unwrap_or_default();
                state.autosave = Some(own);
            }
            Err(cause) => {
                state.unsaved = Some(not_saved(&format!("{}: {cause}", autosave.display())))
            }
        }
        if let Some(draft) = draft {
            // If the input has changed since, it is one more step, so undo brings the earlier work back.
            let digest = files::digest(&serde_json::to_vec(&draft).unwrap_or_default());
            if std::mem::replace(&mut state.history.input, digest.clone()) != digest {
                state.history.push(draft);
            }
        }
        let shared =
            Shared { state: state.into(), changed: Condvar::new(), turn: Mutex::default() };
        let editor = Self(Arc::new(shared));
        editor.step(|_| {});
        editor.state().unsaved.iter().for_each(|why| control.warn(why));
        Ok(editor)
    }

    /// Does what the page asks, and returns the first version of the view that shows it.
    pub fn act(&self, action: Action) -> Result<u64> {
        let _turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
        match action {
            Action::Undo => self.step(History::undo),
            Action::Redo => self.step(History::redo),
            Action::Cancel => self.step(|_| {}),
            Action::Make { how } => self.make(how)?,
            Action::Follow { set, then } => {
                // The trial made the network again from the same start, and not from the result.
                let start = then.and(self.state().present_design().map(|own| own.start.clone()));
                let draft = start.map_or_else(|| self.draft(), Ok)?.following(&set)?;
                self.step(|history| history.push(draft));
                then.map_or(Ok(()), |how| self.make(how))?;
            }
            Action::Change { change: ref change @ Change::Set { ref key, continues, .. } } => {
                // What was typed on the way, such as the "m" of "mm", must leave no trace.
                let before = self.state().history.before_typing(key).filter(|_| continues).cloned();
                let draft = change.applied_to(&before.map_or_else(|| self.draft(), Ok)?)?;
                self.step(|history| history.push_typed(draft, key, continues));
            }
            Action::Change { change } => {
                let draft = change.applied_to(&self.draft()?)?;
                self.step(|history| history.push(draft));
            }
        }
        Ok(self.state().version)
    }

    /// The same for a file that is dropped on the page. If it `starts` a chip, nothing of the last stays.
    pub fn upload(&self, name: &str, bytes: Vec<u8>, starts: bool) -> Result<u64> {
        let _turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let draft =
            if starts { Draft::for_any_chip() } else { self.draft() }?.with_file(name, bytes)?;
        self.step(|history| history.push(draft));
        Ok(self.state().version)
    }

    /// As the type `View` of the page, once its version is past `after`, or after `patience`.
    pub fn view(&self, after: u64, patience: Duration) -> Result<Value> {
        let waited =
            self.0.changed.wait_timeout_while(self.state(), patience, |own| own.version <= after);
        let state = waited.unwrap_or_else(PoisonError::into_inner).0;
        let mut shown = json!({
            "version": state.version,
            "canUndo": state.history.can_undo(),
            "canRedo": !state.history.undone.is_empty(),
            "unsaved": state.unsaved,
            "task": state.task,
            "detail": state.detail,
            "isDesigning": state.is_designing,
        });
        let (draft, mut results) = (state.history.present().cloned(), state.results.clone());
        results.errors.extend(state.failure.clone().filter(|own| !results.errors.contains(own)));
        drop(state);
        shown["chip"] = draft.map(|own| view::chip(&own, &results)).transpose()?.into();
        Ok(shown)
    }

    /// The oxygen at a place in the chip or in its ladder, in words.
    pub fn reading(&self, at: Point, is_ladder: bool) -> Option<String> {
        let Results { study, ladder, .. } = self.state().results.clone();
        let own = match is_ladder {
            true => &ladder.as_deref()?.as_ref().ok()?.0,
            false => &study.as_ref()?.evaluation,
        };
        oxygen_reading(&own.chip, own.field()?, at)
    }

    /// Makes a file of the chip that is shown.
    pub fn download(&self, request: &Request) -> Result<Download> {
        let turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let (draft, results) = (self.draft()?, self.state().results.clone());
        drop(turn);
        request.make(&draft, &results)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The present draft.
    fn draft(&self) -> Result<Draft> {
        let present = self.state().history.present().cloned();
        present.map_or_else(Draft::for_any_chip, Ok)
    }

    /// Changes the history, saves it, and starts to find the results of the draft that is then present.
    fn step(&self, change: impl FnOnce(&mut History)) {
        let mut state = self.state();
        change(&mut state.history);
        if let Some(saved) = state.autosave.as_ref().map(|own| own.save(&state.history)) {
            state.unsaved = saved.err().map(|cause| not_saved(&cause.to_string()));
        }
        let draft = state.history.present().cloned();
        let designed = state.present_design().map(|own| own.study.clone());
        (state.results, state.failure, state.is_designing) = (Results::default(), None, false);
        self.start(state, None, move |work, control| {
            let show = |found: &Results| work.update(|state| state.results = found.clone());
            let designed = designed.as_deref();
            draft.iter().for_each(|draft| Results::find(draft, designed, control, &show));
        });
    }

    /// Starts to make a new network, which becomes a step when it is done.
    fn make(&self, making: Making) -> Result<()> {
        let draft = self.draft()?;
        let drawn = || Some(draft.open(&Control::new()).ok()??.record.chip);
        let chip = drawn().or_else(|| Some(draft.layout().ok()?.0));
        let mut state = self.state();
        state.results = Results { estimate: state.results.estimate.clone(), ..Results::default() };
        (state.failure, state.is_designing) = (None, true);
        self.start(state, chip, move |work, control| {
            let (made, editor) = (making.run(&draft, control), &work.editor);
            let _turn = editor.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
            match made {
                _ if editor.state().work != work.number => {}
                Ok((made, study)) => {
                    editor.state().designed =
                        Some(Designed { start: draft, draft: made.clone(), study: study.into() });
                    editor.step(|history| history.push(made));
                }
                Err(error) => {
                    editor.step(|_| {});
                    editor.change(|state| state.failure = Some(error));
                }
            }
        });
        Ok(())
    }

    /// Cancels the work that is under way, and starts `job`. The optimizer's steps are drawn in `chip`.
    fn start(
        &self,
        mut state: MutexGuard<State>,
        chip: Option<Chip>,
        job: impl FnOnce(&Work, &Control) + Send + 'static,
    ) {
        state.control.cancel();
        (state.work, state.version) = (state.work + 1, state.version + 1);
        (state.control, state.task, state.detail) =
            (Control::new(), Some("reading the input".into()), String::new());
        let work = Work { editor: self.clone(), number: state.work };
        let (listening, next_frame) = (work.clone(), Mutex::new(Instant::now()));
        let control = state.control.clone().with_listener(move |event| match (event, &chip) {
            (Event::Task(task), _) => {
                listening.update(|own| (own.task, own.detail) = (Some(task.into()), String::new()))
            }
            // The next frame shows it.
            (Event::Detail(detail), _) => listening.quietly(|own| own.detail = detail.into()),
            (Event::Step(progress), Some(chip)) => listening.draw(progress, chip, &next_frame),
            _ => {}
        });
        drop(state);
        self.0.changed.notify_all();
        std::thread::spawn(move || {
            // With threads of its own, it waits neither for a download nor for cancelled work to end.
            let run = || match rayon::ThreadPoolBuilder::new().build() {
                Ok(pool) => pool.install(|| job(&work, &control)),
                Err(_) => job(&work, &control),
            };
            let has_failed = panic::catch_unwind(AssertUnwindSafe(run)).is_err();
            let message = Message::new(
                "perfuse itself failed on this chip",
                "undo the last step, and please report it",
            );
            work.update(|state| {
                (state.task, state.is_designing) = (None, false);
                state
                    .results
                    .errors
                    .extend(has_failed.then(|| Error::new(ErrorKind::Infeasible, message)));
            });
        });
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        state.version += 1;
        self.0.changed.notify_all();
    }
}

fn not_saved(cause: &str) -> String {
    format!("your work is not being kept for a restart ({cause}); download chip.zip to keep it")
}

/// One piece of work's hold on the view. It is lost once another piece starts.
#[derive(Clone)]
struct Work {
    editor: Editor,
    number: u64,
}

impl Work {
    fn quietly(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.editor.state();
        if state.work == self.number {
            change(&mut state);
        }
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        self.quietly(|state| {
            change(state);
            state.version += 1;
        });
        self.editor.0.changed.notify_all();
    }

    fn draw(&self, progress: &Progress, chip: &Chip, next_frame: &Mutex<Instant>) {
        let (mut due, now) =
            (next_frame.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        if let Some((network, _)) = (now >= *due).then(|| progress.snapshot()).flatten() {
            let frame = scene(chip, network.graph(), None, &[]);
            self.update(|state| state.results.scene = Some(frame.into()));
            *due = now + FRAME.max(FRAME_PAUSE * now.elapsed());
        }
    }
}
