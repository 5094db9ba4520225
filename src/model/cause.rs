//! The ways in which a call to a handler can fail.

use std::time::Duration;

use super::observation::Error;

/// Why an attempt failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Panic {
        message: String,
        location: Option<String>,
    },
    ReturnedError(String),
    ReturnedFalse,
    WrongState {
        expected: &'static str,
        actual: String,
    },
    WrongOutput {
        expected: &'static str,
        actual: Option<String>,
    },
    /// The transition has an `error`, and the handler returned another error or none.
    WrongError {
        expected: &'static str,
        actual: Option<String>,
    },
    Timeout(Duration),
    /// A handler took the system by value, and returned the expected `Err` in its place.
    SystemLost,
    /// A result or a function that nothing checks. It fails an attempt only under `strict`, and is
    /// a warning otherwise.
    Unchecked(String),
}

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        Self::ReturnedError(error.into_text())
    }
}
