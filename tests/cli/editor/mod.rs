//! `perfuse ui` without a browser, and the client that its tests share. `tests/editor` drives its page.

mod access;
mod jobs;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::Lab;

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
