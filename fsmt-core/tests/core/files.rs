//! Files as editors save them, and as accidents mangle them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use fsmt_core::graph::lower;
use fsmt_core::read;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::{fixture, seeded};

const FIXTURES: [&str; 4] = ["player.toml", "lift.mmd", "kettle.puml", "turnstile.dot"];

fn samples() -> Vec<(&'static str, String)> {
    let page = ("page.md", format!("# Page\n```mermaid\n{}```\n", fixture("lift.mmd")));
    FIXTURES.into_iter().map(|name| (name, fixture(name))).chain([page]).collect()
}

/// The machine, and the warnings' messages.
fn meaning(name: &str, bytes: &[u8]) -> (String, Vec<String>) {
    let model = read::bytes(name, bytes).unwrap_or_else(|found| panic!("{found}"));
    let graph = lower(&model).unwrap();
    let lines: Vec<usize> = model.transitions.iter().map(|t| t.place.line()).collect();
    (
        format!("{graph:?} {:?} {lines:?}", graph.keys(&model)),
        model.warnings.0.into_iter().map(|d| d.message).collect(),
    )
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, text) in samples() {
        let text = ["Idle", "Off", "mended"]
            .iter()
            .fold(text, |text, state| text.replace(state, "arrêté€"));
        let text = text.replace("\"power\"", "\"arrêté€\"");
        let clean = meaning(name, text.as_bytes());
        assert!(clean.0.contains("arrêté€"));
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 7] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', " \t\n").replace("  ", "\t").into(),
            text.trim_end().replace('\n', "\r").into(),
        ];
        variants
            .iter()
            .for_each(|bytes| assert_eq!(meaning(&name.to_uppercase(), bytes), clean, "{name}"));
        let legacy: Vec<u8> = text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect();
        let (machine, warnings) = meaning(name, &legacy);
        assert!(
            machine == clean.0 && warnings.iter().any(|message| message.contains("Windows-1252"))
        );
    }
}

#[test]
fn what_is_not_text_is_refused() {
    for bytes in [&b"\x89PNG\r\n\x1a\n\0\0"[..], b"\xff\xfea", b"\xff\xfe\x00\xd8a\x00"] {
        assert!(read::bytes("m.toml", bytes).unwrap_err().to_string().contains("is not text"));
    }
}

/// One random edit: its kind, two offsets that wrap around the file, and a length.
type Edit = (u8, usize, usize, usize);

fn mutate(bytes: &mut Vec<u8>, (kind, at, other, length): Edit) {
    const PIECES: [&str; 16] =
        ["{", "}", "[", "]", "\"", "<", ">", "-", ":", "\n", "é", "/'", "\\", "#", "[*]", "\u{1b}"];
    let at = at % bytes.len();
    let from = other % bytes.len();
    let copied = bytes[from..bytes.len().min(from + length)].to_vec();
    match kind {
        0 => drop(bytes.drain(at..(bytes.len() - 1).min(at + length))),
        1 => drop(bytes.splice(at..at, copied)),
        2 => drop(bytes.splice(at..at, PIECES[other % PIECES.len()].bytes())),
        _ => bytes.truncate(at + 1),
    }
}

#[test]
fn mutated_input_never_panics() {
    let samples = samples();
    let edits = vec((0..4_u8, any::<usize>(), any::<usize>(), 1..24_usize), 1..6);
    let outcomes = RefCell::new(BTreeSet::new());
    let has_shown_escape = Cell::new(false);
    let property = |(sample, edits): (usize, Vec<Edit>)| {
        let (name, text) = &samples[sample];
        let mut bytes = text.clone().into_bytes();
        edits.into_iter().for_each(|edit| mutate(&mut bytes, edit));
        let found = read::bytes(name, &bytes)
            .map(|model| lower(&model).map_or_else(Into::into, |_| model.warnings));
        prop_assert!(found.as_ref().err().is_none_or(|found| found.has_errors()));
        outcomes.borrow_mut().insert((*name, found.is_ok()));
        let found = found.unwrap_or_else(|found| found);
        prop_assert!(!found.to_string().contains('\x1b'));
        if found.0.iter().any(|one| one.message.contains('\x1b')) {
            has_shown_escape.set(true);
        }
        Ok(())
    };
    TestRunner::new(seeded(3000)).run(&(0..samples.len(), edits), property).unwrap();

    let outcomes = outcomes.into_inner();
    for (name, _) in &samples {
        assert!(outcomes.contains(&(name, true)), "no mutant of {name} was accepted");
        assert!(outcomes.contains(&(name, false)), "no mutant of {name} was refused");
    }
    assert!(has_shown_escape.get(), "no message quoted an escape character");
}
