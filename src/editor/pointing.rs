//! The changes that are made on the map: ports, regions and channels.

use perfuse_core::geometry::{Bounds, in_range};
use perfuse_core::{Chip, Edit, Entry, Point, PortRequest, SegmentIndex, painted};
use perfuse_export::record::{Record, Step};
use perfuse_export::text::rounded;

use super::action::ChannelChange;
use super::draft::Draft;
use super::form::with_unit;
use super::spec_text::SpecText;
use super::toml_writer::{as_string, pair, polygon};
use crate::control::Control;
use crate::design::{Design, EDIT};
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;
use crate::schema::Dimension;
use crate::spec::REGION;

/// A stroke that spans less than this fraction of its brush is a dab, and paints a disc.
const DAB: f64 = 0.25;

fn refusal(message: impl Into<Message>) -> Error {
    Error::new(ErrorKind::InvalidValue, message)
}

/// A place that the page has sent, to a hundredth of a mm.
pub fn place([x, y]: [f64; 2]) -> Result<Point> {
    let at = Point::new(x, y).map(|own| (own * 100.0).round() / 100.0);
    let message = Message::new("that place is far from the chip", "pick one on it");
    in_range(at).then_some(at).ok_or_else(|| refusal(message))
}

/// Adds `ports` to those of `spec`, and perhaps says which come from the top.
pub fn list_ports(spec: &mut SpecText, ports: &[PortRequest], with_entry: bool) -> Result<()> {
    for port in ports {
        let (key, role) =
            (spec.next_entry("port"), if port.flow > 0.0 { "inlet" } else { "outlet" });
        let entry = if with_entry && port.entry == Entry::Top { ", entry = \"top\"" } else { "" };
        spec.set(&key, &format!("{{ role = \"{role}\", at = {}{entry} }}", pair(port.at)))?;
    }
    Ok(())
}

impl Draft {
    /// The gel and the ports that its spec asks for, even if those ports are at fault.
    pub fn layout(&self) -> Result<(Chip, Vec<PortRequest>)> {
        if self.drawn.is_some() && self.network.is_some() {
            return Self { network: None, edits: Vec::new(), ..self.clone() }.gel_and_ports();
        }
        let builder = self.builder()?;
        let listed = builder.table()?.table;
        let problem = builder.set("port=[]").resolve()?.problem;
        let ports = listed.list("port").iter().filter_map(|own| {
            Some(PortRequest::new(
                own.pair("at")?,
                if own.text("role")? == "inlet" { 1.0 } else { -1.0 },
            ))
        });
        Ok((
            problem.chip,
            if listed.list("port").is_empty() { problem.ports } else { ports.collect() },
        ))
    }

    /// Its gel and its ports: its network's, if it has one.
    fn gel_and_ports(&self) -> Result<(Chip, Vec<PortRequest>)> {
        match self.open(&Control::new()) {
            Ok(Some(Design { record, .. })) => Ok((record.chip, record.graph.port_requests())),
            _ => self.layout(),
        }
    }

    /// The same, with the ports that it has by default written in its spec.
    pub fn with_ports_listed(&self) -> Result<Self> {
        if self.spec_text()?.has("port") {
            return Ok(self.clone());
        }
        let ports = self.gel_and_ports()?.1;
        let list = |spec: &mut SpecText| match spec.has("port") {
            true => Ok(()),
            false => list_ports(spec, &ports, false),
        };
        // That is no change to its network.
        self.changed(list)?.with_network_spec(list)
    }

