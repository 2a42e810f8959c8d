//! The files that a study can be rendered as, besides `design.json`.

use std::str::FromStr;
use std::sync::Arc;

use rayon::iter::Either;
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::wording::suggestion;

/// A file of the output folder, besides `design.json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// `layout.dxf`.
    Dxf,
    /// `layout.svg`.
    Svg,
    /// `channels.stl`.
    Stl,
    /// `oxygen.svg`.
    Oxygen,
    /// `faces.csv`.
    Faces,
    /// `report.html`.
    Report,
    /// `edges.csv`.
    Edges,
    /// `reading.svg`, for a chip that was drawn by its walls.
    Reading,
    /// `time.svg` and `time.csv`, with the times to hypoxia and for a solute to arrive.
    Time,
    /// `blockage.csv` and `blockage.svg`.
    Blockage,
    /// `field.vtu`.
    Field,
    /// `methods.txt`.
    Methods,
}

/// Each file, after its output and the word for that in `--emit`.
pub const OUTPUTS: [(Output, &str, &str); 14] = [
    (Output::Dxf, "dxf", "layout.dxf"),
    (Output::Svg, "svg", "layout.svg"),
    (Output::Stl, "stl", "channels.stl"),
    (Output::Oxygen, "oxygen", "oxygen.svg"),
    (Output::Faces, "faces", "faces.csv"),
    (Output::Edges, "edges", "edges.csv"),
    (Output::Reading, "reading", "reading.svg"),
    (Output::Report, "report", "report.html"),
    (Output::Time, "time", "time.svg"),
    (Output::Time, "time", "time.csv"),
    (Output::Blockage, "blockage", "blockage.csv"),
    (Output::Blockage, "blockage", "blockage.svg"),
    (Output::Field, "field", "field.vtu"),
    (Output::Methods, "methods", "methods.txt"),
];

impl Output {
    /// Whether a chip could be made from it. A design that misses gets no such file.
    pub(crate) fn is_for_fabrication(self) -> bool {
        matches!(self, Output::Dxf | Output::Svg | Output::Stl)
    }

    /// Whether it is made only when it is named. Each of those needs the oxygen field.
    pub(crate) fn is_on_request(self) -> bool {
        matches!(self, Output::Time | Output::Blockage | Output::Field | Output::Methods)
    }
}

/// A file in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its name in the output folder.
    pub name: &'static str,
    /// Its contents.
    pub bytes: Arc<[u8]>,
}

/// A choice of [`Output`]s. The default is all but time, blockage, field and methods. It parses from
/// a list such as `stl,report`, `all,time` or `none`, in which `all` is the default.
#[derive(Clone, Debug)]
pub struct Outputs(Vec<Output>);

impl Outputs {
    /// Whether `output` is among them.
    pub fn has(&self, output: Output) -> bool {
        self.0.contains(&output)
    }

    /// Those that are `for_fabrication`, or else the others.
    pub(crate) fn only(&self, for_fabrication: bool) -> Self {
        self.0.iter().copied().filter(|own| own.is_for_fabrication() == for_fabrication).collect()
    }

    /// The files for fabrication that were chosen by name, and not as part of `all`.
    pub(crate) fn named_for_fabrication(&self) -> Vec<&'static str> {
        let has_all = Self::default().0.iter().all(|own| self.has(*own));
        let is_named = |own: Output| !has_all && own.is_for_fabrication() && self.has(own);
        OUTPUTS.iter().filter(|output| is_named(output.0)).map(|output| output.2).collect()
    }

    pub(crate) fn has_any_on_request(&self) -> bool {
        self.0.iter().any(|own| own.is_on_request())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Makes them in parallel. `make` gives the bytes of a named file, nothing for an output that does not apply, or
    /// why it fails. Returns the files, and a sentence for each failure.
    pub(crate) fn make(
        &self,
        make: impl Fn(Output, &str) -> Result<Option<Vec<u8>>, Box<dyn std::error::Error>> + Sync,
    ) -> (Vec<OutputFile>, Vec<String>) {
        let chosen = OUTPUTS.par_iter().filter(|output| self.has(output.0));
        let made = chosen.filter_map(|&(output, _, name)| match make(output, name) {
            Ok(bytes) => Some(Ok(OutputFile { name, bytes: bytes?.into() })),
            Err(cause) => Some(Err(format!("{name} cannot be made: {cause}"))),
        });
        made.partition_map(|result| result.map_or_else(Either::Right, Either::Left))
    }
}

impl Default for Outputs {
    fn default() -> Self {
        OUTPUTS.iter().map(|output| output.0).filter(|own| !own.is_on_request()).collect()
    }
}

impl FromIterator<Output> for Outputs {
    fn from_iter<I: IntoIterator<Item = Output>>(outputs: I) -> Self {
        Self(outputs.into_iter().collect())
    }
}

impl FromStr for Outputs {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        let (list, mut chosen) = (list.to_lowercase(), Vec::new());
        for word in list.split([',', ' ']).filter(|word| !matches!(*word, "" | "none")) {
            let count = chosen.len();
            let named = OUTPUTS
                .iter()
                .filter(|output| word == "all" && !output.0.is_on_request() || word == output.1);
            chosen.extend(named.map(|output| output.0));
            if chosen.len() == count {
                let mut known: Vec<&str> =
                    OUTPUTS.iter().map(|output| output.1).chain(["all", "none"]).collect();
                known.dedup();
                let message =
                    Message::new(format!("\"{word}\" is not known"), suggestion(word, &known));
                return Err(Error::new(ErrorKind::InvalidValue, message));
            }
        }
        Ok(Self(chosen))
    }
}
