//! A JSON reader that keeps each value's place in the file, for error messages.

use std::collections::BTreeMap;
use std::sync::Arc;

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::source::{Place, Source, Word};
use fsmt_core::text::pasting_help;
use serde_json::value::RawValue;

/// A value, kept as a slice of the text.
#[derive(Clone, Copy)]
pub struct Json<'t> {
    source: &'t Arc<Source>,
    text: &'t str,
    value: &'t RawValue,
}

pub struct Object<'t> {
    pub whole: Json<'t>,
    /// The keys and values, in the order in which they are written.
    pub entries: Vec<(String, Json<'t>)>,
}

impl<'t> Json<'t> {
    /// Parses `text`, which must be the result of [`without_comments`] on the text of `source`.
    pub fn parse(source: &'t Arc<Source>, text: &'t str) -> Result<Self, Diagnostic> {
        let value = serde_json::from_str(text).map_err(|error| {
            let at = source.line_range(error.line()).start + error.column().saturating_sub(1);
            let message = error.to_string();
            let message = message.split(" at line ").next().unwrap_or_default();
            let help = "look here and just before for a missing or extra comma, quote or bracket";
            let error =
                Diagnostic::error(format!("invalid JSON: {message}")).at(&source.place(at..at + 1));
            error.help(pasting_help(text, at).as_deref().unwrap_or(help))
        })?;
        Ok(Self { source, text, value })
    }

    pub fn raw(self) -> &'t str {
        self.value.get()
    }

    pub fn place(self) -> Place {
        let start = self.raw().as_ptr().addr() - self.text.as_ptr().addr();
        self.source.place(start..start + self.raw().len())
    }

    fn mismatch(self, wanted: &str) -> Diagnostic {
        Diagnostic::error(format!("expected {wanted}"))
            .at(&self.place())
            .help("compare with a file that its own tool saves")
    }

    pub fn is_object(self) -> bool {
        self.raw().starts_with('{')
    }

    pub fn object(self) -> Result<Object<'t>, Diagnostic> {
        let map: BTreeMap<String, &RawValue> =
            serde_json::from_str(self.raw()).map_err(|_| self.mismatch("an object"))?;
        let mut entries: Vec<(String, Self)> =
            map.into_iter().map(|(key, value)| (key, Self { value, ..self })).collect();
        entries.sort_by_key(|(_, value)| value.raw().as_ptr());
        Ok(Object { whole: self, entries })
    }

    pub fn array(self) -> Result<Vec<Self>, Diagnostic> {
        let items: Vec<&RawValue> =
            serde_json::from_str(self.raw()).map_err(|_| self.mismatch("an array"))?;
        Ok(items.into_iter().map(|value| Self { value, ..self }).collect())
    }

    /// The items of an array, or else the value itself.
    pub fn one_or_more(self) -> Vec<Self> {
        self.array().unwrap_or_else(|_| vec![self])
    }

    /// The value as a trimmed string, or `None` if the string is blank.
    pub fn word(self) -> Result<Option<Word>, Diagnostic> {
        let text: String =
            serde_json::from_str(self.raw()).map_err(|_| self.mismatch("a string"))?;
        Ok((!text.trim().is_empty()).then(|| Word::new(text.trim(), &self.place())))
    }
}

impl<'t> Object<'t> {
    /// A `null` counts as absent.
    pub fn get(&self, key: &str) -> Option<Json<'t>> {
        self.entries
            .iter()
            .find(|(own, value)| own == key && value.raw() != "null")
            .map(|(_, value)| *value)
    }

    pub fn array(&self, key: &str) -> Result<Vec<Json<'t>>, Diagnostic> {
        self.get(key).map_or(Ok(Vec::new()), Json::array)
    }

    pub fn one_or_more(&self, key: &str) -> Vec<Json<'t>> {
        self.get(key).map(Json::one_or_more).unwrap_or_default()
    }

    pub fn word(&self, key: &str) -> Result<Option<Word>, Diagnostic> {
        self.get(key).map_or(Ok(None), Json::word)
    }

    pub fn text(&self, key: &str) -> Result<Option<String>, Diagnostic> {
        Ok(self.word(key)?.map(|word| word.text))
    }

    /// One string, or an array of them.
    pub fn words(&self, key: &str) -> Result<Vec<Word>, Diagnostic> {
        self.one_or_more(key).into_iter().filter_map(|value| value.word().transpose()).collect()
    }

    pub fn is(&self, key: &str, raw: &str) -> bool {
        self.get(key).is_some_and(|value| value.raw() == raw)
    }
}

/// Replaces `/* */` and `//` comments, which GraphWalker allows, with spaces. Every offset stays
/// the same.
pub fn without_comments(text: &str) -> String {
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
