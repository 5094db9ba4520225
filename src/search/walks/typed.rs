//! The walks that are valid on a model in Rust: any possible steps, within a budget.

use std::mem::{Discriminant, discriminant};
use std::ops::RangeInclusive;

use super::rules::Rules;
use crate::model::specification::{Specification, StartId};
use crate::model::typed::Typed;
use crate::model::typed::model::Model;

/// A step costs one more unit of the budget for each so many actions that it was chosen from. That
/// bounds a test's time, however many actions the model lists.
const ACTIONS_PER_UNIT: usize = 1000;

pub(crate) struct TypedRules<M: Model> {
    pub model: Typed<M>,
    starts: Vec<StartId>,
    max: usize,
    /// The kinds in the order that they were met.
    kinds: Vec<Discriminant<M::Action>>,
    /// The part of the budget that long lists of actions have used.
    pub surcharge: usize,
    /// The steps that the next walk may take, before its surcharge.
    left: usize,
}

impl<M: Model> TypedRules<M> {
    pub fn new(model: Typed<M>, starts: usize, max: usize) -> Self {
        let starts = (0..starts).map(StartId).collect();
        Self { model, starts, max, kinds: Vec::new(), surcharge: 0, left: 0 }
    }

    /// Limits the next walk to this much of the budget.
    pub fn allow(&mut self, budget: usize) {
        self.left = budget;
    }
}

impl<M: Model + 'static> Rules<Typed<M>> for TypedRules<M> {
    fn starts(&self) -> &[StartId] {
        &self.starts
    }

    fn lengths(&self) -> RangeInclusive<usize> {
        1..=self.max
    }

    fn actions(&mut self, state: &M) -> Vec<M::Action> {
        let actions = self.model.actions(state);
        if actions.len() >= ACTIONS_PER_UNIT {
            let surcharge = actions.len() / ACTIONS_PER_UNIT;
            self.surcharge += surcharge;
            // The first step is always taken, so that the budget is never spent on nothing.
            self.left = self.left.saturating_sub(surcharge).max(1);
        }
        actions
    }

    fn kind(&mut self, action: &M::Action) -> usize {
        let kind = discriminant(action);
        // Tests run unoptimised, where this loop is several times as fast as `position`.
        let known = self.kinds.as_slice();
        let mut position = 0;
        while position < known.len() {
            if known[position] == kind {
                return position;
            }
            position += 1;
        }
        self.kinds.push(kind);
        position
    }

    fn weights(&self, actions: &[M::Action], taken: usize, _: bool) -> Option<Vec<u64>> {
        if taken < self.left { None } else { Some(vec![0; actions.len()]) }
    }

    fn may_end(&self, _: &M) -> bool {
        true
    }
}
