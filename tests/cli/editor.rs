//! `perfuse ui` without a browser: who is let in, what it reads and keeps, and whether what it shows is
//! what the command finds. `tests/editor` drives its page.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Lab, SPEC};

struct Editor {
    process: Child,
    host: String,
    /// With its strokes.
    token: String,
}

impl Editor {
    fn start(lab: &Lab, input: &str) -> Self {
        let mut command = lab.command(&format!("ui {input} --no-open --autosave kept"));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, token) = url.strip_prefix("http://").unwrap().split_once('/').unwrap();
        Self { process, host: host.to_owned(), token: format!("/{token}") }
    }

    /// The status and the body of the answer to a request with these `headers`.
    fn send(&self, target: &str, headers: &str, body: Option<&[u8]>) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let (method, body) = body.map_or(("GET", &[][..]), |own| ("POST", own));
        let length = body.len();
        let head = format!(
            "{method} {target} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n"
        );
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let start = answer.windows(4).position(|own| own == b"\r\n\r\n").unwrap() + 4;
        (String::from_utf8_lossy(&answer[9..12]).parse().unwrap(), answer.split_off(start))
    }

    fn call(&self, path: &str, body: Option<&[u8]>) -> (u16, Vec<u8>) {
        self.send(&format!("{}{path}", self.token), &format!("Host: {}\r\n", self.host), body)
    }

    /// The chip, once it has a verdict that is not rough, or all work has ended.
    fn chip(&self) -> Value {
        self.chip_once(|chip| chip["isFinal"] == true)
    }

    fn chip_once(&self, is_enough: fn(&Value) -> bool) -> Value {
        let mut view = json!({ "version": 0, "task": "" });
        while !view["task"].is_null() && !is_enough(&view["chip"]) {
            let answer = self.call(&format!("view?after={}", view["version"]), None);
            view = serde_json::from_slice(&answer.1).unwrap();
        }
        view["chip"].take()
    }

    #[track_caller]
    fn post(&self, path: &str, body: &[u8]) -> Value {
        let (status, answer) = self.call(path, Some(body));
        assert_eq!(status, 200, "{}", String::from_utf8_lossy(&answer));
        self.chip()
    }

    #[track_caller]
    fn act(&self, action: Value) -> Value {
        self.post("action", action.to_string().as_bytes())
    }

    #[track_caller]
    fn set(&self, key: &str, value: &str) -> Value {
        let change = json!({ "kind": "set", "key": key, "value": value, "continues": false });
        self.act(json!({ "kind": "change", "change": change }))
    }

    #[track_caller]
    fn upload(&self, name: &str, bytes: &[u8]) -> Value {
        self.post(&format!("upload?name={name}&size={}", bytes.len()), bytes)
    }

    fn design(&self) -> Value {
        self.act(json!({ "kind": "make", "how": "design" }))
    }

    /// What it says of a file, and that file.
    fn download(&self, name: &str) -> (Value, Vec<u8>) {
        let request =
            json!({ "name": name, "isForced": false, "labware": "6-well", "wells": "A1:A2" });
        let (status, mut answer) = self.call("download", Some(request.to_string().as_bytes()));
        assert_eq!(status, 200, "{name}: {}", String::from_utf8_lossy(&answer));
        let bytes = answer.split_off(answer.iter().position(|&own| own == b'\n').unwrap() + 1);
        (serde_json::from_slice(&answer).unwrap(), bytes)
    }

    fn record(&self) -> Value {
        serde_json::from_slice(&self.download("design.json").1).unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

const SMALL: &str = r#"[outline]
width = "16 mm"
height = "10 mm"
inset = "1 mm"
[network]
pattern = "ladder"
length = "72 mm"
[channel]
diameter = "0.5 mm"
[perfusion]
flow = "100 uL/min"
min_shear = "0.001 Pa"
[tissue]
cells = [{ type = "hepg2", density = "2e6 cells/mL" }]
thickness = "2.4 mm"
[[tissue.region]]
centre = [8, 5]
diameter = "3 mm"
demand = 0
[printer]
profile = "marlin-syringe"
min_length = "1 mm"
[equalize]
method = "none"
objective = "oxygen"
"#;

fn small() -> (Lab, Editor) {
    let lab = Lab::new();
    lab.write("small.toml", SMALL);
    let editor = Editor::start(&lab, "small.toml");
    (lab, editor)
}

#[test]
fn only_its_own_page_with_its_token_is_answered() {
    let lab = Lab::new();
    let editor = Editor::start(&lab, "chip.toml");
    let (Editor { host, token, .. }, undo) = (&editor, br#"{"kind":"undo"}"#);
    let port = host.strip_prefix("127.0.0.1:").unwrap();
    let (own, action) = (format!("Host: {host}\r\n"), format!("{token}action"));
    let from = |origin: &str| format!("{own}Origin: {origin}\r\n");
    let other_token = format!("/{}/", "0".repeat(token.len() - 2));
    for (target, headers, status) in [
        (&action[..], own.clone(), 200),
        (&action, from(&format!("http://{host}")), 200),
        (&action, format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}\r\n"), 200),
        (&action, from("http://other.example"), 403),
        (&action, from("http://127.0.0.1:1"), 403),
        (&action, from("null"), 403),
        (&action, format!("Host: other.example:{port}\r\n"), 403),
        (&action, "Host: 127.0.0.1\r\n".to_owned(), 403),
        (&action, String::new(), 403),
        ("/action", own.clone(), 403),
        (&format!("{other_token}action"), own.clone(), 403),
    ] {
        assert_eq!(editor.send(target, &headers, Some(undo)).0, status, "{target} {headers}");
    }
    assert_eq!(editor.send("/", &own, None).0, 403);
    assert_eq!([editor.call("", None).0, editor.call("../chip.toml", None).0], [200, 404]);
    assert_eq!(editor.call("action", Some(b"{")).0, 400);
    assert!(lab.run(&format!("ui --port {port} --no-open"), 2).contains("choose another"));
    assert_ne!(Editor::start(&lab, "chip.toml").token, *token);
}

#[test]
fn uploads_have_the_limits_of_the_commands() {
    let (_lab, editor) = small();
    for (query, body, status, words) in [
        ("name=a.toml&size=4194305", None, 422, "limit of 4 MB"),
        ("name=a.dxf&size=67108865", Some(&b""[..]), 422, "limit of 64 MB"),
        ("name=a.json&size=268435457", None, 422, "limit of 256 MB"),
        ("name=a.toml&size=2", Some(b"# longer"), 413, "size"),
        ("name=a.stl&size=1", Some(b" "), 422, "cannot open this kind"),
        ("name=a.json&size=2", Some(b"{}"), 422, "a.json"),
        ("name=a.toml&size=0", Some(b""), 422, "empty"),
    ] {
        let answer = editor.call(&format!("upload?{query}"), body);
        assert!(
            answer.0 == status && String::from_utf8_lossy(&answer.1).contains(words),
            "{query}"
        );
    }
    assert_eq!(editor.chip()["spec"], SMALL);
}

#[test]
fn the_page_cannot_make_it_read_a_file() {
    let lab = Lab::new();
    let editor = Editor::start(&lab, "spec-file.toml");
    assert_eq!(editor.chip()["errors"], json!([]));
    let whole = |name: &str| lab.path(name).display().to_string();
    for (key, name) in [("outline.file", "regions.svg"), ("printer.profile", "stepped.toml")] {
        for path in [name.to_owned(), format!("./{name}"), whole(name)] {
            let errors = editor.set(key, &path)["errors"].take();
            assert!(errors[0]["text"].as_str().unwrap().contains("no such file"), "{errors}");
            editor.act(json!({ "kind": "undo" }));
        }
    }
    let spec = format!("[outline]\nfile = {:?}\n", whole("regions.svg"));
    assert_eq!(editor.upload("ours.toml", spec.as_bytes())["errors"][0]["key"], "outline.file");
    let chip = editor.upload("regions.svg", &lab.bytes("regions.svg"));
    assert_eq!(chip["spec"], "[outline]\nfile = \"regions.svg\"\n");
    assert!(!chip["errors"].to_string().contains("no such file"));
}

#[test]
fn every_file_is_what_its_commands_make() {
    let (lab, editor) = small();
    editor.design();
    let catalogue: Value = serde_json::from_slice(&editor.call("catalogue", None).1).unwrap();
    let rows = catalogue["downloads"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|own| own["rows"].as_array().unwrap());
    let names: Vec<&str> =
        rows.flat_map(|own| own["names"].as_array().unwrap()).flat_map(Value::as_str).collect();
    let made = names.iter().filter(|name| !["spec", "chip.zip", "design.json"].contains(name));
    let mut ran = Vec::new();
    let mut compare = |name: &str| {
        let (about, bytes) = editor.download(name);
        let commands: Vec<String> = serde_json::from_value(about["commands"].clone()).unwrap();
        for command in &commands {
            if !ran.contains(command) {
                lab.run(command.strip_prefix("perfuse ").unwrap(), 0);
                ran.push(command.clone());
            }
        }
        let folder =
            commands.last().unwrap().split("--out ").nth(1).and_then(|own| own.split(' ').next());
        assert!(bytes == lab.bytes(&format!("{}/{name}", folder.unwrap_or("."))), "{name}");
    };
    assert_eq!(made.inspect(|name| compare(name)).count(), 35);

    editor.set("perfusion.flow", "50");
    lab.write("design.json", editor.download("design.json").1);
    ["chip.gcode", "plate.gcode", "oxygen.svg", "report.html"].into_iter().for_each(compare);
}

#[test]
fn a_change_of_conditions_gives_what_a_spec_with_them_does() {
    let (lab, editor) = small();
    editor.design();
    for (key, value) in [
        ("perfusion.pressure", "3"),
        ("perfusion.flow", "2 mL/h"),
        ("perfusion.min_shear", ""),
        ("tissue.cells.1.type", "a549"),
        ("tissue.region.1.demand", "1e-5 kg/m3/s"),
        ("tissue.region", ""),
        ("tissue.top", "1 mm medium"),
        ("tissue.top", ""),
        ("outline.width", "1.60 cm"),
        ("channel.diameter", "0.6"),
        ("printer.profile", "biox"),
    ] {
        let chip = editor.set(key, value);
        assert_eq!((&chip["errors"], &chip["outdated"]), (&json!([]), &Value::Null), "{key}");
        lab.write("now.toml", chip["spec"].as_str().unwrap());
        lab.run("design now.toml --emit none", 0);
        let (ours, fresh) = (editor.record(), lab.json("out/design.json"));
        for field in ["perfusion", "tissue", "rules", "printer", "channel"] {
            assert_eq!(ours[field], fresh[field], "{key}");
        }
    }
    for (key, value) in [("outline.width", "17"), ("tissue.thickness", ""), ("network.seed", "2")] {
        let chip = editor.set(key, value);
        assert!(
            chip["outdated"].as_str().unwrap().contains(key) && chip["study"].is_null(),
            "{key}"
        );
        assert_eq!(
            editor
                .call(
                    "download",
                    Some(br#"{"name":"chip.gcode","isForced":true,"labware":"","wells":""}"#)
                )
                .0,
            422
        );
        editor.act(json!({ "kind": "undo" }));
    }
}

#[test]
fn a_stored_design_opens_as_it_is_and_can_be_designed_again() {
    let (lab, _) = small();
    fs::copy(lab.path("syringe.toml"), lab.path("ours.toml")).unwrap();
    lab.run(
        "design small.toml --printer ours.toml --set printer.nozzle=none --emit none --force",
        0,
    );
    lab.run("simulate out --set tissue.demand_factor=2 --set \"perfusion.flow=60 uL/min\" --out b --emit oxygen", 0);
    fs::remove_file(lab.path("ours.toml")).unwrap();
    let (editor, stored) = (Editor::start(&lab, "b"), lab.json("b/design.json"));
    let chip = editor.chip_once(|_| false);
    assert_eq!((&chip["errors"], editor.record()), (&json!([]), stored.clone()));
    assert!(
        chip["spec"].as_str().unwrap().contains("density = \"4000000 cells/mL\""),
        "{}",
        chip["spec"]
    );
    editor.design();
    for field in ["perfusion", "tissue", "rules", "printer"] {
        assert_eq!(editor.record()[field], stored[field]);
    }
}

#[test]
fn work_outlasts_a_restart_a_changed_input_and_a_damaged_save() {
    let lab = Lab::new();
    let typed = Editor::start(&lab, "chip.toml").set("perfusion.flow", "77")["spec"].take();
    let editor = Editor::start(&lab, "chip.toml");
    assert_eq!(editor.chip()["spec"], typed);
    assert_eq!(Editor::start(&lab, "chip.toml").chip()["spec"], SPEC, "a second one works apart");
    drop(editor);

    lab.write("chip.toml", SMALL);
    let editor = Editor::start(&lab, "chip.toml");
    assert_eq!(editor.chip()["spec"], SMALL);
    assert_eq!(editor.act(json!({ "kind": "undo" }))["spec"], typed);
    drop(editor);

    let kept = lab.path("kept").read_dir().unwrap().map(|own| own.unwrap().path()).min().unwrap();
    fs::write(kept.join("history.json"), "{").unwrap();
    assert_eq!(Editor::start(&lab, "chip.toml").chip()["spec"], SMALL);
    assert_eq!(fs::read(kept.join("damaged-1/history.json")).unwrap(), b"{");
}

#[test]
fn what_is_typed_on_the_way_leaves_no_trace() {
    let (_lab, editor) = small();
    let typed = |key: &str, values: &[&str]| {
        let changes = values.iter().enumerate().map(
            |(i, value)| json!({ "kind": "set", "key": key, "value": value, "continues": i > 0 }),
        );
        let chips: Vec<_> =
            changes.map(|own| editor.act(json!({ "kind": "change", "change": own }))).collect();
        chips[values.len() - 1]["spec"].clone()
    };
    let longer = SMALL.replace("72 mm", "700 mm");
    assert_eq!(typed("network.length", &["72 m", "72", "7", "", "700"]), longer);
    assert_eq!(typed("perfusion.pressure", &["5", ""]), longer);
    assert_eq!(editor.act(json!({ "kind": "undo" }))["spec"], SMALL);
}

#[test]
fn drawn_channels_keep_the_spec_that_fits_them_and_their_warnings() {
    let (lab, drawing) = (Lab::empty(), include_bytes!("../../templates/example-serpentine.svg"));
    lab.write("mask.toml", include_str!("../../templates/mask.toml"));
    lab.run("simulate example-serpentine.svg --spec mask.toml --emit oxygen --out out", 0);
    let editor = Editor::start(&lab, "mask.toml");
    editor.upload("ours.svg", drawing);
    assert_eq!(editor.record()["metrics"], lab.json("out/design.json")["metrics"]);

    let lines = r#"<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="10mm" viewBox="0 0 20 10">
        <path d="M2 2H18V8H2ZM10 2V8" fill="none" stroke="black" stroke-width="0.1"/></svg>"#;
    let chip = editor
        .post(&format!("upload?name=b.svg&size={}&starts=true", lines.len()), lines.as_bytes());
    assert!(
        chip["notes"].to_string().contains("the gel is taken to end at the outermost channels")
    );
    let block = json!({ "kind": "block", "at": [10, 5], "layer": 1, "reach": 1 });
    let blocked =
        editor.act(json!({ "kind": "change", "change": { "kind": "channels", "change": block } }));
    assert_eq!(blocked["notes"], chip["notes"]);
    editor.set("outline.width", "20");
    let sized = editor.set("outline.height", "10");
    assert_eq!(
        (&sized["scene"]["size"], &sized["scene"]["network"]["blockages"]),
        (&json!("20 × 10 mm"), &json!([[10.0, 5.0]]))
    );
    let project = String::from_utf8_lossy(&editor.download("chip.zip").1).into_owned();
    assert!(project.contains("b.svg") && !project.contains("ours.svg"));
}

#[test]
fn a_network_made_from_a_drawing_keeps_its_gel_and_its_warnings() {
    let lab = Lab::empty();
    lab.write(
        "b.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="10mm" viewBox="0 0 20 10">
        <path d="M2 2H18V8H2ZM10 2V8" fill="none" stroke="black" stroke-width="0.1"/></svg>"#,
    );
    let editor = Editor::start(&lab, "b.svg");
    let drawn = editor.set("equalize.method", "none");
    editor.act(json!({ "kind": "make", "how": "repair" }));
    let later = editor.set("perfusion.flow", "50");
    assert!(later["hasNetwork"] == true && later["isFinal"] == true, "{}", later["errors"]);
    assert!(later["notes"].to_string().contains("to end at the outermost channels"));
    let outdated = editor.set("network.length", "90");
    assert!(outdated["outdated"].is_string());
    assert_eq!(outdated["scene"]["size"], drawn["scene"]["size"]);
}

#[test]
fn advice_after_a_repair_is_applied_to_the_network_before_it() {
    let (_lab, editor) = small();
    let repair = json!({ "kind": "make", "how": "repair" });
    let ladder = editor.design()["scene"]["network"].take();
    editor.set("printer.min_wall", "3.2");
    assert_ne!(editor.act(repair)["scene"]["network"], ladder);
    let follow = json!({ "kind": "follow", "set": ["printer.min_wall=0.3 mm"], "then": "repair" });
    assert_eq!(editor.act(follow)["scene"]["network"], ladder);
}

#[test]
fn a_plate_is_refused_for_its_own_fault_or_kept_for_the_next_chip() {
    let (lab, editor) = small();
    let newer = br#"{ "schemaVersion": 3 }"#;
    let (_, answer) = editor.call(&format!("upload?name=p.json&size={}", newer.len()), Some(newer));
    assert!(String::from_utf8_lossy(&answer).contains("only 2 is read"));
    editor.upload("ours.json", include_bytes!("../../fixtures/v1/dishes.json"));
    lab.run("design small.toml --emit none", 0);
    let chip = editor.upload("design.json", &lab.bytes("out/design.json"));
    assert_eq!(chip["plates"].as_array().unwrap().last().unwrap(), "ours.json");
}

#[test]
fn a_profile_that_is_dropped_again_is_tried_on_the_same_network() {
    let (_lab, editor) = small();
    let network = editor.design()["scene"]["network"].take();
    for (wall, tone) in [("0.5", "good"), ("5", "bad")] {
        let chip = editor.upload("ours.toml", format!("min_wall = \"{wall} mm\"").as_bytes());
        assert_eq!((&chip["scene"]["network"], &chip["rules"]["tone"]), (&network, &json!(tone)));
    }
    let faulty = editor.upload("other.toml", b"min_wall = \"thin\"");
    assert_eq!(
        (&faulty["name"], &faulty["errors"][0]["key"]),
        (&json!("small.toml"), &json!("min_wall"))
    );
}

#[test]
fn every_stored_fixture_opens_with_the_figures_that_simulate_finds() {
    let lab = Lab::new();
    fs::copy(
        crate::support::in_project("fixtures/v2/experiment.json"),
        lab.path("experiment.json"),
    )
    .unwrap();
    for name in ["minimal.json", "full.json", "experiment.json"] {
        lab.run(&format!("simulate {name} --emit oxygen --out out"), 0);
        let editor = Editor::start(&lab, name);
        assert!(
            !editor.chip_once(|own| !own["ladder"].is_null())["errors"]
                .to_string()
                .contains("no such file")
        );
        assert_eq!(editor.record()["metrics"], lab.json("out/design.json")["metrics"], "{name}");
    }
}
