//! A path under way: what the generated driver asks for its next call, and tells the results.
#![allow(missing_docs, reason = "public only for generated code")]

use std::fmt::Debug;
use std::panic;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::Instant;

use crate::case::Case;
use crate::catch::catch;
use crate::cause::{Cause, Error};
use crate::judge::{self, Reply};
use crate::machine::{HandlerId, Presence, StartId};
use crate::probes::Content;
use crate::progress::{Clock, Progress};
use crate::slot::Slot;
use crate::step::Step;
use crate::supervisor::Link;
use crate::trial::{Call, Trial};
use crate::{report, stderr};

pub struct Run {
    pub(crate) case: Case,
    /// The thread that can end the test while this one is blocked, if there is one.
    pub(crate) supervisor: Option<Link>,
    progress: Mutex<Progress>,
}

impl Run {
    pub(crate) fn new(case: Case, trial: Trial) -> Self {
        Self { case, supervisor: Link::current(), progress: Mutex::new(Progress::new(trial)) }
    }

    /// No handler runs while this is held.
    pub(crate) fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `drive`, the generated function that calls the handlers, on the present trial.
    pub(crate) async fn attempt(&self, drive: &impl AsyncFn(&Self)) {
        self.begin_call(&mut self.progress());
        Box::pin(drive(self)).await;
        self.end_call(&mut self.progress());
    }

    fn begin_call(&self, progress: &mut Progress) {
        if self.case.settings.traces && !matches!(progress.trial.call, Call::Check(_)) {
            stderr::say(&report::live::trace(&self.case, progress));
        }
        progress.clock = match self.case.settings.timeout {
            Some(_) => Clock::Since(Instant::now()),
            None => Clock::Unread,
        };
    }

    /// A call that blocks past its timeout has failed, even if it returns in the end.
    fn end_call(&self, progress: &mut Progress) {
        match progress.overrun(self.case.settings.timeout) {
            Some(cause) => self.fail(progress, cause),
            None => progress.clock = Clock::Stopped,
        }
    }

    /// Says so at once, since clean-up or shrinking may never end.
    fn fail(&self, progress: &mut Progress, cause: Cause) {
        let is_news = progress.failure.is_none() && progress.original.is_none();
        progress.fail(cause);
        if let Some(failure) = &progress.failure
            && is_news
            && !progress.is_abandoned
            && !self.case.expects(failure)
        {
            stderr::say(&report::live::brief(&self.case, failure));
        }
    }

    /// Runs calls to their end, a panic or the timeout. `None` is a failure, which is recorded.
    pub async fn guard<T>(&self, calls: impl Future<Output = Result<T, Cause>>) -> Option<T> {
        let mut calls = Box::pin(calls);
        let result = std::future::poll_fn(|context| match catch(|| calls.as_mut().poll(context)) {
            Ok(Poll::Ready(result)) => Poll::Ready(result),
            Ok(Poll::Pending) => {
                let mut progress = self.progress();
                progress.waker = self.case.settings.timeout.map(|_| context.waker().clone());
                let overrun = progress.overrun(self.case.settings.timeout);
                overrun.map_or(Poll::Pending, |cause| Poll::Ready(Err(cause)))
            }
            Err(cause) => Poll::Ready(Err(cause)),
        })
        .await;
        let cause = match result {
            Ok(value) => return Some(value),
            Err(cause) => cause,
        };
        self.fail(&mut self.progress(), cause);
        self.drop_watched(calls);
        None
    }

    pub fn variant(&self) -> usize {
        self.case.variant
    }

    pub fn start(&self) -> StartId {
        self.progress().trial.path.start
    }

    /// Takes note of the handlers that only their types could tell about.
    pub fn found(&self, found: &[(usize, Presence)]) -> Result<(), Cause> {
        let machine = self.case.machine;
        machine.presences.get_or_init(|| {
            let mut all: Vec<Presence> = machine.handlers.iter().map(|one| one.presence).collect();
            found.iter().for_each(|&(id, presence)| all[id] = presence);
            all
        });
        for &(id, presence) in found {
            let handler = &machine.handlers[id];
            if let Presence::Unfit(reason) = presence
                && !handler.is_quiet
            {
                let what = format!("`{}` is not called, since {reason}", handler.name);
                judge::pass_over(machine, false, what)?;
            }
        }
        Ok(())
    }

