//! GraphWalker's grammar for a yEd label: a name, a guard, actions and keywords, in any order.

use fsmt_core::source::Word;

use super::file::Element;

pub(super) fn read(label: &str, element: &mut Element) {
    let text = without_comments(label);
    let mut rest = text.trim_start();
    let mut words = Vec::new();
    while !rest.is_empty() {
        rest = field(rest, element).unwrap_or_else(|| {
            let first = rest.ceil_char_boundary(1);
            let end = rest[first..].find(|c: char| c.is_whitespace() || "[/".contains(c));
            let (word, after) = rest.split_at(end.map_or(rest.len(), |end| first + end));
            words.push(word);
            after
        });
        rest = rest.trim_start();
    }
    element.name = words.join(" ");
}

/// Replaces each comment with a space. A comment cannot begin inside a guard's brackets or quotes.
fn without_comments(mut rest: &str) -> String {
    let mut text = String::new();
    while let Some(at) = rest.find(['/', '[', '"']) {
        text += &rest[..at];
        rest = &rest[at..];
        let (length, is_kept) = match rest.as_bytes() {
            [b'/', b'*', ..] => (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), false),
            [b'/', b'/', ..] => (rest.find('\n').unwrap_or(rest.len()), false),
            [b'[', ..] => (bracketed(rest).unwrap_or(rest.len()), true),
            [b'"', ..] => (rest[1..].find('"').map_or(1, |end| end + 2), true),
            _ => (1, true),
        };
        text += if is_kept { &rest[..length] } else { " " };
        rest = &rest[length..];
    }
    text + rest
}

/// The length of the `[..]` that `text` begins with, including any nested brackets.
fn bracketed(text: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    };
    text.find(closes).map(|end| end + 1)
}

/// What follows `KEYWORD:` or `KEYWORD =`.
fn value<'t>(text: &'t str, keyword: &str) -> Option<&'t str> {
    let (head, rest) = text.split_at_checked(keyword.len())?;
    // A lower-case keyword matches in any case, and an upper-case keyword must match exactly.
    let is_it = head == keyword
        || (keyword.starts_with(char::is_lowercase) && head.eq_ignore_ascii_case(keyword));
    Some(rest.trim_start().strip_prefix([':', '=']).filter(|_| is_it)?.trim_start())
}

fn is_blocked(text: &str) -> bool {
    text.strip_prefix("BLOCKED")
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
}

/// Splits `text` before the first keyword, such as `REQTAG:`, that follows white space.
fn until_keyword(text: &str) -> (&str, &str) {
    let begins = |rest: &str| {
        is_blocked(rest)
            || ["REQTAG", "SHARED", "INIT", "weight", "dependency"]
                .iter()
                .any(|one| value(rest, one).is_some())
    };
    let mut gaps = text.match_indices(char::is_whitespace).map(|(at, gap)| at + gap.len());
    text.split_at(gaps.find(|at| begins(&text[*at..])).unwrap_or(text.len()))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_whitespace() || "[/".contains(c)).unwrap_or(text.len()))
}

/// Reads the field that `text` begins with into `element`, and returns the remaining text. Returns
/// `None` if `text` begins with a name.
fn field<'t>(text: &'t str, element: &mut Element) -> Option<&'t str> {
    if text.starts_with('[') {
        let (guard, rest) = text.split_at(bracketed(text)?);
        element.guard = Some(Word::new(&guard[1..guard.len() - 1], &element.place));
        Some(rest)
    } else if let Some(code) = text.strip_prefix('/').or_else(|| value(text, "INIT")) {
        // Each action ends in a semicolon, though people leave out the last.
        let last = code.rfind(';').map_or(0, |end| end + 1);
        let tail = if code[last..].trim_start().starts_with('[') {
            ""
        } else {
            until_keyword(&code[last..]).0
        };
        let (actions, rest) = code.split_at(last + tail.len());
        element
            .actions
            .extend((!actions.trim().is_empty()).then(|| Word::new(actions, &element.place)));
        Some(rest)
    } else if let Some(list) = value(text, "REQTAG") {
        let is_last = |at: &usize| {
            !list[..*at].trim_end().ends_with(',') && !list[*at..].trim_start().starts_with(',')
        };
        let end = list.match_indices('\n').map(|(at, _)| at).find(is_last).unwrap_or(list.len());
        let tags = until_keyword(&list[..end]).0;
        let tags = &tags
            [..[" [", " /"].iter().filter_map(|next| tags.find(next)).min().unwrap_or(tags.len())];
        element.requirements.extend(
            tags.split(',').map(str::trim).filter(|tag| !tag.is_empty()).map(str::to_owned),
        );
        Some(&list[tags.len()..])
    } else if let Some((name, rest)) = value(text, "SHARED").map(first_word) {
        element.shared = Some(name.to_owned()).filter(|name| !name.is_empty());
        Some(rest)
    } else if is_blocked(text) {
        element.is_blocked = true;
        Some(&text["BLOCKED".len()..])
    } else {
        // Hints for GraphWalker's own random walks mean nothing to a planner.
        value(text, "weight")
            .or_else(|| value(text, "dependency"))
            .map(|number| first_word(number).1)
    }
}
