//! Why a call failed, in words.

use super::text::{indented, printable};
use crate::model::cause::Cause;
use crate::model::observation::Error;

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
            format!("`{callee}` returned an error:\n{}", indented(&error.text()))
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
            contrast(&title, &expected, &quoted(&actual.as_ref().map(Error::text), "no error"))
        }
        Cause::NotAmong { actual, allowed } => format!(
            "the model does not allow what `{callee}` returned\n     actual: {}\n{}",
            printable(actual),
            alternatives(allowed),
        ),
        Cause::Overdue { deadline: Some((state, within)), allowed } => format!(
            "missed deadline: the system must leave `{}` within {}, and no output has shown that it did\n{}",
            printable(state),
            humantime::format_duration(*within),
            alternatives(allowed),
        ),
        Cause::Overdue { deadline: None, allowed } => format!(
            "the system has made a move, but `{callee}` did not give its output\n{}",
            alternatives(allowed),
        ),
        Cause::TurnedDown { expected, attempts } => contrast(
            &format!("the system turned `{callee}` down in all {attempts} attempts"),
            &printable(expected),
            "always an answer that has `by = \"system\"`",
        ),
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

/// The same without a panic's place, which any edit of the code would change.
pub(crate) fn in_one_line(callee: &str, cause: &Cause) -> String {
    let text = match cause.clone() {
        Cause::Panic { message, .. } => explain(callee, &Cause::Panic { message, location: None }),
        other => explain(callee, &other),
    };
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn alternatives(allowed: &[String]) -> String {
    let lines: Vec<String> = allowed.iter().map(|line| printable(line)).collect();
    format!("    allowed: {}\n", lines.join("\n         or: "))
}
