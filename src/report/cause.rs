//! Why a call failed, in words.

use super::text::{indented, printable};
use crate::model::cause::Cause;

pub(crate) fn explain(callee: &str, cause: &Cause) -> String {
    let contrast = |title: &str, expected: &str, actual: &str| {
        format!("{title}\n    expected: {expected}\n      actual: {actual}\n")
    };
    let quoted = |text: &Option<String>, or: &str| {
        text.as_ref().map_or_else(|| or.to_owned(), |text| format!("{text:?}"))
    };
    match cause {
        Cause::Panic { message, location } => {
            let at = location.as_ref().map_or_else(String::new, |place| format!(" at {place}"));
            format!("`{callee}` panicked{at}:\n{}", indented(message))
        }
        Cause::ModelPanic { message, location } => {
            let at = location.as_ref().map_or_else(String::new, |place| format!(" at {place}"));
            format!(
                "the model panicked{at}, which is no failure of the system:\n{}",
                indented(message)
            )
        }
        Cause::NotAllowed { expected, actual } => contrast(
            &format!("wrong output from `{callee}`"),
            &printable(expected),
            &printable(actual),
        ),
        Cause::ReturnedError(error) => {
            format!("`{callee}` returned an error:\n{}", indented(error))
        }
        Cause::ReturnedFalse => format!("`{callee}` returned false\n"),
        Cause::WrongState { expected, actual } => {
            contrast("wrong state", &printable(expected), &printable(actual))
        }
        Cause::WrongOutput { expected, actual } => contrast(
            &format!("wrong output from `{callee}`"),
            &quoted(&expected.map(str::to_owned), "no output"),
            &quoted(actual, "no output"),
        ),
        Cause::WrongError { expected, actual } => {
            let expected = match *expected {
                "" => "any `Err`".to_owned(),
                text => format!("an `Err` that begins with {text:?}"),
            };
            let title = format!("`{callee}` did not return the model's error");
            contrast(&title, &expected, &quoted(actual, "no error"))
        }
        Cause::Timeout(limit) => {
            let limit = humantime::format_duration(*limit);
            format!("`{callee}` timed out: it did not return within {limit}\n")
        }
        Cause::SystemLost => format!(
            "`{callee}` returned the expected error, but not the system, so the test cannot go on.\n\
             Have it return `(S, Result<_, _>)`.\n"
        ),
        Cause::Unchecked(what) => format!("{what}\n(This is an error under `strict = true`.)\n"),
    }
}
