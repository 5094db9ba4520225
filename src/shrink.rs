//! Looks for a shorter path that fails in the same way, by trying candidates on fresh systems.

use crate::candidates::candidates;
use crate::catch::Quiet;
use crate::cause::Cause;
use crate::machine::Path;
use crate::run::Run;
use crate::trial::{Call, Failure, Trial};

/// The most fresh systems that one failure may start.
pub(crate) const MOST_RUNS: usize = 100;

#[derive(Default)]
pub(crate) struct Shrunk {
    /// The shortest path that failed in the same way. There is none if not even the same steps did.
    pub best: Option<Path>,
    pub reruns: Vec<Rerun>,
    pub stop: Option<Stop>,
}

/// A call that failed in a way that makes further trials worthless.
pub(crate) struct Stop {
    pub callee: &'static str,
    pub cause: Cause,
}

impl Stop {
    /// Blames the clean-up if that failed too.
    pub fn of(Failure { trial, cause, aftermath }: Failure) -> Self {
        let (callee, cause) = aftermath.unwrap_or((trial.callee(), cause));
        Self { callee, cause }
    }
}

/// A trial that shrinking ran.
pub(crate) struct Rerun {
    pub trial: Trial,
    /// Why it failed, if it did.
    pub cause: Option<Cause>,
    pub is_same_failure: bool,
}

/// Each trial of a timeout would take as long again.
fn has_timed_out(failure: &Failure) -> bool {
    let mut causes = failure.aftermath.iter().map(|(_, cause)| cause).chain([&failure.cause]);
    causes.any(|cause| matches!(cause, Cause::Timeout(_)))
}

pub(crate) fn is_worthwhile(failure: &Failure) -> bool {
    failure.trial.position > 0 && !has_timed_out(failure)
}

pub(crate) async fn shrink(run: &Run, original: &Failure, drive: &impl AsyncFn(&Run)) -> Shrunk {
    let (machine, _quiet) = (run.case.machine, Quiet::begin());
    run.progress().original = Some(original.clone());
    let (mut shrunk, mut tried) = (Shrunk::default(), Vec::new());
    let mut queue = vec![up_to_failure(&original.trial)];
    while let Some(path) = queue.pop().filter(|_| tried.len() < MOST_RUNS) {
        tried.push(path.clone());
        run.progress().trial = Trial::new(machine, path);
        run.attempt(drive).await;
        let failure = run.progress().failure.take();
        let (trial, cause) = match failure {
            Some(failure) if failure.trial.call == Call::Start || has_timed_out(&failure) => {
                return Shrunk { stop: Some(Stop::of(failure)), ..shrunk };
            }
            Some(Failure { trial, cause, .. }) => (trial, Some(cause)),
            None => (run.progress().trial.clone(), None),
        };
        let is_same_failure = is_same_call(&original.trial, &trial)
            && cause.as_ref().is_some_and(|cause| is_same_cause(&original.cause, cause));
        if is_same_failure {
            let path = up_to_failure(&trial);
            queue = candidates(machine, &path, &tried, MOST_RUNS);
            shrunk.best = Some(path);
        }
        shrunk.reruns.push(Rerun { trial, cause, is_same_failure });
    }
    shrunk
}

fn up_to_failure(trial: &Trial) -> Path {
    trial.path.up_to(trial.position)
}

/// The same handler in the same state and, unless it is `finish`, after the same transition.
fn is_same_call(one: &Trial, other: &Trial) -> bool {
    let action = |trial: &Trial| trial.path.arc_to(trial.position).map(|arc| arc.action);
    one.expected_state() == other.expected_state()
        && match (one.call, other.call) {
            (Call::Last(_), _) | (_, Call::Last(_)) => one.call == other.call,
            _ => one.handler() == other.handler() && action(one) == action(other),
        }
}

/// The same complaint but for its numbers, which a shorter path may well change.
fn is_same_cause(one: &Cause, other: &Cause) -> bool {
    let words = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    match (one, other) {
        (
            Cause::Panic { message: a, location: here },
            Cause::Panic { message: b, location: there },
        ) => here == there && words(a) == words(b),
        (Cause::ReturnedError(a), Cause::ReturnedError(b)) => words(a) == words(b),
        (Cause::WrongError { actual: Some(a) }, Cause::WrongError { actual: Some(b) }) => {
            words(a) == words(b)
        }
        _ => one == other,
    }
}
