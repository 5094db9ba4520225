//! The steps of a table in words, and as a path to paste into the model.

use crate::model::table::rows::{Arc, Table, TablePath};
use crate::report::text::{printable, quoted};

/// A path's name that is longer than this is cut, and gets a hash.
const LONGEST_NAME: usize = 70;

pub(super) fn describe(table: &Table, path: &TablePath, position: usize) -> String {
    let step = table.step(path, position);
    let mut text = match path.step_to(position) {
        None => format!("start in {}", step.to),
        Some(arc) if arc.is_refusal => format!("{} refuses {}", step.from, arc.label),
        Some(arc) => format!("{} --{}--> {}", step.from, arc.label, step.to),
    };
    if step.before.values != step.after.values || (position == 0 && !table.variables.is_empty()) {
        text += &format!("  {:?}", step.after);
    }
    printable(&text)
}

/// The file and line of the transition that a step takes.
pub(crate) fn line(table: &Table, arc: &Arc) -> String {
    format!("{}:{}", printable(table[arc.file]), arc.line)
}

/// A sentence and the text to paste, which keep the path as a test.
pub(crate) fn regression_test(table: &Table, path: &TablePath) -> String {
    let file = match table.files[0] {
        file if file.to_lowercase().ends_with(".toml") => printable(file),
        _ => "a TOML model that names the diagram".to_owned(),
    };
    let path = written_path(table, path);
    format!("To keep it as a regression test, paste this at the end of {file}:\n\n{path}")
}

/// The path as a model's file spells it.
fn written_path(table: &Table, path: &TablePath) -> String {
    let steps: Vec<&str> =
        path.steps.iter().map(|arc| if arc.is_ambiguous { arc.key } else { arc.label }).collect();
    let start = table[path.start].name;
    let events: Vec<String> = steps.iter().copied().map(quoted).collect();
    format!(
        "[[paths]]\nname = \"{}\"\nstart = {}\nevents = [{}]\n",
        name(start, &steps),
        quoted(start),
        events.join(", ")
    )
}

/// Equal paths get equal names, so that a second paste of one is refused as a duplicate.
fn name(start: &str, steps: &[&str]) -> String {
    let text = format!("regression {start} {}", steps.join(" ")).to_lowercase();
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name = words.collect::<Vec<_>>().join("_");
    if name.len() > LONGEST_NAME || name != text.replace(' ', "_") {
        let hash = text.bytes().fold(0_u16, |hash, byte| hash.wrapping_mul(31) ^ u16::from(byte));
        name.truncate(LONGEST_NAME);
        name = format!("{}_{hash:04x}", name.trim_end_matches('_'));
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gets_a_hash_only_where_it_loses_characters() {
        assert_eq!(name("shut", &["pull"]), "regression_shut_pull");
        assert_ne!(name("shut", &["a+b"]), name("shut", &["a-b"]));
        assert_eq!(name("shut", &["pull"; 99]).len(), LONGEST_NAME + 5);
    }
}
