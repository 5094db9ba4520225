//! Where the steps of an attempt come from.

use crate::model::specification::{Path, Specification, StartId};

/// Chooses the steps of one attempt. Each step is asked for only after the one before it has
/// passed, so a source may go by the state that the system's answers have led to.
pub trait Source<M: Specification> {
    fn start(&self) -> StartId;

    /// The steps that are known in advance. A report lists those that were not reached.
    fn planned(&self) -> &[M::Action] {
        &[]
    }

    /// The step to take in `state` after `taken` steps, or `None` to end the attempt.
    fn next(&mut self, state: &M::State, taken: usize) -> Option<M::Action>;
}

impl<M: Specification> Source<M> for Path<M::Action> {
    fn start(&self) -> StartId {
        self.start
    }

    fn planned(&self) -> &[M::Action] {
        &self.steps
    }

    fn next(&mut self, _: &M::State, taken: usize) -> Option<M::Action> {
        self.steps.get(taken).cloned()
    }
}