    /// The same with one more entry in the list at `key`, with as much of it as can be guessed.
    pub fn with_entry(&self, key: &str) -> Result<Self> {
        let add = |entry: &str| self.changed(|spec| spec.set(&spec.next_entry(key), entry));
        match key {
            "port" if self.spec_text()?.has(key) => add(r#"{ role = "outlet" }"#),
            "port" => self.with_ports_listed(),
            REGION => {
                let gel = self.gel_and_ports()?.0.outline.bounds();
                let brush = format!("{} mm", rounded(gel.size().min() / 4.0));
                self.with_region(&[gel.centre()], &brush, None).or_else(|_| add("{}"))
            }
            _ if key.ends_with(".cells") => {
                add(r#"{ type = "fibroblast", density = "1e6 cells/mL" }"#)
            }
            _ => add("{}"),
        }
    }

    /// The same with the nearest port of a role moved to `at`, or else with one more there.
    pub fn with_port(&self, is_inlet: bool, at: Point, is_another: bool) -> Result<Self> {
        let (chip, draft) = (self.gel_and_ports()?.0, self.with_ports_listed()?);
        let table = draft.builder()?.table()?.table;
        let of_role = table.list("port").iter().zip(1_usize..);
        let of_role = of_role
            .filter(|own| own.0.text("role") == Some(if is_inlet { "inlet" } else { "outlet" }));
        let nearest =
            of_role.min_by_key(|own| own.0.pair("at").map(|own| (own - at).norm().to_bits()));
        let is_from_top = nearest.is_some_and(|own| own.0.choice("entry") == Some(Entry::Top));
        let on_outline = || SegmentIndex::new(chip.outline.sides()).nearest(at).map(|own| own.1);
        let is_free = is_from_top || self.drawn.is_some() && self.network.is_none();
        let mut port = PortRequest::new(
            on_outline().filter(|_| !is_free).unwrap_or(at),
            if is_inlet { 1.0 } else { -1.0 },
        );
        port.entry = if is_from_top { Entry::Top } else { Entry::Side };
        draft.changed(|spec| match nearest.filter(|_| !is_another) {
            Some((_, number)) => spec.set(&format!("port.{number}.at"), &pair(port.at)),
            None => list_ports(spec, &[port], true),
        })
    }

    /// The same with a region where a `brush` went along `stroke`. It has `cells` of a type at a
    /// density, or none.
    pub fn with_region(
        &self,
        stroke: &[Point],
        brush: &str,
        cells: Option<[String; 2]>,
    ) -> Result<Self> {
        let brush = with_unit(brush, Dimension::LENGTH, "");
        let diameter = Dimension::LENGTH.parse(&brush)?;
        let bounds = Bounds::around(stroke.iter().copied());
        if stroke.is_empty() || !in_range(Point::new(diameter, 0.0)) || diameter <= 0.0 {
            return Err(refusal(Message::new(
                "the brush paints nothing",
                "give it a width, such as 3 mm",
            )));
        }
        let shape = match bounds.size().norm() < DAB * diameter {
            true => format!("centre = {}, diameter = {}", pair(bounds.centre()), as_string(&brush)),
            false => format!("points = {}", polygon(&painted(stroke, diameter))),
        };
        let contents = cells.map_or("demand = 0".to_owned(), |[name, density]| {
            let [name, density] =
                [name, with_unit(&density, Dimension::DENSITY, "")].map(|own| as_string(&own));
            format!("cells = [{{ type = {name}, density = {density} }}]")
        });
        let draft = self.changed(|spec| {
            spec.set(&spec.next_entry(REGION), &format!("{{ {shape}, {contents} }}"))
        })?;
        // A stroke that misses the gel is refused, and leaves no entry to clear away.
        let opened = draft
            .open(&Control::new())
            .and_then(|own| own.map_or_else(|| draft.layout().map(drop), |_| Ok(())));
        match opened {
            Err(error) if error.key().is_some_and(|key| key.starts_with(REGION)) => Err(error),
            _ => Ok(draft),
        }
    }

    /// The same with its network changed by hand.
    pub fn edited(&self, change: ChannelChange) -> Result<Self> {
        let message = Message::new("there is no network for these settings", "design one first");
        let mut record = self.open(&Control::new())?.ok_or_else(|| refusal(message))?.record;
        change.make(&mut record)?;
        Ok(match self.network {
            Some(_) => self.with_network(&record, None),
            None => Self { edits: [&self.edits[..], &[change]].concat(), ..self.clone() },
        })
    }
}

impl ChannelChange {
    /// Makes it in `record`, whose source then says that it was changed by hand.
    pub fn make(self, record: &mut Record) -> Result<()> {
        let edit = match self {
            Self::Move { from, to, reach } => {
                Edit::Move { from: place(from)?, to: place(to)?, reach }
            }
            Self::Add { from, to, reach } => Edit::Add { ends: [place(from)?, place(to)?], reach },
            Self::Remove { at, reach } => Edit::Remove { at: place(at)?, reach },
            Self::Block { at, layer, reach } => {
                Edit::Block { at: place(at)?, layer: layer.saturating_sub(1), reach }
            }
        };
        record.graph = record.graph.edited(&record.chip, edit).map_err(refusal)?;
        let later = &mut record.source.later;
        if !matches!(edit, Edit::Block { .. }) && later.last().is_none_or(|own| own.command != EDIT)
        {
            let mut step = Step::default();
            step.command = EDIT.to_owned();
            later.push(step);
        }
        Ok(())
    }
}
