//! The test of a model in Rust: tours of growing size, and then mixed walks.

use super::context::{Context, Report, Verdict};
use super::settings;
use crate::model::specification::{Specification, StartId};
use crate::model::typed::Typed;
use crate::model::typed::model::Model;
use crate::module::HandlerId;
use crate::report::cause::explain;
use crate::report::coverage::{Coverage, Toured};
use crate::report::stderr;
use crate::report::subject::{Budget, WalkNumber};
use crate::run::runner::NewSystem;
use crate::run::source::Source;
use crate::search::random::Random;
use crate::search::shrink::typed::TypedShrinker;
use crate::search::walks::mixed::MixedWalk;
use crate::search::walks::tour::Tour;
use crate::search::walks::typed::TypedRules;
use crate::system::catch::catch;

pub(super) const LARGEST_SIZE: usize = 32;
/// Shrinking may take this many times the budget, and at least [`LEAST_SHRINKING`] steps.
const SHRINKING: usize = 3;
const LEAST_SHRINKING: usize = 3000;

/// What the attribute says of a module with a model in Rust.
pub struct Explore {
    pub steps: usize,
    pub max: usize,
    pub apply: HandlerId,
    /// False if `start` certainly does not take the model, and so can build only one start.
    pub may_start_anywhere: bool,
}

impl Explore {
    pub(super) async fn take<M: Model + 'static>(
        &self,
        context: Context,
        new_system: NewSystem<Typed<M>>,
    ) -> Verdict {
        let budget = settings::steps()?.unwrap_or(self.steps);
        let seed = settings::seed()?;
        let model =
            Typed::new(context.subject.module, self.apply, 1, context.settings.is_watched());
        let mut explorer =
            Explorer { context, new_system, budget, seed, coverage: Coverage::default(), spent: 0 };
        let mut rules = TypedRules::new(model, self.count_starts::<M>()?, self.max);
        let mut random = Random(seed);
        explorer.tour(&mut rules, &mut random).await?;
        explorer.walk(&mut rules, &mut random).await?;
        if explorer.coverage.steps == 0 {
            let message = "no step was taken: `actions` is empty at every start that was tried, or the budget is 0";
            return Err(message.to_owned().into());
        }
        stderr::say(&format!("fsmt: {}: {}", context.subject.test_path(), explorer.coverage));
        Ok(None)
    }

    pub(super) fn count_starts<M: Model>(&self) -> Result<usize, String> {
        match catch(M::starts).map_err(|cause| explain("starts", &cause.of_model()))?.len() {
            0 => Err("the model has no start, since `starts` returned none".to_owned()),
            count @ 2.. if !self.may_start_anywhere => Err(format!(
                "the model has {count} starts, but `start` cannot tell them apart; have it take a reference to the model"
            )),
            count => Ok(count),
        }
    }
}

struct Explorer<M: Model + 'static> {
    context: Context,
    new_system: NewSystem<Typed<M>>,
    budget: usize,
    seed: u64,
    coverage: Coverage,
    /// The steps so far, where a walk counts as at least one.
    spent: usize,
}

impl<M: Model + 'static> Explorer<M> {
    /// Tours each size in turn, until one is left partial or adds nothing to the one before.
    async fn tour(&mut self, rules: &mut TypedRules<M>, random: &mut Random) -> Result<(), Report> {
        for size in 1..=LARGEST_SIZE {
            rules.model.size = size;
            let model = rules.model;
            let mut tour = Tour::new();
            while self.allows_walk(rules, self.budget.div_ceil(2))
                && let Some(walk) = tour.walk(rules, random)
            {
                self.take(model, walk).await?;
            }
            let toured =
                Toured { size, states: tour.states(), known: tour.known, taken: tour.taken };
            if !tour.is_complete(rules) {
                self.coverage.partial = Some(toured);
                break;
            }
            let before = self.coverage.complete.replace(toured);
            if before.is_some_and(|before| {
                before.known > 0 && (before.states, before.known) == (toured.states, toured.known)
            }) {
                break;
            }
        }
        Ok(())
    }

    async fn walk(&mut self, rules: &mut TypedRules<M>, random: &mut Random) -> Result<(), Report> {
        while self.allows_walk(rules, self.budget) {
            rules.model.size = 1 + random.index(LARGEST_SIZE);
            self.take(rules.model, MixedWalk::new(rules, random)).await?;
            self.coverage.mixed_walks += 1;
        }
        Ok(())
    }

    /// Limits the next walk so that the test stays within `budget`. False if nothing is left.
    fn allows_walk(&self, rules: &mut TypedRules<M>, budget: usize) -> bool {
        let left = budget.saturating_sub(self.spent + rules.surcharge);
        rules.allow(left);
        left > 0
    }

    async fn take(&mut self, model: Typed<M>, walk: impl Source<Typed<M>>) -> Verdict {
        self.coverage.walks += 1;
        let mut context = self.context;
        context.subject.walk = Some(WalkNumber {
            seed: self.seed,
            number: self.coverage.walks,
            budget: Budget::Steps(self.budget),
        });
        let shrinker =
            TypedShrinker::new(model, self.budget.saturating_mul(SHRINKING).max(LEAST_SHRINKING));
        let mut walk = Counted { source: walk, steps: 0 };
        context.take(model, self.new_system, &mut walk, shrinker).await?;
        self.coverage.steps += walk.steps;
        self.spent += walk.steps.max(1);
        Ok(None)
    }
}

/// Counts the steps of a source.
struct Counted<S> {
    source: S,
    steps: usize,
}

impl<M: Specification, S: Source<M>> Source<M> for Counted<S> {
    fn start(&self) -> StartId {
        self.source.start()
    }

    fn next(&mut self, state: &M::State, taken: usize) -> Option<M::Action> {
        let action = self.source.next(state, taken)?;
        self.steps += 1;
        Some(action)
    }
}
