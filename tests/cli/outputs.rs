//! What is left in the output folder, whatever happens.

use std::process::Command;

use crate::support::{Lab, MANIFEST, finish};

const FOR_FABRICATION: [&str; 3] = ["out/layout.dxf", "out/layout.svg", "out/channels.stl"];

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let lab = Lab::new();
    let files = [1, 2].map(|threads| {
        lab.run_on(threads, &format!("design chip.toml --history --out {threads}"), 0);
        for name in ["master.3mf", "master.step", "chip.stl"] {
            let part = name.split_once('.').unwrap().0;
            lab.run_on(threads, &format!("export full.json --part {part} -o {threads}/{name}"), 0);
        }
        lab.files(&threads.to_string())
    });
    assert_eq!([files[0].len(), files[1].len()], [14, 14]);
    for (name, bytes) in &files[0] {
        assert!(*bytes == files[1][name], "{name}");
    }
}

#[test]
fn a_simulation_says_that_it_leaves_out_a_file_that_was_named() {
    let lab = Lab::new();
    let said = lab.run("simulate full.json --emit stl,faces --out out", 0);
    assert!(said.contains("does not make channels.stl; export"), "{said}");
    assert!(!said.contains("layout.dxf") && !lab.has("out/channels.stl"), "{said}");
    let said = lab.run("simulate full.json --out all", 0);
    assert!(!said.contains("does not make"), "{said}");
}

#[test]
fn a_miss_leaves_no_file_for_fabrication_unless_it_is_forced() {
    let lab = Lab::new();
    let (design, miss) = ("design chip.toml --emit dxf,svg,stl,report", "--set printer.nozzle=30G");
    lab.run(design, 0);
    assert!(FOR_FABRICATION.iter().all(|name| lab.has(name)));
    let said = lab.run(&format!("{design} {miss}"), 1);
    assert!(said.contains("nozzle") && said.contains("--force"), "{said}");
    assert!(lab.files("out").keys().eq([MANIFEST, "design.json", "report.html"]));

    lab.run("export out/design.json -o a.stl", 1);
    assert!(!lab.has("a.stl"));
    lab.run("export out/design.json -o a.stl --force", 0);
    lab.run(&format!("{design} {miss} --force"), 1);
    assert!(FOR_FABRICATION.iter().all(|name| lab.has(name)));
    assert!(lab.bytes("a.stl") == lab.bytes("out/channels.stl"));
}

#[test]
fn one_file_that_cannot_be_written_leaves_the_others_as_they_were() {
    let lab = Lab::new();
    lab.run("design chip.toml --emit dxf,stl", 0);
    let earlier = lab.files("out");
    std::fs::create_dir(lab.path("out/layout.svg")).unwrap();
    assert!(lab.run("design chip.toml --seed 2 --emit dxf,svg", 2).contains("layout.svg"));
    assert!(lab.files("out") == earlier);
    lab.run("design chip.toml --set network.faces=0", 2);
    assert!(lab.files("out") == earlier);
}

/// A limit on the size of files stands in for a full disk, and binds root too.
#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_the_earlier_files_whole() {
    let lab = Lab::new();
    lab.run("design chip.toml --emit stl", 0);
    let earlier = lab.files("out");
    for out in ["out", "new/out"] {
        let limited = format!(
            "trap '' XFSZ; ulimit -f 32; \"$0\" design chip.toml --seed 2 --emit stl -o {out}"
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &limited, env!("CARGO_BIN_EXE_perfuse")]).current_dir(lab.path("."));
        assert!(finish(&mut shell, &[2]).contains("channels.stl: cannot be written"));
    }
    assert!(lab.files("out") == earlier && !lab.has("new"));
}

#[test]
fn a_closed_pipe_changes_neither_the_files_nor_the_status() {
    let lab = Lab::new();
    lab.run("design chip.toml --emit stl --out plain", 0);
    for (line, status) in
        [("design chip.toml --emit stl", 0), ("design lost.toml", 2), ("schema", 0), ("--help", 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        finish(lab.command(line).stdout(writer.try_clone().unwrap()).stderr(writer), &[status]);
    }
    assert!(lab.files("out") == lab.files("plain"));
}
