//! Random walks in several styles.
//!
//! A walk is short or long, and chooses evenly among the possible steps or among their kinds. A
//! *swarm* walk also leaves out a random half of the kinds. For example, a walk that never pops fills a
//! queue that walks with every kind keep nearly empty.

use super::rules::Rules;
use crate::model::specification::{Specification, StartId};
use crate::run::source::Source;
use crate::search::random::Random;

/// The most steps that a short walk aims at, above the least that it may have.
const SHORT: usize = 31;

pub(crate) struct MixedWalk<'a, R> {
    rules: &'a mut R,
    random: &'a mut Random,
    start: StartId,
    /// After this many steps the walk heads for the nearest end.
    aim: usize,
    is_even_over_kinds: bool,
    /// For a swarm walk, whether each kind that it has met so far is kept.
    kept_kinds: Option<Vec<bool>>,
}

impl<'a, R> MixedWalk<'a, R> {
    /// A walk of a random style.
    pub fn new<M: Specification>(rules: &'a mut R, random: &'a mut Random) -> Self
    where
        R: Rules<M>,
    {
        let (min, max) = rules.lengths().into_inner();
        let spread = if random.is_heads() { (max - min).min(SHORT) } else { max - min };
        Self {
            start: rules.starts()[random.index(rules.starts().len())],
            aim: min + random.index(spread + 1),
            is_even_over_kinds: random.is_heads(),
            kept_kinds: random.is_heads().then(Vec::new),
            rules,
            random,
        }
    }

    fn keeps(&mut self, kind: usize) -> bool {
        let Some(kept) = &mut self.kept_kinds else { return true };
        while kept.len() <= kind {
            kept.push(self.random.is_heads());
        }
        kept[kind]
    }

    /// Sets the weights of the kinds that this step must not have to 0.
    fn narrow(&mut self, weights: &mut [u64], kinds: &[usize]) {
        // A kind is as likely as its heaviest step.
        let mut of_kinds = Vec::new();
        for (&weight, &kind) in weights.iter().zip(kinds) {
            if of_kinds.len() <= kind {
                of_kinds.resize(kind + 1, 0);
            }
            if weight > of_kinds[kind] && self.keeps(kind) {
                of_kinds[kind] = weight;
            }
        }
        // With none of its kinds possible, a swarm walk takes any step.
        let Some(chosen) = self.random.weighted(&of_kinds) else { return };
        for (weight, &kind) in weights.iter_mut().zip(kinds) {
            if of_kinds[kind] == 0 || (self.is_even_over_kinds && kind != chosen) {
                *weight = 0;
            }
        }
    }
}

impl<M: Specification, R: Rules<M>> Source<M> for MixedWalk<'_, R> {
    fn start(&self) -> StartId {
        self.start
    }

    fn next(&mut self, state: &M::State, taken: usize) -> Option<M::Action> {
        let is_ending = taken >= self.aim;
        if is_ending && self.rules.may_end(state) {
            return None;
        }
        let mut actions = self.rules.actions(state);
        let mut weights = weights(self.rules, &actions, taken, is_ending);
        if self.is_even_over_kinds || self.kept_kinds.is_some() {
            let kinds: Vec<usize> = actions.iter().map(|action| self.rules.kind(action)).collect();
            self.narrow(&mut weights, &kinds);
        }
        Some(actions.swap_remove(self.random.weighted(&weights)?))
    }
}

pub(super) fn weights<M: Specification>(
    rules: &impl Rules<M>,
    actions: &[M::Action],
    taken: usize,
    is_ending: bool,
) -> Vec<u64> {
    actions.iter().map(|action| rules.weight(action, taken, is_ending)).collect()
}
