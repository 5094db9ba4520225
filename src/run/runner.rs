//! Makes one attempt: starts a system, sends each step, calls the checks, and cleans up.

use std::borrow::Cow;
use std::panic;
use std::sync::Arc;
use std::time::Duration;

use super::attempt::{Attempt, Failure};
use super::monitor::{Listener, Monitor};
use super::source::Source;
use super::watchdog;
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::observation::Observation;
use crate::model::specification::{Path, Specification, Trace};
use crate::module::{HandlerId, Uncalled};
use crate::system::catch::{Quiet, catch};
use crate::system::executor::boxed;
use crate::system::interface::System;
use crate::system::runtime;

/// Makes an unstarted system of the variant with the given position.
pub type NewSystem<M> = fn(usize) -> Box<dyn System<M>>;

/// All that is needed to make attempts for one test.
#[derive(Clone)]
pub(crate) struct Runner<M: Specification> {
    pub model: M,
    pub new_system: NewSystem<M>,
    pub variant: usize,
    /// The longest that one call of a handler may take.
    pub timeout: Option<Duration>,
    pub listener: Arc<dyn Listener<M::Trace>>,
    /// The test's own failure, if the attempts are trials of shrinking.
    pub original: Option<Arc<Failure<M::Trace>>>,
}

/// How an attempt ended.
pub(crate) struct Ended<M: Specification> {
    /// The steps that were begun. If a step failed, it is the last.
    pub path: Path<M::Action>,
    pub result: Verdict<M::Trace>,
}

/// The record of an attempt that passed, or the failure of one that did not.
type Verdict<Trace> = Result<Box<Attempt<Trace>>, Box<Failure<Trace>>>;

impl<M: Specification> Runner<M> {
    /// Takes the steps of `source` on a fresh system.
    pub async fn attempt(&self, source: &mut dyn Source<M>) -> Ended<M> {
        if runtime::is_used() {
            runtime::renew().await;
        }
        runtime::mark_used();
        let mut execution = Execution::new(self, source);
        let monitor = Arc::clone(&execution.monitor);
        watchdog::watch(&monitor);
        monitor.guard(boxed(|| execution.take_steps(source))).await;
        execution.announce_failure();
        if execution.may_tear_down() {
            monitor.guard(boxed(|| execution.tear_down())).await;
            execution.announce_failure();
        }
        execution.discard_system();
        execution.announce_failure();
        // A task may keep the runtime from shutting down, and the failure must then still be reported.
        if runtime::is_used() && monitor.progress().failure.is_some() {
            monitor.begin_call(&mut monitor.progress(), Call::Last("drop"));
            runtime::renew().await;
        }
        let mut progress = monitor.progress();
        let result = match progress.failure.take() {
            Some(failure) => Err(failure),
            None => Ok(Box::new(progress.attempt.clone())),
        };
        Ended { path: execution.path, result }
    }
}

/// An attempt that is under way.
struct Execution<M: Specification> {
    model: M,
    system: Box<dyn System<M>>,
    monitor: Arc<Monitor<M::Trace>>,
    state: M::State,
    /// The state before the last step, once that step has been answered rightly.
    previous: Option<M::State>,
    path: Path<M::Action>,
    /// The answers so far, if the model keeps them.
    answers: Vec<M::Answer>,
    has_called_finish: bool,
    has_announced_failure: bool,
}

impl<M: Specification> Execution<M> {
    fn new(runner: &Runner<M>, source: &dyn Source<M>) -> Self {
        let model = runner.model;
        let start = source.start();
        let attempt = Attempt {
            module: model.module(),
            trace: model.new_trace(start, source.planned()),
            call: Call::Start,
            snapshots: Vec::new(),
        };
        let listener = Arc::clone(&runner.listener);
        Self {
            model,
            system: (runner.new_system)(runner.variant),
            monitor: Arc::new(Monitor::new(
                attempt,
                runner.original.clone(),
                runner.timeout,
                listener,
            )),
            state: model.start(start),
            previous: None,
            path: Path { start, steps: Vec::new() },
            answers: Vec::new(),
            has_called_finish: false,
            has_announced_failure: false,
        }
    }

