//! `perfuse simulate`.

use std::path::PathBuf;

use crate::{Control, Design, Outputs, blockage_list};

use super::study::StudyFlags;
use crate::cli::console::Result;
use crate::cli::flags::{InputFlags, from_flag};

/// Find the flow, uptake and oxygen of a network as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  perfuse simulate out/design.json --set \"perfusion.flow=50 uL/min\" --out half-flow
  perfuse simulate sketch.dxf --spec chip.toml --out sketch
  perfuse simulate out/design.json --block 20,12 --out bubble
  perfuse simulate out/design.json --emit all,time,blockage --out plan")]
pub struct SimulateCommand {
    #[command(flatten)]
    input: InputFlags,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Files besides design.json: any of oxygen,faces,edges,reading,report, which are all; any of
    /// time,blockage,field,methods, as in all,time; or none
    #[arg(long, value_name = "LIST", default_value = "all")]
    emit: Outputs,
    /// Close the channel nearest this place in mm, in this layer of a stack; repeat it for more. These
    /// replace any that the input has closed; none opens them all
    #[arg(long, value_name = "X,Y[,LAYER]", allow_hyphen_values = true, value_parser = blockage)]
    block: Vec<Place>,
    /// Print the verdict, warnings and advice as JSON
    #[arg(long)]
    json: bool,
}

impl SimulateCommand {
    pub fn run(self, control: &Control) -> Result<()> {
        let places: Vec<_> = self.block.iter().flatten().copied().collect();
        let list = (!self.block.is_empty()).then(|| blockage_list(&places));
        let spec = self.input.spec()?.set_all(from_flag("--block", "blockage", list));
        let design = Design::open(&self.input.path, &spec, control)?;
        design.check_output_folder(&self.out)?;
        StudyFlags { emit: self.emit, force: false, json: self.json }
            .run(&design, &self.out, control)
    }
}

/// One `--block`: x, y and perhaps a layer, or none.
type Place = Option<(f64, f64, Option<f64>)>;

fn blockage(text: &str) -> std::result::Result<Place, &'static str> {
    let bare = text.replace("mm", "").replace(['(', ')', '[', ']'], "");
    let numbers: Option<Vec<f64>> =
        bare.split(',').map(|part| part.trim().replace('−', "-").parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[x, y]) => Ok(Some((x, y, None))),
        Some(&[x, y, layer]) => Ok(Some((x, y, Some(layer)))),
        _ if bare.trim().eq_ignore_ascii_case("none") => Ok(None),
        _ => Err("write X,Y in mm, such as 20,12.5; in a stack, X,Y,LAYER"),
    }
}
