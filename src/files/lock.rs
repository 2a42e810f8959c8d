//! Keeps two runs from writing in one folder at once.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::control::{Control, Event};

/// A temporary folder's name is the process's number between these.
const STAGE: [&str; 2] = [".perfuse-", ".part"];
/// For a folder's lock. The script that started this run may hold it.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
const POLLING_INTERVAL: Duration = Duration::from_millis(10);

/// This process's temporary folder in `folder`.
pub fn stage_in(folder: &Path) -> PathBuf {
    folder.join(format!("{}{}{}", STAGE[0], std::process::id(), STAGE[1]))
}

/// Waits for any other run that is writing in `folder`, where the system can lock one. A temporary
/// folder that is there then is a killed run's, and is removed.
pub fn lock(folder: &Path, control: &Control) -> Option<File> {
    let (lock, started) = (File::open(folder).ok()?, Instant::now());
    while let Err(refusal) = lock.try_lock() {
        let is_held = matches!(refusal, TryLockError::WouldBlock);
        if !is_held || started.elapsed() > LONGEST_WAIT || control.check().is_err() {
            return None;
        }
        let waiting = format!("waiting for another program to unlock {}", folder.display());
        control.send(Event::Detail(&waiting));
        std::thread::sleep(POLLING_INTERVAL);
    }
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let number =
            name.to_str().and_then(|name| name.strip_prefix(STAGE[0])?.strip_suffix(STAGE[1]));
        if number.is_some_and(|number| number.parse::<u32>().is_ok()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    Some(lock)
}