    /// The whole of an attempt that passes, up to and including `finish`.
    async fn take_steps(&mut self, source: &mut dyn Source<M>) -> Result<(), Cause> {
        let model = self.model;
        let module = model.module();
        let view = begin(model, &self.monitor, Call::Start, &self.state);
        self.system.start(self.path.start, &view).await?;
        for Uncalled { name, reason, is_error_if_strict } in module.uncalled() {
            let why = format!("is not called, since {reason}");
            if is_error_if_strict {
                self.unchecked(name, &why)?;
            } else {
                self.monitor.listener.warn(name, &why);
            }
        }
        let mut checks = Vec::new();
        {
            let mut progress = self.monitor.progress();
            self.monitor.end_call(&mut progress)?;
            model.list_checks(&mut progress.attempt.trace, &mut checks);
        }
        loop {
            for &check in &checks {
                let handler = check.handler().expect("a check has a handler");
                let view = begin(model, &self.monitor, check, &self.state);
                let observation = self.system.observe(handler, &view).await?;
                self.judge(observation, handler)?;
                self.require_system()?;
            }
            let next = self.monitor.in_model(|| source.next(&self.state, self.path.steps.len()));
            let Some(action) = next else { break };
            self.path.steps.push(action.clone());
            self.previous = None;
            let (handler, input) = {
                let mut progress = self.monitor.progress();
                let handler = model.begin_step(&mut progress.attempt.trace, &action);
                self.monitor.begin_call(&mut progress, Call::Step(handler));
                (handler, model.input(&progress.attempt.trace, &action))
            };
            let answer = self.system.send(handler, &input).await?;
            self.follow(&action, handler, answer, &mut checks)?;
            self.require_system()?;
        }

        let must_fail = self.monitor.progress().attempt.trace.must_fail();
        match module.finish {
            // After a known defect that did not show, the system's state is unknown.
            Some(finish) if module.has(finish) && !must_fail => {
                if !model.may_finish(&self.state, finish) {
                    let why = "was not called in some tests, since the system's choices left it uncertain where they ended";
                    self.monitor.listener.warn("finish", why);
                    return Ok(());
                }
                self.has_called_finish = true;
                self.call_last(finish).await
            }
            _ => Ok(()),
        }
    }

    /// Has the model judge the answer to a step, and replaces `checks` with those that come next.
    fn follow(
        &mut self,
        action: &M::Action,
        handler: HandlerId,
        answer: M::Answer,
        checks: &mut Vec<Call>,
    ) -> Result<(), Cause> {
        let mut progress = self.monitor.progress();
        let in_time = self.monitor.end_call(&mut progress);
        let trace = &mut progress.attempt.trace;
        self.answers.push(answer);
        let answer = &self.answers[self.answers.len() - 1];
        let next =
            match self.monitor.in_model(|| self.model.follow(trace, &self.state, action, answer)) {
                Err(Cause::Unchecked(why)) => {
                    self.unchecked_result(handler, &why)?;
                    self.model.predict(&self.state, action)
                }
                judged => judged?,
            };
        if !M::KEEPS_ANSWERS {
            self.answers.clear();
        }
        self.previous = Some(std::mem::replace(&mut self.state, next));
        checks.clear();
        self.model.list_checks(trace, checks);
        in_time
    }

    /// Judges what a check, `finish` or `teardown` returned.
    fn judge(&mut self, observation: Observation, handler: HandlerId) -> Result<(), Cause> {
        // The usual case, in which there is nothing to record.
        if matches!(observation, Observation::Verdict(true)) && self.monitor.timeout.is_none() {
            return Ok(());
        }
        let mut progress = self.monitor.progress();
        match observation {
            Observation::Verdict(true) => {}
            Observation::Verdict(false) => return Err(Cause::ReturnedFalse),
            Observation::State(state) => self.model.confirm(&mut self.state, &[state])?,
            Observation::States(states) => self.model.confirm(&mut self.state, &states)?,
            Observation::Snapshot(text) => progress.attempt.snapshots.push(text),
            Observation::Unreadable(why) => self.unchecked_result(handler, why)?,
        }
        self.monitor.end_call(&mut progress)
    }

