//! Replaces a set of files all together or not at all, and never one that perfuse did not write.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::lock::{lock, stage_in};
use super::manifest::{MANIFEST, Manifest, digest, digest_of};
use super::paths::{is_same, name_of};
use crate::control::{Control, Event};
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;

/// The folder, beside a file that is in the way, that it is moved into.
const SET_ASIDE: &str = "set-aside";

/// Files to be written and removed together.
#[derive(Default)]
pub struct FileSet<'a> {
    pub files: Vec<(PathBuf, &'a [u8])>,
    pub stale: Vec<PathBuf>,
    /// The digests of files to set aside even if perfuse wrote them.
    pub precious: Vec<String>,
}

/// A file that was in the way, and where it is now.
#[derive(Debug, PartialEq, Eq)]
pub struct SetAside {
    pub from: PathBuf,
    pub to: PathBuf,
    /// What it pointed to, if it was a link.
    pub target: Option<PathBuf>,
}

impl std::fmt::Display for SetAside {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (from, to) = (self.from.display(), self.to.display());
        match &self.target {
            None => {
                write!(f, "{from} was in the way and may be your own work, so it was moved to {to}")
            }
            Some(target) => {
                let target = target.display();
                write!(
                    f,
                    "{from} was a link to {target}, which is untouched; the link was moved to {to}"
                )
            }
        }
    }
}

/// The renames that publish a set of files, in order, and what to tidy after them.
#[derive(Default)]
struct Renames {
    /// Of the files in the way, to a temporary folder or aside.
    outward: Vec<[PathBuf; 2]>,
    /// Of the new files, to their names.
    inward: Vec<[PathBuf; 2]>,
    /// Of the new manifests.
    manifests: Vec<[PathBuf; 2]>,
    set_aside: Vec<SetAside>,
    stages: Vec<PathBuf>,
    /// Outermost first.
    new_folders: Vec<PathBuf>,
}

impl<'a> FileSet<'a> {
    pub fn new(files: impl IntoIterator<Item = (PathBuf, &'a [u8])>) -> Self {
        Self { files: files.into_iter().collect(), ..Self::default() }
    }

    /// Writes every file in a temporary folder, moves the old ones out, and only then moves the new
    /// ones in. If any step fails, the earlier ones are undone.
    ///
    /// `find_stale` adds to the stale files, once no other run is writing there.
    pub fn commit(
        &self,
        find_stale: impl FnOnce() -> Vec<PathBuf>,
        control: &Control,
    ) -> Result<Vec<SetAside>> {
        self.commit_by(find_stale, |from, to| fs::rename(from, to), control)
    }

    /// The same, and warns of each file that was set aside.
    pub fn commit_and_warn(&self, control: &Control) -> Result<()> {
        let set_aside = self.commit(Vec::new, control)?;
        set_aside.iter().for_each(|moved| control.warn(moved.to_string()));
        Ok(())
    }

    fn commit_by(
        &self,
        find_stale: impl FnOnce() -> Vec<PathBuf>,
        rename: impl Fn(&Path, &Path) -> io::Result<()>,
        control: &Control,
    ) -> Result<Vec<SetAside>> {
        let mut plan = Renames::default();
        let outcome = self.publish(&mut plan, find_stale, rename, control);
        if outcome.is_err() {
            // The first error is the one to report.
            plan.new_folders.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
        }
        outcome.map(|()| plan.set_aside)
    }

    fn publish(
        &self,
        plan: &mut Renames,
        find_stale: impl FnOnce() -> Vec<PathBuf>,
        rename: impl Fn(&Path, &Path) -> io::Result<()>,
        control: &Control,
    ) -> Result<()> {
        let mut folders: Vec<&Path> = Vec::new();
        for (path, _) in &self.files {
            plan.create(folder_of(path)).map_err(|error| unwritable(path, &error))?;
            if !folders.iter().any(|folder| is_in(path, folder)) {
                folders.push(folder_of(path));
            }
        }
        // Every run takes its locks in one order.
        folders.sort_by_cached_key(|folder| folder.canonicalize().ok());
        let _locks: Vec<Option<File>> =
            folders.iter().map(|folder| lock(folder, control)).collect();
        control.check()?;
        control.send(Event::Replacing);
        let stale = [self.stale.clone(), find_stale()].concat();
        let staged = folders.iter().try_for_each(|folder| self.stage(folder, &stale, plan));
        let outcome = staged.and_then(|()| plan.carry_out(rename));
        plan.stages.iter().for_each(|stage| drop(fs::remove_dir_all(stage)));
        control.send(Event::Replaced);
        outcome
    }

    /// Writes the files of one folder under temporary names, and plans their renames.
    fn stage(&self, folder: &Path, stale: &[PathBuf], plan: &mut Renames) -> Result<()> {
        let stage = stage_in(folder);
        plan.create(&stage).map_err(|error| unwritable(folder, &error))?;
        plan.stages.push(stage.clone());
        let files: Vec<_> = self.files.iter().filter(|(path, _)| is_in(path, folder)).collect();
        let stale = stale.iter().filter(|path| is_in(path, folder) && path.is_file());
        let digests: Vec<String> = files.par_iter().map(|(_, bytes)| digest(bytes)).collect();
        let mut manifest = Manifest::of(folder);

        let new = files.iter().zip(digests).map(|((path, _), digest)| (path, Some(digest)));
        for (path, new) in new.chain(stale.map(|path| (path, None))) {
            let written = manifest.0.remove(&name_of(path));
            let written = written.filter(|digest| !self.precious.contains(digest));
            match occupant(path, [&written, &new])? {
                Occupant::None => {}
                // A lone file is renamed over, last of all, so that it is never missing.
                Occupant::Replaceable if self.files.len() == 1 && new.is_some() => {}
                Occupant::Replaceable => {
                    let old = stage.join(format!("old-{}", plan.outward.len()));
                    plan.outward.push([path.clone(), old]);
                }
                Occupant::Other => {
                    plan.set_aside(path).map_err(|error| unwritable(path, &error))?
                }
            }
            manifest.0.extend(new.map(|digest| (name_of(path), digest)));
        }

        let list = stage.join("list");
        fs::write(&list, manifest.text()).map_err(|error| unwritable(folder, &error))?;
        plan.manifests.push([list, folder.join(MANIFEST)]);
        // The first file goes last: a folder that has it is complete.
        for (path, contents) in files.into_iter().rev() {
            let temporary = stage.join(format!("new-{}", plan.inward.len()));
            fs::write(&temporary, contents).map_err(|error| unwritable(path, &error))?;
            plan.inward.push([temporary, path.clone()]);
        }
        Ok(())
    }
}

impl Renames {
    fn create(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|path| !path.exists()).collect();
        self.new_folders.extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)
    }

    /// Plans to move `path` aside, under a name that nothing has.
    fn set_aside(&mut self, path: &Path) -> io::Result<()> {
        let mut folder = path.with_file_name(SET_ASIDE);
        while fs::symlink_metadata(&folder).is_ok() && !folder.is_dir() {
            folder.as_mut_os_string().push("_");
        }
        self.create(&folder)?;
        let (mut to, mut number) = (folder.join(path.file_name().unwrap_or_default()), 1);
        while fs::symlink_metadata(&to).is_ok() || self.set_aside.iter().any(|s| s.to == to) {
            number += 1;
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}."));
            name.push(path.extension().unwrap_or_default());
            to = folder.join(name);
        }
        self.outward.push([path.to_owned(), to.clone()]);
        self.set_aside.push(SetAside { from: path.to_owned(), to, target: path.read_link().ok() });
        Ok(())
    }

    fn carry_out(&mut self, rename: impl Fn(&Path, &Path) -> io::Result<()>) -> Result<()> {
        let renames: Vec<&[PathBuf; 2]> = self.outward.iter().chain(&self.inward).collect();
        for (done, [from, to]) in renames.iter().enumerate() {
            let Err(error) = rename(from, to) else { continue };
            let undone = renames[..done].iter().rev().filter(|[from, to]| rename(to, from).is_ok());
            if undone.count() < done {
                // What could not be put back is in a temporary folder, which must then stay.
                self.stages.clear();
            }
            return Err(unwritable(if done < self.outward.len() { from } else { to }, &error));
        }
        // In a shared folder the manifest may be another user's. Without it, more is set aside.
        self.manifests.iter().for_each(|[from, to]| drop(rename(from, to)));
        Ok(())
    }
}

