//! Splits DOT into tokens.

use crate::diagnostic::Diagnostic;
use crate::read::excerpt::Excerpt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name, a number or a keyword.
    Bare,
    Quoted,
    Html,
    Punctuation,
    End,
}

/// A token. The text of a string is without its delimiters, and is still escaped.
#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
}

/// All the tokens, with [`Kind::End`] last.
pub(super) fn tokens(excerpt: &Excerpt) -> Result<Vec<Token<'_>>, Diagnostic> {
    let text = excerpt.text.as_str();
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let unclosed = |end: &str| {
            let place = excerpt.place_of(&rest[..1]);
            Diagnostic::error("this is never closed").at(&place).help(format!("add `{end}`"))
        };
        let is_name = |c: char| {
            c.is_ascii_alphanumeric()
                || c == '_'
                || c == '.'
                || (!c.is_ascii() && !c.is_whitespace())
        };
        let (kind, length) = match first {
            _ if first == '#' || rest.starts_with("//") => {
                (None, rest.find('\n').unwrap_or(rest.len()))
            }
            _ if rest.starts_with("/*") => {
                (None, rest[2..].find("*/").ok_or_else(|| unclosed("*/"))? + 4)
            }
            _ if rest.starts_with("->") || rest.starts_with("--") => (Some(Kind::Punctuation), 2),
            '"' => (Some(Kind::Quoted), quoted_length(rest).ok_or_else(|| unclosed("\""))?),
            '<' => (Some(Kind::Html), html_length(rest).ok_or_else(|| unclosed(">"))?),
            _ if first == '-' || is_name(first) => {
                let tail = &rest[first.len_utf8()..];
                (Some(Kind::Bare), rest.len() - tail.trim_start_matches(is_name).len())
            }
            _ => (Some(Kind::Punctuation), first.len_utf8()),
        };
        if let Some(kind) = kind {
            let delimiter = usize::from(matches!(kind, Kind::Quoted | Kind::Html));
            tokens.push(Token { kind, text: &rest[delimiter..length - delimiter] });
        }
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: &text[end..end] });
    Ok(tokens)
}

/// The length of the string that `text` begins with, including its quotes.
pub(in crate::read) fn quoted_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

fn html_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        depth += i32::from(byte == b'<') - i32::from(byte == b'>');
        if depth == 0 {
            return Some(at + 1);
        }
    }
    None
}
