//! The interface between the runner and a model.

use std::borrow::Cow;

use super::call::Call;
use super::cause::Cause;
use crate::module::{HandlerId, Module};

/// A model as the runner sees it: which steps are possible, and whether what the system did is
/// allowed. Paths, walks and shrinking are written against this trait alone.
pub trait Specification: Copy + Send + 'static {
    /// Where the model is between two steps.
    type State: Clone;
    /// What one step does.
    type Action: Clone + PartialEq;
    /// What the handler of a step is given.
    type Input: Clone;
    /// What `start`, the checks and `finish` are given.
    type View: Clone;
    /// What the handler of a step returns.
    type Answer;
    type Trace: Trace;

    /// Whether [`Self::explain`] needs the answers.
    const KEEPS_ANSWERS: bool = false;

    fn module(self) -> &'static Module;

    fn start(self, start: StartId) -> Self::State;

    /// The steps that are possible in `state`.
    fn actions(self, state: &Self::State) -> Vec<Self::Action>;

    /// The state after a step, worked out without a system.
    fn predict(self, state: &Self::State, action: &Self::Action) -> Self::State;

    /// The trace of an attempt that has taken no step yet, and means to take the `planned` ones.
    fn new_trace(self, start: StartId, planned: &[Self::Action]) -> Self::Trace;

    /// Adds a step to the trace, and returns the handler that takes the step.
    fn begin_step(self, trace: &mut Self::Trace, action: &Self::Action) -> HandlerId;

    /// The argument for the handler of the trace's last step, which is `action`.
    fn input<'a>(self, trace: &Self::Trace, action: &'a Self::Action) -> Cow<'a, Self::Input>;

    /// The state after the trace's last step, or why the system's answer is not allowed.
    fn follow(
        self,
        trace: &mut Self::Trace,
        state: &Self::State,
        action: &Self::Action,
        answer: &Self::Answer,
    ) -> Result<Self::State, Cause>;

    /// Appends the checks to call after the trace's last step, in their order.
    fn list_checks(self, trace: &mut Self::Trace, checks: &mut Vec<Call>);

    /// The argument for the checks after the trace's last step, which led to `state`.
    fn view<'a>(self, trace: &Self::Trace, state: &'a Self::State) -> Cow<'a, Self::View>;

    /// Whether a test that has ended in `state` may call `finish`.
    fn may_finish(self, _state: &Self::State, _finish: HandlerId) -> bool {
        true
    }

    /// Narrows `state` to the active states that the system reports, or says why the system must not
    /// report them. Only a model with named states is asked.
    fn confirm(self, _state: &mut Self::State, _reported: &[&'static str]) -> Result<(), Cause> {
        unreachable!("the module has no `state` function")
    }

    /// Adds to the trace of a failed attempt what was too costly to record at each step. `state` is the
    /// one before the failing call's step, and the last of the `actions` may have no answer.
    fn explain(
        self,
        _trace: &mut Self::Trace,
        _state: &Self::State,
        _actions: &[Self::Action],
        _answers: &[Self::Answer],
    ) {
    }
}

/// The steps of one attempt. A trace is `Send` whatever the model's own types are, so that another
/// thread can report on an attempt that hangs.
pub trait Trace: Clone + Send + Sync + 'static {
    /// The number of the step that is being taken or checked, or 0 before the first step.
    fn position(&self) -> usize;

    /// Whether the planned path ends in a known defect, so that the attempt must fail.
    fn must_fail(&self) -> bool;

    /// Whether a failure of `call` at the present step is a known defect showing.
    fn is_known_defect(&self, call: Call) -> bool;
}

/// A position among the model's starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StartId(pub usize);

/// A start and the steps that follow it. A position on a path counts steps, so 0 is the start.
#[derive(Clone, PartialEq)]
pub struct Path<A> {
    pub start: StartId,
    pub steps: Vec<A>,
}

impl<A: Clone> Path<A> {
    /// The step that leads to `position`. No step leads to the start.
    pub fn step_to(&self, position: usize) -> Option<A> {
        position.checked_sub(1).map(|index| self.steps[index].clone())
    }

    pub fn up_to(&self, position: usize) -> Self {
        Self { start: self.start, steps: self.steps[..position].to_vec() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_counts_steps_from_one() {
        let path = Path { start: StartId(0), steps: vec!['a', 'b'] };
        assert_eq!([0, 1, 2].map(|at| path.step_to(at)), [None, Some('a'), Some('b')]);
        assert_eq!(path.up_to(1).steps, ['a']);
    }
}
