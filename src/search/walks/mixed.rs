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
/// How often a swarm walk draws a step of a kind that it leaves out, before it looks at every step.
const MOST_DRAWS: usize = 16;

pub(crate) struct MixedWalk<'a, R> {
    rules: &'a mut R,
    random: &'a mut Random,
    start: StartId,
    /// After this many steps the walk heads for the nearest end.
    aim: usize,
    is_even_over_kinds: bool,
    /// For a swarm walk, whether each kind that it has met so far is kept.
    kept_kinds: Option<Vec<bool>>,
    /// Space that each step uses again: the kind of each action, and the greatest weight of each kind.
    kinds: Vec<usize>,
    heaviest: Vec<u64>,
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
            is_even_over_kinds: random.index(3) == 0,
            kept_kinds: (random.index(3) == 0).then(Vec::new),
            kinds: Vec::new(),
            heaviest: Vec::new(),
            rules,
            random,
        }
    }

    fn keeps(&mut self, kind: usize) -> bool {
        let Some(kept) = &mut self.kept_kinds else { return true };
        while kept.len() <= kind {
            kept.push(self.random.is_heads());
        }
        kept.as_slice()[kind]
    }

    /// The position of the next step among the `actions`.
    fn choose<M: Specification>(
        &mut self,
        actions: &[M::Action],
        weights: Option<&[u64]>,
    ) -> Option<usize>
    where
        R: Rules<M>,
    {
        let mut draws = 0;
        while !self.is_even_over_kinds && draws < MOST_DRAWS {
            let position = self.random.draw(actions.len(), weights)?;
            if self.kept_kinds.is_none() {
                return Some(position);
            }
            let kind = self.rules.kind(&actions[position]);
            if self.keeps(kind) {
                return Some(position);
            }
            draws += 1;
        }
        // With none of its kinds possible, a swarm walk takes any step.
        self.choose_by_kind(actions, weights).or_else(|| self.random.draw(actions.len(), weights))
    }

    /// Draws one of the kinds that the walk keeps, each as likely as its heaviest step, and then a step
    /// of that kind.
    fn choose_by_kind<M: Specification>(
        &mut self,
        actions: &[M::Action],
        weights: Option<&[u64]>,
    ) -> Option<usize>
    where
        R: Rules<M>,
    {
        // Tests run unoptimised, where loops over slices are several times as fast as iterators.
        self.kinds.resize(actions.len(), 0);
        self.heaviest.fill(0);
        let mut position = 0;
        while position < actions.len() {
            let kind = self.rules.kind(&actions[position]);
            let weight = if let Some(weights) = weights { weights[position] } else { 1 };
            self.kinds.as_mut_slice()[position] = kind;
            if self.heaviest.len() <= kind {
                self.heaviest.resize(kind + 1, 0);
            }
            if weight > self.heaviest.as_slice()[kind] && self.keeps(kind) {
                self.heaviest.as_mut_slice()[kind] = weight;
            }
            position += 1;
        }
        let kind = self.random.weighted(&self.heaviest)?;
        let kinds = self.kinds.as_slice();
        self.random.among(kinds.len(), weights, |position| kinds[position] == kind)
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
        let weights = self.rules.weights(&actions, taken, is_ending);
        let position = self.choose(&actions, weights.as_deref())?;
        Some(actions.swap_remove(position))
    }
}
