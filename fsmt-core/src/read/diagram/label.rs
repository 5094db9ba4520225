//! Reads an arrow's label: `event [guard] / action`.
//!
//! A label is split before its entities are decoded, so an entity can always stand for a
//! character that would otherwise split it.

use super::Notation;
use crate::diagnostic::Diagnostics;
use crate::model::expr::{called_function, is_code, parse_guard, tokens};
use crate::model::{Details, Variables};
use crate::source::Word;

/// The text that a label shows, on one line.
pub(in crate::read) fn plain(raw: &str, notation: Notation) -> String {
    let mut spaced = raw.to_owned();
    for line_break in ["\\n", "\\l", "\\r", "<br>", "<br/>", "<br />"] {
        spaced = spaced.replace(line_break, " ");
    }
    let mut text = String::new();
    for word in spaced.split_whitespace() {
        text += if text.is_empty() { "" } else { " " };
        text += word;
    }
    let (mut decoded, mut rest) = (String::new(), text.as_str());
    while let Some(at) = rest.find(|c| c == '&' || (c == '#' && notation == Notation::Mermaid)) {
        decoded += &rest[..at];
        let length = rest[at..].bytes().take(12).position(|byte| byte == b';').unwrap_or(1);
        match entity(rest[at..at + length].trim_start_matches('&').trim_start_matches('#')) {
            Some(c) if length > 1 => {
                decoded.push(c);
                rest = &rest[at + length + 1..];
            }
            _ => {
                decoded += &rest[at..=at];
                rest = &rest[at + 1..];
            }
        }
    }
    decoded + rest
}

fn entity(name: &str) -> Option<char> {
    Some(match name {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "apos" => '\'',
        "nbsp" => ' ',
        "ast" => '*',
        "colon" => ':',
        "semi" => ';',
        _ => char::from_u32(match name.strip_prefix('x') {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.parse().ok()?,
        })?,
    })
}

/// The label's event, its guard without the brackets, and its action.
fn split(raw: &str, notation: Notation) -> (&str, Option<&str>, Option<&str>) {
    // Mealy machines in DOT are written `in/out`; elsewhere a bare slash is usually prose.
    let slash = |text: &str| match notation {
        Notation::Dot => text
            .find('/')
            .filter(|at| !text[..*at].ends_with("<br") && !text[..*at].ends_with("<br ")),
        _ if text.starts_with('/') && text[1..].starts_with(' ') => Some(0),
        _ => text.find(" / ").or_else(|| text.find("\\n/ ").map(|at| at + 1)).map(|at| at + 1),
    };
    if let Some(open) = raw.find('[').filter(|open| slash(&raw[..*open]).is_none()) {
        for (close, _) in raw.match_indices(']').filter(|(close, _)| *close > open) {
            let rest = raw[close + 1..].trim_start_matches("\\n").trim_start();
            if rest.is_empty() || rest.starts_with('/') {
                return (&raw[..open], Some(&raw[open + 1..close]), rest.get(1..));
            }
        }
    }
    slash(raw).map_or((raw, None, None), |at| (&raw[..at], None, Some(&raw[at + 1..])))
}

/// The event, which may be empty, and the rest. A choice's branch may give its guard bare.
pub(super) fn read(
    label: &Word,
    notation: Notation,
    is_branch: bool,
    variables: &Variables,
    found: &mut Diagnostics,
) -> (String, Details) {
    // `graph --path` wraps a Mermaid label in `<b><sup>steps</sup> ..</b>`.
    let bold = label
        .text
        .strip_prefix("<b><sup>")
        .and_then(|rest| rest.strip_suffix("</b>")?.split_once("</sup>"));
    let (raw_event, guard, action) =
        split(bold.map_or(&*label.text, |(_, text)| text).trim(), notation);
    let (mut event, mut details) = (plain(raw_event, notation), Details::default());
    let names_variable = |text: &str| {
        tokens(text).into_iter().any(|t| variables.iter().any(|v| v.name.text == text[t.clone()]))
    };
    // Code in the wrong place would otherwise be taken for a name or an output, and do nothing.
    let is_stray_code = |raw: &str| {
        let has = |marks: &[&str]| marks.iter().any(|mark| raw.contains(mark));
        !variables.is_empty()
            && (has(&["+=", "-=", "++", " = "]) || (has(&["=", "[", "--"]) && names_variable(raw)))
    };
    let stray = |text: &str, what: &str, found: &mut Diagnostics| {
        let help = "write `event [guard] / assignments` over declared variables, with a space on each side of the `/`";
        found.warn(&label.place, format!("`{text}` is read as an {what}, and not as code"), help);
    };
    if !is_branch && is_stray_code(raw_event) {
        stray(&event, "event's name", found);
    }
    if let Some(guard) = guard.map(|guard| plain(guard, notation)) {
        let is_literal = matches!(guard.as_str(), "else" | "true" | "false");
        let word = Word::new(guard.as_str(), &label.place);
        if let Some(function) = called_function(&guard) {
            let message =
                format!("a guard that calls the function `{function}` cannot be represented");
            found.error(
                &word.part(0..guard.len()),
                message,
                "model its result as a variable, or write the guard in words",
            );
        } else if is_literal
            || (names_variable(&guard) && is_code(&guard))
            || parse_guard(&word, variables).is_ok()
        {
            details.guard = Some(word);
        } else {
            let help = "it stays part of the label; to enforce it, write it over `[variables]` declared in a TOML model";
            found.warn(
                &word.part(0..guard.len()),
                format!("the guard `{guard}` is not enforced"),
                help,
            );
            event = format!("{event} [{guard}]").trim_start().to_owned();
        }
    } else if is_branch && !event.is_empty() {
        let word = Word::new(event.strip_prefix("if ").unwrap_or(&event), &label.place);
        // An entity in the label marks it as text and nothing more.
        let is_verbatim = !label.text.contains(';');
        if is_verbatim
            && (word.text == "else"
                || (names_variable(&word.text) && parse_guard(&word, variables).is_ok()))
        {
            (details.guard, event) = (Some(word), String::new());
        } else if is_verbatim {
            let help = "either branch may be planned; handlers see the label in `step.branches`";
            found.warn(&label.place, format!("the condition `{event}` is not enforced"), help);
        }
    }
    if let Some(raw) = action.filter(|action| !action.trim().is_empty()) {
        let text = plain(raw, notation);
        let assigns = raw.contains('=') || raw.contains("++") || raw.contains("--");
        let target = tokens(&text).first().map(|first| &text[first.clone()]);
        if assigns && target.is_some_and(names_variable) {
            let code = (text + ";").replace("++;", " += 1;").replace("--;", " -= 1;");
            details.set = Some(Word::new(code.trim_end_matches(';'), &label.place));
        } else {
            if is_stray_code(raw) {
                stray(&text, "output", found);
            } else if ["\\n", "\\l"]
                .iter()
                .any(|end| raw.split_once(end).is_some_and(|(_, next)| next.contains('/')))
            {
                let message = "this label's lines are read as one transition";
                found.warn(&label.place, message, "draw an arrow for each event");
            }
            details.output = Some(text);
        }
    }
    (event, details)
}
