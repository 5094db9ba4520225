//! Reads GraphWalker's JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::source::{Place, Source, Word};
use fsmt_core::text::pasting_help;
use serde_json::value::RawValue;

use super::graphwalker::{Element, File};

/// Values are kept as slices of the text, which is how they keep their places.
type Object<'t> = BTreeMap<String, &'t RawValue>;

struct Reader<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
}

pub fn parse(source: &Arc<Source>, found: &mut Diagnostics) -> Result<File, Diagnostic> {
    let text = without_comments(&source.text);
    let root: &RawValue = serde_json::from_str(&text).map_err(|error| {
        let at = source.line_range(error.line()).start + error.column().saturating_sub(1);
        let message = error.to_string();
        let message = message.split(" at line ").next().unwrap_or_default();
        Diagnostic::error(format!("invalid JSON: {message}")).at(&source.place(at..at + 1)).help(
            pasting_help(&text, at).as_deref().unwrap_or(
                "look here and just before for a missing or extra comma, quote or bracket",
            ),
        )
    })?;
    let reader = Reader { source, text: &text };
    let top = reader.object(root)?;
    if !top.contains_key("models") {
        let error = Diagnostic::error("this is not a GraphWalker model: it has no `models`")
            .at(&reader.place(root));
        return Err(error.help("fsmt imports the JSON that GraphWalker Studio saves"));
    }
    let mut file = File::default();
    for (index, model) in reader.array(&top, "models")?.into_iter().enumerate() {
        let model = reader.object(model)?;
        file.starts.extend(reader.string(&model, "startElementId")?.map(|id| (index, id)));
        file.setup
            .extend(reader.strings(&model, "actions")?.into_iter().map(|action| (index, action)));
        for (key, elements) in [("vertices", &mut file.vertices), ("edges", &mut file.edges)] {
            for element in reader.array(&model, key)? {
                elements.push(reader.element(index, element)?);
            }
        }
        if let Some(first) = reader.array(&model, "predefinedPathEdgeIds")?.first() {
            found.warn(
                &reader.place(first),
                "the predefined path is not imported",
                "add it to the model as a `[[paths]]` entry",
            );
        }
    }
    Ok(file)
}

/// The text with `/* */` and `//` comments, which GraphWalker allows, blanked in place.
fn without_comments(text: &str) -> String {
    let (mut bytes, mut at, mut is_quoted) = (text.as_bytes().to_vec(), 0, false);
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

impl<'a> Reader<'a> {
    fn place(&self, value: &RawValue) -> Place {
        let start = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        self.source.place(start..start + value.get().len())
    }

    fn mismatch(&self, value: &RawValue, wanted: &str) -> Diagnostic {
        Diagnostic::error(format!("expected {wanted}"))
            .at(&self.place(value))
            .help("compare with a file that GraphWalker Studio saves")
    }

    fn object(&self, value: &'a RawValue) -> Result<Object<'a>, Diagnostic> {
        let mut object: Object<'a> =
            serde_json::from_str(value.get()).map_err(|_| self.mismatch(value, "an object"))?;
        object.retain(|_, value| value.get() != "null");
        Ok(object)
    }

    fn array(&self, object: &Object<'a>, key: &str) -> Result<Vec<&'a RawValue>, Diagnostic> {
        object.get(key).map_or(Ok(Vec::new()), |value| {
            serde_json::from_str(value.get()).map_err(|_| self.mismatch(value, "an array"))
        })
    }

    /// A string, unless it is blank.
    fn word(&self, value: &RawValue) -> Result<Option<Word>, Diagnostic> {
        let text: String =
            serde_json::from_str(value.get()).map_err(|_| self.mismatch(value, "a string"))?;
        Ok((!text.trim().is_empty()).then(|| Word::new(text.trim(), &self.place(value))))
    }

    fn string(&self, object: &Object<'a>, key: &str) -> Result<Option<Word>, Diagnostic> {
        object.get(key).map_or(Ok(None), |value| self.word(value))
    }

    fn strings(&self, object: &Object<'a>, key: &str) -> Result<Vec<Word>, Diagnostic> {
        self.array(object, key)?
            .into_iter()
            .filter_map(|value| self.word(value).transpose())
            .collect()
    }

    fn element(&self, model: usize, value: &'a RawValue) -> Result<Element, Diagnostic> {
        let object = self.object(value)?;
        let properties =
            object.get("properties").and_then(|value| self.object(value).ok()).unwrap_or_default();
        let text =
            |key: &str| Ok::<_, Diagnostic>(self.string(&object, key)?.map(|word| word.text));
        let place = self.place(object.get("name").or(object.get("id")).unwrap_or(&value));
        Ok(Element {
            name: text("name")?.unwrap_or_default(),
            description: self
                .string(&properties, "description")
                .ok()
                .flatten()
                .map(|word| word.text),
            actions: self.strings(&object, "actions")?,
            requirements: self
                .strings(&object, "requirements")?
                .into_iter()
                .map(|word| word.text)
                .collect(),
            is_blocked: properties.get("blocked").is_some_and(|flag| flag.get() == "true"),
            shared: text("sharedState")?,
            guard: self.string(&object, "guard")?,
            source: text("sourceVertexId")?,
            target: text("targetVertexId")?.unwrap_or_default(),
            ..Element::new(model, &text("id")?.unwrap_or_default(), place)
        })
    }
}
