//! What is found of a draft, stage by stage, with the quickest first.

use std::sync::Arc;

use perfuse_core::oxygen::{Field, Settings};
use perfuse_core::{Chip, Graph, PortRequest};
use perfuse_export::record::Record;
use perfuse_export::report::EditorScene;
use perfuse_fab::{Comparisons, Evaluation, Findings, Violation};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::draft::{Contents, Draft};
use crate::control::{Control, Note};
use crate::design::{Design, RECORD_FILE};
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::study::{AdviceScope, ConcernKind, Feasibility, Study, StudyOptions};

/// All of it is of one draft. What has not been found yet is absent.
#[derive(Clone, Default)]
pub struct Results {
    pub errors: Vec<Error>,
    /// Why its network cannot take settings that a new one could.
    pub misfit: Option<Error>,
    pub notes: Vec<Note>,
    pub estimate: Option<Arc<Feasibility>>,
    pub scene: Option<Arc<Value>>,
    pub findings: Option<Findings>,
    /// Its oxygen field is a rough one until there is a `record`.
    pub study: Option<Arc<Study>>,
    /// Its `design.json`, once there is a study or can be none.
    pub record: Option<Contents>,
    /// With its scene; or why there is none.
    pub ladder: Option<Arc<Result<(Evaluation, Value), String>>>,
}

/// A network, with its oxygen in the colours of the second of its `fields`.
pub fn scene(
    chip: &Chip,
    graph: &Graph,
    fields: Option<[&Field; 2]>,
    violations: &[Violation],
) -> Value {
    EditorScene { chip, ports: &graph.port_requests(), graph: Some(graph), fields, violations }
        .json()
}

/// A gel and its ports.
pub fn bare_scene(chip: &Chip, ports: &[PortRequest]) -> Value {
    EditorScene { chip, ports, graph: None, fields: None, violations: &[] }.json()
}

impl Results {
    /// Finds them for `draft`, and calls `show` after each stage. If the draft's network has just
    /// been `designed`, that study also says what it misses.
    pub fn find(draft: &Draft, designed: Option<&Study>, control: &Control, show: &dyn Fn(&Self)) {
        let mut search = Search { found: Self::default(), draft, control, show };
        let ended = search.run(designed);
        search.note_error(ended);
        show(&search.found);
    }
}

struct Search<'a> {
    found: Results,
    draft: &'a Draft,
    control: &'a Control,
    show: &'a dyn Fn(&Results),
}

