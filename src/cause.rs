//! The ways in which a call to a handler can fail.
#![allow(missing_docs, reason = "public only for generated code")]

use std::time::Duration;

/// Why a trial stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Panic {
        message: String,
        location: Option<String>,
    },
    ReturnedError(String),
    ReturnedFalse,
    WrongState {
        actual: String,
    },
    WrongOutput {
        actual: Option<String>,
    },
    /// The transition has an `error`, and the handler returned another or none.
    WrongError {
        actual: Option<String>,
    },
    Timeout(Duration),
    /// A handler took the system by value, and returned the expected `Err` in its place.
    SystemLost,
    /// Under `strict`: what would otherwise be a warning.
    PassedOver(String),
}

/// An `Err` that a handler returned, in each of its spellings. The first is for people.
pub struct Error(pub(crate) Vec<String>);

impl Error {
    pub(crate) fn into_text(self) -> String {
        self.0.into_iter().next().unwrap_or_default()
    }
}

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        Self::ReturnedError(error.into_text())
    }
}
