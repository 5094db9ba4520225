//! A [`Model`] as a [`Specification`].

use std::borrow::Cow;
use std::marker::PhantomData;

use super::model::Model;
use super::trace::{Explanation, TypedTrace, briefly, shown};
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::specification::{Specification, StartId};
use crate::module::{HandlerId, Module};

/// The model `M`, with its actions up to one size.
pub struct Typed<M> {
    pub(crate) module: &'static Module,
    pub(crate) apply: HandlerId,
    pub(crate) size: usize,
    /// Whether each step is put in words as it is taken, for another thread or for `FSMT_TRACE`.
    records: bool,
    model: PhantomData<fn() -> M>,
}

impl<M> Typed<M> {
    pub(crate) fn new(
        module: &'static Module,
        apply: HandlerId,
        size: usize,
        records: bool,
    ) -> Self {
        Self { module, apply, size, records, model: PhantomData }
    }
}

// Deriving these would require `M` to be `Copy` too.
impl<M> Clone for Typed<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Typed<M> {}

impl<M: Model + 'static> Specification for Typed<M> {
    type State = M;
    type Action = M::Action;
    type Input = M::Action;
    type View = M;
    type Answer = M::Output;
    type Trace = TypedTrace;

    const KEEPS_ANSWERS: bool = true;

    fn module(self) -> &'static Module {
        self.module
    }

    fn start(self, start: StartId) -> M {
        M::starts().swap_remove(start.0)
    }

    fn actions(self, model: &M) -> Vec<M::Action> {
        model.actions(self.size)
    }

    fn predict(self, model: &M, action: &M::Action) -> M {
        let mut next = model.clone();
        next.apply(action);
        next
    }

    fn new_trace(self, start: StartId, _: &[M::Action]) -> TypedTrace {
        TypedTrace { start, position: 0, rows: Vec::new(), explanation: None }
    }

    fn begin_step(self, trace: &mut TypedTrace, action: &M::Action) -> HandlerId {
        trace.position += 1;
        if self.records {
            trace.rows.push((format!("{action:?}"), String::new()));
        }
        self.apply
    }

    fn input<'a>(self, _: &TypedTrace, action: &'a M::Action) -> Cow<'a, M::Action> {
        Cow::Borrowed(action)
    }

    fn follow(
        self,
        trace: &mut TypedTrace,
        model: &M,
        action: &M::Action,
        output: &M::Output,
    ) -> Result<M, Cause> {
        if self.records {
            trace.rows[trace.position - 1].1 = briefly(output);
        }
        model.follow(action, output).ok_or_else(|| Cause::NotAllowed {
            expected: shown(&model.clone().apply(action)),
            actual: shown(output),
        })
    }

    fn list_checks(self, _: &mut TypedTrace, checks: &mut Vec<Call>) {
        if let Some(invariant) = self.module.invariant
            && self.module.has(invariant)
        {
            checks.push(Call::Check(invariant));
        }
    }

    fn view<'a>(self, _: &TypedTrace, model: &'a M) -> Cow<'a, M> {
        Cow::Borrowed(model)
    }

    fn explain(
        self,
        trace: &mut TypedTrace,
        model: &M,
        actions: &[M::Action],
        outputs: &[M::Output],
    ) {
        let output =
            |step: usize| outputs.get(step).map(|output| briefly(output)).unwrap_or_default();
        let row = |(step, action)| (format!("{action:?}"), output(step));
        trace.rows = actions.iter().enumerate().map(row).collect();
        let start = shown(&self.start(trace.start));
        trace.explanation = Some(Explanation { start, model: shown(model), expected: None });
        // The model may panic here, and what is known so far is then still shown.
        let expected = actions.get(outputs.len()).map(|action| shown(&model.clone().apply(action)));
        trace.explanation.iter_mut().for_each(|known| known.expected.clone_from(&expected));
    }
}