/// What has a file's name now.
enum Occupant {
    None,
    /// A file that nothing is lost with.
    Replaceable,
    Other,
}

/// A file is replaceable if it is empty, or has one of the `known` digests.
fn occupant(path: &Path, known: [&Option<String>; 2]) -> Result<Occupant> {
    let Ok(old) = fs::symlink_metadata(path) else { return Ok(Occupant::None) };
    if !old.is_file() && !old.is_symlink() {
        let message = Message::new(
            "something other than a file has this name",
            "move it, or write elsewhere",
        );
        return Err(Error::in_file(ErrorKind::Output, path, message));
    }
    let is_known = |digest: String| known.contains(&&Some(digest));
    let is_replaceable = old.is_file() && (old.len() == 0 || digest_of(path).is_some_and(is_known));
    Ok(if is_replaceable { Occupant::Replaceable } else { Occupant::Other })
}

fn is_in(path: &Path, folder: &Path) -> bool {
    folder_of(path) == folder || is_same(folder_of(path), folder)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    let remedy = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "free some space, or write elsewhere"
        }
        _ => "close any program that has it open, or write to another folder",
    };
    Error::in_file(
        ErrorKind::Output,
        path,
        Message::new(format!("cannot be written: {error}"), remedy),
    )
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn contents(folder: &Path) -> BTreeMap<String, Option<Vec<u8>>> {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (name_of(&path), fs::read(&path).ok())).collect()
    }

    fn file_set<'a>(folder: &Path, names: &[&str], text: &'a str) -> FileSet<'a> {
        FileSet::new(names.iter().map(|name| (folder.join(name), text.as_bytes())))
    }

    /// On Windows, a file that a spreadsheet has open can be neither renamed nor replaced.
    #[test]
    fn whichever_file_is_locked_nothing_changes() {
        for names in [&["a", "b", "mine", "new"][..], &["a"]] {
            for locked in names.iter().chain(&["stale"]) {
                let folder = tempfile::tempdir().unwrap();
                let folder = folder.path();
                file_set(folder, &["a", "b", "stale"], "old")
                    .commit(Vec::new, &Control::new())
                    .unwrap();
                fs::write(folder.join("mine"), "the user's").unwrap();
                let (before, mut new) = (contents(folder), file_set(folder, names, "new"));
                new.stale.push(folder.join("stale"));
                let failure = new.commit_by(
                    Vec::new,
                    |from, to| match [from, to].map(name_of) {
                        ends if ends.contains(&locked.to_string()) => {
                            Err(io::Error::other("locked"))
                        }
                        _ => fs::rename(from, to),
                    },
                    &Control::new(),
                );
                let message = failure.unwrap_err().to_string();
                assert!(message.contains(&format!("{locked}: cannot be written")), "{message}");
                assert_eq!(contents(folder), before, "{locked}");
            }
        }
    }
}
