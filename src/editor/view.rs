//! What the page shows, in words and numbers. `web/types.d.ts` has the same as types.

use perfuse_core::oxygen::Verdict;
use perfuse_export::labware::Labware;
use perfuse_export::text::rules;
use perfuse_fab::{Evaluation, Findings, Prospect};
use serde_json::{Value, json};

use super::draft::Draft;
use super::results::{Making, Results, bare_scene};
use super::{downloads, form};
use crate::catalogue::{cell_types, templates};
use crate::control::Note;
use crate::design::RECORD_FILE;
use crate::error::{Error, Result};
use crate::render::{rows, verdict};
use crate::study::{Concern, ConcernKind, Feasibility, Recommendation, Study};
use crate::wording::listed;

/// What never changes: the templates, the cell types and the files that can be downloaded.
pub fn catalogue() -> Result<Value> {
    let template = |name: &str, description: &str| {
        let (chip, ports) = Draft::of_template(name)?.layout()?;
        Ok(json!({ "name": name, "description": description, "scene": bare_scene(&chip, &ports) }))
    };
    let templates = templates().into_iter().map(|own| template(own.name, &own.description));
    Ok(json!({
        "version": env!("CARGO_PKG_VERSION"),
        "templates": templates.collect::<Result<Value>>()?,
        "cellTypes": cell_types()?.into_iter().map(|own| own.name).collect::<Value>(),
        "downloads": downloads::offered(),
    }))
}

/// An error, with the key of the field that it belongs beside.
pub fn fault(error: &Error) -> Value {
    let text = match (error.key(), error.remedy()) {
        (Some(_), Some(remedy)) => format!("{}; {remedy}", error.cause()),
        (Some(_), None) => error.cause().to_owned(),
        // The user knows the network by no file's name.
        (None, _) => error.to_string().trim_start_matches(&format!("{RECORD_FILE}: ")).to_owned(),
    };
    json!({ "key": error.key(), "text": text })
}

/// A draft, and what has been found of it so far.
pub fn chip(draft: &Draft, results: &Results) -> Result<Value> {
    let is_warning = |note: &Note| matches!(note, Note::Warning(_));
    let of_plates =
        draft.plates().map(|name| Note::Info(format!("{name}: It is a plate to download for.")));
    let notes = results.notes.iter().cloned().chain(of_plates);
    let notes = notes.map(|own| json!({ "text": own.text(), "isWarning": is_warning(&own) }));
    let plates = Labware::built_in().into_iter().map(|own| own.name).chain(draft.plates().cloned());
    let outdated = draft.differences()?.for_new_design;
    let outdated = (!outdated.is_empty()).then(|| {
        format!(
            "The network was made with another {}. Design it again, or put that back.",
            listed(&outdated)
        )
    });
    let misfit = |error: &Error| {
        format!(
            "The network as it is does not take these settings: {}. Design it again, or undo.",
            error.cause()
        )
    };
    let outdated = outdated.or(results.misfit.as_ref().map(misfit));
    let ladder = results.ladder.as_deref().map(|ladder| match ladder {
        Ok((own, scene)) => json!({ "scene": scene, "text": length_of(own) }),
        Err(why) => {
            json!({ "scene": null, "text": format!("There is none: {why}") })
        }
    });
    Ok(json!({
        "name": draft.name,
        "spec": draft.spec,
        "form": form::sections(draft)?,
        "drawing": draft.drawing().map(|name| json!({ "name": name, "showsChannels": draft.drawn.is_some() })),
        "plates": plates.collect::<Value>(),
        "hasNetwork": draft.network.is_some(),
        "outdated": outdated,
        "errors": results.errors.iter().map(fault).collect::<Value>(),
        "notes": notes.collect::<Value>(),
        "estimate": results.estimate.as_deref().map(estimate),
        "scene": results.scene.as_deref(),
        "rules": results.findings.as_ref().map(rules_of),
        "study": results.study.as_deref().map(|own| study(own, draft)),
        "ladder": ladder,
        "isFinal": results.record.is_some(),
    }))
}

fn length_of(Evaluation { chip, metrics, .. }: &Evaluation) -> String {
    match chip.layers() {
        1 => format!("{:.0} mm of channel", metrics.length),
        layers => format!("{layers} layers, each with {:.0} mm of channel", metrics.length),
    }
}

fn estimate(found: &Feasibility) -> Value {
    let prospect = found.estimate().prospect;
    let advice = found.advice_json();
    let button = |own: &Value| json!({ "text": own["text"], "set": own["set"], "then": null });
    json!({
        "tone": match prospect {
            Prospect::Likely if found.ignores_faces() => "plain",
            Prospect::Likely => "good",
            Prospect::Marginal => "wary",
            _ => "bad",
        },
        "isHopeless": prospect == Prospect::Hopeless,
        "lines": [found.headline(), found.caveats()],
        "rows": found.rows(),
        "advice": advice.as_array().into_iter().flatten().map(button).collect::<Value>(),
    })
}

fn rules_of(findings: &Findings) -> Value {
    /// The map marks them all.
    const LISTED: usize = 8;
    let violations = findings.violations.iter();
    json!({
        "tone": findings.keeps_rules().map_or("plain", |is_kept| if is_kept { "good" } else { "bad" }),
        "text": rules(findings),
        "violations": violations.clone().take(LISTED).map(ToString::to_string).collect::<Value>(),
        "canRepair": violations.clone().any(|own| own.rule.is_of_the_network()),
    })
}

fn study(study: &Study, draft: &Draft) -> Value {
    // The rules and the notes have places of their own.
    let is_own = |own: &&Concern| !matches!(own.kind, ConcernKind::Broken(_) | ConcernKind::Input);
    let texts =
        |all: &[Concern]| all.iter().filter(is_own).map(|own| own.text.clone()).collect::<Value>();
    let then = study
        .optimization()
        .map(|own| own.problem.as_ref().map_or(Making::Repair, |_| Making::Design));
    let advice = |own: &Recommendation| {
        let set = own.cure.as_ref().map(|cure| &cure.set).filter(|set| !set.is_empty());
        json!({ "text": own.text(), "set": set, "then": then })
    };
    let has_missed =
        study.optimization().is_none() && study.design.record.missed && draft.network.is_some();
    let missed =
        "When it was made, this network missed a rule or its target. Design it again to see which.";
    json!({
        "tone": match study.verdict() {
            Some(Verdict::Fed) => "good",
            Some(Verdict::BarelyFed) => "wary",
            Some(_) => "bad",
            None => "plain",
        },
        "lines": verdict::of(study),
        "length": length_of(&study.evaluation),
        "rows": rows::of(study),
        "misses": if has_missed { json!([missed]) } else { texts(study.misses()) },
        "warnings": texts(study.warnings()),
        "advice": study.advice().iter().map(advice).collect::<Value>(),
    })
}
