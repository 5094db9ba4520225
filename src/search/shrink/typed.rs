//! Shrinks a path through a model in Rust, in its steps and in their arguments.
//!
//! The stages are repeated for as long as they shorten the path:
//!
//! 1. Go the model's shortest way to a late step, and remove runs of steps, the longest first.
//! 2. Remove two steps at once, such as a push and its pop.
//! 3. Take an action of another kind, which may do the work of two.
//! 4. Change arguments and swap steps at random, and try the removals again after each change. A step
//!    that could not be removed with one key often can with another.
//!
//! Last, each argument is moved towards the first of its kind.

use std::collections::{BTreeSet, VecDeque};

use super::edits::{Choice, Edit, numbers};
use super::short_cuts::ShortCuts;
use super::trials::Shrinker;
use crate::model::cause::Cause;
use crate::model::specification::{Path, Specification, StartId};
use crate::model::typed::Typed;
use crate::model::typed::model::Model;
use crate::model::typed::trace::TypedTrace;
use crate::run::attempt::Failure;
use crate::run::source::Source;
use crate::search::random::Random;
use crate::system::catch::catch;

/// Two steps are removed together only if they are at most this far apart.
const FARTHEST_PAIR: usize = 16;
const MOST_SHORT_CUTS: usize = 16;
const MOST_KINDS: usize = 16;
/// How many random changes are tried on a path of `n` steps: `n` squared times this, up to a limit.
const CHANGES: usize = 8;
const MOST_CHANGES: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Runs,
    Pairs,
    Kinds,
    Random,
    Arguments,
}

pub(crate) struct TypedShrinker<M: Model> {
    model: Typed<M>,
    /// Worked out at the first failure.
    short_cuts: Option<ShortCuts<M>>,
    /// Whole paths to try before the edits, the best last.
    paths: Vec<Path<M::Action>>,
    /// The steps that trials may still take.
    budget: usize,
    /// The part of the budget that is kept for the last stage.
    reserve: usize,
    stage: Stage,
    edits: VecDeque<Edit>,
    /// The path's length when the stage began, and whether a trial has failed since.
    length: usize,
    has_changed: bool,
    random: Random,
}

impl<M: Model + 'static> TypedShrinker<M> {
    pub fn new(model: Typed<M>, budget: usize) -> Self {
        Self {
            model,
            short_cuts: None,
            paths: Vec::new(),
            budget,
            reserve: budget / 10,
            stage: Stage::Runs,
            edits: VecDeque::new(),
            length: usize::MAX,
            has_changed: false,
            random: Random(0),
        }
    }

    /// Lists the edits of the next stage. False if there is none.
    fn begin_stage(&mut self, best: &Path<M::Action>) -> bool {
        let length = best.steps.len();
        self.stage = match self.stage {
            Stage::Arguments if !self.has_changed => return false,
            _ if self.budget <= self.reserve => Stage::Arguments,
            _ if length < self.length => Stage::Runs,
            Stage::Runs => Stage::Pairs,
            Stage::Pairs => Stage::Kinds,
            Stage::Kinds => Stage::Random,
            Stage::Random | Stage::Arguments => Stage::Arguments,
        };
        self.length = length;
        self.has_changed = false;
        let replace = |at: usize| move |with: Choice| Edit::Replace { at, with };
        let steps = 0..length;
        match self.stage {
            Stage::Runs => {
                let short_cuts = || {
                    self.short_cuts
                        .get_or_insert_with(|| ShortCuts::new(self.model, best.start))
                        .apply(self.model, best)
                };
                self.paths = catch(short_cuts).unwrap_or_default();
                self.paths.drain(..self.paths.len().saturating_sub(MOST_SHORT_CUTS));
                let counts = std::iter::successors(Some(length.div_ceil(2)), |count| {
                    (*count > 1).then(|| count.div_ceil(2))
                });
                counts.for_each(|count| self.add_removals(length, count.max(1)));
            }
            Stage::Pairs => {
                let pairs =
                    |by| (by..length).rev().map(move |second| Edit::RemoveTwo(second - by, second));
                self.edits.extend((1..=FARTHEST_PAIR).flat_map(pairs));
            }
            Stage::Kinds => {
                self.edits.extend(
                    steps.flat_map(|at| (0..MOST_KINDS).map(Choice::Kind).map(replace(at))),
                );
            }
            Stage::Random => {
                for _ in 0..(CHANGES * length * length).min(MOST_CHANGES) {
                    let at = self.random.index(length);
                    self.edits.push_back(match self.random.index(4) {
                        0 => Edit::Swap(at),
                        1 => replace(at)(Choice::Kind(self.random.index(MOST_KINDS))),
                        _ => replace(at)(Choice::Sibling(self.random.index(1 << 20))),
                    });
                }
            }
            Stage::Arguments => {
                self.edits.extend((0..best.start.0).map(Edit::Start));
                let used: BTreeSet<u64> = best
                    .steps
                    .iter()
                    .flat_map(|step| Vec::from_iter(numbers(&format!("{step:?}"))))
                    .collect();
                for &from in &used {
                    let smaller = 0..from.min(used.len() as u64 + 1);
                    self.edits.extend(smaller.map(|to| Edit::Renumber { from, to }));
                }
                let shares = [0, 1, 2, 4, 8, 16, 32, 48, 56, 63];
                self.edits
                    .extend(steps.flat_map(|at| shares.map(Choice::Earlier).map(replace(at))));
                self.add_removals(length, 1);
            }
        }
        true
    }

    fn charged(&mut self, path: Path<M::Action>) -> Path<M::Action> {
        self.budget = self.budget.saturating_sub(path.steps.len() + 1);
        path
    }

    /// From the end, so that a removal does not move the steps that the later edits mean.
    fn add_removals(&mut self, length: usize, count: usize) {
        self.edits
            .extend((0..length).step_by(count).rev().map(|from| Edit::Remove { from, count }));
    }
}

