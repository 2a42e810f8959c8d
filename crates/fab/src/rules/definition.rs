//! What a rule's module declares, and what its check is given.

use perfuse_core::equalize::Constraint;
use perfuse_core::footprint::Footprint;
use perfuse_core::{Channels, Chip, EdgeId, Graph, Point};

use crate::printer::{Limits, Printer};

/// A value this little past its limit keeps it, in mm or degrees: files round their numbers.
pub(super) const ROUNDING: f64 = 1e-5;

/// The breaches that a check found, or why it was skipped.
pub(crate) type Checked = Result<Vec<Breach>, &'static str>;
/// Makes a penalty from the limits and the channels' diameter, unless the rule is off.
pub(crate) type MakePenalty = fn(&Limits, f64) -> Option<Box<dyn Constraint>>;

/// Everything about one rule. Start from [`RuleDefinition::new`], and override what differs.
pub(crate) struct RuleDefinition {
    /// In reports, specs and `--json`.
    pub name: &'static str,
    /// What is wrong where it is broken. It is the key to the rule's marks on a map.
    pub fault: &'static str,
    /// `mm`, `deg`, or `count` for a fault that has no size.
    pub unit: &'static str,
    /// The exact check, which alone decides whether a design keeps the rule.
    pub check: fn(&Geometry) -> Checked,
    pub scope: Scope,
    /// Whether it is skipped for centre lines whose diameter is not known.
    pub needs_diameter: bool,
    /// Whether it says nothing of a network of one diameter, and is then not listed at all.
    pub needs_widths: bool,
    /// Whether ports can break it on the rings alone. Neither moves, so such ports are refused.
    pub applies_to_ports: bool,
    /// The smooth stand-in for `check` that the optimizer keeps. Without one, the rule is only
    /// checked.
    pub penalty: Option<MakePenalty>,
    /// Raises the limit that `penalty` reads, for another run after `check` has failed.
    pub tighten: Option<fn(&Tightening, &mut Limits)>,
}

impl RuleDefinition {
    /// A limit on the network's shape that is checked, but has no penalty.
    pub const fn new(
        name: &'static str,
        fault: &'static str,
        unit: &'static str,
        check: fn(&Geometry) -> Checked,
    ) -> Self {
        Self {
            name,
            fault,
            unit,
            check,
            scope: Scope::Shape,
            needs_diameter: false,
            needs_widths: false,
            applies_to_ports: false,
            penalty: None,
            tighten: None,
        }
    }
}

/// What a rule is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// How channels are joined. It has no limit, and is skipped only where it is no fault.
    Topology,
    /// Lengths, angles and gaps, which moving junctions changes.
    Shape,
    /// The machine, which no network changes.
    Machine,
}

/// By how much limits are to be raised.
pub(crate) struct Tightening {
    /// The printer's own limits.
    pub limits: Limits,
    /// Of the channels, in mm.
    pub diameter: f64,
    pub factor: f64,
}

/// One place where a rule is broken, with the value and the limit in the rule's unit.
#[derive(Clone, Copy)]
pub(crate) struct Breach {
    pub measured: f64,
    pub limit: f64,
    pub at: Point,
    /// What it measures, if that is of the whole chip and so has no place.
    pub whole_chip_measure: Option<&'static str>,
}

impl Breach {
    pub fn new(measured: f64, limit: f64, at: Point) -> Self {
        Self { measured, limit, at, whole_chip_measure: None }
    }

    /// The same, of a `measure` that has no place.
    pub fn of_whole_chip(self, measure: &'static str) -> Self {
        Self { whole_chip_measure: Some(measure), ..self }
    }

    /// One of a rule whose unit is `count`.
    pub fn occurrence(at: Point) -> Self {
        Self::new(1.0, 0.0, at)
    }

    pub fn if_below(measured: f64, limit: f64, at: Point) -> Option<Self> {
        (measured < limit - ROUNDING).then_some(Self::new(measured, limit, at))
    }

    pub fn if_above(measured: f64, limit: f64, at: Point) -> Option<Self> {
        (measured > limit + ROUNDING).then_some(Self::new(measured, limit, at))
    }

    /// Orders the breaches of one rule: the larger, the worse.
    pub fn severity(&self) -> f64 {
        if self.measured < self.limit { -self.measured } else { self.measured - self.limit }
    }
}

/// `limit`, or why its rule is skipped if it is zero.
pub(super) fn enabled(limit: f64) -> Result<f64, &'static str> {
    if limit > 0.0 { Ok(limit) } else { Err("its limit is zero or not set") }
}

/// A network to check, with the measurements that several rules share.
pub(crate) struct Geometry<'a> {
    pub graph: &'a Graph,
    /// Of the channels, in mm.
    pub diameter: f64,
    pub printer: &'a Printer,
    /// The runs of edges from junction to junction.
    pub channels: Channels,
    /// Where centre lines meet without a node.
    pub crossings: Vec<Point>,
    /// The area that the channels cover, if it was asked for, they have one diameter and they
    /// do not cross.
    pub footprint: Option<Footprint>,
    /// The diameter of the riser at each port in mm, if it is a stack or a layer of one.
    pub riser: Option<f64>,
    /// Its chip, if it is a stack.
    pub block: Option<&'a Chip>,
}

impl<'a> Geometry<'a> {
    pub fn new(
        graph: &'a Graph,
        diameter: f64,
        printer: &'a Printer,
        with_footprint: bool,
    ) -> Self {
        let (channels, (crossings, footprint)) = rayon::join(
            || Channels::of(graph),
            || {
                let crossings = graph.crossings();
                let has_faces = with_footprint && crossings.is_empty() && graph.widths().is_none();
                (crossings, has_faces.then(|| Footprint::new(graph, diameter / 2.0)))
            },
        );
        Self { graph, diameter, printer, channels, crossings, footprint, riser: None, block: None }
    }

    /// The width of one of the graph's centre lines, in mm.
    pub fn width(&self, line: usize) -> f64 {
        self.graph.widths().and_then(|widths| widths.get(line).copied()).unwrap_or(self.diameter)
    }

    /// One breach for each run of edges that is narrower or wider than a range, at its worst.
    pub fn widths_outside(&self, [least, most]: [f64; 2]) -> Vec<Breach> {
        let judge = |&edge: &EdgeId| {
            let (width, at) = (self.width(edge.0), self.graph.segment(edge).at(0.5));
            Breach::if_below(width, least, at).or(Breach::if_above(width, most, at))
        };
        let mut breaches = Vec::new();
        for channel in self.channels.all() {
            let judged: Vec<Option<Breach>> = channel.edges.iter().map(judge).collect();
            for run in judged.chunk_by(|a, b| a.map(|own| own.limit) == b.map(|own| own.limit)) {
                let worst =
                    run.iter().flatten().max_by(|a, b| a.severity().total_cmp(&b.severity()));
                breaches.extend(worst);
            }
        }
        breaches
    }

    /// Half the diameter, in mm.
    pub fn radius(&self) -> f64 {
        self.diameter / 2.0
    }
}
