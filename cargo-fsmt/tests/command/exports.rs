//! Plans and drawings, read back by other parsers.

use std::collections::HashMap;

use insta::assert_snapshot;
use quick_xml::events::Event;
use serde_json::Value;

use crate::{DOOR, Folder, fixtures, fsmt};

const HOSTILE: &str = "tests/models/hostile.toml";

/// The test's name and the `from`, `event` and `to` of each step. Characters that no export writes
/// raw are escaped.
fn steps(model: &str) -> Vec<[String; 4]> {
    let plan = fsmt(&format!("plan {model} --format json")).json();
    let text = |value: &Value| {
        value.as_str().unwrap().replace('\u{1b}', "\\u{1b}").replace('\u{202e}', "\\u{202e}")
    };
    let mut steps = Vec::new();
    for path in plan["paths"].as_array().unwrap() {
        for step in path["steps"].as_array().unwrap() {
            steps.push([&path["name"], &step["from"], &step["event"], &step["to"]].map(text));
        }
    }
    steps
}

/// Each element's name and attributes.
fn elements(xml: &str) -> Vec<(String, HashMap<String, String>)> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut found = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let pair = |a: quick_xml::events::attributes::Attribute| {
                    (
                        a.key.as_ref().to_owned(),
                        quick_xml::escape::unescape(&a.value).unwrap().into_owned(),
                    )
                };
                found.push((
                    tag.name().as_ref().to_owned(),
                    tag.attributes().map(Result::unwrap).map(pair).collect(),
                ));
            }
            Event::Eof => return found,
            _ => {}
        }
    }
}

#[test]
fn the_door_in_each_format() {
    for format in ["text", "json", "csv", "xml"] {
        assert_snapshot!(
            format!("door_{format}"),
            fsmt(&format!("plan {DOOR} --min 2 --max 3 --format {format}")).exits(0).out
        );
    }
}

#[test]
fn the_door_by_each_strategy() {
    let plan =
        |options| fsmt(&format!("plan {DOOR} --min 2 --max 6 --metrics {options}")).exits(0).out;
    let options = [
        "--strategy fsmt --level 1",
        "--strategy fsmt",
        "--strategy nsr --level 1",
        "--strategy nsr",
        "--coverage states",
        "--coverage switch:1",
    ];
    assert_snapshot!(options.map(plan).join("\n---\n"));
}

#[test]
fn csv_reads_back_and_holds_no_formula() {
    let text = fsmt(&format!("plan {HOSTILE} --format csv")).exits(0).out;
    let rows: Vec<_> =
        csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
    assert!(!rows.iter().flatten().any(|cell| cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
    let read: Vec<_> = rows
        .iter()
        .map(|row| [0, 4, 5, 6].map(|at| row[at].trim_start_matches('\'').to_owned()))
        .collect();
    assert_eq!(read, steps(HOSTILE));
}

#[test]
fn xml_reads_back() {
    let mut test = String::new();
    let mut read = Vec::new();
    for (name, keys) in elements(&fsmt(&format!("plan {HOSTILE} --format xml")).exits(0).out) {
        match name.as_str() {
            "test" => test = keys["name"].clone(),
            "step" => {
                read.push([&test, &keys["from"], &keys["event"], &keys["to"]].map(String::clone))
            }
            other => assert!(["suite", "description", "expected"].contains(&other)),
        }
    }
    assert_eq!(read, steps(HOSTILE));
}

#[test]
fn svg_is_well_formed_and_names_stay_text() {
    for model in fixtures() {
        let svg = fsmt(&format!("graph {model}")).exits(0).out;
        roxmltree::Document::parse(&svg).unwrap();
        assert!(
            elements(&svg).iter().all(|(name, keys)| !["script", "img"].contains(&name.as_str())
                && !keys.contains_key("onerror"))
        );
    }
    let svg = fsmt(&format!("graph {HOSTILE}")).out;
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("]]> & \"quoted\" \\"))
    );
}

#[test]
fn no_output_can_steer_a_terminal() {
    let lines = [
        "plan",
        "plan --format json",
        "plan --format csv",
        "plan --format xml",
        "lint --max 2",
        "lint --max 2 --format json",
    ];
    for line in lines.into_iter().chain([
        "graph",
        "graph --format dot",
        "graph --format mermaid",
        "report",
        "import",
        "experiment",
    ]) {
        fsmt(&format!("{line} {HOSTILE}")).exits(0).never_says("\u{1b}").never_says("\u{202e}");
    }
}

#[test]
fn dot_and_mermaid_import_back_to_the_same_machine() {
    // States are declared in the order that they are drawn in, which need not be the model's.
    let lines = |text: String| {
        let mut lines: Vec<String> =
            text.lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect();
        let table = lines.iter().position(|line| line == "[states]").unwrap_or(lines.len());
        lines[table..].sort();
        lines
    };
    for model in fixtures() {
        let direct = lines(fsmt(&format!("import {model}")).exits(0).out);
        for (format, file) in [("dot", "m.dot"), ("mermaid", "m.mmd")] {
            let folder = Folder::new();
            folder.write(file, fsmt(&format!("graph {model} --format {format}")).exits(0).out);
            assert_eq!(
                lines(folder.fsmt(&format!("import {file}")).exits(0).out),
                direct,
                "{model} as {format}"
            );
        }
    }
}

#[test]
fn a_named_path_is_drawn_in_bold() {
    let name = steps(DOOR)[0][0].clone();
    for format in ["svg", "dot", "mermaid"] {
        let line = format!("graph {DOOR} --format {format}");
        assert_ne!(fsmt(&format!("{line} --path {name}")).exits(0).out, fsmt(&line).exits(0).out);
    }
    assert_snapshot!(fsmt(&format!("graph {DOOR} --format dot --path {name}")).out);
    fsmt(&format!("graph {DOOR} --path {name}x")).exits(2).says(&format!("did you mean `{name}`"));
}

#[test]
fn a_model_too_large_to_draw_keeps_its_tables() {
    let folder = Folder::new();
    folder.fsmt("random --states 300 -o m.toml").exits(0);
    folder
        .fsmt("report m.toml --effort quick")
        .exits(0)
        .says("too large to draw")
        .says("e599")
        .never_says("<svg");
    folder.fsmt("graph m.toml").exits(1).says("dot");
}
