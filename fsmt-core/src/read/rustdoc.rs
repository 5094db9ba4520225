//! Finds the state diagrams in a Rust file's documentation.
//!
//! The file is scanned and not parsed, since inside a macro the tokens of a string have no positions.

use std::sync::Arc;

use super::diagram::Notation;
use super::excerpt::Excerpt;
use super::markdown::Page;
use crate::source::Source;

pub(super) fn diagrams(source: &Arc<Source>) -> Vec<(Notation, Excerpt)> {
    let page = |lines: Vec<&str>| Page::of(source, unindented(&lines)).diagrams(source);
    documentation(&source.text).into_iter().flat_map(page).collect()
}

/// The lines of each item's documentation.
fn documentation(mut rest: &str) -> Vec<Vec<&str>> {
    let mut items = Vec::new();
    let mut lines = Vec::new();
    let mut is_inner = false;
    // Progress through `doc = "..."`: 1 after `doc`, 2 after `doc =`, and otherwise 0.
    let mut doc_tokens = 0;
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(token_length(rest));
        let is_doc = |marks: [&str; 2], not: &str| {
            marks.iter().any(|mark| token.starts_with(mark)) && !token.starts_with(not)
        };
        let is_comment =
            is_doc(["///", "//!"], "////") || (is_doc(["/**", "/*!"], "/***") && token.len() > 4);
        let ends_item = matches!(first, ';' | '{' | '}')
            || (is_comment && is_inner != token[2..].starts_with('!'));
        if ends_item && !lines.is_empty() {
            items.push(std::mem::take(&mut lines));
        }
        if is_comment {
            is_inner = token[2..].starts_with('!');
            lines.extend(comment_lines(token));
        } else if doc_tokens == 2
            && let Some((_, quoted)) = token.split_once('"')
            && let Some((text, _)) = quoted.rsplit_once('"')
        {
            lines.extend(text.split('\n'));
        }
        doc_tokens = match (token, doc_tokens) {
            _ if first.is_whitespace() => doc_tokens,
            ("doc", _) => 1,
            ("=", 1) => 2,
            _ => 0,
        };
        rest = after;
    }
    items.push(lines);
    items
}

fn comment_lines(comment: &str) -> Vec<&str> {
    if comment.starts_with("//") {
        return vec![&comment[3..]];
    }
    let lines: Vec<&str> = comment[3..].trim_end_matches("*/").split('\n').collect();
    let has_margin = lines
        .iter()
        .skip(1)
        .all(|line| line.trim().is_empty() || line.trim_start().starts_with('*'));
    let bare = lines
        .iter()
        .map(|line| line.trim_start().strip_prefix('*').filter(|_| has_margin).unwrap_or(line));
    bare.collect()
}

fn unindented<'t>(lines: &[&'t str]) -> Vec<&'t str> {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let written = lines.iter().filter(|line| !line.trim().is_empty());
    let least = written.map(|line| indent(line)).min().unwrap_or(0);
    lines.iter().map(|line| &line[least.min(indent(line))..]).collect()
}

/// The length of the comment, literal, word or character that `text` begins with.
fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let raw = ["r", "br", "cr"].iter().find_map(|prefix| text.strip_prefix(prefix));
    if let Some(hashes) = raw
        && let Some(body) = hashes.trim_start_matches('#').strip_prefix('"')
    {
        let closer = format!("\"{}", "#".repeat(hashes.len() - body.len() - 1));
        return body
            .find(&closer)
            .map_or(text.len(), |end| text.len() - body.len() + end + closer.len());
    }
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    match bytes {
        [b'/', b'/', ..] => text.find('\n').unwrap_or(text.len()),
        [b'/', b'*', ..] => block_comment_length(bytes),
        [b'"', ..] => super::dot::quoted_length(text).unwrap_or(text.len()),
        // Only these character literals could be mistaken for a string or the end of an item.
        [b'\'', b'"' | b';' | b'{' | b'}', b'\'', ..] => 3,
        [b'\'', b'\\', b'"' | b'\'' | b'\\', b'\'', ..] => 4,
        _ if text.starts_with(is_word) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

fn block_comment_length(bytes: &[u8]) -> usize {
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 && at < bytes.len() {
        match &bytes[at..] {
            [b'/', b'*', ..] => {
                depth += 1;
                at += 2;
            }
            [b'*', b'/', ..] => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
    }
    at
}
