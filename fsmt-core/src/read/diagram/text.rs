//! The text that a label shows, by each notation's escapes.

use pulldown_cmark::{Event, Parser};

use super::Notation;

/// The text that `raw` displays, with escapes and entities decoded, on one line.
pub(in crate::read) fn plain(raw: &str, notation: Notation) -> String {
    let spaced = without_breaks(&unescaped(raw, notation));
    decoded(&spaced.split_whitespace().collect::<Vec<_>>().join(" "), notation)
}

fn unescaped(raw: &str, notation: Notation) -> String {
    // Mermaid has no escapes, but people write `\n` for a line break. If the text has other
    // backslashes too, it is probably a file path and is left alone.
    if notation == Notation::Mermaid {
        let is_break = raw.matches('\\').count() == raw.matches("\\n").count();
        return if is_break { raw.replace("\\n", " ") } else { raw.to_owned() };
    }
    let mut text = String::new();
    let mut chars = raw.chars();
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => text.push(c),
            Some('n' | 'l' | 'r') => text.push(' '),
            Some('t') if notation == Notation::PlantUml => text.push(' '),
            Some(other) if other == '\\' || notation == Notation::Dot => text.push(other),
            Some(other) => text.extend(['\\', other]),
        }
    }
    text
}

/// Replaces each `<br>` with a space.
fn without_breaks(text: &str) -> String {
    let mut parts = text.split('<');
    let mut spaced = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once('>') {
            Some((tag, rest)) if tag.trim_end_matches([' ', '/']).eq_ignore_ascii_case("br") => {
                spaced.extend([" ", rest])
            }
            _ => spaced.extend(["<", part]),
        }
    }
    spaced
}

fn decoded(mut rest: &str, notation: Notation) -> String {
    let mut text = String::new();
    let opens = |c: char| {
        c == '&'
            || (c, notation) == ('#', Notation::Mermaid)
            || (c, notation) == ('<', Notation::PlantUml)
    };
    while let Some(at) = rest.find(opens) {
        text += &rest[..at];
        rest = &rest[at..];
        let closer = if rest.starts_with('<') { b'>' } else { b';' };
        let length = rest.bytes().take(12).position(|byte| byte == closer);
        match length.and_then(|length| Some((entity(&rest[..length])?, length))) {
            Some((decoded, length)) => {
                text += &decoded;
                rest = &rest[length + 1..];
            }
            None => {
                text += &rest[..1];
                rest = &rest[1..];
            }
        }
    }
    text + rest
}

/// What `&lt`, `#35`, `&#x23` or `<U+0023` stands for.
fn entity(written: &str) -> Option<String> {
    let number = |digits: &str, radix: u32| {
        char::from_u32(u32::from_str_radix(digits, radix).ok()?).map(String::from)
    };
    if let Some(rest) = written.strip_prefix('<') {
        return number(rest.strip_prefix("U+")?, 16);
    }
    let name = written.trim_start_matches('&').trim_start_matches('#');
    let named = || {
        // The Markdown parser already has HTML's table of named entities.
        let html = format!("&{name};");
        let text = Parser::new(&html).find_map(|event| match event {
            Event::Text(text) => Some(text.replace('\u{a0}', " ")),
            _ => None,
        });
        text.filter(|text| name == "amp" || !text.starts_with('&'))
    };
    let is_word = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    number(name, 10)
        .or_else(|| number(name.strip_prefix('x')?, 16))
        .or_else(|| is_word.then(named)?)
}
