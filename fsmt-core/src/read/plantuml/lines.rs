//! PlantUML's lines, after continuations and comments.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::excerpt::Excerpt;
use crate::read::outline::unclosed;

/// Joins continued lines. The `\` and the line end become spaces, so that offsets do not change.
pub(super) fn joined(excerpt: &Excerpt) -> Excerpt {
    let mut joined = excerpt.clone();
    joined.text.clear();
    for line in excerpt.text.split_inclusive('\n') {
        match line.strip_suffix("\\\n").filter(|head| !head.ends_with('\\')) {
            Some(head) => joined.text.extend([head, "  "]),
            None => joined.text += line,
        }
    }
    joined
}

/// The trimmed lines that are not empty once comments are removed. A comment must begin at the
/// start of a line, or else extend to the end of a line.
pub(super) fn without_comments<'t>(
    excerpt: &'t Excerpt,
    found: &mut Diagnostics,
) -> Result<Vec<&'t str>, Diagnostic> {
    let mut kept = Vec::new();
    let mut lines = excerpt.text.lines().map(str::trim);
    let mut warn = |line: &str| {
        let message = "a comment ends only at the end of a line, so this line is part of one";
        found.warn(&excerpt.place_of(line), message, "put the comment on lines of its own");
    };
    while let Some(whole) = lines.next() {
        let mut line = if whole.starts_with('\'') { "" } else { whole };
        if let Some((_, rest)) = line.strip_prefix("/'").and_then(|rest| rest.split_once("'/")) {
            if rest.ends_with("'/") {
                warn(line);
            }
            line = if rest.ends_with("'/") { "" } else { rest.trim_start() };
        }
        match line.rsplit_once("/'") {
            Some((before, comment)) if comment.ends_with("'/") => line = before.trim_end(),
            // Inside a label, `/'` is plain text and opens no comment.
            Some((before, comment))
                if !before.contains([':', '"'])
                    && !comment.contains("'/")
                    && (before.is_empty() || before.ends_with(' ')) =>
            {
                line = before.trim_end();
                let mut inner = lines.by_ref().inspect(|inner| {
                    if inner.starts_with("'/") && !inner.ends_with("'/") {
                        warn(inner);
                    }
                });
                inner
                    .find(|inner| inner.ends_with("'/"))
                    .ok_or_else(|| unclosed(excerpt, whole, "'/"))?;
            }
            _ => {}
        }
        kept.extend((!line.is_empty()).then_some(line));
    }
    Ok(kept)
}
