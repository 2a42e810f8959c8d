//! Designs a chip for a drawing that is in memory, and writes its channels as `chip.stl`.

use perfuse::{Control, Export, MemoryFiles, Spec, StudyOptions};

fn main() -> perfuse::Result<()> {
    let drawing = r#"<svg width="30mm" height="20mm" viewBox="0 0 30 20"><rect width="30" height="20" rx="6"/></svg>"#;
    let text = "outline.file = 'gel.svg'\nnetwork.faces = 16\nprinter.profile = 'marlin-syringe'";
    let spec = Spec::parse(text, MemoryFiles::new().with("gel.svg", drawing))?;
    let control = Control::new();
    let design = spec.design(&control)?;
    let study = design.simulate(&StudyOptions::default(), &control)?;
    println!("{}", study.summary(None));
    design.check().require_sound()?;
    design.export_to_disk(&Export::new("chip.stl"), &control)?;
    Ok(())
}
