//! The results of Gavrilchenko and Katifori, computed afresh.

mod ensembles;
mod faces;
mod networks;
mod scaling;

use std::ops::RangeInclusive;
use std::path::Path;

use perfuse_core::Pattern;

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::files::{self, FileSet};
use crate::message::Message;
use ensembles::{Benchmark, Results};

/// Fewer networks give no spread to speak of, and more take too long.
const NETWORKS: RangeInclusive<u64> = 3..=500;
/// Of the paper's Voronoi networks.
const FACES: usize = 50;

/// Redraws the figures of the paper that the local method comes from, with as many `networks` in
/// each ensemble, from 3 to 500. Writes them into `folder`, and returns their numbers in words.
pub fn reproduce(networks: u64, folder: impl AsRef<Path>, control: &Control) -> Result<String> {
    let folder = folder.as_ref();
    if !NETWORKS.contains(&networks) {
        let (least, most) = NETWORKS.into_inner();
        let message = Message::new(
            format!("an ensemble cannot have {networks} networks"),
            format!("ask for {least} to {most}"),
        );
        return Err(Error::new(ErrorKind::InvalidValue, message));
    }
    files::check_folder(folder)?;
    let (benchmark, mut results) =
        (Benchmark { networks, control: control.clone() }, Results::default());
    let voronoi = benchmark.ensemble(Pattern::Voronoi, FACES, networks)?;
    networks::gradient(&benchmark, &voronoi, &mut results)?;
    networks::equalized(&voronoi, &mut results);
    faces::shapes(&voronoi, &mut results);
    scaling::voronoi(&benchmark, &mut results)?;
    faces::centroids(&voronoi, &mut results);
    faces::growth(&voronoi[0].problem, &mut results)?;
    networks::patterns(&benchmark, &mut results)?;
    scaling::other_patterns(&benchmark, &mut results)?;

    let text = results.text.trim_start();
    let mut made = vec![("results.txt", text.to_owned())];
    made.extend(results.figures.iter().map(|(name, figure)| (*name, figure.svg())));
    FileSet::new(made.iter().map(|(name, text)| (folder.join(name), text.as_bytes())))
        .commit_and_warn(control)?;
    let names: Vec<&str> = made.iter().map(|(name, _)| *name).collect();
    Ok(format!("{text}\nFiles in {}: {}", folder.display(), names.join(", ")))
}
