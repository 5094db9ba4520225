//! Looks for a shorter path that fails in the same way, by trying candidates on fresh systems.
//!
//! The first trial repeats the failed steps, which shows whether the failure depends on them alone.
//! After each trial that fails in the same way, the search starts again from that trial's path.

use std::sync::Arc;

use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::specification::{Path, Specification, Trace};
use crate::run::attempt::{Attempt, FailedCall, Failure};
use crate::run::runner::{Ended, Runner};
use crate::system::catch::Quiet;

/// What shrinking needs to know of a model.
pub(crate) trait Shrinkable: Specification {
    /// The most fresh systems that one failure may start.
    const MOST_TRIALS: usize;

    /// Valid paths that are simpler than `failed` and not yet `tried`, the most promising first.
    fn candidates(
        self,
        failed: &Path<Self::Action>,
        tried: &[Path<Self::Action>],
    ) -> impl Iterator<Item = Path<Self::Action>> + use<Self>;

    /// Whether two attempts stopped in the same call, after steps that are alike.
    fn is_same_call(one: &Attempt<Self::Trace>, other: &Attempt<Self::Trace>) -> bool;
}

/// What shrinking found.
pub(crate) struct Shrunk<T> {
    /// The shortest attempt that failed in the same way. There is none if not even the same steps did.
    pub shortest: Option<Failure<T>>,
    pub trials: Vec<Trial<T>>,
    pub has_reached_limit: bool,
    /// A call that failed in a way that makes further trials worthless.
    pub stopped_by: Option<FailedCall>,
}

impl<T> Shrunk<T> {
    pub fn new(stopped_by: Option<FailedCall>) -> Self {
        Self { shortest: None, trials: Vec::new(), has_reached_limit: false, stopped_by }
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
pub(crate) async fn shrink<M: Shrinkable>(
    runner: &Runner<M>,
    failed: Path<M::Action>,
    original: &Failure<M::Trace>,
) -> Shrunk<M::Trace> {
    let _quiet = Quiet::begin();
    let runner = Runner { original: Some(Arc::new(original.clone())), ..runner.clone() };
    let mut shrunk = Shrunk::new(None);
    let mut tried = Vec::new();
    let mut candidates = None;
    let mut next = Some(failed);
    while let Some(mut candidate) = next {
        let Ended { path, result } = runner.attempt(&mut candidate).await;
        tried.push(candidate);
        let trial = match result {
            Ok(attempt) => Trial { attempt, cause: None, is_same_failure: false },
            Err(failure) if failure.attempt.call == Call::Start || has_timed_out(&failure) => {
                shrunk.stopped_by = Some(failure.last_failed_call());
                break;
            }
            Err(failure) => {
                let is_same_failure = M::is_same_call(&original.attempt, &failure.attempt)
                    && original.cause.is_like(&failure.cause);
                if is_same_failure {
                    candidates = Some(runner.model.candidates(&path, &tried));
                    shrunk.shortest = Some(failure.clone());
                }
                Trial { attempt: failure.attempt, cause: Some(failure.cause), is_same_failure }
            }
        };
        shrunk.trials.push(trial);
        if tried.len() == M::MOST_TRIALS {
            shrunk.has_reached_limit = true;
            break;
        }
        next = candidates.as_mut().and_then(Iterator::next);
    }
    shrunk
}
