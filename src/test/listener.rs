//! Prints what happens during a test's attempts, and ends a test whose thread is blocked.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::repeats;
use super::supervisor::Supervisor;
use crate::model::call::Call;
use crate::report::describe::Describe;
use crate::report::failure::report;
use crate::report::subject::Subject;
use crate::report::{live, stderr};
use crate::run::attempt::Failure;
use crate::run::monitor::{Listener, Progress};
use crate::search::shrink::Shrunk;

/// How long clean-up and shrinking may hold back the report of a failure.
const REPORT_DELAY: Duration = Duration::from_secs(2);
/// How long past its timeout a blocked call may run before its thread is left behind.
const GRACE: Duration = Duration::from_secs(1);
/// The grace period of a test that has no supervisor, so that the process must end.
const GRACE_BEFORE_EXIT: Duration = Duration::from_secs(5);
/// What the test harness exits with after a failure.
const FAILURE_CODE: i32 = 101;

pub(super) struct Console {
    subject: Subject,
    traces: bool,
    supervisor: Option<Supervisor>,
    /// When the watchdog first saw that the test had failed.
    failed_at: OnceLock<Instant>,
    has_reported_early: AtomicBool,
    /// An earlier test that failed in the same way as this one.
    pub first_test: OnceLock<&'static str>,
}

impl Console {
    pub fn new(subject: Subject, traces: bool) -> Self {
        Self {
            subject,
            traces,
            supervisor: Supervisor::current(),
            failed_at: OnceLock::new(),
            has_reported_early: AtomicBool::new(false),
            first_test: OnceLock::new(),
        }
    }
}

impl<T: Describe> Listener<T> for Console {
    fn call_begins(&self, progress: &Progress<T>) {
        if self.traces && !matches!(progress.attempt.call, Call::Check(_)) {
            stderr::say(&live::trace(&self.subject, progress));
        }
    }

    fn failed(&self, failure: &Failure<T>) {
        if failure.is_known_defect() {
            return;
        }
        match repeats::first_test(&self.subject, failure) {
            Some(first) => _ = self.first_test.set(first),
            None => stderr::say(&live::notice(&self.subject, failure)),
        }
    }

    fn warn(&self, name: &str, why: &str) {
        stderr::warn(&format!("in `{}`, `{name}`", self.subject.module.origin.module), why);
    }

    fn still_running(&self, progress: &Progress<T>, failure: &Failure<T>) {
        if self.failed_at.get_or_init(Instant::now).elapsed() > REPORT_DELAY
            && !failure.is_known_defect()
            && !self.has_reported_early.swap(true, Ordering::Relaxed)
        {
            stderr::say(&live::early_report(&self.subject, progress, failure));
        }
    }

    fn slow(&self, progress: &Progress<T>, time: Duration) {
        stderr::say(&live::slow(&self.subject, progress, time));
    }

    fn blocked(&self, progress: &Progress<T>, failure: &Failure<T>, overrun: Duration) -> bool {
        if overrun < if self.supervisor.is_some() { GRACE } else { GRACE_BEFORE_EXIT } {
            return false;
        }
        let verdict = match &progress.original {
            Some(original) => {
                let shrunk = Shrunk::new(Some(failure.last_failed_call()));
                Err(report(&self.subject, original, Some(&shrunk)))
            }
            None if failure.is_known_defect() => Ok(()),
            None => Err(report(&self.subject, failure, None)),
        };
        let Some(supervisor) = &self.supervisor else {
            stderr::say(&live::before_exit(verdict.err().as_deref().unwrap_or(self.subject.name)));
            std::process::exit(FAILURE_CODE);
        };
        supervisor.blocked(verdict);
        true
    }
}
