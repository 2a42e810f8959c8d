//! A printer of each kind.

use perfuse_fab::toolpath::{Dialect, Dispenser, Extrusion, Head, Pause, Pneumatic, Syringe};

pub fn syringe(dialect: Dialect, extrusion: Extrusion, steps_per_mm: Option<f64>) -> Dispenser {
    let mut syringe = Syringe::default();
    (syringe.extrusion, syringe.steps_per_mm) = (extrusion, steps_per_mm);
    Dispenser::with_dialect(dialect, Head::Syringe(syringe))
}

pub fn valve(dialect: Dialect, on_code: &str, off_code: &str) -> Dispenser {
    let mut head = Pneumatic::default();
    (head.on_code, head.off_code) = (on_code.into(), off_code.into());
    Dispenser::with_dialect(dialect, Head::Pneumatic(head))
}

/// Each dialect with each head that it drives, by the name of its golden file.
pub fn dispensers() -> Vec<(&'static str, Dispenser)> {
    use {Dialect::*, Extrusion::*};
    let mut all = vec![
        ("plunger", syringe(Marlin, Plunger, None)),
        ("volume", syringe(Marlin, Volume, Some(1e6))),
        ("pneumatic", valve(Marlin, "M42 P4 S255", "M42 P4 S0")),
        ("duet", syringe(RepRapFirmware, Volume, None)),
        ("duet-valve", valve(RepRapFirmware, "M106 S255", "M107")),
        ("klipper", syringe(Klipper, Plunger, None)),
        ("printess", syringe(Printess, Plunger, None)),
        ("biox", valve(BioX, "", "")),
        ("inkredible", valve(Inkredible, "M760", "M761")),
        ("aerotech", valve(Aerotech, "Call togglePress P4", "Call togglePress P4")),
    ];
    for (name, dispenser) in &mut all {
        dispenser.prime = if *name == "biox" { 0.0 } else { 0.5 };
        match *name {
            "plunger" | "duet" | "klipper" => dispenser.pause = Pause::LoadAndZero,
            "volume" => dispenser.pause = Pause::Load,
            "duet-valve" => dispenser.start_code = "G28".into(),
            "biox" => dispenser.start_code = "T0".into(),
            "printess" | "aerotech" => dispenser.z_axis = 'A',
            _ => dispenser.end_code = "M84".into(),
        }
    }
    all
}
