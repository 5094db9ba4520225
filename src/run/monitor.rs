//! The progress of an attempt, which the test's thread shares with the watchdog's thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::attempt::{Attempt, FailedCall, Failure};
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::specification::Trace;
use crate::system::catch::catch;
use crate::system::interface::Calling;

/// Hears of an attempt while the attempt runs. The watchdog's thread calls the last three methods.
pub trait Listener<T>: Send + Sync {
    fn call_begins(&self, progress: &Progress<T>);

    /// The attempt has just failed. Clean-up and shrinking come next, and may never end.
    fn failed(&self, failure: &Failure<T>);

    /// The function `name` or its result was not checked, and that does not fail the test.
    fn warn(&self, name: &str, why: &str);

    /// A call is running, and the test has already failed with `failure`.
    fn still_running(&self, progress: &Progress<T>, failure: &Failure<T>);

    /// A call with no timeout has run for `time`.
    fn slow(&self, progress: &Progress<T>, time: Duration);

    /// A call has blocked its thread for `overrun` past the timeout, and `failure` is what the
    /// attempt ends with if the call is abandoned. Returns whether the call is abandoned.
    fn blocked(&self, progress: &Progress<T>, failure: &Failure<T>, overrun: Duration) -> bool;
}

pub struct Progress<T> {
    pub attempt: Attempt<T>,
    /// Why the attempt has failed, if it has.
    pub failure: Option<Box<Failure<T>>>,
    /// The test's own failure, if this attempt is a trial of shrinking.
    pub original: Option<Arc<Failure<T>>>,
    pub(super) clock: Clock,
    /// Wakes a call that is waiting under a timeout.
    pub(super) waker: Option<Waker>,
    /// Whether the test has had its verdict without waiting for the present call.
    pub(super) is_abandoned: bool,
}

/// How long the present call has run.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    /// No handler is running.
    Stopped,
    /// A call with no timeout is running. The watchdog starts the clock when it first sees the call,
    /// so that a quick call never reads the time.
    Unread,
    Since(Instant),
}

impl<T: Trace> Progress<T> {
    /// The attempt's failure once the present call has failed too. The first cause stays the one
    /// to report.
    pub(super) fn failure_with(&self, cause: Cause) -> Failure<T> {
        match self.failure.as_deref().cloned() {
            Some(mut first) => {
                first.in_cleanup.get_or_insert(FailedCall { callee: self.attempt.callee(), cause });
                first
            }
            None => Failure { attempt: self.attempt.clone(), cause, in_cleanup: None },
        }
    }
}

pub(super) struct Monitor<T> {
    /// The longest that one call of a handler may take.
    pub timeout: Option<Duration>,
    pub listener: Arc<dyn Listener<T>>,
    progress: Mutex<Progress<T>>,
    is_in_model: AtomicBool,
}

impl<T: Trace> Monitor<T> {
    pub fn new(
        attempt: Attempt<T>,
        original: Option<Arc<Failure<T>>>,
        timeout: Option<Duration>,
        listener: Arc<dyn Listener<T>>,
    ) -> Self {
        let progress = Progress {
            attempt,
            failure: None,
            original,
            clock: Clock::Stopped,
            waker: None,
            is_abandoned: false,
        };
        Self {
            timeout,
            listener,
            progress: Mutex::new(progress),
            is_in_model: AtomicBool::new(false),
        }
    }

    /// No handler may run while the guard is held.
    pub fn progress(&self) -> MutexGuard<'_, Progress<T>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin_call(&self, progress: &mut Progress<T>, call: Call) {
        progress.attempt.call = call;
        self.listener.call_begins(progress);
        progress.clock = match self.timeout {
            Some(_) => Clock::Since(Instant::now()),
            None => Clock::Unread,
        };
    }

    /// A call that blocked past its timeout has failed, even though it returned in the end.
    pub fn end_call(&self, progress: &mut Progress<T>) -> Result<(), Cause> {
        self.check_clock(progress)?;
        progress.clock = Clock::Stopped;
        Ok(())
    }

    fn check_clock(&self, progress: &Progress<T>) -> Result<(), Cause> {
        match (self.timeout, progress.clock) {
            (Some(limit), Clock::Since(start)) if start.elapsed() > limit => {
                Err(Cause::Timeout(limit))
            }
            _ => Ok(()),
        }
    }

    /// Runs the model's own code, in which a panic is no failure of the system.
    pub fn in_model<R>(&self, work: impl FnOnce() -> R) -> R {
        self.is_in_model.store(true, Ordering::Relaxed);
        let result = work();
        self.is_in_model.store(false, Ordering::Relaxed);
        result
    }

    /// Records that the present call has failed.
    pub fn fail(&self, cause: Cause) {
        let cause =
            if self.is_in_model.swap(false, Ordering::Relaxed) { cause.of_model() } else { cause };
        let mut progress = self.progress();
        progress.failure = Some(Box::new(progress.failure_with(cause)));
        progress.clock = Clock::Stopped;
    }

    /// Runs `calls` until they end, fail, panic or time out, and records a failure.
    pub async fn guard(&self, mut calls: Calling<'_, ()>) {
        let result = std::future::poll_fn(|context| match catch(|| calls.as_mut().poll(context)) {
            Ok(Poll::Ready(result)) => Poll::Ready(result),
            Ok(Poll::Pending) => {
                let mut progress = self.progress();
                progress.waker = self.timeout.map(|_| context.waker().clone());
                match self.check_clock(&progress) {
                    Ok(()) => Poll::Pending,
                    timed_out => Poll::Ready(timed_out),
                }
            }
            Err(cause) => Poll::Ready(Err(cause)),
        });
        if let Err(cause) = result.await {
            self.fail(cause);
            // A call that timed out may own the system.
            self.drop_with(|| drop(calls));
        }
    }

    /// Runs code that drops the user's values, as a call that may panic or hang like any other.
    pub fn drop_with(&self, drop: impl FnOnce()) {
        self.begin_call(&mut self.progress(), Call::Last("drop"));
        if let Err(cause) = catch(drop).and_then(|()| self.end_call(&mut self.progress())) {
            self.fail(cause);
        }
    }
}
