//! The ways in which a call to a handler can fail.
#![allow(missing_docs, reason = "public only for generated code")]

/// Why a trial stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Panic { message: String, location: Option<String> },
    ReturnedError(String),
    ReturnedFalse,
    WrongState { actual: &'static str },
    WrongOutput { actual: Option<String> },
}
