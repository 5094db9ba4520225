//! The text on a transition's arrow.

use std::collections::HashMap;

use fsmt_core::model::{Model, StateId, Transition, TransitionId};
use fsmt_core::source::Word;
use fsmt_core::text::{duration, printable};
use index_vec::IndexVec;

const LONGEST_LINE: usize = 44;
const MOST_MARKER_LINES: usize = 3;

/// The kind of text in one part of a label, which decides how the part is escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Text,
    /// A guard or assignments.
    Code,
}

/// A transition's label as `event [guard] / action`, with each part passed through `escape`.
pub fn label(transition: &Transition, escape: fn(&str, Part) -> String) -> String {
    let details = &transition.details;
    let mut text = escape(&transition.event, Part::Text);
    text.extend(
        details.guard.as_ref().map(|guard| format!(" [{}]", escape(guard.text.trim(), Part::Code))),
    );
    match (details.output.as_ref().filter(|output| !output.is_empty()), &details.set) {
        (Some(output), _) => text += &format!(" / {}", escape(output, Part::Text)),
        (None, Some(set)) => text += &format!(" / {}", escape(set.text.trim(), Part::Code)),
        (None, None) => {}
    }
    text.trim_start().to_owned()
}

/// A transition's label in a picture. Unlike [`label`], it is never parsed again, so it can also
/// show parameters, results and raised events.
pub fn caption(transition: &Transition) -> String {
    let details = &transition.details;
    let mut text = if details.is_always { "always".to_owned() } else { transition.event.clone() };
    if !details.with.is_empty() {
        text += &format!(
            "({})",
            details.with.iter().map(|one| one.name.text.as_str()).collect::<Vec<_>>().join(", ")
        );
    }
    text.extend(details.guard.as_ref().map(|guard| format!(" [{}]", guard.text.trim())));
    let code = |word: &Option<Word>| word.as_ref().map(|word| word.text.trim().to_owned());
    let error =
        details.error.as_ref().map(|error| format!("error {}", error.text).trim().to_owned());
    let result = details
        .output
        .clone()
        .filter(|output| !output.is_empty())
        .or(code(&details.returns))
        .or(error)
        .or(code(&details.set));
    let effects: Vec<String> = result
        .into_iter()
        .chain(details.raise.iter().map(|event| format!("^{}", event.text)))
        .collect();
    if !effects.is_empty() {
        text += &format!(" / {}", effects.join("; "));
    }
    match details.within {
        Some(within) => text += &format!(" (system, within {})", duration(within)),
        None if details.is_by_system => text += " (system)",
        None => {}
    }
    text.trim_start().to_owned()
}

/// One line of text, cut to a width that can be drawn.
pub fn line(text: &str) -> String {
    let text = printable(text);
    match text.char_indices().nth(LONGEST_LINE) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// Each transition's caption on one line. Where two between the same states would read alike, each
/// also gets its `id`, or else its number among them.
pub fn captions(model: &Model) -> IndexVec<TransitionId, String> {
    let mut texts: IndexVec<TransitionId, String> =
        model.transitions.iter().map(|one| line(&caption(one))).collect();
    let mut alike: HashMap<(StateId, StateId, String), Vec<TransitionId>> = HashMap::new();
    for (id, one) in model.transitions.iter_enumerated() {
        alike.entry((one.from, one.to, texts[id].clone())).or_default().push(id);
    }
    for group in alike.into_values().filter(|group| group.len() > 1) {
        for (id, number) in group.into_iter().zip(1..) {
            texts[id] += &match &model.transitions[id].details.id {
                Some(name) => format!(" ({})", line(&name.text)),
                None => format!(" #{number}"),
            };
        }
    }
    texts
}

/// Each transition's event, or its whole caption if its state has another transition for that event.
pub fn short_names(model: &Model) -> IndexVec<TransitionId, String> {
    let mut counts: HashMap<(StateId, &str), usize> = HashMap::new();
    for one in &model.transitions {
        *counts.entry((one.from, &one.event)).or_default() += 1;
    }
    let name = |(one, caption): (&Transition, String)| {
        let is_enough = !one.event.is_empty() && counts[&(one.from, one.event.as_str())] == 1;
        if is_enough { one.event.clone() } else { caption }
    };
    model.transitions.iter().zip(captions(model)).map(name).collect()
}

/// A line for each defect marker on the transitions of one arrow. The two halves of a PAIR marker
/// are numbered.
pub fn marker_lines(model: &Model, arrow: &[TransitionId]) -> Vec<String> {
    let mut lines = Vec::new();
    for marker in &model.markers {
        let second = if marker.armed_by.is_empty() { "" } else { " 2/2" };
        for (marked, half) in [(&marker.armed_by, " 1/2"), (&marker.fired_by, second)] {
            let Some(transition) = arrow.iter().find(|id| marked.contains(id)) else { continue };
            let mut text = format!("◆ {}{half}", marker.name.text);
            if !arrow.iter().all(|id| marked.contains(id)) {
                text += &format!(" on {}", caption(&model.transitions[*transition]));
            }
            lines.push(line(&text));
        }
    }
    if lines.len() > MOST_MARKER_LINES {
        let rest = lines.split_off(MOST_MARKER_LINES - 1);
        lines.push(format!("◆ and {} more", rest.len()));
    }
    lines
}
