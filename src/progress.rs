//! How far a test has got. The thread that runs it and the watchdog share this.

use std::task::Waker;
use std::time::{Duration, Instant};

use crate::cause::Cause;
use crate::trial::{Failure, Trial};

pub(crate) struct Progress {
    pub trial: Trial,
    /// Why the present trial has failed, if it has.
    pub failure: Option<Failure>,
    /// The test's own failure, while the present trial is one of shrinking.
    pub original: Option<Failure>,
    pub clock: Clock,
    /// Of a call that is waiting under a timeout.
    pub waker: Option<Waker>,
    /// Whether the test has had its verdict without waiting for the present call.
    pub is_abandoned: bool,
}

/// How long the present call has run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Clock {
    /// The runner itself is at work.
    Stopped,
    /// With no timeout the watchdog starts it, so that a quick call never reads the time.
    Unread,
    Since(Instant),
}

impl Progress {
    pub fn new(trial: Trial) -> Self {
        let clock = Clock::Stopped;
        Self { trial, failure: None, original: None, clock, waker: None, is_abandoned: false }
    }

    /// The timeout, if the present call has overrun it.
    pub fn overrun(&self, timeout: Option<Duration>) -> Option<Cause> {
        match (timeout, self.clock) {
            (Some(limit), Clock::Since(start)) if start.elapsed() > limit => {
                Some(Cause::Timeout(limit))
            }
            _ => None,
        }
    }

    /// Records that the present call has failed. The first failure stays the one to report.
    pub fn fail(&mut self, cause: Cause) {
        self.clock = Clock::Stopped;
        match &mut self.failure {
            Some(first) => _ = first.aftermath.get_or_insert((self.trial.callee(), cause)),
            None => {
                self.failure = Some(Failure { trial: self.trial.clone(), cause, aftermath: None });
            }
        }
    }
}
