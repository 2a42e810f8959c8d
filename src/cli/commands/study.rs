//! What `design`, `repair`, `improve` and `simulate` share: studying a design, saving it and printing.

use std::path::Path;

use crate::{AdviceScope, ConcernKind, Control, Design, Output, Outputs, Study, StudyOptions};

use crate::cli::console::{self, Result};

/// Which files `design`, `repair` and `improve` write, and how they tell of it.
#[derive(clap::Args)]
pub struct StudyFlags {
    /// Files besides design.json: any of dxf,svg,stl,oxygen,faces,edges,report, which are all; any of
    /// time,blockage,field,methods, as in all,time; or none
    #[arg(long, value_name = "LIST", default_value = "all")]
    pub emit: Outputs,
    /// Write the files for fabrication even if a rule or the target is missed
    #[arg(long)]
    pub force: bool,
    /// Print the verdict, warnings, misses and advice as JSON
    #[arg(long)]
    pub json: bool,
}

impl StudyFlags {
    /// Studies `design` into the folder `out`, and ends in a miss if it has one.
    pub fn run(&self, design: &Design, out: &Path, control: &Control) -> Result<()> {
        let mut options = StudyOptions::default();
        (options.outputs, options.is_forced) = (self.emit.clone(), self.force);
        if !self.json && !self.emit.has(Output::Report) {
            options.advice = AdviceScope::Misses;
        }
        let study = design.simulate(&options, control)?;
        let saved = study.save(out, control)?;

        let render = if self.json { Study::json } else { Study::summary };
        let printed = console::print(&render(&study, Some(&saved)));
        // The warnings of the inputs were shown as those were read.
        let warnings = study.warnings().iter().filter(|own| own.kind != ConcernKind::Input);
        warnings.chain(&saved.warnings).for_each(|own| console::tell("warning", &own.text));
        study.require_no_miss()?;
        study.advice().iter().for_each(|advice| console::tell("advice", &advice.to_string()));
        printed
    }
}
