//! The flags that several commands share, as a spec's overrides.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::{Control, Design, Disk, Override, Result, SpecBuilder};

/// The override that a `flag` of its own makes for `key`, if it was given.
pub fn from_flag(flag: &str, key: &str, value: Option<impl Display>) -> Option<Override> {
    value.map(|value| Override::new(format!("{key}={value}")).labelled(flag))
}

/// The spec in a file, or else the default template.
pub fn spec_or_default(path: Option<&Path>) -> Result<SpecBuilder> {
    Ok(path.map_or_else(|| SpecBuilder::template("default"), SpecBuilder::open)?.with_files(Disk))
}

/// The flags that say how a drawing is read.
#[derive(clap::Args)]
pub struct DrawingFlags {
    /// The drawing's unit, in place of what it declares: mm, cm, um, inch, px, pt
    #[arg(long, value_name = "UNIT")]
    units: Option<String>,
    /// Read only this layer of the drawing
    #[arg(long)]
    layer: Option<String>,
    /// The widest gap in the drawing that is bridged, such as "0.2 mm"
    #[arg(long, value_name = "LENGTH")]
    gap: Option<String>,
}

impl DrawingFlags {
    pub fn overrides(&self) -> impl Iterator<Item = Override> {
        let with_unit = |gap: &String| {
            if gap.parse::<f64>().is_ok() { format!("{gap} mm") } else { gap.clone() }
        };
        let given = [
            from_flag("--units", "outline.units", self.units.as_ref()),
            from_flag("--layer", "outline.layer", self.layer.as_ref()),
            from_flag("--gap", "outline.gap", self.gap.as_ref().map(with_unit)),
        ];
        given.into_iter().flatten().map(Override::for_input_drawing)
    }
}

/// A spec, a printer and single keys.
#[derive(clap::Args)]
pub struct SpecFlags {
    /// A spec, for what the input does not say
    #[arg(long, value_name = "SPEC.toml")]
    spec: Option<PathBuf>,
    /// A built-in printer profile, a profile's file, or none
    #[arg(long, value_name = "PROFILE")]
    printer: Option<String>,
    /// Set a spec key, such as "channel.diameter=0.6 mm"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl SpecFlags {
    /// The spec that they give, whose keys win over those of `other` flags.
    pub fn over(&self, other: impl IntoIterator<Item = Override>) -> Result<SpecBuilder> {
        let spec = self.spec.as_ref().map(SpecBuilder::open).transpose()?.unwrap_or_default();
        Ok(self.laid_over(spec, other))
    }

    fn laid_over(
        &self,
        spec: SpecBuilder,
        other: impl IntoIterator<Item = Override>,
    ) -> SpecBuilder {
        let printer = from_flag("--printer", "printer.profile", self.printer.as_ref());
        spec.with_files(Disk).set_all(other.into_iter().chain(printer)).set_all(&self.set)
    }
}

/// A network, and what is laid over it.
#[derive(clap::Args)]
pub struct InputFlags {
    /// A design.json, or the channels' walls or centre lines in a DXF or SVG
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// How a network is read, and what is laid over it.
#[derive(clap::Args)]
pub struct ReadingFlags {
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    drawing: DrawingFlags,
    /// What the drawing's lines stand for [default: what it shows, if that is plain]
    #[arg(long, value_name = "walls|centre-lines")]
    drawn: Option<String>,
    /// Which of several separate networks in a drawing of walls, as the notes number them
    #[arg(long, value_name = "N")]
    network: Option<String>,
}

impl ReadingFlags {
    pub fn spec(&self) -> Result<SpecBuilder> {
        self.spec.over(self.overrides())
    }

    /// The same over a spec that is the command's input, or else over the default template.
    pub fn over_input(&self, spec: Option<&Path>) -> Result<SpecBuilder> {
        Ok(self
            .spec
            .laid_over(spec_or_default(spec.or(self.spec.spec.as_deref()))?, self.overrides()))
    }

    pub fn has_spec(&self) -> bool {
        self.spec.spec.is_some()
    }

    fn overrides(&self) -> impl Iterator<Item = Override> {
        let own = [
            from_flag("--drawn", "drawing.drawn", self.drawn.as_ref()),
            from_flag("--network", "drawing.network", self.network.as_ref()),
        ];
        self.drawing.overrides().chain(own.into_iter().flatten())
    }
}

impl InputFlags {
    pub fn spec(&self) -> Result<SpecBuilder> {
        self.reading.spec()
    }

    pub fn open(&self, control: &Control) -> Result<Design> {
        Design::open(&self.path, &self.spec()?, control)
    }
}
