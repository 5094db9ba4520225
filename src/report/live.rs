//! What is printed on standard error while a test still runs.

use std::time::Duration;

use super::cause::explain;
use super::describe::Describe;
use super::failure::{moment, report};
use super::subject::Subject;
use crate::model::call::Call;
use crate::run::attempt::Failure;
use crate::run::monitor::Progress;

/// Each message names its test in full, since other tests print at the same time.
fn prefix(subject: &Subject) -> String {
    let walk = subject.walk.map(|walk| format!(", walk {}", walk.number));
    format!("fsmt: {}{}", subject.test_path(), walk.unwrap_or_default())
}

/// The call that is running.
fn activity<T: Describe>(progress: &Progress<T>) -> String {
    let attempt = &progress.attempt;
    let callee = attempt.callee();
    let step = attempt.trace.step(attempt.position());
    let shrinking = if progress.original.is_some() { ", while shrinking" } else { "" };
    match (attempt.call, attempt.position()) {
        (Call::Last(_), _) => format!("`{callee}`{shrinking}"),
        (_, 0) => format!("{step} (`{callee}`){shrinking}"),
        (_, position) => {
            format!("step {position} of {}: {step} (`{callee}`){shrinking}", attempt.trace.length())
        }
    }
}

/// The line that `FSMT_TRACE` prints before a call.
pub(crate) fn trace<T: Describe>(subject: &Subject, progress: &Progress<T>) -> String {
    format!("{}: {}", prefix(subject), activity(progress))
}

pub(crate) fn slow<T: Describe>(
    subject: &Subject,
    progress: &Progress<T>,
    time: Duration,
) -> String {
    format!(
        "{}: still in {} after {time:?}; `timeout` or FSMT_TIMEOUT would end it",
        prefix(subject),
        activity(progress)
    )
}

/// The failing step and the cause, which are printed as soon as a test fails.
pub(crate) fn notice<T: Describe>(subject: &Subject, failure: &Failure<T>) -> String {
    let attempt = &failure.attempt;
    let step = match attempt.call {
        Call::Last(_) => String::new(),
        _ => format!(": {}", attempt.trace.step(attempt.position())),
    };
    let cause = explain(attempt.callee(), &failure.cause);
    format!("fsmt: {} failed {}{step}\n{cause}", subject.title(), moment(subject, attempt))
}

/// The report of a failure whose test is still cleaning up or shrinking.
pub(crate) fn early_report<T: Describe>(
    subject: &Subject,
    progress: &Progress<T>,
    failure: &Failure<T>,
) -> String {
    format!(
        "{}\n{}: the test goes on with {}. FSMT_SHRINK=0 turns shrinking off.",
        report(subject, failure, None),
        prefix(subject),
        activity(progress)
    )
}

/// What is printed before the process is ended, which is the only way out of some blocked calls.
pub(crate) fn before_exit(report: &str) -> String {
    format!(
        "{report}\nfsmt: the call blocks its test's runtime, so the process must end. With \
         `timeout` in the attribute, the other tests would go on."
    )
}
