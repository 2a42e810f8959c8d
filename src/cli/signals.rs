//! Holds back Ctrl-C and SIGTERM while stopping at once would lose work.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// By the shell's custom, a program that a signal stops exits with this plus the signal's number.
const SIGNAL_STATUS: i32 = 128;

/// Set by any signal. It cancels the work that a [`Hold`] waits for.
static SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn flag() -> Arc<AtomicBool> {
    SIGNALLED.clone()
}

struct Flags {
    /// Whether a signal stops the program at once.
    stops: Arc<AtomicBool>,
    /// The last signal that came, or zero.
    pending: Arc<AtomicUsize>,
    holds: AtomicUsize,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let (stops, pending) = (Arc::new(AtomicBool::new(true)), Arc::default());
    let mut signals = vec![SIGINT, SIGTERM];
    // `nohup` leaves no terminal on standard error, and its hang-up must stay ignored.
    #[cfg(unix)]
    signals.extend(
        std::io::IsTerminal::is_terminal(&std::io::stderr()).then_some(signal_hook::consts::SIGHUP),
    );
    for signal in signals {
        // If this fails, the signal stops the program as it always would.
        let _ = flag::register_conditional_shutdown(signal, SIGNAL_STATUS + signal, stops.clone())
            .and_then(|_| flag::register_usize(signal, Arc::clone(&pending), signal as usize))
            .and_then(|_| flag::register(signal, flag()));
    }
    Flags { stops, pending, holds: AtomicUsize::new(0) }
});

/// While one exists, a signal waits. The program stops when the last is dropped.
pub struct Hold(());

impl Hold {
    pub fn new() -> Self {
        FLAGS.holds.fetch_add(1, SeqCst);
        FLAGS.stops.store(false, SeqCst);
        Self(())
    }

    /// The status to exit with, if a signal is waiting.
    fn waiting(&self) -> Option<i32> {
        Some(FLAGS.pending.load(SeqCst) as i32)
            .filter(|&signal| signal != 0)
            .map(|s| SIGNAL_STATUS + s)
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if FLAGS.holds.fetch_sub(1, SeqCst) == 1 {
            FLAGS.stops.store(true, SeqCst);
            if let Some(status) = self.waiting() {
                crate::cli::progress::finish();
                std::process::exit(status);
            }
        }
    }
}
