//! Reads an arrow's label: `event [guard] / action`. Each part is optional.
//!
//! Labels are often prose, so a part is code only if it fits the declared variables. With a
//! variable `n`:
//!
//! ```text
//! push [n < 3] / n += 1    event `push`, a guard and an assignment
//! push / beep              event `push`, output `beep`
//! push [when ready]        event `push [when ready]`, with a warning
//! read/write               event `read/write`; in DOT, event `read` and output `write`
//! ```
//!
//! A label is split before its entities are decoded, so an author can write an entity for a
//! character that would otherwise split the label.

use super::doubts::{Doubt, Doubts};
use super::text::plain;
use super::{Notation, lists};
use crate::diagnostic::Diagnostics;
use crate::model::draft::{Draft, Slashes};
use crate::model::expr::{Vocabulary, called_function, is_code, parse_guard, tokens};
use crate::model::{Details, Variable, Variables, paste};
use crate::source::Word;

/// A label's parts, still escaped.
struct Parts<'t> {
    event: &'t str,
    /// The guard, without its brackets.
    guard: Option<&'t str>,
    /// The event and the guard, as they are spelled together.
    head: &'t str,
    action: Option<&'t str>,
}

/// The offset of the first slash that could begin an action. A slash in brackets or quotes cannot.
fn slash(text: &str, needs_spaces: bool) -> Option<usize> {
    let is_slash = |at: usize| {
        let before = &text[..at];
        let after = &text[at + 1..];
        if needs_spaces {
            (before.is_empty() || before.ends_with(' ') || before.ends_with("\\n"))
                && after.starts_with(' ')
        } else {
            !["<", "<br", "<br "].iter().any(|tag| before.ends_with(tag) && after.contains('>'))
        }
    };
    outside_brackets(text).find(|&(at, c)| c == '/' && is_slash(at)).map(|(at, _)| at)
}

/// The characters that are in no brackets or quotes, with their offsets.
pub(super) fn outside_brackets(text: &str) -> impl Iterator<Item = (usize, char)> {
    let is_balanced =
        |open: char, close: char| text.matches(open).count() == text.matches(close).count();
    let counts_brackets = is_balanced('(', ')') && is_balanced('[', ']');
    let counts_quotes = text.matches('"').count().is_multiple_of(2);
    let mut depth = 0;
    let mut is_quoted = false;
    text.char_indices().filter(move |&(_, c)| {
        is_quoted ^= c == '"' && counts_quotes;
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        !is_quoted && (depth <= 0 || !counts_brackets)
    })
}

fn split(raw: &str, needs_spaces: bool) -> Parts<'_> {
    if let Some(open) = raw.find('[').filter(|open| slash(&raw[..*open], needs_spaces).is_none()) {
        for (close, _) in raw.match_indices(']').filter(|(close, _)| *close > open) {
            let rest = raw[close + 1..].trim_start_matches("\\n").trim_start();
            if rest.is_empty() || rest.starts_with('/') {
                let event = &raw[..open];
                let guard = Some(&raw[open + 1..close]);
                return Parts { event, guard, head: &raw[..=close], action: rest.get(1..) };
            }
        }
    }
    let (head, action) = slash(raw, needs_spaces)
        .filter(|_| raw.trim() != "/")
        .map_or((raw, None), |at| (&raw[..at], Some(&raw[at + 1..])));
    Parts { event: head, guard: None, head, action }
}

/// The guard of a label, with its escapes decoded.
pub(super) fn guard_of(label: &Word, notation: Notation) -> Option<Word> {
    let guard = split(label.text.trim(), notation != Notation::Dot).guard?;
    Some(Word::new(plain(guard, notation), &label.place))
}

fn names_any<'v>(text: &str, mut variables: impl Iterator<Item = &'v Variable>) -> bool {
    let tokens = tokens(text);
    variables.any(|variable| tokens.iter().any(|token| variable.name.text == text[token.clone()]))
}

/// The action as assignments, if it begins by assigning a declared variable. `text` is `raw` with
/// its escapes decoded.
pub(super) fn assignments(raw: &str, text: &str, variables: &Variables) -> Option<String> {
    let assigns = raw.contains('=') || raw.contains("++") || raw.contains("--");
    let target = &text[tokens(text).first()?.clone()];
    let code = format!("{text};").replace("++;", " += 1;").replace("--;", " -= 1;");
    (assigns && names_any(target, variables.iter())).then(|| code.trim_end_matches(';').to_owned())
}

pub(super) struct Labels<'a> {
    notation: Notation,
    settings: &'a Draft,
    found: &'a mut Diagnostics,
    doubts: Doubts,
}

impl<'a> Labels<'a> {
    pub fn new(notation: Notation, settings: &'a Draft, found: &'a mut Diagnostics) -> Self {
        Self { notation, settings, found, doubts: Doubts::default() }
    }

