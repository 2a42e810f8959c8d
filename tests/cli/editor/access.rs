//! Who is let in, and what may be uploaded or read.

use serde_json::json;

use super::{Editor, SMALL, small};
use crate::support::Lab;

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
