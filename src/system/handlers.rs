//! The user's handlers as a [`System`].
//!
//! Generated code never names the system's type, so it cannot implement a trait for it. It passes
//! closures instead, and the type is inferred from the closure that calls `start`.

use std::any::Any;

use super::interface::{Calling, System};
use super::slot::Slot;
use crate::model::cause::Cause;
use crate::model::observation::Observation;
use crate::model::specification::{Specification, StartId};
use crate::module::HandlerId;

type Start<V, S> = Box<dyn for<'a> Fn(StartId, &'a V) -> Calling<'a, S>>;
/// Calls the handler that has the given id.
type Dispatch<A, S, R> = Box<dyn for<'a> Fn(&'a mut Slot<S>, HandlerId, &'a A) -> Calling<'a, R>>;

/// Boxes the body of a closure.
pub fn calling<'a, T>(body: impl Future<Output = Result<T, Cause>> + 'a) -> Calling<'a, T> {
    Box::pin(body)
}

/// The first of two stages in building a system, after which the system's type is known.
pub struct Starter<M: Specification, S> {
    start: Start<M::View, S>,
    /// Empty. Generated code uses its type to look up imported handlers.
    pub slot: Slot<S>,
}

impl<M: Specification, S: 'static> Starter<M, S> {
    pub fn new(start: impl for<'a> Fn(StartId, &'a M::View) -> Calling<'a, S> + 'static) -> Self {
        Self { start: Box::new(start), slot: Slot::empty() }
    }

    pub fn with_handlers(
        self,
        send: impl for<'a> Fn(&'a mut Slot<S>, HandlerId, &'a M::Input) -> Calling<'a, M::Answer>
        + 'static,
        check: impl for<'a> Fn(&'a mut Slot<S>, HandlerId, &'a M::View) -> Calling<'a, Observation>
        + 'static,
    ) -> Box<dyn System<M>> {
        let Self { start, slot } = self;
        Box::new(Handlers::<M, S> { slot, start, send: Box::new(send), check: Box::new(check) })
    }
}

struct Handlers<M: Specification, S> {
    slot: Slot<S>,
    start: Start<M::View, S>,
    send: Dispatch<M::Input, S, M::Answer>,
    /// For the checks, and also for `finish` and `teardown`.
    check: Dispatch<M::View, S, Observation>,
}

impl<M: Specification, S: 'static> System<M> for Handlers<M, S> {
    fn start<'a>(&'a mut self, at: StartId, view: &'a M::View) -> Calling<'a, ()> {
        calling(async move {
            let system = (self.start)(at, view).await?;
            self.slot.restore(Some(system));
            Ok(())
        })
    }

    fn send<'a>(&'a mut self, handler: HandlerId, input: &'a M::Input) -> Calling<'a, M::Answer> {
        (self.send)(&mut self.slot, handler, input)
    }

    fn observe<'a>(&'a mut self, check: HandlerId, view: &'a M::View) -> Calling<'a, Observation> {
        (self.check)(&mut self.slot, check, view)
    }

    fn finish<'a>(&'a mut self, handler: HandlerId, view: &'a M::View) -> Calling<'a, Observation> {
        (self.check)(&mut self.slot, handler, view)
    }

    fn take(&mut self) -> Box<dyn Any> {
        self.slot.take_box()
    }

    fn exists(&self) -> bool {
        self.slot.is_full()
    }
}
