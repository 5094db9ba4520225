//! Splits expressions into tokens, and answers the questions that need no parser.

use std::ops::Range;

/// Splits an expression into words, numbers, quoted text and operators, as byte ranges.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    const DOUBLE: [&str; 13] =
        ["&&", "||", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "|=", "&="];
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = if is_word(first) {
            rest.find(|c| !is_word(c)).unwrap_or(rest.len())
        } else if first == '"' {
            rest[1..].find('"').map_or(1, |inner| inner + 2)
        } else if DOUBLE.iter().any(|double| rest.starts_with(double)) {
            2
        } else {
            first.len_utf8()
        };
        if !first.is_whitespace() {
            found.push(at..at + length);
        }
        at += length;
    }
    found
}

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether `text` looks like code. Text in which two words follow each other is taken for prose.
pub fn is_code(text: &str) -> bool {
    let is_name = |token: &Range<usize>| {
        text[token.start..].starts_with(is_word)
            && !(text.contains('{') && matches!(&text[token.clone()], "if" | "else"))
    };
    !tokens(text).windows(2).any(|two| is_name(&two[0]) && is_name(&two[1]))
}

/// The name of the first function that `text` calls, if it is code.
pub fn called_function(text: &str) -> Option<&str> {
    let is_call = |token: &Range<usize>| {
        text[token.start..].starts_with(is_word)
            && text[token.end..].starts_with('(')
            && !matches!(&text[token.clone()], "in" | "if")
    };
    tokens(text).into_iter().find(is_call).filter(|_| is_code(text)).map(|call| &text[call])
}
