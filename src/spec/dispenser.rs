//! The `[gcode]` table of a printer profile.

use perfuse_fab::toolpath::{
    Dispenser, DispenserError, Extrusion, Head, Origin, Pneumatic, Syringe,
};

use crate::error::Result;
use crate::message::Message;
use crate::schema::Kind::{self, Choice, NotNegative, Positive};
use crate::schema::{Dimension as D, Key, Table, Value, key};

pub(super) fn keys() -> Vec<Key> {
    vec![
        key(
            "head",
            Choice(vec!["syringe", "pneumatic"]),
            "A plunger on the E axis, or air pressure. Default: syringe.",
        ),
        key(
            "origin",
            Choice(vec!["corner", "centre", "center"]),
            "Where on the bed x and y are zero. Default: corner.",
        ),
        key(
            "travel_speed",
            Positive(D::SPEED),
            "Between strokes. No stroke is written faster. Default: 30 mm/s.",
        ),
        key("lift_speed", Positive(D::SPEED), "Up and down. Default: 5 mm/s."),
        key(
            "lift",
            Positive(D::LENGTH),
            "How far travel clears the top of the ink. Default: 1 mm.",
        ),
        key(
            "print_height",
            NotNegative(D::LENGTH),
            "Of the nozzle while it writes. Default: one channel diameter.",
        ),
        key("flow_factor", Kind::Number, "Ink laid over what the channel holds. Default: 1."),
        key("prime", NotNegative(D::VOLUME), "Pushed out at the start of each stroke. Default: 0."),
        key(
            "start_code",
            Kind::Text,
            "Runs before the first move. Default: M302 P1 and G28 for a syringe.",
        ),
        key("end_code", Kind::Text, "Runs after the last lift."),
        key(
            "syringe_bore",
            Positive(D::LENGTH),
            "Syringe: the inside diameter of its barrel. Default: 12 mm.",
        ),
        key(
            "extrusion",
            Choice(vec!["plunger", "volume"]),
            "Syringe: whether E is mm of plunger or mm³ of ink. Default: plunger.",
        ),
        key("speed", Positive(D::SPEED), "Syringe: while it writes. Default: 5 mm/s."),
        key(
            "retract",
            NotNegative(D::VOLUME),
            "Syringe: drawn back between strokes. Default: 2 uL.",
        ),
        key(
            "retract_flow",
            Positive(D::FLOW),
            "Syringe: while priming and retracting. Default: 20 uL/s.",
        ),
        key(
            "flow",
            Positive(D::FLOW),
            "Pneumatic: as measured with this ink, nozzle and pressure. Default: 2 uL/s.",
        ),
        key("on_code", Kind::Text, "Pneumatic: opens the valve. Default: M750."),
        key("off_code", Kind::Text, "Pneumatic: closes it. Default: M751."),
        key("settle", NotNegative(D::TIME), "Pneumatic: the wait before lifting. Default: 0.1 s."),
    ]
}

/// How the printer of a `profile` dispenses ink, if it runs G-code.
pub(super) fn read(profile: &Table) -> Result<Option<Dispenser>> {
    let Some(Value::Table(table)) = profile.get("gcode") else { return Ok(None) };
    let (head, other) = match table.text("head") {
        Some("pneumatic") => (pneumatic(table), "Syringe:"),
        _ => (syringe(table), "Pneumatic:"),
    };
    if let Some(key) =
        keys().iter().find(|key| key.help.starts_with(other) && table.get(key.name).is_some())
    {
        return Err(table.fault(
            key.name,
            Message::new("belongs to the other kind of head", "remove it, or change gcode.head"),
        ));
    }
    let mut dispenser = Dispenser::new(head);
    table.update([
        ("travel_speed", &mut dispenser.travel_speed),
        ("lift_speed", &mut dispenser.lift_speed),
        ("lift", &mut dispenser.lift),
        ("flow_factor", &mut dispenser.flow_factor),
        ("prime", &mut dispenser.prime),
    ]);
    table.update_optional("print_height", &mut dispenser.print_height);
    update_code(
        table,
        [("start_code", &mut dispenser.start_code), ("end_code", &mut dispenser.end_code)],
    );
    if table.text("origin").is_some_and(|origin| origin != "corner") {
        dispenser.origin = Origin::Centre;
    }
    dispenser.check().map_err(|cause| match cause {
        DispenserError::OutOfRange { name: "bore", .. } => table.fault("syringe_bore", cause),
        DispenserError::OutOfRange { name, .. } | DispenserError::NoValveCode(name) => {
            table.fault(name, cause)
        }
        _ => profile.fault("gcode", cause),
    })?;
    Ok(Some(dispenser))
}

fn syringe(table: &Table) -> Head {
    let mut syringe = Syringe::default();
    table.update([
        ("syringe_bore", &mut syringe.bore),
        ("speed", &mut syringe.speed),
        ("retract", &mut syringe.retract),
        ("retract_flow", &mut syringe.retract_flow),
    ]);
    if table.text("extrusion") == Some("volume") {
        syringe.extrusion = Extrusion::Volume;
    }
    Head::Syringe(syringe)
}

fn pneumatic(table: &Table) -> Head {
    let mut head = Pneumatic::default();
    table.update([("flow", &mut head.flow), ("settle", &mut head.settle)]);
    update_code(table, [("on_code", &mut head.on_code), ("off_code", &mut head.off_code)]);
    Head::Pneumatic(head)
}

fn update_code(table: &Table, codes: [(&str, &mut String); 2]) {
    for (name, code) in codes {
        if let Some(given) = table.text(name) {
            given.clone_into(code);
        }
    }
}
