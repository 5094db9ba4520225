//! Other tools' files.

use insta::assert_snapshot;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{Folder, fixtures, fsmt, property, read, without_places};

#[test]
fn each_format_becomes_tidy_toml() {
    for name in [
        "lift.mmd",
        "kettle.puml",
        "turnstile.dot",
        "shop.json",
        "safe.graphml",
        "keyboard.puml",
        "recorder.scxml",
        "fetch.json",
    ] {
        assert_snapshot!(name, fsmt(&format!("import tests/models/{name}")).exits(0).both());
    }
}

#[test]
fn importing_then_planning_equals_planning_directly() {
    for model in fixtures() {
        let folder = Folder::new();
        let imported = fsmt(&format!("import {model}")).exits(0).out;
        folder.write("m.toml", &imported);
        assert_eq!(
            without_places(folder.fsmt("plan m.toml --format json").json()),
            without_places(fsmt(&format!("plan {model} --format json")).json()),
            "{model}"
        );
    }
}

#[test]
fn slips_in_a_graphwalker_file_are_named() {
    let folder = Folder::new();
    let text = read("tests/models/shop.json");
    let import =
        |from, to| folder.write("m.json", text.replacen(from, to, 1)).fsmt("import m.json");
    import("HALL", "hall").exits(0).says("the shared states `hall` and `HALL` differ only in");
    import("\"door\"", "“door”").exits(1).says("curly quote");
}

#[test]
fn graphwalker_files_read_alike_however_they_are_saved() {
    for name in ["shop.json", "safe.graphml"] {
        let folder = Folder::new();
        let text = read(format!("tests/models/{name}")).replace("v_S", "v_é");
        let upper = name.replace("json", "JSON").replace("graphml", "GRAPHML");
        let clean =
            folder.write(name, &text).fsmt(&format!("import {name}")).exits(0).says("v_é").out;
        let marked = format!("\u{feff}{}", text.replace('\n', " \r\n"));
        let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [marked.into_bytes(), wide, text.chars().map(|c| c as u8).collect()] {
            assert_eq!(
                folder.write(&upper, bytes).fsmt(&format!("import {upper}")).exits(0).out,
                clean
            );
        }
    }
}

#[test]
fn what_cannot_be_imported_is_named_with_its_line() {
    let folder = Folder::new();
    let shop = read("tests/models/shop.json");
    folder
        .write("m.json", shop.replace("items<MAX", "hasRoom()"))
        .fsmt("import m.json")
        .exits(1)
        .says("`hasRoom`")
        .says("m.json:12:");
    folder
        .write("m.json", shop.replace("\"targetVertexId\": \"n0\"}", "\"targetVertexId\": \"n9\"}"))
        .fsmt("import m.json")
        .exits(1)
        .says("n9")
        .says("m.json:6:");
    folder.write("m.json", "[".repeat(100_000)).fsmt("import m.json").exits(1).says("m.json");
    folder
        .write("m.json", shop.replace("items<MAX", &"(".repeat(100_000)))
        .fsmt("import m.json")
        .exits(1)
        .says("m.json:12:");
    folder
        .write("m.graphml", "<a>".repeat(100_000))
        .fsmt("import m.graphml")
        .exits(1)
        .says("m.graphml");
}

#[test]
fn a_toml_model_adds_to_a_diagram_in_a_page() {
    let folder = Folder::new();
    let fence = |arrows| format!("```mermaid\nstateDiagram-v2\n[*] --> a\n{arrows}\n```\n");
    folder.write("my docs/page.md", fence("a --> x") + &fence("a --> b: go\nb --> a"));
    folder.write("models/m.toml", "diagram = '../my docs/page.md#2'\ntest_ends = ['a']\n[[defects]]\nname = 'd'\nsingle = 'go'");
    folder.fsmt("plan models/m.toml").exits(0).says("a --go--> b --b_to_a--> a\n    activates d");
    folder.fsmt_in("my docs", "plan page.md#3").exits(1).says("2");
}

#[test]
fn mutated_graphwalker_files_never_panic() {
    let edits = vec((any::<usize>(), 0..3_usize, 0..16_usize), 1..4);
    let seen = property::check(300, (any::<bool>(), edits), |(is_json, edits), seen| {
        const PIECES: [&str; 16] = [
            "",
            "[",
            "]",
            "(",
            "/",
            ";",
            "=",
            "++",
            "é",
            "\n",
            "'",
            "&&",
            "-",
            "99999999999999999999",
            "!",
            ".",
        ];
        let name = if is_json { "shop.json" } else { "safe.graphml" };
        let mut bytes = read(format!("tests/models/{name}")).into_bytes();
        for (at, length, piece) in edits {
            // Edit mostly inside labels and scripts, because the JSON or XML parser rejects almost
            // any other change.
            let spots: Vec<usize> = (0..bytes.len() - 12)
                .filter(|at| {
                    [b"ems", b"rns", b"ber", b"TAG", b"MAX"]
                        .iter()
                        .any(|word| bytes[*at..].starts_with(*word))
                })
                .collect();
            let at = spots[at % spots.len()] + at / spots.len() % 8;
            bytes.splice(at..at + length, PIECES[piece].bytes());
        }
        let folder = Folder::new();
        let run = folder.write(name, bytes).fsmt(&format!("import {name} -o m.toml"));
        seen.note(format!("{name} exits {}", run.code.unwrap_or(-1)));
        match run.code {
            Some(0) => drop(folder.fsmt("import m.toml").exits(0)),
            _ => drop(run.exits(1).says("error")),
        }
        Ok(())
    });
    seen.assert_each(
        10,
        &["shop.json exits 0", "shop.json exits 1", "safe.graphml exits 0", "safe.graphml exits 1"],
    );
}
