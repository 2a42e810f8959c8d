//! Whether the cells are fed.

use perfuse_core::Chip;
use perfuse_core::geometry::Place;
use perfuse_core::oxygen::{Field, Verdict, strains_duct_model};
use perfuse_export::record::Record;
use perfuse_export::text::{
    cell_density, cells, figure, oxygen, rounded, rounded_percent, rounded_within,
};

use crate::catalogue::CellType;
use crate::design::cell_types_of;
use crate::study::{Study, hypoxic_extent};
use crate::wording::listed;

/// The headline, then its grounds.
pub fn of(study: &Study) -> Vec<String> {
    let (chip, field) = match &study.evaluation.oxygen {
        Some(Ok(field)) => (&study.design.record.chip, field),
        Some(Err(why)) => return vec![format!("There is no verdict on the cells: {why}.")],
        None => {
            return vec!["There is no verdict on the cells: add oxygen to --emit for one.".into()];
        }
    };
    let headline = match field.verdict() {
        Verdict::Fed => "The cells are fed: no gel is hypoxic.".to_owned(),
        Verdict::BarelyFed => {
            "The cells are barely fed: no gel is hypoxic, but some is close to it.".to_owned()
        }
        Verdict::TooClose => {
            "Some cells may starve: the worst point is too close to hypoxia to tell.".to_owned()
        }
        _ => format!("Some cells starve: {}.", hypoxic_extent(field)),
    };
    let inlet = chip.perfusion.concentration;
    let error = match strains_duct_model(chip, &study.design.record.graph) {
        Some(_) => "the error, with an allowance for its chambers,",
        None => "the solver's own error",
    };
    let worst = format!(
        "The worst point has {} of oxygen, which is {:.0}% of the inlet's; {error} is {}%. It is at {}{}.",
        oxygen(field.min() * inlet),
        100.0 * field.min(),
        rounded((1e3 * field.error()).ceil() / 10.0),
        Place(field.worst_point()),
        height(chip, field),
    );
    let hypoxia = format!("Hypoxia begins at {}.", oxygen(chip.tissue.hypoxia));
    let margin = study.failing_demand().map(|factor| margin(study, field, factor));
    let limit = [Some(hypoxia), margin].into_iter().flatten().collect::<Vec<_>>().join(" ");
    vec![headline, worst, limit, assumptions(&study.design.record)]
}

/// Where the worst point is through the depth, if that tells anything.
fn height(chip: &Chip, field: &Field) -> String {
    if chip.stack.is_some() {
        let height = field.worst_height() + chip.thickness() / 2.0;
        return format!(", {} mm over the floor", rounded_within(height, 2));
    }
    let (height, is_mirrored) = (field.worst_height(), chip.tissue.top == chip.tissue.bottom);
    let side = match height {
        _ if height.abs() <= chip.cross_section().height / 2.0 => return String::new(),
        _ if is_mirrored => "above and below",
        ..0.0 => "below",
        _ => "above",
    };
    format!(", {} mm {side} the channels", rounded(height.abs()))
}

fn margin(study: &Study, field: &Field, factor: f64) -> String {
    let factor = match factor {
        0.0 if field.threshold() >= 1.0 => return "The inlet itself has no more than that.".into(),
        0.0 => {
            return "No density of cells would be fed: some gel is out of the oxygen's reach."
                .into();
        }
        f64::INFINITY => return "No density of cells would make this chip hypoxic.".into(),
        // The factor is from a rougher solve, which must not contradict the verdict.
        _ if field.verdict() == Verdict::Starved => factor.min(0.99),
        _ => factor.max(1.0),
    };
    let share = match factor {
        ..0.95 => format!("{} of", rounded_percent(factor)),
        ..1.0 => "just under".to_owned(),
        ..1.05 => "just over".to_owned(),
        _ => format!("{} times", rounded(factor)),
    };
    match study.design.record.cell_density.filter(|_| study.design.record.chip.regions.is_empty()) {
        Some(density) => {
            format!(
                "This chip turns hypoxic at {}, {share} this density.",
                cell_density(density * factor)
            )
        }
        None => format!("This chip turns hypoxic at {share} this demand for oxygen."),
    }
}

/// The walls, the top and the bottom, in words.
pub(super) fn boundaries(chip: &Chip) -> [String; 3] {
    let walls = chip.perfusion.wall_permeability.map_or("bare gel walls".to_owned(), |k| {
        format!("a membrane of {} µm/s on the walls", figure(k * 1e3))
    });
    let surface = |name: &str, transfer: f64| match transfer {
        0.0 => format!("a sealed {name}"),
        _ => format!(
            "a {name} that passes oxygen as {} mm of still medium does",
            rounded(chip.perfusion.diffusivity / transfer)
        ),
    };
    [walls, surface("top", chip.tissue.top), surface("bottom", chip.tissue.bottom)]
}

/// A sentence on those of `types` whose uptake is second-hand, if any is. It begins with a space.
pub(super) fn second_hand(types: &[CellType]) -> String {
    let names: Vec<&str> =
        types.iter().filter(|own| own.is_second_hand).map(|own| own.name.as_str()).collect();
    let sentence = || {
        format!(" The uptake of {} is a second-hand figure, so measure your own.", listed(&names))
    };
    (!names.is_empty()).then(sentence).unwrap_or_default()
}

fn assumptions(record: &Record) -> String {
    let (chip, [walls, top, bottom]) = (&record.chip, boundaries(&record.chip));
    format!(
        "This assumes {}, {} at the inlet, {walls}, a {} {} mm thick, {top} and {bottom}.{}",
        cells(record),
        oxygen(chip.perfusion.concentration),
        if chip.stack.is_some() { "block" } else { "slab" },
        figure(chip.thickness()),
        second_hand(&cell_types_of(record))
    )
}
