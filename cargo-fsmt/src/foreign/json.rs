//! Reads JSON, and keeps each value's place in the file.

use std::collections::BTreeMap;
use std::sync::Arc;

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::source::Source;
use fsmt_core::text::pasting_help;
use serde_json::value::RawValue;

use super::value::{DEEPEST, Kind, Value, too_deep};

pub fn parse(source: &Arc<Source>) -> Result<Value, Diagnostic> {
    let text = &without_comments(&source.text);
    let value = serde_json::from_str(text).map_err(|error| {
        let at = source.line_range(error.line()).start + error.column().saturating_sub(1);
        let message = error.to_string();
        let message = message.split(" at line ").next().unwrap_or_default();
        let help = "look here and just before for a missing or extra comma, quote or bracket";
        let error =
            Diagnostic::error(format!("invalid JSON: {message}")).at(&source.place(at..at + 1));
        error.help(pasting_help(text, at).as_deref().unwrap_or(help))
    })?;
    convert(source, text, value, 0)
}

/// `raw` is a slice of `text`, which has the same offsets as the source.
fn convert(
    source: &Arc<Source>,
    text: &str,
    raw: &RawValue,
    depth: usize,
) -> Result<Value, Diagnostic> {
    let raw = raw.get();
    let start = raw.as_ptr().addr() - text.as_ptr().addr();
    let place = source.place(start..start + raw.len());
    if depth > DEEPEST {
        return Err(too_deep(&place));
    }
    let inner = |raw: &RawValue| convert(source, text, raw, depth + 1);
    let kind = if let Ok(map) = serde_json::from_str::<BTreeMap<String, &RawValue>>(raw) {
        let mut entries = Vec::from_iter(map);
        entries.sort_by_key(|(_, value)| value.get().as_ptr());
        Kind::Object(
            entries
                .into_iter()
                .map(|(key, value)| Ok((key, inner(value)?)))
                .collect::<Result<_, Diagnostic>>()?,
        )
    } else if let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(raw) {
        Kind::List(items.into_iter().map(inner).collect::<Result<_, _>>()?)
    } else {
        match serde_json::from_str(raw) {
            Ok(serde_json::Value::Null) => Kind::Null,
            Ok(serde_json::Value::Bool(flag)) => Kind::Bool(flag),
            Ok(serde_json::Value::String(text)) => Kind::Text(text),
            Ok(other) => other.as_i64().map_or(Kind::Unknown, Kind::Integer),
            Err(_) => Kind::Unknown,
        }
    };
    Ok(Value { place, kind })
}

/// Replaces `/* */` and `//` comments, which GraphWalker allows, with spaces. Every offset stays
/// the same.
fn without_comments(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let mut at = 0;
    let mut is_quoted = false;
    while at < bytes.len() {
        let length = match &bytes[at..] {
            [b'\\', ..] if is_quoted => 2,
            [b'/', kind @ (b'*' | b'/'), ..] if !is_quoted => {
                let end = if *kind == b'*' { "*/" } else { "\n" };
                let length =
                    text[at + 2..].find(end).map_or(text.len() - at, |inner| 2 + inner + end.len());
                bytes[at..at + length]
                    .iter_mut()
                    .filter(|byte| **byte != b'\n')
                    .for_each(|byte| *byte = b' ');
                length
            }
            [byte, ..] => {
                is_quoted ^= *byte == b'"';
                1
            }
            [] => 1,
        };
        at += length;
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_blanked_without_moving_anything() {
        assert_eq!(without_comments("[1, /* a */ 2] // b\n"), "[1,         2]     \n");
    }

    #[test]
    fn slashes_in_a_string_are_not_a_comment() {
        let text = r#"["a\"//b"]"#;
        assert_eq!(without_comments(text), text);
    }
}
