//! Looks for a shorter path that fails in the same way, by trying candidates on fresh systems.

use crate::attempt::{Failure, attempt};
use crate::candidates::candidates;
use crate::catch::Quiet;
use crate::cause::Cause;
use crate::machine::{Machine, Path};
use crate::trial::{Call, Trial};

/// The most fresh systems that one failure may start.
pub(crate) const MOST_RUNS: usize = 100;

pub(crate) enum Shrunk {
    /// The same steps passed, or failed otherwise, on a fresh system.
    DidNotRepeat,
    Shortest {
        path: Path,
        reruns: Vec<Rerun>,
    },
}

/// A trial that shrinking ran.
pub(crate) struct Rerun {
    pub trial: Trial,
    /// Why it failed, if it did.
    pub cause: Option<Cause>,
    pub is_same_failure: bool,
}

pub(crate) async fn shrink(
    machine: &'static Machine,
    original: &Failure,
    drive: &impl AsyncFn(&mut Trial) -> Result<(), Cause>,
) -> Shrunk {
    let _quiet = Quiet::begin();
    let (mut best, mut tried, mut reruns) = (None, Vec::new(), Vec::new());
    let mut queue = vec![up_to_failure(&original.trial)];
    while let Some(path) = queue.pop().filter(|_| tried.len() < MOST_RUNS) {
        tried.push(path.clone());
        let (trial, cause) = match attempt(machine, path, drive).await {
            Ok(trial) => (trial, None),
            Err(Failure { trial, cause }) => (trial, Some(cause)),
        };
        let is_same_failure = is_same_call(&original.trial, &trial)
            && cause.as_ref().is_some_and(|cause| is_same_cause(&original.cause, cause));
        if is_same_failure {
            let path = up_to_failure(&trial);
            queue = candidates(machine, &path, &tried, MOST_RUNS);
            best = Some(path);
        }
        reruns.push(Rerun { trial, cause, is_same_failure });
    }
    best.map_or(Shrunk::DidNotRepeat, |path| Shrunk::Shortest { path, reruns })
}

fn up_to_failure(trial: &Trial) -> Path {
    trial.path.up_to(trial.position)
}

/// The same handler in the same state and, unless it is `finish`, after the same transition.
fn is_same_call(one: &Trial, other: &Trial) -> bool {
    let action = |trial: &Trial| trial.path.arc_to(trial.position).map(|arc| arc.action);
    one.expected_state() == other.expected_state()
        && match (one.call, other.call) {
            (Call::Finish, _) | (_, Call::Finish) => one.call == other.call,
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
        _ => one == other,
    }
}