    /// Mealy machines in DOT are written `in/out`; elsewhere a bare slash is usually prose.
    fn needs_spaces(&self) -> bool {
        self.notation != Notation::Dot && self.settings.slashes != Some(Slashes::All)
    }

    fn doubt(&mut self, doubt: Doubt, label: &Word) {
        self.doubts.add(doubt, Word::new(plain(&label.text, self.notation), &label.place));
    }

    /// One label for each transition that an arrow's label stands for.
    pub fn alternatives(&mut self, label: &Word) -> Vec<Word> {
        let needs_spaces = self.needs_spaces();
        let has_slash =
            |line: &&str| slash(line, needs_spaces).is_some_and(|at| !line[..at].trim().is_empty());
        let mut lines = lists::lines(&label.text);
        if lines.len() < 2
            || !lines.iter().all(has_slash)
            || self.settings.slashes == Some(Slashes::None)
        {
            if lines.iter().filter(|line| has_slash(line)).count() > 1 {
                self.found.warn(
                    &label.place,
                    "this label's lines are read as one transition",
                    "draw an arrow for each event",
                );
            }
            lines = vec![&label.text];
        }
        let mut alternatives = Vec::new();
        for line in lines {
            let event = split(line, needs_spaces).event;
            let events = lists::events(
                event,
                self.notation == Notation::Dot || self.settings.inputs_are_lists == Some(true),
            );
            match self.settings.inputs_are_lists {
                Some(true) if events.len() > 1 => {
                    alternatives
                        .extend(events.iter().map(|one| format!("{one} {}", &line[event.len()..])));
                    continue;
                }
                None if events.len() > 1 => self.doubt(Doubt::List, label),
                _ => {}
            }
            alternatives.push(line.to_owned());
        }
        alternatives.into_iter().map(|text| Word::new(text, &label.place)).collect()
    }

    /// Whether `text` names a variable, or a parameter that the settings give to some transition.
    fn names_data(&self, text: &str) -> bool {
        let parameters = self.settings.details.iter().flat_map(|added| &added.details.with);
        names_any(text, self.settings.variables.iter().chain(parameters))
    }

    /// Reads a label as an event, which may be empty, and its details. A branch of a choice may
    /// give its guard without brackets.
    pub fn read(&mut self, label: &Word, is_branch: bool) -> (String, Details) {
        // `graph --path` wraps a Mermaid label in `<b><sup>steps</sup> ..</b>`.
        let bold = label
            .text
            .strip_prefix("<b><sup>")
            .and_then(|rest| rest.strip_suffix("</b>")?.split_once("</sup>"));
        let raw = bold.map_or(&*label.text, |(_, text)| text).trim();
        let mut parts = split(raw, self.needs_spaces());
        let action = parts.action.filter(|action| !action.trim().is_empty());
        let set = action
            .and_then(|raw| assignments(raw, &plain(raw, self.notation), &self.settings.variables));
        if action.is_some() && set.is_none() && self.settings.slashes == Some(Slashes::None) {
            parts = Parts { event: raw, guard: None, head: raw, action: None };
        }
        if self.settings.brackets_are_outputs == Some(true) && parts.action.is_none() {
            parts = Parts { guard: None, head: parts.event, action: parts.guard, ..parts };
        }
        self.check_for_tight_slash(label, &parts);
        let mut event = plain(parts.event, self.notation);
        let mut details = Details::default();
        if !is_branch {
            self.check_for_code(label, parts.event, &event, "event's name");
        }
        match parts.guard {
            Some(_) => details.guard = self.guard(label, &parts, &mut event),
            None if is_branch && !event.is_empty() => {
                details.guard = self.condition(label, &mut event)
            }
            None => {}
        }
        match (set, parts.action.filter(|action| !action.trim().is_empty())) {
            (Some(code), _) => details.set = Some(Word::new(code, &label.place)),
            (None, Some(raw)) => details.output = Some(self.output(label, raw, &parts)),
            (None, None) => {}
        }
        (event, details)
    }

    /// Under `slashes = "outputs"`, only a call after the slash still suggests an action.
    fn check_for_tight_slash(&mut self, label: &Word, parts: &Parts<'_>) {
        let Some(at) =
            slash(parts.event, false).filter(|_| parts.action.is_none() && self.needs_spaces())
        else {
            return;
        };
        let (before, after) = (&parts.event[..at], &parts.event[at + 1..]);
        let is_doubtful = match self.settings.slashes {
            None => !before.trim().is_empty() && after.trim().starts_with(char::is_alphanumeric),
            Some(Slashes::Spaced) => called_function(after).is_some(),
            _ => false,
        };
        if is_doubtful {
            self.doubt(Doubt::TightSlash, label);
        }
    }

