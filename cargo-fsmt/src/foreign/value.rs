//! The data in a JSON file or in a script's literals, with each value's place for error messages.

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::source::{Place, Word};

use super::script::js::Js;

/// Readers recurse, so deeper values are refused. A state takes two levels.
pub const DEEPEST: usize = 300;
/// The key that stands for an object's entries that cannot be known.
pub const UNKNOWN_KEYS: &str = "...";

#[derive(Clone)]
pub struct Value {
    pub place: Place,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Null,
    Bool(bool),
    Integer(i64),
    Text(String),
    List(Vec<Value>),
    /// The keys and values, in the order in which they are written.
    Object(Vec<(String, Value)>),
    /// A call of the function or method of this name.
    Call(String, Vec<Value>),
    Function(Box<Function>),
    /// The last part of a name that the file does not define.
    Imported(String),
    /// Anything else.
    Unknown,
}

/// A function, as far as it only computes with the machine's context.
#[derive(Clone)]
pub struct Function {
    /// The function's name, or else the text of its body.
    pub label: String,
    pub result: Option<Js>,
    /// The keys and values, if the function returns an object.
    pub fields: Option<Vec<(String, Option<Js>)>>,
}

#[derive(Clone, Copy)]
pub struct Object<'v> {
    pub whole: &'v Value,
    pub entries: &'v [(String, Value)],
}

pub fn too_deep(place: &Place) -> Diagnostic {
    Diagnostic::error(format!("values are nested more than {DEEPEST} deep"))
        .at(place)
        .help("flatten them")
}

impl Value {
    /// The value as it is written.
    pub fn raw(&self) -> &str {
        &self.place.source.text[self.place.range.clone()]
    }

    pub fn place(&self) -> Place {
        self.place.clone()
    }

    pub fn mismatch(&self, wanted: &str) -> Diagnostic {
        let help = match self.kind {
            Kind::Call(..) | Kind::Function(_) | Kind::Imported(_) | Kind::Unknown => {
                "fsmt runs no code and reads no other file, so write the value out here"
            }
            _ => "compare with a file that its own tool saves",
        };
        Diagnostic::error(format!("expected {wanted}")).at(&self.place).help(help)
    }

    pub fn is_object(&self) -> bool {
        matches!(self.kind, Kind::Object(_))
    }

    /// The entries that are known, if the value is an object.
    pub fn partial_object(&self) -> Option<Object<'_>> {
        match &self.kind {
            Kind::Object(entries) => Some(Object { whole: self, entries }),
            _ => None,
        }
    }

    pub fn object(&self) -> Result<Object<'_>, Diagnostic> {
        let object = self.partial_object().ok_or_else(|| self.mismatch("an object"))?;
        match object
            .entries
            .iter()
            .find(|(key, value)| key == UNKNOWN_KEYS && matches!(value.kind, Kind::Unknown))
        {
            Some((_, unknown)) => Err(unknown.mismatch("keys that this file spells out")),
            None => Ok(object),
        }
    }

    pub fn array(&self) -> Result<&[Self], Diagnostic> {
        match &self.kind {
            Kind::List(items) => Ok(items),
            _ => Err(self.mismatch("an array")),
        }
    }

    /// The items of an array, or else the value itself.
    pub fn one_or_more(&self) -> &[Self] {
        self.array().unwrap_or(std::slice::from_ref(self))
    }

    /// The value as a trimmed string, or `None` if the string is blank.
    pub fn word(&self) -> Result<Option<Word>, Diagnostic> {
        let (Kind::Text(text) | Kind::Imported(text)) = &self.kind else {
            return Err(self.mismatch("a string"));
        };
        Ok((!text.trim().is_empty()).then(|| Word::new(text.trim(), &self.place)))
    }
}

impl<'v> Object<'v> {
    /// A `null` counts as absent.
    pub fn get(&self, key: &str) -> Option<&'v Value> {
        let found = self
            .entries
            .iter()
            .find(|(own, value)| own == key && !matches!(value.kind, Kind::Null));
        found.map(|(_, value)| value)
    }

    pub fn array(&self, key: &str) -> Result<&'v [Value], Diagnostic> {
        self.get(key).map_or(Ok(&[]), Value::array)
    }

    pub fn one_or_more(&self, key: &str) -> &'v [Value] {
        self.get(key).map(Value::one_or_more).unwrap_or_default()
    }

    pub fn word(&self, key: &str) -> Result<Option<Word>, Diagnostic> {
        self.get(key).map_or(Ok(None), Value::word)
    }

    pub fn text(&self, key: &str) -> Result<Option<String>, Diagnostic> {
        Ok(self.word(key)?.map(|word| word.text))
    }

    /// One string, or an array of them.
    pub fn words(&self, key: &str) -> Result<Vec<Word>, Diagnostic> {
        self.one_or_more(key).iter().filter_map(|value| value.word().transpose()).collect()
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        if let Kind::Bool(flag) = self.get(key)?.kind { Some(flag) } else { None }
    }
}
