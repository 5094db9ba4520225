//! The text on a transition's arrow.

use fsmt_core::model::Transition;
use fsmt_core::source::Word;
use fsmt_core::text::duration;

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
