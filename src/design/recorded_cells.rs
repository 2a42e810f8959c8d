//! The cells behind a design's demand, so that `--set` can change one type of them later.

use perfuse_export::record::Record;

use crate::error::Result;
use crate::schema::{Table, plain_key};
use crate::spec::cells::{self, ML_PER_M3};
use crate::spec::{Override, SpecBuilder};

/// Figures that have been through text agree to this fraction.
const SAME: f64 = 1e-9;

pub struct RecordedCells {
    /// Of each type, per mL.
    pub densities: Vec<f64>,
    /// As the value of `tissue.cells`.
    list: String,
    /// The design's, in kg/m³, if it is not that of these types.
    half_saturation: Option<f64>,
}

impl RecordedCells {
    /// The types that the design's source lists, if they add up to its demand, or else one type
    /// that does. There are none if it was given a demand.
    pub fn of(record: &Record) -> Option<Self> {
        let (gel, density) = (&record.chip.tissue, record.cell_density?);
        let is_same = |a: f64, b: f64| (a / b - 1.0).abs() < SAME;
        let listed = replayed(record).and_then(|list| Some((cells::mixture(&list).ok()?, list)));
        let Some((mixture, list)) = listed.filter(|(found, _)| {
            is_same(found.demand, gel.demand) && is_same(found.density, density)
        }) else {
            let uptake = gel.demand / (density * ML_PER_M3);
            let list =
                format!("[{{ density = \"{density:e}/mL\", uptake = \"{uptake:e} kg/s\" }}]");
            return Some(Self { densities: vec![density], list, half_saturation: None });
        };
        let is_their_own =
            mixture.half_saturation.is_some_and(|half| is_same(half, gel.half_saturation));
        let half_saturation =
            mixture.half_saturation.filter(|_| !is_their_own).map(|_| gel.half_saturation);
        Some(Self { half_saturation, ..Self::listed(&list) })
    }

    fn listed(list: &[Table]) -> Self {
        let item = |cells: &Table| {
            let name = cells.text("type").map(|name| plain_key(name).escape_default().to_string());
            let fields = [
                // A name that is not plain is no built-in type's, and so means nothing.
                name.filter(|name| !name.contains('\\')).map(|name| format!("type = \"{name}\"")),
                cells.number("density").map(|density| format!("density = \"{density:e}/mL\"")),
                cells.number("uptake").map(|uptake| format!("uptake = \"{uptake:e} kg/s\"")),
            ];
            format!("{{ {} }}", fields.into_iter().flatten().collect::<Vec<_>>().join(", "))
        };
        Self {
            densities: list.iter().filter_map(|cells| cells.number("density")).collect(),
            list: format!("[{}]", list.iter().map(item).collect::<Vec<_>>().join(", ")),
            half_saturation: None,
        }
    }

    /// Makes them the cells of `spec`, unless it has its own.
    pub(super) fn assume_in(&self, spec: &mut SpecBuilder) -> Result<()> {
        if spec.has("tissue.cells") {
            return Ok(());
        }
        let half = self.half_saturation.filter(|_| !spec.has("tissue.half_saturation"));
        half.iter().try_for_each(|half| {
            spec.assume("tissue.half_saturation", &format!("{half:e} kg/m3"))
        })?;
        spec.assume("tissue.cells", &self.list)
    }
}

/// The cells that the spec, the later steps and their `--set` pairs leave, in that order.
fn replayed(record: &Record) -> Option<Vec<Table>> {
    let source = &record.source;
    let later = source.later.iter().map(|step| (&step.spec, &step.set[..]));
    let mut list = Vec::new();
    for (text, set) in [(&source.spec, source.first_set())].into_iter().chain(later) {
        let mut spec = SpecBuilder::parse("", text).ok()?;
        if !list.is_empty() {
            RecordedCells::listed(&list).assume_in(&mut spec).ok()?;
        }
        let of_tissue = set.iter().map(Override::from).filter(|own| own.is_within(&["tissue"]));
        list = spec.set_all(of_tissue).table().ok()?.table.list("tissue.cells").to_vec();
    }
    Some(list)
}