impl<M: Model + 'static> Shrinker<Typed<M>> for TypedShrinker<M> {
    const KEEPS_TRIALS: bool = false;

    fn propose(&mut self, best: &Path<M::Action>, is_new: bool) -> Option<Path<M::Action>> {
        self.has_changed |= is_new;
        if is_new {
            self.paths.clear();
        }
        if is_new && self.stage == Stage::Random && best.steps.len() < self.length {
            self.edits.clear();
        } else if is_new && self.stage == Stage::Random {
            (0..best.steps.len())
                .for_each(|from| self.edits.push_front(Edit::Remove { from, count: 1 }));
        }
        if self.budget <= self.reserve && self.stage != Stage::Arguments {
            self.edits.clear();
        }
        while self.budget > 0 {
            if let Some(path) = self.paths.pop() {
                return Some(self.charged(path));
            }
            let Some(edit) = self.edits.pop_front() else {
                if self.begin_stage(best) { continue } else { return None }
            };
            // A model may panic on a step that an edit has made impossible.
            if let Ok(Some(path)) = catch(|| edit.apply(self.model, best)) {
                return Some(self.charged(path));
            }
        }
        None
    }

    fn source(&self, path: Path<M::Action>) -> impl Source<Typed<M>> + use<M> {
        PossibleSteps { model: self.model, start: path.start, steps: path.steps.into_iter() }
    }

    fn has_reached_limit(&self) -> bool {
        self.budget <= self.reserve
    }

    /// Any failure of the system is a bug worth showing, and a shorter path seldom fails with the very
    /// same values. Only a panic of the model is another matter.
    fn is_same_failure(original: &Failure<TypedTrace>, other: &Failure<TypedTrace>) -> bool {
        let is_of_model = |failure: &Failure<_>| matches!(failure.cause, Cause::ModelPanic { .. });
        is_of_model(original) == is_of_model(other)
    }
}

/// Takes those of the steps that the model allows when their turn comes.
struct PossibleSteps<M: Model> {
    model: Typed<M>,
    start: StartId,
    steps: std::vec::IntoIter<M::Action>,
}

impl<M: Model + 'static> Source<Typed<M>> for PossibleSteps<M> {
    fn start(&self) -> StartId {
        self.start
    }

    fn next(&mut self, state: &M, _: usize) -> Option<M::Action> {
        let possible = self.model.actions(state);
        self.steps.find(|step| possible.contains(step))
    }
}
