//! Files as editors save them, and as accidents mangle them.

use fsmt_core::graph::lower;
use fsmt_core::read;
use proptest::collection::vec;
use proptest::prelude::*;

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

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn mutated_input_never_panics(sample in 0..5_usize, edits in vec((0..4, any::<usize>(), any::<usize>(), 1..24_usize), 1..6)) {
        const PIECES: [&str; 16] = ["{", "}", "[", "]", "\"", "<", ">", "-", ":", "\n", "é", "/'", "\\", "#", "[*]", "\u{1b}"];
        let (name, text) = samples().swap_remove(sample);
        let mut bytes = text.into_bytes();
        for (kind, at, other, length) in edits {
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
        let found = read::bytes(name, &bytes).map(|model| lower(&model).map_or_else(Into::into, |_| model.warnings));
        prop_assert!(found.as_ref().err().is_none_or(|found| found.has_errors()));
        let told = found.unwrap_or_else(|found| found).to_string();
        prop_assert!(!told.contains('\x1b'));
    }
}
