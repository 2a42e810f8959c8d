//! What `--json` prints.

use perfuse_core::oxygen::{Field, Verdict};
use perfuse_export::record::{metric_json, named_metrics};
use serde_json::{Map, Value, json};

use super::folder::Saved;
use crate::design::skipped_json;
use crate::study::{Concern, Study};

impl Study {
    /// Its verdict, metrics, warnings, misses and advice as one JSON object, with its files and their
    /// warnings if it was `saved`. `docs/advice.md` lists the fields.
    pub fn json(&self, saved: Option<&Saved>) -> String {
        let (files, of_files) = saved.map_or((&[][..], &[][..]), |own| (&own.files, &own.warnings));
        let verdict = self.verdict().map(|verdict| match verdict {
            Verdict::Fed => "fed",
            Verdict::BarelyFed => "barely_fed",
            Verdict::TooClose => "too_close",
            _ => "starved",
        });
        let metric = |(name, value): (&str, f64)| (name.to_owned(), metric_json(name, value));
        let mut advice = Vec::new();
        for found in self.advice() {
            let Some(cure) = &found.cure else { continue };
            let text = found.text();
            advice.extend(
                found
                    .concerns
                    .iter()
                    .map(|c| json!({ "for": c.kind.code(), "text": text, "set": cure.set })),
            );
        }
        let mut object = json!({
            "fed": self.field().map(Field::is_fed),
            "verdict": verdict,
            "sound": self.findings.keeps_rules(),
            "skipped": skipped_json(&self.findings),
            "metrics": self.named_metrics().into_iter().map(metric).collect::<Map<_, Value>>(),
            "warnings": self.warnings().iter().chain(of_files).map(concern).collect::<Value>(),
            "misses": self.misses().iter().map(concern).collect::<Value>(),
            "advice": advice,
            "files": files.iter().map(|path| path.to_string_lossy()).collect::<Value>(),
        });
        if let Some(stack) = &self.design.record.chip.stack {
            let (heights, shares) = (&stack.heights, &self.evaluation.metrics.shares);
            object["stack"] = json!({ "heights_mm": heights, "shares": shares, "riser_mm": stack.riser, "lead_mm": stack.lead });
        }
        if let Some(original) = self.original() {
            let metrics = named_metrics(&original.metrics, original.field());
            object["original"] = metrics.into_iter().map(metric).collect::<Map<_, _>>().into();
        }
        object.to_string()
    }
}

fn concern(concern: &Concern) -> Value {
    let mut object = json!({ "code": concern.kind.code(), "text": concern.text });
    if let Some(at) = concern.at {
        object["at_mm"] = json!([at.x, at.y]);
    }
    object
}
