//! The record of an attempt, which is one execution of a path on a fresh system.

use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::specification::Trace;
use crate::module::Module;

/// How far an attempt has got.
#[derive(Clone)]
pub struct Attempt<T> {
    pub module: &'static Module,
    pub trace: T,
    /// The call that is running, or else the latest one.
    pub call: Call,
    /// What `observe` has returned, by position.
    pub snapshots: Vec<String>,
}

impl<T: Trace> Attempt<T> {
    /// The name of the function that is being called.
    pub fn callee(&self) -> &'static str {
        match (self.call, self.call.handler()) {
            (Call::Last(name), _) => name,
            (_, Some(handler)) => self.module[handler].name,
            (_, None) => "start",
        }
    }

    pub fn position(&self) -> usize {
        self.trace.position()
    }

    /// Whether every step and every check has passed.
    pub fn is_at_end(&self) -> bool {
        matches!(self.call, Call::Last(_))
    }

    /// The position of the last step that passed together with its checks.
    pub fn last_passed(&self) -> usize {
        if self.is_at_end() { self.position() } else { self.position().saturating_sub(1) }
    }
}

/// An attempt as it stood when it failed, and why it failed.
#[derive(Clone)]
pub struct Failure<T> {
    pub attempt: Attempt<T>,
    pub cause: Cause,
    /// The first call that failed in cleaning up afterwards.
    pub in_cleanup: Option<FailedCall>,
}

#[derive(Clone)]
pub struct FailedCall {
    pub callee: &'static str,
    pub cause: Cause,
}

impl<T: Trace> Failure<T> {
    /// Whether this is the known defect that the path leads to, and not another fault on the way.
    pub fn is_known_defect(&self) -> bool {
        !matches!(self.cause, Cause::Unchecked(_))
            && self.attempt.trace.is_known_defect(self.attempt.call)
    }

    /// The clean-up if that failed too, or else the call that failed first.
    pub fn last_failed_call(&self) -> FailedCall {
        let first = || FailedCall { callee: self.attempt.callee(), cause: self.cause.clone() };
        self.in_cleanup.clone().unwrap_or_else(first)
    }
}
