//! An error carries its kind, its key, its location and its remedy.

use perfuse::ErrorKind::{self, *};
use perfuse::{Control, Design, Error, Location, MemoryFiles, Override, Spec, SpecBuilder};

use crate::small;

fn error_of(text: &str) -> Error {
    Spec::parse(text, MemoryFiles::new()).unwrap_err()
}

#[test]
fn a_fault_in_the_text_has_its_key_its_line_and_a_remedy() {
    let ports = "[[port]]\nrole = 'inlet'\nat = [0, 12]\n[[port]]\nrole = 'outlet'";
    let cases: [(&str, ErrorKind, Option<&str>, usize, &str); 9] = [
        ("[perfusion]\nflow = 50 uL/min", Syntax, None, 2, "in quotes"),
        ("\n[channel]\ndiametre = '1 mm'", UnknownKey, Some("channel.diametre"), 3, "diameter"),
        ("[perfusion]\n\nflow = '5 mm'", InvalidValue, Some("perfusion.flow"), 3, "uL/min"),
        ("tissue.thickness = '0.1 mm'", InvalidValue, Some("tissue.thickness"), 1, "thinner"),
        (ports, MissingKey, Some("port.2.at"), 4, "[x, y]"),
        (&format!("{ports}\nat = [40, 12]"), Infeasible, Some("port"), 1, "must be on it"),
        ("\nnetwork.faces = 9000", Infeasible, Some("network.faces"), 2, "fewer faces"),
        ("\noutline.inset = '20 mm'", Infeasible, Some("outline.inset"), 2, "outline.inset=10 mm"),
        ("outline.file = 'gel.dxf'", InputFile, Some("outline.file"), 1, "check its name"),
    ];
    for (text, kind, key, line, remedy) in cases {
        let error = error_of(text);
        assert_eq!((error.kind(), error.key()), (kind, key), "{error}");
        let is_on_line =
            matches!(error.location(), Some(&Location::Line { line: own, .. }) if own == line);
        assert!(is_on_line, "{error}");
        let (cause, own_remedy) = (error.cause(), error.remedy().unwrap_or_default());
        assert!(own_remedy.contains(remedy), "{error}");
        assert!(error.to_string().ends_with(&format!("{cause}; {own_remedy}")), "{error}");
    }
}

#[test]
fn a_fault_in_a_drawings_option_has_that_options_key() {
    let drawing = r#"<svg width="9mm" height="9mm" viewBox="0 0 9 9"><circle r="8"/></svg>"#;
    for (key, value) in
        [("outline.layer", "'lid'"), ("outline.contour", "7"), ("outline.gap", "'2 m'")]
    {
        let text = format!("outline.file = 'gel.svg'\n{key} = {value}");
        let error = Spec::parse(&text, MemoryFiles::new().with("gel.svg", drawing)).unwrap_err();
        assert_eq!(error.key(), Some(key), "{error}");
        assert!(error.to_string().starts_with("the spec, line 2: "), "{error}");
    }
}

#[test]
fn a_plain_number_out_of_range_is_told_its_range() {
    for value in ["0", "5"] {
        let error = error_of(&format!("equalize.tolerance = {value}"));
        assert!(error.cause().ends_with("must be from 1e-10 to 1"), "{error}");
        assert!(error.remedy().unwrap().contains("percentage"), "{error}");
    }
}

#[test]
fn a_folder_in_memory_opens_by_its_design() {
    let files =
        MemoryFiles::new().with("out/design.json", include_str!("../../fixtures/v1/minimal.json"));
    let spec = SpecBuilder::default().with_files(files);
    Design::open("out", &spec, &Control::new()).unwrap();
    assert_eq!(Design::open("ou", &spec, &Control::new()).unwrap_err().kind(), InputFile);
}

#[test]
fn a_semicolon_in_a_files_name_stays_in_the_cause() {
    let error = error_of("outline.file = 'gel; final.dxf'");
    assert_eq!(error.cause(), "gel; final.dxf: there is no such file");
    assert_eq!(error.remedy(), Some("check its name and folder"));
}

#[test]
fn a_fault_in_an_override_is_located_by_its_label() {
    let spec = small(&[]).set(Override::new("channel.diameter=wide").labelled("the form"));
    let error = spec.build(&Control::new()).unwrap_err();
    assert_eq!(error.location(), Some(&Location::Override("the form".into())));
    assert!(error.to_string().starts_with("the form: channel.diameter: "), "{error}");
}

#[test]
fn a_damaged_design_is_located_by_its_file() {
    let spec = SpecBuilder::default().with_files(MemoryFiles::new().with("a.json", "{\"format\""));
    let error = Design::open("a.json", &spec, &Control::new()).unwrap_err();
    assert_eq!(
        (error.kind(), error.location()),
        (InputFile, Some(&Location::File("a.json".into())))
    );
    assert_eq!(error.remedy(), Some("restore it from a copy, or design it again"));
}

#[test]
fn parsed_text_cannot_read_the_disk() {
    let drawing = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/drawings/ellipse.dxf");
    let spec = SpecBuilder::default().set(format!("outline.file={drawing}")).set("network.faces=4");
    let error = spec.build(&Control::new()).unwrap_err();
    assert!(error.kind() == InputFile && error.remedy().unwrap().contains("with_files"), "{error}");
    spec.with_files(perfuse::Disk).build(&Control::new()).unwrap();
}
