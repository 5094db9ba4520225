//! Looks for a shorter path that fails in the same way, by trying candidates on fresh systems.
//!
//! The first trial repeats the failed steps, which shows whether the failure depends on them alone.
//! After each trial that fails in the same way, the search goes on from that trial's path.

use std::sync::Arc;

use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::specification::{Path, Specification, Trace};
use crate::run::attempt::{Attempt, FailedCall, Failure};
use crate::run::runner::{Ended, Runner};
use crate::run::source::Source;
use crate::system::catch::Quiet;

/// Proposes the paths to try in place of one that failed, on one kind of model.
pub(crate) trait Shrinker<M: Specification> {
    /// Whether the report needs every trial.
    const KEEPS_TRIALS: bool;
    /// How often a path is tried before it counts as one that does not fail.
    const REPEATS: usize = 1;

    /// The next path to try. `best` is the latest path that failed, and `is_new` if the last trial was.
    fn propose(&mut self, best: &Path<M::Action>, is_new: bool) -> Option<Path<M::Action>>;

    /// The steps of a trial of `path`, each of which is valid when it is taken.
    fn source(&self, path: Path<M::Action>) -> impl Source<M> + use<Self, M>;

    /// Whether no more trials may be made.
    fn has_reached_limit(&self) -> bool;

    fn is_same_failure(original: &Failure<M::Trace>, other: &Failure<M::Trace>) -> bool;
}

/// What shrinking found.
pub(crate) struct Shrunk<T> {
    /// The shortest attempt that failed in the same way. There is none if not even the same steps did.
    pub shortest: Option<Failure<T>>,
    pub count: usize,
    /// Empty unless the shrinker keeps them.
    pub trials: Vec<Trial<T>>,
    pub has_reached_limit: bool,
    /// A call that failed in a way that makes further trials worthless.
    pub stopped_by: Option<FailedCall>,
}

impl<T> Shrunk<T> {
    pub fn new(stopped_by: Option<FailedCall>) -> Self {
        Self { shortest: None, count: 0, trials: Vec::new(), has_reached_limit: false, stopped_by }
    }
}

/// An attempt that shrinking made.
pub(crate) struct Trial<T> {
    pub attempt: Attempt<T>,
    /// Why the attempt failed, if it did.
    pub cause: Option<Cause>,
    pub is_same_failure: bool,
}

/// A failure at the start has no steps to remove, and each trial of a timeout would wait again.
pub(crate) fn is_worthwhile<T: Trace>(failure: &Failure<T>) -> bool {
    failure.attempt.position() > 0 && !has_timed_out(failure)
}

fn has_timed_out<T>(failure: &Failure<T>) -> bool {
    let mut causes = failure.in_cleanup.iter().map(|call| &call.cause).chain([&failure.cause]);
    causes.any(|cause| matches!(cause, Cause::Timeout(_)))
}

/// `failed` is the path of the `original` failure, up to its failing step.
pub(crate) async fn shrink<M: Specification, S: Shrinker<M>>(
    runner: &Runner<M>,
    mut shrinker: S,
    failed: Path<M::Action>,
    original: &Failure<M::Trace>,
) -> Shrunk<M::Trace> {
    let _quiet = Quiet::begin();
    let runner = Runner { original: Some(Arc::new(original.clone())), ..runner.clone() };
    let mut shrunk = Shrunk::new(None);
    let mut best = None;
    let mut next = Some(failed);
    let mut repeats = 0;
    while let Some(candidate) = &next {
        let Ended { path, result } = runner.attempt(&mut shrinker.source(candidate.clone())).await;
        let trial = match result {
            Ok(attempt) => Trial { attempt: *attempt, cause: None, is_same_failure: false },
            Err(failure) if failure.attempt.call == Call::Start || has_timed_out(&failure) => {
                shrunk.stopped_by = Some(failure.last_failed_call());
                break;
            }
            Err(failure) => {
                let is_same_failure = S::is_same_failure(original, &failure);
                // Where the system chooses, fewer goals may happen to take more steps.
                let is_longer = |shortest: &Failure<M::Trace>| {
                    S::REPEATS > 1 && failure.attempt.position() > shortest.attempt.position()
                };
                if is_same_failure && !shrunk.shortest.as_ref().is_some_and(is_longer) {
                    best = Some(path);
                    shrunk.shortest = Some(Failure::clone(&failure));
                }
                Trial { attempt: failure.attempt, cause: Some(failure.cause), is_same_failure }
            }
        };
        repeats += 1;
        if trial.is_same_failure || repeats == S::REPEATS || shrinker.has_reached_limit() {
            repeats = 0;
            next = best.as_ref().and_then(|best| shrinker.propose(best, trial.is_same_failure));
        }
        shrunk.count += 1;
        shrunk.trials.extend(S::KEEPS_TRIALS.then_some(trial));
    }
    shrunk.has_reached_limit = shrinker.has_reached_limit();
    shrunk
}
