//! A step of a path, in words that are safe to print.

use crate::machine::{Arc, Machine, Path};

/// Model text with whatever could steer a terminal escaped.
pub(super) fn printable(text: &str) -> String {
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

pub(super) fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

pub(super) fn describe(machine: &Machine, path: &Path, position: usize) -> String {
    let step = machine.step(path, position);
    let mut text = match path.arc_to(position) {
        None => format!("start in {}", step.to),
        Some(arc) if arc.is_refusal => format!("{} refuses {}", step.from, arc.label),
        Some(arc) => format!("{} --{}--> {}", step.from, arc.label, step.to),
    };
    if step.before.values != step.after.values || (position == 0 && !machine.variables.is_empty()) {
        text += &format!("  {:?}", step.after);
    }
    printable(&text)
}

/// The file and line of the transition that a step takes.
pub(super) fn line(machine: &Machine, arc: &Arc) -> String {
    format!("{}:{}", printable(machine[arc.file]), arc.line)
}
