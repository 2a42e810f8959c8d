//! Following long work, and cancelling it.

use std::cell::RefCell;

use crate::network::{FaceId, Network};
use crate::tiling::Tiling;

/// Receives the progress of long work, and can cancel it. `()` does neither.
///
/// Both methods are called only on the thread that started the work.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering};
///
/// /// Cancels once another thread sets the flag.
/// struct Flag(AtomicBool);
///
/// impl perfuse_core::Monitor for Flag {
///     fn is_cancelled(&self) -> bool {
///         self.0.load(Ordering::Relaxed)
///     }
/// }
/// ```
pub trait Monitor {
    /// Called with an equalizer's starting state, and after each step toward its goal. Step 0
    /// begins another start. Of starts that run side by side, the leader's steps come afterwards.
    fn progress(&self, _progress: &Progress) {}

    /// Polled at every iteration of the solvers, so it should be cheap. The first `true` ends the
    /// work with the `Cancelled` variant of its error.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Monitor for () {}

/// A monitor that passes progress to `watch`, and never cancels.
pub fn watching<'a>(watch: &'a mut dyn FnMut(&Progress)) -> impl Monitor + 'a {
    Callback(RefCell::new(watch))
}

struct Callback<F>(RefCell<F>);

impl<F: FnMut(&Progress)> Monitor for Callback<F> {
    fn progress(&self, progress: &Progress) {
        (self.0.borrow_mut())(progress);
    }
}

/// Passes on cancellation, but no progress.
pub struct CancelOnly<'a>(pub &'a dyn Monitor);

impl Monitor for CancelOnly<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// An equalizer's state after a step.
#[non_exhaustive]
pub struct Progress<'a> {
    /// How many steps it has taken.
    pub step: usize,
    /// The goal's own measure: the coefficient of variation of uptake, or the oxygen at the worst
    /// point as a fraction of the inlet's. That is by a quick model, and no verdict.
    pub figure: f64,
    /// How many changes of topology it has made.
    pub rearrangements: usize,
    pub(crate) tiling: &'a Tiling,
}

impl std::fmt::Debug for Progress<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Progress");
        fields.field("step", &self.step).field("figure", &self.figure);
        fields.field("rearrangements", &self.rearrangements).finish_non_exhaustive()
    }
}

impl Progress<'_> {
    /// The network now, and which face of the starting network each of its faces was.
    pub fn snapshot(&self) -> Option<(Network, Vec<FaceId>)> {
        Some((self.tiling.network()?, self.tiling.faces.iter().map(|face| face.origin).collect()))
    }
}
