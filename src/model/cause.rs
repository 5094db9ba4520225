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
    /// A panic in the code of a model in Rust, which says nothing of the system.
    ModelPanic {
        message: String,
        location: Option<String>,
    },
    /// A model in Rust does not allow the output. Both are `Debug` texts.
    NotAllowed {
        expected: String,
        actual: String,
    },
    ReturnedError(Error),
    ReturnedFalse,
    WrongState {
        expected: &'static str,
        actual: String,
    },
    WrongOutput {
        /// `None` stands for no output, here and in `actual`.
        expected: Option<&'static str>,
        actual: Option<String>,
    },
    /// The transition has an `error`, and the handler returned another error or none.
    WrongError {
        expected: &'static str,
        actual: Option<Error>,
    },
    /// No configuration that the system may be in allows the answer, the output or the state.
    NotAmong {
        actual: String,
        allowed: Vec<String>,
    },
    /// None of the outputs that the system owed came in time.
    Overdue {
        /// The state that had to be left, and its `within`.
        deadline: Option<(&'static str, Duration)>,
        allowed: Vec<String>,
    },
    /// The system gave an answer of its own choice in every attempt.
    TurnedDown {
        expected: String,
        attempts: usize,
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
        Self::ReturnedError(error)
    }
}

impl Cause {
    /// The same cause, for a panic that happened in the model.
    pub(crate) fn of_model(self) -> Self {
        match self {
            Self::Panic { message, location } => Self::ModelPanic { message, location },
            other => other,
        }
    }

    /// Whether two causes are equal but for the numbers in their messages, which another path to the
    /// same bug may well change.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        use Cause::{Panic, ReturnedError, WrongError, WrongOutput};
        let words = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
        let error_words = |error: &Error| words(&error.text());
        match (self, other) {
            (Panic { message: a, location: here }, Panic { message: b, location: there }) => {
                here == there && words(a) == words(b)
            }
            (ReturnedError(a), ReturnedError(b)) => error_words(a) == error_words(b),
            (WrongError { actual: a, .. }, WrongError { actual: b, .. }) => {
                a.as_ref().map(error_words) == b.as_ref().map(error_words)
            }
            (WrongOutput { actual: a, .. }, WrongOutput { actual: b, .. }) => a == b,
            (Self::NotAmong { actual: a, .. }, Self::NotAmong { actual: b, .. }) => a == b,
            (Self::Overdue { deadline: a, .. }, Self::Overdue { deadline: b, .. }) => a == b,
            _ => self == other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_causes_may_differ_in_numbers_but_not_in_words() {
        let error = |text: &str| Cause::ReturnedError(Error(vec![text.to_owned()]));
        assert!(error("hot after 3").is_like(&error("hot after 12")));
        assert!(!error("hot after 3").is_like(&error("cold after 3")));
        assert!(!error("false").is_like(&Cause::ReturnedFalse));
    }
}