    /// For a function of the module's own that turned out not to take the system.
    pub fn unfit(&self, name: &str) -> Result<(), Cause> {
        let what = format!("`{name}` is not called, since it does not take the system");
        judge::pass_over(self.case.machine, false, what)
    }

    /// The handler to call next. `None` leaves only the end.
    pub fn next_call(&self) -> Option<(HandlerId, Step)> {
        let progress = &mut *self.progress();
        self.end_call(progress);
        if progress.failure.is_some() {
            return None;
        }
        let handler = progress.trial.advance()?;
        self.begin_call(progress);
        Some((handler, progress.trial.step()))
    }

    /// Whether the path has come to an end that `finish` can count on.
    pub fn may_finish(&self) -> bool {
        let progress = self.progress();
        progress.failure.is_none() && !self.case.must_fail(&progress.trial.path)
    }

    /// Announces the call of `finish`, `teardown` or `drop`.
    pub fn last_call(&self, name: &'static str) -> Step {
        let progress = &mut *self.progress();
        self.end_call(progress);
        progress.trial.call = Call::Last(name);
        self.begin_call(progress);
        progress.trial.step()
    }

    /// Drops a system that no function has taken. After a panic it does so while unwinding, as a
    /// plain test would, since a `Drop` may ask [`std::thread::panicking`] before it waits or checks.
    pub fn discard<S>(&self, slot: Slot<S>) {
        struct Unwinding;
        let is_panic = |cause: &Cause| matches!(cause, Cause::Panic { .. });
        if !slot.is_full() {
            return;
        }
        if self.progress().failure.as_ref().is_some_and(|failure| is_panic(&failure.cause)) {
            self.last_call("drop");
            _ = catch(move || {
                let _slot = slot;
                panic::resume_unwind(Box::new(Unwinding))
            });
        } else {
            self.drop_watched(slot);
        }
    }

    fn drop_watched<T>(&self, value: T) {
        self.last_call("drop");
        if let Err(cause) = catch(|| drop(value)) {
            self.fail(&mut self.progress(), cause);
        }
    }

    pub fn state(&self, actual: &'static str) -> Result<(), Cause> {
        self.progress().trial.judge_states(&[actual])
    }

    /// `None` is a result that lists no states.
    pub fn states(&self, actual: Option<Vec<&'static str>>) -> Result<(), Cause> {
        let trial = &self.progress().trial;
        actual.map_or_else(
            || trial.pass_over("does not return the module's `State`s"),
            |actual| trial.judge_states(&actual),
        )
    }

    pub fn error(&self, error: Error) -> Result<(), Cause> {
        self.progress().trial.judge_error(error)
    }

    pub fn value(&self, inner: Option<Error>, content: Content, reply: Reply) -> Result<(), Cause> {
        self.progress().trial.judge_value(inner, content, reply)
    }

    /// Judges a check that was found by its name. `None` is a result that is no verdict.
    pub fn verdict(&self, has_passed: Option<bool>) -> Result<(), Cause> {
        match has_passed {
            Some(has_passed) => crate::probes::verdict(has_passed),
            None => self.progress().trial.pass_over(
                "returns a value that nothing compares; return `()`, a `bool` or a `Result` of either",
            ),
        }
    }

    /// Records what `observe` returned.
    pub fn observed(&self, value: Option<&dyn Debug>) -> Result<(), Cause> {
        let Some(value) = value else {
            return self.progress().trial.pass_over("returns a value that is not `Debug`");
        };
        let line = format!("{value:?}");
        let text = if line.len() <= 80 { line } else { format!("{value:#?}") };
        self.progress().trial.observations.push(text);
        Ok(())
    }
}
