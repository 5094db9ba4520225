//! Helpers that put a model's names into messages and into TOML.

/// A time as a model spells it, such as `1s 500ms`.
pub fn duration(time: std::time::Duration) -> String {
    humantime::format_duration(time).to_string()
}

/// Escapes the characters that could control a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

/// True for control characters, line separators, direction overrides, and the two noncharacters
/// that XML forbids.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// A count with its noun, such as `1 step` or `2 steps`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first 16 names in backticks, followed by the number of names left out.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(16).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// The candidate that `word` is most likely a misspelling of, if any is close enough.
pub fn closest<'a>(word: &str, candidates: &[&'a str]) -> Option<&'a str> {
    // Edit distance is quadratic, and nobody mistypes a name this long.
    if word.len() > 120 {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = word.len().div_ceil(3).max(1);
    let near = candidates.iter().take(5000).filter(|name| name.len().abs_diff(word.len()) <= 12);
    near.map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), *name))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

/// Suggests the nearest candidate, or else lists them. `what` names them in the plural.
pub fn suggestion(word: &str, what: &str, candidates: &[&str]) -> String {
    match closest(word, candidates) {
        Some(name) => format!("did you mean `{name}`?"),
        None if candidates.is_empty() => format!("there are no {what}"),
        None => format!("the {what} are {}", listed(candidates.iter().copied())),
    }
}

/// Advice for a syntax error at byte `at` that was caused by pasting from a web page.
pub fn pasting_help(text: &str, at: usize) -> Option<String> {
    let (before, rest) = text.split_at(text.floor_char_boundary(at));
    let line_start = before.rfind('\n').map_or(0, |end| end + 1);
    if text[line_start..].starts_with("```") {
        return Some("remove this Markdown fence".to_owned());
    }
    let (what, plain) = match rest.chars().next()? {
        '‘' | '’' | '“' | '”' | '„' => ("a curly quote", "`\"`"),
        c if !c.is_ascii() && c.is_whitespace() => ("a no-break or wide space", "a plain space"),
        _ => return None,
    };
    Some(format!("this is {what}; replace it with {plain}"))
}

/// `text` as a TOML string.
pub fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        _ if is_unprintable(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// `text` as a TOML key.
pub fn toml_key(text: &str) -> String {
    let is_bare =
        text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    if is_bare && !text.is_empty() { text.to_owned() } else { quoted(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_and_direction_overrides_are_escaped() {
        assert_eq!(printable("é\x1b[0m\u{202e}"), r"é\u{1b}[0m\u{202e}");
    }

    #[test]
    fn only_a_count_of_one_is_singular() {
        assert_eq!([0, 1, 2].map(|count| counted(count, "step")), ["0 steps", "1 step", "2 steps"]);
    }

    #[test]
    fn a_long_list_counts_the_names_left_out() {
        assert_eq!(listed(["a", "b"]), "`a`, `b`");
        assert!(listed(["a"; 16]).ends_with("`a`"));
        assert!(listed(["a"; 18]).ends_with("`a` and 2 more"));
    }

    #[test]
    fn a_suggestion_is_the_nearest_name_or_else_all_names() {
        let states = ["opened", "closed"];
        assert_eq!(suggestion("Clsoed", "states", &states), "did you mean `closed`?");
        assert_eq!(suggestion("x", "states", &states), "the states are `opened`, `closed`");
        assert_eq!(suggestion("x", "states", &[]), "there are no states");
    }

    #[test]
    fn toml_keys_are_quoted_only_where_needed() {
        assert_eq!(toml_key("wait-ack_2"), "wait-ack_2");
        assert_eq!(toml_key(""), r#""""#);
        assert_eq!(toml_key("a \"b\"\n\x1b"), r#""a \"b\"\n\u001B""#);
    }
}
