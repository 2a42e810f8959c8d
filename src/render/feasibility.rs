//! An estimate in words and as JSON.

use perfuse_core::oxygen::AMPLE_MARGIN;
use perfuse_export::text::{cell_density, figure, oxygen, pump_flow, rounded, rounded_percent};
use perfuse_fab::Prospect;
use serde_json::{Value, json};

use super::summary::labelled;
use super::verdict::second_hand;
use crate::design::cell_types_in;
use crate::study::{ConcernKind, Cure, Feasibility};
use crate::wording::listed;

impl Feasibility {
    /// Whether the cells can be fed, and then what the ideal network needs.
    pub fn summary(&self) -> String {
        format!("{}\n\n{}\n\n{}", self.headline(), labelled(&self.rows()), self.caveats())
    }

    pub(crate) fn rows(&self) -> [(&'static str, String); 4] {
        let (estimate, chip) = (&self.estimate, &self.spec.problem.chip);
        let (inlet, length) = (chip.perfusion.concentration, self.length());
        let ideal = format!(
            "with {length}, the worst point has {} of oxygen, which is {:.0}% of the inlet's; hypoxia begins at {}",
            oxygen(estimate.worst_point * inlet),
            100.0 * estimate.worst_point,
            oxygen(chip.tissue.hypoxia)
        );
        let given_flow = match (pump_flow(self.spec.problem.inflow()), chip.perfusion.pressure) {
            (flow, Some(_)) => format!("the {flow} or so that this pressure drives"),
            (flow, None) => flow,
        };
        let each = if estimate.layers > 1 { " in each layer" } else { "" };
        let channel = match estimate.least_length.zip(estimate.likely_length) {
            Some((least, likely)) => format!(
                "at least {} mm{each}, at {given_flow}; a real network needs about {} mm",
                rounded(least),
                rounded(likely)
            ),
            None => format!("no length will do, at {given_flow}"),
        };
        let flow = match estimate.least_flow {
            None => "no flow will do".to_owned(),
            Some(0.0) => "next to none, as the open surfaces feed the gel".to_owned(),
            Some(least) => format!("at least {} µL/min", rounded(least * 60.0)),
        };
        let cells = match (estimate.most_demand, self.even_density()) {
            (0.0, _) => "no density will do".to_owned(),
            (f64::INFINITY, _) => "any density".to_owned(),
            (factor, Some(density)) => format!("at most {}", cell_density(factor * density)),
            (factor, None) => format!("at most {} times this demand", rounded(factor)),
        };
        [
            ("Ideal", ideal),
            ("Channel", channel),
            ("Flow", format!("{flow}, with {length}")),
            ("Cells", format!("{cells}, with both")),
        ]
    }

    /// Whether the spec gives a number of faces, which may be far less channel than is assumed.
    pub(crate) fn ignores_faces(&self) -> bool {
        self.spec.problem.length.is_none() && !self.spec.problem.fewest_faces
    }

    pub(crate) fn caveats(&self) -> String {
        let (estimate, chip) = (&self.estimate, &self.spec.problem.chip);
        let of_faces = if self.ignores_faces() {
            " A number of faces is not taken into account: give network.length."
        } else {
            ""
        };
        let may_be_fewer = self.spec.problem.stacking.fewest_layers
            && estimate.layers > 1
            && estimate.is_feasible();
        let of_layers = if may_be_fewer {
            " It may find that fewer layers will do, with less to spare."
        } else {
            ""
        };
        let of_regions = if chip.regions.is_empty() {
            ""
        } else {
            " Each region is taken to feed itself, which is harsh on a small one."
        };
        format!(
            "The last three keep the ideal's worst point {} of the inlet's oxygen above hypoxia. A real \
             network does less well, and only `perfuse design` gives a verdict.{of_faces}{of_layers}{of_regions}{}",
            rounded_percent(AMPLE_MARGIN),
            second_hand(&cell_types_in(
                chip,
                self.spec.cell_density,
                std::slice::from_ref(&self.spec.given.table)
            ))
        )
    }

    /// What to change, with the flags to type, if the cells are not likely to be fed.
    pub fn advice(&self) -> Option<String> {
        self.cure().map(|cure| cure_text(&cure) + &cure.how())
    }

    /// The same as one JSON object. `docs/estimate.md` lists the fields.
    pub fn json(&self) -> String {
        let estimate = &self.estimate;
        let prospect = match estimate.prospect {
            Prospect::Likely => "likely",
            Prospect::Marginal => "marginal",
            Prospect::Unlikely => "unlikely",
            _ => "hopeless",
        };
        let mut object = json!({
            "feasible": estimate.is_feasible(),
            "prospect": prospect,
            "text": self.headline(),
            "layers": estimate.layers,
            "length_mm": estimate.length,
            "least_length_mm": estimate.least_length,
            "likely_length_mm": estimate.likely_length,
            "least_flow_ul_min": estimate.least_flow.map(|flow| flow * 60.0),
            "most_demand_factor": estimate.most_demand,
            "most_cells_per_ml": self.even_density().map(|density| density * estimate.most_demand),
            "advice": self.advice_json(),
        });
        if self.spec.problem.length.is_some_and(|length| length.budget().is_some()) {
            object["ideal_min_oxygen"] = estimate.worst_point.into();
        }
        object.to_string()
    }

    /// As [`Study::json`](crate::Study::json), for a design that was ruled out and never made.
    pub fn json_as_miss(&self) -> String {
        let miss = json!({ "code": ConcernKind::Starving.code(), "text": self.headline() });
        json!({
            "fed": false,
            "verdict": "starved",
            "sound": null,
            "skipped": [],
            "metrics": {},
            "warnings": [],
            "misses": [miss],
            "advice": self.advice_json(),
            "files": [],
        })
        .to_string()
    }

    pub(crate) fn headline(&self) -> String {
        let length = self.length();
        let chip = &self.spec.problem.chip;
        match self.estimate.prospect {
            Prospect::Hopeless if chip.tissue.hypoxia >= chip.perfusion.concentration => {
                "The cells cannot be fed: the inlet has no more oxygen than tissue.hypoxia."
                    .to_owned()
            }
            Prospect::Likely => format!("The cells can probably be fed with {length}."),
            Prospect::Marginal => format!(
                "The cells may be fed with {length}: an ideal network feeds them, but with little to spare."
            ),
            Prospect::Unlikely => format!(
                "The cells are unlikely to be fed: with {length}, even an ideal network falls short."
            ),
            _ => format!(
                "The cells cannot be fed: with {length}, even an ideal network leaves gel hypoxic."
            ),
        }
    }

    /// Of its cells per mL, if that is known and the same everywhere.
    fn even_density(&self) -> Option<f64> {
        self.spec.cell_density.filter(|_| self.spec.problem.chip.regions.is_empty())
    }

    fn length(&self) -> String {
        let length = match self.estimate.is_budget {
            true => format!("{} mm of channel", figure(self.estimate.length)),
            false => format!("the most channel that fits ({} mm)", rounded(self.estimate.length)),
        };
        match self.estimate.layers {
            1 => length,
            layers => format!("{length} in each of {layers} layers"),
        }
    }

    pub(crate) fn advice_json(&self) -> Value {
        let entry = |cure: Cure| json!({ "for": ConcernKind::Starving.code(), "text": cure_text(&cure), "set": cure.set });
        self.cure().into_iter().map(entry).collect()
    }
}

fn cure_text(cure: &Cure) -> String {
    format!(
        "To feed the cells, use {}. This is from the estimate; no design has tried it.",
        listed(&cure.changes)
    )
}
