//! The report that a failed test panics with, and the text of a snapshot.

use std::cmp::Ordering;

use super::cause::explain;
use super::describe::{Analysis, Describe, SHOWN_BEFORE};
use super::rerun;
use super::subject::Subject;
use super::text::{counted, indented};
use crate::model::call::Call;
use crate::run::attempt::{Attempt, FailedCall, Failure};
use crate::search::shrink::Shrunk;

/// How many steps after the failing one a report shows of a long path.
const SHOWN_AFTER: usize = 5;

pub(crate) fn report<T: Describe>(
    subject: &Subject,
    failure: &Failure<T>,
    shrunk: Option<&Shrunk<T>>,
) -> String {
    let mut title = format!("{} failed {}", subject.title(), moment(subject, &failure.attempt));
    let shortest = shrunk.and_then(|shrunk| shrunk.shortest.as_ref()).filter(|_| T::SHOWS_SHORTEST);
    if let Some(Failure { attempt, .. }) = shortest {
        title += &format!(", and was shrunk to {}", counted(attempt.position(), "step"));
    }
    let failure = shortest.unwrap_or(failure);
    let attempt = &failure.attempt;
    let analysis = T::analyse(failure, shrunk);
    let mut text = format!(
        "{title}\n\n{}\n{}{}",
        steps(attempt, &analysis),
        explain(attempt.callee(), &failure.cause),
        analysis.text,
    );
    if attempt.trace.must_fail() {
        text += "\nThis is not the known defect, which the test expects at its last step.\n";
    }
    text.extend(cleanup(failure));
    // The command comes before the text to paste, since pasting may rename this test.
    text += &format!("\nRerun this test with:\n    {}\n", rerun::command(subject));
    text.extend(shrunk.map(|shrunk| shrinking(subject, attempt, shrunk, &analysis)));
    if T::SHOWS_SHORTEST && subject.walk.is_some() {
        text += &format!("\n{}", attempt.trace.regression_test(subject));
    }
    text
}

/// Two lines for a test that failed in the same way as the test `first`.
pub(crate) fn repeat<T: Describe>(subject: &Subject, failure: &Failure<T>, first: &str) -> String {
    let attempt = &failure.attempt;
    let cause = explain(attempt.callee(), &failure.cause);
    let cause = cause.lines().next().unwrap_or_default().trim_end_matches(':');
    let step = if attempt.is_at_end() {
        String::new()
    } else {
        format!(": {}", attempt.trace.step(attempt.position()))
    };
    format!(
        "{} failed {}{step}\n{cause}, as in `{first}`, which has the full report",
        subject.title(),
        moment(subject, attempt),
    )
}

/// When an attempt stopped, as in "at step 3 of 4".
pub(super) fn moment<T: Describe>(subject: &Subject, attempt: &Attempt<T>) -> String {
    match (attempt.call, attempt.position()) {
        (Call::Last(name), _) => format!("in `{name}`"),
        (_, 0) => "at its start".to_owned(),
        // A walk chooses its steps one at a time, so it has no length yet.
        (_, position) if subject.walk.is_some() || T::SHOWS_SHORTEST => {
            format!("at step {position}")
        }
        (_, position) => format!("at step {position} of {}", attempt.trace.length()),
    }
}

/// What went wrong in cleaning up after a failure.
pub(crate) fn cleanup<T>(failure: &Failure<T>) -> Option<String> {
    let FailedCall { callee, cause } = failure.in_cleanup.as_ref()?;
    Some(format!("\nAfter that, {}", explain(callee, cause)))
}

/// The report for the test of a known defect that did not fail.
pub(crate) fn defect_did_not_show<T: Describe>(subject: &Subject, attempt: &Attempt<T>) -> String {
    format!(
        "path `{}` expects a known defect, but its last step passed\n\nat {}\n\n\
         If the defect is mended, remove `known` from the model. If it is not, add a check that \
         sees it\nright after this step.\n",
        subject.name,
        attempt.trace.step_with_place(attempt.position()),
    )
}

/// Each step with what `observe` returned after it, if the module has that function.
pub(crate) fn snapshot<T: Describe>(attempt: &Attempt<T>) -> Option<String> {
    let entry = |(position, seen): (usize, &String)| {
        format!("{}\n{}", attempt.trace.step(position), indented(seen))
    };
    let entries = attempt.snapshots.iter().enumerate().map(entry);
    (!attempt.snapshots.is_empty()).then(|| entries.collect())
}

/// The list of steps, each with its status.
fn steps<T: Describe>(attempt: &Attempt<T>, analysis: &Analysis) -> String {
    let length = attempt.trace.length();
    let first = attempt.position().saturating_sub(SHOWN_BEFORE);
    let last = length.min(attempt.position() + SHOWN_AFTER);
    let width = last.to_string().len();
    let mut text = String::new();
    if first > 0 {
        text += &format!("  passed   (up to step {})\n", first - 1);
    }
    let mut has_unsure = false;
    for position in first..=last {
        let status = match position.cmp(&attempt.position()) {
            Ordering::Equal if !attempt.is_at_end() => "FAILED",
            Ordering::Greater => "not run",
            _ if analysis.suspects.contains(&position) => "suspect",
            _ if analysis.unconfirmed.contains(&position) => "unsure",
            _ => "ok",
        };
        has_unsure |= status == "unsure";
        let number = if position == 0 { String::new() } else { position.to_string() };
        text += &format!("  {status:<7}  {number:>width$}  {}\n", attempt.trace.step(position));
    }
    if last < length {
        text += &format!("  not run  (from step {} on)\n", last + 1);
    }
    if has_unsure {
        text += "\n  (unsure: the step passed, but nothing confirmed all that it did)\n";
    }
    text
}

fn shrinking<T: Describe>(
    subject: &Subject,
    attempt: &Attempt<T>,
    shrunk: &Shrunk<T>,
    analysis: &Analysis,
) -> String {
    let mut text = String::new();
    if let Some(FailedCall { callee, cause }) = &shrunk.stopped_by {
        text += &format!("\nShrinking stopped, since a trial failed in `{callee}`:\n");
        text += &indented(&explain(callee, cause));
        if *callee == "start" {
            text += "`finish` does not run after a failure. Free what `start` needs in a `teardown` \
                     that the\nmodule does not call itself.\n";
        }
    }
    let Some(Failure { attempt: shortest, .. }) = &shrunk.shortest else {
        if shrunk.stopped_by.is_none() {
            text += "\nThe failure did not repeat on a fresh system, so it was not shrunk. It may \
                     depend on time, chance or state that tests share.\n";
        }
        return text;
    };
    if T::SHOWS_SHORTEST {
        if shrunk.has_reached_limit {
            text += &format!(
                "\nShrinking stopped at its limit, after {}.\n",
                counted(shrunk.count, "trial")
            );
        }
        return text;
    }
    if subject.name.starts_with("regression_") && shortest.trace.is_whole_of(&attempt.trace) {
        return text;
    }
    let length = counted(shortest.position(), "step");
    text += &format!("\nThe shortest path found that fails in the same way has {length}");
    if shrunk.has_reached_limit {
        text += &format!(" (shrinking stopped at its limit of {} runs)", shrunk.count);
    }
    text += ".";
    if let Some(position @ 1..) = analysis.suspect_in_shortest {
        text += &format!(" The likeliest fault is in its step {position}.");
    }
    format!("{text}\n{}", shortest.trace.regression_test(subject))
}
