//! What a system reports, before any model has judged it.

/// An `Err` that a handler returned, as `Display` and as `Debug` write it. Reports show the first
/// text, and the model's `error` may match any of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) Vec<String>);

impl Error {
    pub(crate) fn text(&self) -> String {
        self.0.first().cloned().unwrap_or_default()
    }

    /// Whether this is an error that the model's `error = start` allows.
    pub(crate) fn begins_with(&self, start: &str) -> bool {
        self.0.iter().any(|text| text.starts_with(start))
    }
}

/// What the handler of an event in a model file returned.
pub enum Answer {
    /// An `Err`.
    Error(Error),
    Value {
        /// An `Err` inside the value, as in `Ok(Err(_))`.
        inner_error: Option<Error>,
        content: Content,
        output: Output,
    },
    /// What a `refuse` function returned.
    Refusal(Observation),
}

impl Answer {
    /// The answer of a handler that returns `()`.
    pub const UNIT: Self =
        Self::Value { inner_error: None, content: Content::Nothing, output: Output::Unit };
}

/// The information in a value that would be lost if nothing compared the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// `()`, `true`, `None` or empty text.
    Nothing,
    Value,
}

impl Content {
    pub fn is_nothing(self) -> bool {
        self == Self::Nothing
    }
}

/// A value in the form that is compared with the model's `output`.
pub enum Output {
    /// `()`, which is not compared.
    Unit,
    /// `None`, which equals no output.
    Absent,
    Text(String),
}

/// What a check returned.
pub enum Observation {
    /// Whether the check passed.
    Verdict(bool),
    /// What `state` returned.
    State(&'static str),
    /// What `states` returned, in any order.
    States(Vec<&'static str>),
    /// What `observe` returned.
    Snapshot(String),
    /// An imported function returned a type that its role has no use for. The text follows the
    /// function's name in a message.
    Unreadable(&'static str),
}
