//! One thread that looks at every running attempt, and acts for those whose own thread is busy.

use std::sync::{Arc, Mutex, Once, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use super::monitor::{Clock, Monitor};
use crate::model::cause::Cause;
use crate::model::specification::Trace;

const TICK: Duration = Duration::from_millis(50);
/// When a call with no timeout is first reported as slow. Each later notice waits three times as long.
const FIRST_NOTICE: Duration = Duration::from_secs(10);

/// The attempts that have begun since the last tick.
static BEGUN: Mutex<Vec<Watch>> = Mutex::new(Vec::new());

struct Watch {
    attempt: Weak<dyn Watched>,
    next_notice: Duration,
}

/// A [`Monitor`] of any kind of trace.
trait Watched: Send + Sync {
    fn inspect(&self, next_notice: &mut Duration);
}

/// Watches an attempt for as long as its monitor lives.
pub(super) fn watch<T: Trace>(monitor: &Arc<Monitor<T>>) {
    static STARTED: Once = Once::new();
    // Miri reports a thread that outlives `main`.
    if cfg!(miri) {
        return;
    }
    let attempt: Weak<Monitor<T>> = Arc::downgrade(monitor);
    let watch = Watch { attempt, next_notice: FIRST_NOTICE };
    let mut begun = BEGUN.lock().unwrap_or_else(PoisonError::into_inner);
    // On a platform with no threads, attempts run unwatched and no tick empties the list.
    begun.retain(|earlier| earlier.attempt.strong_count() > 0);
    begun.push(watch);
    drop(begun);
    STARTED.call_once(|| _ = thread::Builder::new().name("fsmt watchdog".into()).spawn(run));
}

fn run() {
    let mut watches: Vec<Watch> = Vec::new();
    loop {
        thread::sleep(TICK);
        watches.append(&mut BEGUN.lock().unwrap_or_else(PoisonError::into_inner));
        watches.retain_mut(|watch| {
            let attempt = watch.attempt.upgrade();
            attempt.inspect(|attempt| attempt.inspect(&mut watch.next_notice)).is_some()
        });
    }
}

impl<T: Trace> Watched for Monitor<T> {
    fn inspect(&self, next_notice: &mut Duration) {
        let progress = &mut *self.progress();
        let elapsed = match progress.clock {
            _ if progress.is_abandoned => return,
            Clock::Stopped => return,
            Clock::Since(start) => start.elapsed(),
            Clock::Unread => {
                progress.clock = Clock::Since(Instant::now());
                *next_notice = FIRST_NOTICE;
                Duration::ZERO
            }
        };
        if let Some(failure) = progress.original.as_deref().or(progress.failure.as_deref()) {
            self.listener.still_running(progress, failure);
        }
        match self.timeout {
            Some(limit) if elapsed > limit => {
                // A call that is awaiting fails itself once it is woken.
                if let Some(waker) = progress.waker.take() {
                    waker.wake();
                }
                let failure = progress.failure_with(Cause::Timeout(limit));
                progress.is_abandoned = self.listener.blocked(progress, &failure, elapsed - limit);
            }
            None if elapsed >= *next_notice => {
                self.listener.slow(progress, *next_notice);
                *next_notice *= 3;
            }
            _ => {}
        }
    }
}
