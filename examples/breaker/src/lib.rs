//! failsafe's circuit breaker on a clock that tests move, with bugs that they can seed into it.

use std::time::Duration;

use failsafe::failure_policy::{ConsecutiveFailures, consecutive_failures};
use failsafe::{CircuitBreaker, Config, Error, StateMachine, backoff, clock};

const FAILURES_TO_OPEN: u32 = 3;
const PAUSE: Duration = Duration::from_secs(3600);

/// A step that gives the right answer, but leaves the breaker in the wrong state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bug {
    FailedProbeCloses,
    GoodProbeOpens,
    SuccessOpens,
    StaysHalfOpen,
}

impl Bug {
    /// The bug that the environment variable `BUG` names.
    pub fn from_env() -> Option<Self> {
        Some(match std::env::var("BUG").ok()?.as_str() {
            "failed-probe-closes" => Self::FailedProbeCloses,
            "good-probe-opens" => Self::GoodProbeOpens,
            "success-opens" => Self::SuccessOpens,
            "stays-half-open" => Self::StaysHalfOpen,
            other => panic!("there is no bug `{other}`"),
        })
    }
}

pub struct Breaker {
    inner: StateMachine<ConsecutiveFailures<backoff::Constant>, ()>,
    waited: Duration,
    bug: Option<Bug>,
    /// Whether the next call is the first after a pause. Only the bugs need to know.
    is_probing: bool,
}

impl Breaker {
    pub fn new(bug: Option<Bug>) -> Self {
        let policy = consecutive_failures(FAILURES_TO_OPEN, backoff::constant(PAUSE));
        let inner = Config::new().failure_policy(policy).build();
        Self { inner, waited: Duration::ZERO, bug, is_probing: false }
    }

    /// Makes a call that ends in `result`, if the breaker lets it through.
    pub fn call(&mut self, result: Result<(), ()>) -> Result<(), Error<()>> {
        let outcome = self.pass(result);
        let was_probe = std::mem::take(&mut self.is_probing);
        match (self.bug, was_probe, &outcome) {
            (Some(Bug::FailedProbeCloses), true, Err(Error::Inner(()))) => self.inner.reset(),
            (Some(Bug::GoodProbeOpens), true, Ok(()))
            | (Some(Bug::SuccessOpens), false, Ok(())) => {
                self.trip();
            }
            (Some(Bug::StaysHalfOpen), true, Ok(())) => {
                self.trip();
                self.wait();
            }
            _ => {}
        }
        outcome
    }

    /// Lets more time pass than an open breaker pauses for.
    pub fn wait(&mut self) {
        self.is_probing = self.is_probing || !self.now(|| self.inner.is_call_permitted());
        self.waited += 2 * PAUSE;
    }

    fn trip(&self) {
        for _ in 0..FAILURES_TO_OPEN {
            _ = self.pass(Err(()));
        }
    }

    fn pass(&self, result: Result<(), ()>) -> Result<(), Error<()>> {
        self.now(|| self.inner.call(|| result))
    }

    /// Runs `work` with failsafe's clock set ahead by the time that was waited.
    fn now<T>(&self, work: impl FnOnce() -> T) -> T {
        clock::freeze(|clock| {
            clock.advance(self.waited);
            work()
        })
    }
}
