//! One thread that looks in on every running test, and speaks for those that cannot.

use std::sync::{Arc, Mutex, Once, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use crate::cause::Cause;
use crate::progress::{Clock, Progress};
use crate::report::{self, live};
use crate::run::Run;
use crate::shrink::{Shrunk, Stop};
use crate::stderr;

const TICK: Duration = Duration::from_millis(50);
/// When a call with no timeout first names itself. It does so again after thrice the time.
const LONG: Duration = Duration::from_secs(10);
/// How long clean-up and shrinking may hold back the report of a failure.
const PATIENCE: Duration = Duration::from_secs(2);
/// How long an overrunning call has to return before its thread is left behind.
const GRACE: Duration = Duration::from_secs(1);
/// The same where the only way out is to end the process.
const LAST_GRACE: Duration = Duration::from_secs(5);
/// What the test harness exits with after a failure.
const FAILURE_CODE: i32 = 101;

static NEWCOMERS: Mutex<Vec<Weak<Run>>> = Mutex::new(Vec::new());

/// Watches `run` for as long as it lives.
pub(crate) fn watch(run: &Arc<Run>) {
    static STARTED: Once = Once::new();
    // Miri reports a thread that outlives `main`.
    if cfg!(miri) {
        return;
    }
    NEWCOMERS.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(run));
    // Where there are no threads, tests run unwatched.
    STARTED.call_once(|| _ = thread::Builder::new().name("fsmt watchdog".into()).spawn(patrol));
}

fn patrol() {
    let mut watches: Vec<Watch> = Vec::new();
    loop {
        thread::sleep(TICK);
        let runs = std::mem::take(&mut *NEWCOMERS.lock().unwrap_or_else(PoisonError::into_inner));
        watches.extend(runs.into_iter().map(|run| Watch {
            run,
            next_notice: LONG,
            failed_at: None,
            has_shown_failure: false,
        }));
        watches.retain_mut(|watch| watch.run.upgrade().map(|run| watch.inspect(&run)).is_some());
    }
}

struct Watch {
    run: Weak<Run>,
    next_notice: Duration,
    failed_at: Option<Instant>,
    has_shown_failure: bool,
}

impl Watch {
    fn inspect(&mut self, run: &Run) {
        let progress = &mut *run.progress();
        let elapsed = match progress.clock {
            _ if progress.is_abandoned => return,
            Clock::Stopped => return,
            Clock::Since(start) => start.elapsed(),
            Clock::Unread => {
                (progress.clock, self.next_notice) = (Clock::Since(Instant::now()), LONG);
                Duration::ZERO
            }
        };
        self.show_failure(run, progress);
        match run.case.settings.timeout {
            Some(limit) if elapsed > limit => interrupt(run, progress, limit, elapsed - limit),
            None if elapsed >= self.next_notice => {
                stderr::say(&live::slow(&run.case, progress, self.next_notice));
                self.next_notice *= 3;
            }
            _ => {}
        }
    }

    fn show_failure(&mut self, run: &Run, progress: &Progress) {
        if let Some(failure) = progress.original.as_ref().or(progress.failure.as_ref())
            && !self.has_shown_failure
            && self.failed_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE
            && !run.case.expects(failure)
        {
            self.has_shown_failure = true;
            stderr::say(&live::held_back(&run.case, progress, failure));
        }
    }
}

/// A call that awaits fails itself when it is woken. For one that blocks, this gives the verdict.
fn interrupt(run: &Run, progress: &mut Progress, limit: Duration, overrun: Duration) {
    if let Some(waker) = progress.waker.take() {
        waker.wake();
    }
    if overrun < if run.supervisor.is_some() { GRACE } else { LAST_GRACE } {
        return;
    }
    progress.is_abandoned = true;
    progress.fail(Cause::Timeout(limit));
    let stuck = progress.failure.clone().expect("it has just failed");
    let verdict = match &progress.original {
        Some(original) => {
            let shrunk = Shrunk { stop: Some(Stop::of(stuck)), ..Shrunk::default() };
            Err(report::failure(&run.case, original, Some(&shrunk)))
        }
        None if run.case.expects(&stuck) => Ok(()),
        None => Err(report::failure(&run.case, &stuck, None)),
    };
    match &run.supervisor {
        Some(supervisor) => supervisor.stuck(verdict),
        None => {
            stderr::say(&live::last_words(verdict.err().as_deref().unwrap_or(run.case.name)));
            std::process::exit(FAILURE_CODE);
        }
    }
}
