//! What walks need to know of a model.

use std::ops::RangeInclusive;

use crate::model::specification::{Specification, StartId};

/// Which walks are valid on one kind of model.
pub(crate) trait Rules<M: Specification> {
    /// The starts that some valid walk has. There is at least one.
    fn starts(&self) -> &[StartId];

    /// The numbers of steps that a walk may have.
    fn lengths(&self) -> RangeInclusive<usize>;

    /// The steps that walks take in `state`, in the same order each time.
    fn actions(&mut self, state: &M::State) -> Vec<M::Action>;

    /// A small number that is equal for steps that differ only in their arguments.
    fn kind(&mut self, action: &M::Action) -> usize;

    /// The relative chance of each action after `taken` steps. It is 0 if the walk could then not end
    /// in range, or if the walk `is_ending` and the action leads no nearer to an end. `None` means
    /// that all are equally likely.
    fn weights(&self, actions: &[M::Action], taken: usize, is_ending: bool) -> Option<Vec<u64>>;

    fn may_end(&self, state: &M::State) -> bool;
}
