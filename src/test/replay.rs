//! A pasted regression test for a model in Rust, which names each action by its `Debug` text.

use super::context::{Context, Verdict};
use super::explore::{Explore, LARGEST_SIZE};
use crate::model::specification::StartId;
use crate::model::typed::Typed;
use crate::model::typed::model::Model;
use crate::run::runner::NewSystem;
use crate::run::source::Source;
use crate::search::shrink::typed::TypedShrinker;

pub(super) struct Replay {
    pub start: StartId,
    pub actions: Vec<String>,
    /// Why the steps could not all be taken.
    pub error: Option<String>,
}

impl Replay {
    pub async fn take<M: Model + 'static>(
        mut self,
        mut context: Context,
        explore: &Explore,
        new_system: NewSystem<Typed<M>>,
    ) -> Verdict {
        if self.start.0 >= explore.count_starts::<M>()? {
            return Err(format!("the model has no start at position {}", self.start.0).into());
        }
        // The path has been shrunk already.
        context.settings.shrinks = false;
        let model = Typed::new(context.subject.module, explore.apply, LARGEST_SIZE, true);
        context.take(model, new_system, &mut self, TypedShrinker::new(model, 0)).await?;
        self.error.map_or(Ok(None), |error| Err(error.into()))
    }
}

impl<M: Model + 'static> Source<Typed<M>> for Replay {
    fn start(&self) -> StartId {
        self.start
    }

    fn next(&mut self, model: &M, taken: usize) -> Option<M::Action> {
        let wanted = self.actions.get(taken)?;
        let named = |size: usize| {
            let mut actions = model.actions(size);
            actions.retain(|action| format!("{action:?}") == *wanted);
            actions.dedup();
            actions
        };
        let problem =
            match (1..=LARGEST_SIZE).map(named).find(|actions| !actions.is_empty()).as_deref() {
                Some([only]) => return Some(only.clone()),
                Some(_) => "is the text of several actions, so their `Debug` must tell them apart",
                None => "is not among the model's actions at any size",
            };
        self.error = Some(format!(
            "step {}, `{wanted}`, {problem}; the model there is {model:?}",
            taken + 1
        ));
        None
    }
}
