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
        runs: usize,
    },
}

pub(crate) async fn shrink(
    machine: &'static Machine,
    original: &Failure,
    drive: &impl AsyncFn(&mut Trial) -> Result<(), Cause>,
) -> Shrunk {
    let _quiet = Quiet::begin();
    let (mut best, mut tried) = (None, Vec::new());
    let mut queue = vec![up_to_failure(original)];
    while let Some(path) = queue.pop().filter(|_| tried.len() < MOST_RUNS) {
        tried.push(path.clone());
        if let Err(failure) = attempt(machine, path, drive).await
            && is_same_call(&original.trial, &failure.trial)
            && is_same_cause(&original.cause, &failure.cause)
        {
            let path = up_to_failure(&failure);
            queue = candidates(machine, &path, &tried, MOST_RUNS);
            best = Some(path);
        }
    }
    best.map_or(Shrunk::DidNotRepeat, |path| Shrunk::Shortest { path, runs: tried.len() })
}

fn up_to_failure(Failure { trial, .. }: &Failure) -> Path {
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