    /// Warns of an assignment on a start arrow, where nothing runs.
    pub fn check_start(&mut self, label: &Word) {
        let Parts { action, .. } = split(label.text.trim(), self.needs_spaces());
        let assigns = |raw: &str| {
            assignments(raw, &plain(raw, self.notation), &self.settings.variables).is_some()
        };
        if action.is_some_and(assigns) {
            let help = "give a variable its `initial` value, or the state an `entry`";
            self.found.warn(&label.place, "the assignments of a start arrow are ignored", help);
        }
    }

    /// Warns if an event's name or an output looks like code, which would silently do nothing
    /// there. Returns true if it warned.
    fn check_for_code(&mut self, label: &Word, raw: &str, text: &str, what: &str) -> bool {
        let has = |marks: &[&str]| marks.iter().any(|mark| raw.contains(mark));
        let is_code = !self.settings.variables.is_empty()
            && (has(&["+=", "-=", "++", " = "])
                || (has(&["=", "[", "--"]) && self.names_data(raw)));
        if is_code {
            let help = "write `event [guard] / assignments` over declared variables, with a space on each side of the `/`";
            self.found.warn(
                &label.place,
                format!("`{text}` is read as an {what}, and not as code"),
                help,
            );
        }
        is_code
    }

    /// Returns the guard if it can be enforced. Otherwise the guard's text is added to `event`.
    fn guard(&mut self, label: &Word, parts: &Parts<'_>, event: &mut String) -> Option<Word> {
        let word = Word::new(plain(parts.guard?, self.notation), &label.place);
        let text = word.text.as_str();
        let is_enforced = matches!(text, "else" | "true" | "false")
            || (self.names_data(text) && is_code(text) && called_function(text).is_none())
            || parse_guard(&word, Vocabulary::of(&self.settings.variables)).is_ok();
        if is_enforced {
            return Some(word);
        }
        // Learned machines have inputs such as `OPEN(1)[KEY]`.
        let is_attached = !event.is_empty()
            && !parts.event.ends_with(char::is_whitespace)
            && !parts.event.ends_with("\\n");
        if !(is_attached
            && self.notation == Notation::Dot
            && text.chars().all(|c| !"=<>! ".contains(c)))
        {
            let mut help = "it stays part of the label; to enforce it, write it over `[variables]` declared in a TOML model".to_owned();
            // rust-fsm draws an output, which is an enum's variant, in brackets.
            if self.settings.brackets_are_outputs.is_none()
                && text.starts_with(char::is_uppercase)
                && text.chars().all(char::is_alphanumeric)
            {
                help += &format!(
                    "; if brackets hold outputs, {}",
                    paste(self.settings.setting_prefix, "brackets = \"outputs\"")
                );
            }
            self.found.warn(
                &word.part(0..text.len()),
                format!("the guard `{text}` is not enforced"),
                help,
            );
        }
        *event = if is_attached {
            plain(parts.head, self.notation)
        } else {
            format!("{event} [{text}]").trim_start().to_owned()
        };
        None
    }

    /// The bare label of a choice's branch, if it is a guard.
    fn condition(&mut self, label: &Word, event: &mut String) -> Option<Word> {
        let word = Word::new(event.strip_prefix("if ").unwrap_or(event), &label.place);
        // An entity marks the label as plain text.
        if label.text.contains(';') {
            return None;
        }
        if word.text == "else"
            || (self.names_data(&word.text)
                && parse_guard(&word, Vocabulary::of(&self.settings.variables)).is_ok())
        {
            event.clear();
            return Some(word);
        }
        let help = "either branch may be planned; handlers see the label in `step.branches`";
        self.found.warn(&label.place, format!("the condition `{event}` is not enforced"), help);
        None
    }

    fn output(&mut self, label: &Word, raw: &str, parts: &Parts<'_>) -> String {
        let text = plain(raw, self.notation);
        // A guard, or a call, shows that the author had UML's notation in mind.
        let is_uml = parts.guard.is_some()
            || parts.head.trim().is_empty()
            || called_function(&text).is_some();
        if !self.check_for_code(label, raw, &text, "output")
            && self.notation != Notation::Dot
            && !is_uml
            && self.settings.slashes.is_none()
            && self.settings.brackets_are_outputs != Some(true)
        {
            self.doubt(Doubt::Prose, label);
        }
        text
    }

    pub fn finish(self) {
        self.doubts.warn(self.settings.setting_prefix, self.found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_splits_into_event_guard_and_action() {
        let parts = split("push [n / 2 < 3] / n += 1", true);
        assert_eq!(parts.event, "push ");
        assert_eq!(parts.guard, Some("n / 2 < 3"));
        assert_eq!(parts.action, Some(" n += 1"));
    }

    #[test]
    fn a_slash_without_spaces_begins_an_action_only_if_none_are_needed() {
        assert_eq!(split("read/write", true).action, None);
        assert_eq!(split("read/write", false).action, Some("write"));
    }

    #[test]
    fn a_slash_in_brackets_or_quotes_begins_no_action() {
        assert_eq!(slash("send(a / b)", true), None);
        assert_eq!(slash("say \"a / b\"", true), None);
    }
}