    /// Has the model explain the attempt's failure, if there is a new one, and tells the listener.
    fn announce_failure(&mut self) {
        let progress = &mut *self.monitor.progress();
        let Some(failure) = progress.failure.as_deref_mut().filter(|_| !self.has_announced_failure)
        else {
            return;
        };
        self.has_announced_failure = true;
        let Failure { attempt, cause, .. } = failure;
        let is_after_step =
            matches!(attempt.call, Call::Check(_)) && !matches!(cause, Cause::ModelPanic { .. });
        let state = self.previous.as_ref().filter(|_| is_after_step).unwrap_or(&self.state);
        let quiet = Quiet::begin();
        _ = catch(|| {
            self.model.explain(&mut attempt.trace, state, &self.path.steps, &self.answers)
        });
        drop(quiet);
        if progress.original.is_none() && !progress.is_abandoned {
            self.monitor.listener.failed(failure);
        }
    }

    fn require_system(&self) -> Result<(), Cause> {
        if self.system.exists() { Ok(()) } else { Err(Cause::SystemLost) }
    }

    fn unchecked_result(&self, handler: HandlerId, why: &str) -> Result<(), Cause> {
        let module = self.model.module();
        if module[handler].is_quiet && !module.is_strict {
            return Ok(());
        }
        self.unchecked(module[handler].name, why)
    }

    /// Fails under `strict`, and warns otherwise.
    fn unchecked(&self, name: &str, why: &str) -> Result<(), Cause> {
        if self.model.module().is_strict {
            return Err(Cause::Unchecked(format!("`{name}` {why}")));
        }
        self.monitor.listener.warn(name, why);
        Ok(())
    }

    async fn call_last(&mut self, handler: HandlerId) -> Result<(), Cause> {
        let call = Call::Last(self.model.module()[handler].name);
        let view = begin(self.model, &self.monitor, call, &self.state);
        let observation = self.system.finish(handler, &view).await?;
        self.judge(observation, handler)
    }

    fn may_tear_down(&self) -> bool {
        self.model.module().teardown.is_some() && self.system.exists() && !self.has_called_finish
    }

    async fn tear_down(&mut self) -> Result<(), Cause> {
        let module = self.model.module();
        match module.teardown {
            Some(teardown) if module.has(teardown) => self.call_last(teardown).await,
            _ => Ok(()),
        }
    }

    /// Drops the system if no function has taken it.
    fn discard_system(&mut self) {
        if !self.system.exists() {
            return;
        }
        let is_panic = |failure: &Failure<_>| matches!(failure.cause, Cause::Panic { .. });
        let has_panicked = self.monitor.progress().failure.as_deref().is_some_and(is_panic);
        let system = self.system.take();
        self.monitor
            .drop_with(|| if has_panicked { drop_while_unwinding(system) } else { drop(system) });
    }
}

/// Announces a call that is not a step's, and returns the argument for it.
fn begin<'a, M: Specification>(
    model: M,
    monitor: &Monitor<M::Trace>,
    call: Call,
    state: &'a M::State,
) -> Cow<'a, M::View> {
    let mut progress = monitor.progress();
    monitor.begin_call(&mut progress, call);
    model.view(&progress.attempt.trace, state)
}

/// Drops a value as a plain test would after a panic. A `Drop` may ask [`std::thread::panicking`]
/// before it waits or asserts.
fn drop_while_unwinding<T>(value: T) {
    _ = panic::catch_unwind(panic::AssertUnwindSafe(move || {
        let _value = value;
        panic::resume_unwind(Box::new(()))
    }));
}
