//! `edges.csv`.

use perfuse_core::{PipeKind, Pipework};
use perfuse_fab::Evaluation;

use crate::notation::oxygen_units;

const COLUMNS: [&str; 19] = [
    "kind",
    "channel",
    "x0_mm",
    "y0_mm",
    "z0_mm",
    "x1_mm",
    "y1_mm",
    "z1_mm",
    "length_mm",
    "diameter_mm",
    "height_mm",
    "area_mm2",
    "flow_ul_min",
    "speed_mm_s",
    "shear_pa",
    "pressure0_pa",
    "pressure1_pa",
    "oxygen_of_inlet",
    "oxygen_um",
];

/// A CSV table with a row for each edge of each layer, then for each span of a riser, and then for
/// each lead. The medium's oxygen is left empty if the field was not solved.
pub fn edges_csv(evaluation: &Evaluation) -> std::io::Result<Vec<u8>> {
    let Evaluation { chip, network, .. } = evaluation;
    let whole = Pipework::solve(chip, network.graph(), network.channels());
    let (pipes, viscosity) =
        (whole.map_err(std::io::Error::other)?.pipes, chip.perfusion.viscosity);

    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS)?;
    for (i, pipe) in pipes.iter().enumerate() {
        let kind = match pipe.kind {
            PipeKind::Channel(_) => "channel",
            PipeKind::Riser(_) => "riser",
            PipeKind::Lead(_) => "lead",
        };
        let oxygen =
            evaluation.field().map(|field| field.in_medium()[i]).filter(|own| !own.is_nan());
        let (line, [first, last], section, flow) =
            (pipe.line, pipe.heights, pipe.section, pipe.flow);
        table.serialize((
            (kind, pipe.run),
            (line.from.x, line.from.y, first, line.to.x, line.to.y, last, pipe.length()),
            (section.width, section.height, section.area()),
            (60.0 * flow, flow.abs() / section.area(), section.wall_shear(viscosity, flow)),
            (pipe.pressure, pipe.last_pressure(viscosity)),
            (oxygen, oxygen.map(|own| oxygen_units(own * chip.perfusion.concentration)[0])),
        ))?;
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error)
}
