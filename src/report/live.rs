//! What is said on standard error while a test still runs.

use std::time::Duration;

use super::cause::explain;
use super::text::describe;
use super::{failure, moment, subject};
use crate::case::Case;
use crate::progress::Progress;
use crate::trial::{Call, Failure, Trial};

/// The test's full name, since other tests print at the same time.
fn speaker(case: &Case) -> String {
    let walk = case.walk.map(|walk| format!(", walk {}", walk.number));
    format!("fsmt: {}{}", super::rerun::test_path(case), walk.unwrap_or_default())
}

/// The call that is running.
fn activity(progress: &Progress) -> String {
    let Trial { machine, path, position, call, .. } = &progress.trial;
    let (callee, step) = (progress.trial.callee(), describe(machine, path, *position));
    let shrinking = if progress.original.is_some() { ", while shrinking" } else { "" };
    match (call, position) {
        (Call::Last(_), _) => format!("`{callee}`{shrinking}"),
        (_, 0) => format!("{step} (`{callee}`){shrinking}"),
        _ => format!("step {position} of {}: {step} (`{callee}`){shrinking}", path.arcs.len()),
    }
}

pub(crate) fn trace(case: &Case, progress: &Progress) -> String {
    format!("{}: {}", speaker(case), activity(progress))
}

pub(crate) fn slow(case: &Case, progress: &Progress, time: Duration) -> String {
    let (speaker, activity) = (speaker(case), activity(progress));
    format!("{speaker}: still in {activity} after {time:?}; `timeout` or FSMT_TIMEOUT would end it")
}

pub(crate) fn brief(case: &Case, Failure { trial, cause, .. }: &Failure) -> String {
    let step = match trial.call {
        Call::Last(_) => String::new(),
        _ => format!(": {}", describe(trial.machine, &trial.path, trial.position)),
    };
    let cause = explain(trial.callee(), &trial.step(), cause);
    format!("fsmt: {} failed {}{step}\n{cause}", subject(case), moment(trial))
}

/// The report of a failure whose test has not ended yet.
pub(crate) fn held_back(case: &Case, progress: &Progress, first: &Failure) -> String {
    format!(
        "{}\n{}: the test goes on with {}. FSMT_SHRINK=0 turns shrinking off.",
        failure(case, first, None),
        speaker(case),
        activity(progress)
    )
}

pub(crate) fn last_words(report: &str) -> String {
    format!(
        "{report}\nfsmt: the call blocks its test's runtime, so the process must end. With \
         `timeout` in the attribute, the other tests would go on."
    )
}