impl Search<'_> {
    fn run(&mut self, designed: Option<&Study>) -> Result<()> {
        let (draft, control) = (self.draft, self.control);
        let opened =
            designed.map_or_else(|| draft.open(control), |own| Ok(Some(own.design.clone())));
        let Ok(Some(design)) = opened else {
            self.estimate();
            let bare =
                draft.layout().ok().filter(|_| draft.drawn.is_none() || draft.network.is_some());
            self.found.scene = bare.map(|(chip, ports)| bare_scene(&chip, &ports).into());
            if self.found.errors.is_empty() && (draft.network.is_some() || !draft.edits.is_empty())
            {
                let without = Draft { network: None, edits: Vec::new(), ..draft.clone() };
                without.open(control)?;
                self.found.misfit = opened.err();
                return Ok(());
            }
            return opened.map(drop);
        };
        self.found.notes = design.notes().to_vec();
        let mut study = designed.cloned().map_or_else(|| self.solve(design), Ok)?;
        self.found.record =
            Some(Contents::new(study.design.record.to_json(&study.named_metrics())));
        self.draw(&study);
        self.estimate();

        control.begin("designing the ladder to compare with")?;
        let printer = &study.design.record.printer;
        let ladder = Comparisons::ladder_for(&study.evaluation, printer, &control.silent());
        control.check()?;
        self.found.ladder = Some(Arc::new(ladder.map(|own| {
            let fields = own.field().zip(study.field()).map(Into::into);
            let shown = scene(&own.chip, own.network.graph(), fields, &[]);
            (own, shown)
        })));
        (self.show)(&self.found);
        if designed.is_none() {
            control.begin("finding how many cells it can feed")?;
            study.solve_oxygen(control)?;
            self.found.study = Some(study.clone().into());
            (self.show)(&self.found);
        }
        study.options.advice = AdviceScope::All;
        study.advise(control)?;
        self.found.study = Some(study.into());
        Ok(())
    }

    /// Checks the spec as one for a new design, unless the channels are drawn.
    fn estimate(&mut self) {
        if self.draft.drawn.is_some() {
            return;
        }
        let estimated =
            self.draft.builder().and_then(|own| own.build(self.control)).and_then(|spec| {
                let notes = spec.notes().iter().filter(|own| !self.found.notes.contains(own));
                self.found.notes.extend(notes.cloned().collect::<Vec<_>>());
                self.found.estimate = Some(spec.estimate()?.into());
                Ok(())
            });
        self.note_error(estimated);
    }

    fn note_error(&mut self, outcome: Result<()>) {
        let errors = &mut self.found.errors;
        let is_new = |error: &Error| errors.iter().all(|own| own.cause() != error.cause());
        let error = outcome.err().filter(|own| own.kind() != ErrorKind::Cancelled).filter(is_new);
        errors.extend(error);
    }

    /// Shows the rules at once, and then a rough oxygen field while the usual one is solved.
    fn solve(&mut self, design: Design) -> Result<Study> {
        let (findings, record) = (design.check().findings().clone(), design.record.clone());
        self.found.scene =
            Some(scene(&record.chip, &record.graph, None, &findings.violations).into());
        self.found.findings = Some(findings);
        (self.show)(&self.found);
        self.control.begin("solving the oxygen field")?;
        let mut study = Study::measure(design, StudyOptions::default()).inspect_err(|_| {
            self.found.record = Some(Contents::new(record.to_json(&[])));
        })?;
        let mut rough = study.clone();
        rough.solve_field_with(Settings::coarse(), self.control)?;
        if rough.field().is_some() {
            self.draw(&rough);
        }
        self.control.begin("refining the oxygen field")?;
        study.solve_field(self.control)?;
        study.fabricate();
        Ok(study)
    }

    fn draw(&mut self, study: &Study) {
        let (Record { chip, graph, .. }, findings) = (&study.design.record, &study.findings);
        let fields = study.field().map(|own| [own; 2]);
        self.found.scene = Some(scene(chip, graph, fields, &findings.violations).into());
        (self.found.findings, self.found.study) =
            (Some(findings.clone()), Some(study.clone().into()));
        (self.show)(&self.found);
    }
}

/// How a new network is made.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Making {
    Design,
    /// Even where the estimate rules it out.
    ForcedDesign,
    Repair,
}

impl Making {
    /// The draft with its new network, and the study of that, which has no advice yet.
    pub fn run(self, draft: &Draft, control: &Control) -> Result<(Draft, Study)> {
        let (design, flags) = match (self, &draft.drawn) {
            (Self::Repair, _) => {
                let message = Message::new("there is no network to repair", "design one first");
                let missing = || Error::in_file(ErrorKind::InvalidValue, RECORD_FILE, message);
                (draft.open(control)?.ok_or_else(missing)?.repair(control)?, None)
            }
            (_, Some(drawing)) => {
                // `improve` takes these keys only from overrides.
                let spec = draft.spec_text()?;
                let keys = ["network", "stack", "equalize"].map(|table| spec.keys_in(table));
                let keys = keys.concat().into_iter().chain(["outline.inset".to_owned()]);
                let set = keys.filter_map(|key| Some(format!("{key}={}", spec.get(&key)?)));
                (Design::improve(drawing, &draft.builder()?.set_all(set), control)?, None)
            }
            (_, None) => {
                let is_forced = self == Self::ForcedDesign;
                let spec = draft.builder()?.build(control)?;
                let (spec, flags) =
                    if is_forced { (spec.forced(), " --force") } else { (spec, "") };
                (spec.design(control)?, Some(flags.to_owned()))
            }
        };
        let options = StudyOptions { advice: AdviceScope::None, ..StudyOptions::default() };
        let study = design.simulate(&options, control)?;
        let mut made = draft.with_network(&study.design.record, flags);
        if let Some(network) = made.network.as_mut().filter(|_| draft.drawn.is_some()) {
            network.warnings = lasting_warnings(&study);
        }
        Ok((made, study))
    }
}

/// Those that a study of its record alone would not give, in words that later changes leave true.
fn lasting_warnings(study: &Study) -> Vec<String> {
    const THEN: &str = "When this network was made: ";
    let all = study.warnings().iter();
    let lasting = all.filter(|own| matches!(own.kind, ConcernKind::Input | ConcernKind::NoGain));
    lasting.map(|own| format!("{THEN}{}", own.text.trim_start_matches(THEN))).collect()
}
