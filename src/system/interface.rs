//! The interface between the runner and a system under test.

use std::any::Any;
use std::pin::Pin;

use crate::model::cause::Cause;
use crate::model::observation::Observation;
use crate::model::specification::{Specification, StartId};
use crate::module::HandlerId;

/// A call to a handler that is under way. It fails if the handler returns an `Err` that is no answer.
pub type Calling<'a, T> = Pin<Box<dyn Future<Output = Result<T, Cause>> + 'a>>;

/// One system under test, for one attempt. `M` only gives the types that its handlers take.
///
/// Any call may panic or hang. The runner catches both.
pub trait System<M: Specification> {
    /// Builds the system. No other call comes before this one.
    fn start<'a>(&'a mut self, at: StartId, view: &'a M::View) -> Calling<'a, ()>;

    /// Sends one step's event.
    fn send<'a>(&'a mut self, handler: HandlerId, input: &'a M::Input) -> Calling<'a, M::Answer>;

    /// Calls one check.
    fn observe<'a>(&'a mut self, check: HandlerId, view: &'a M::View) -> Calling<'a, Observation>;

    /// Hands the system to `finish` or `teardown`.
    fn finish<'a>(&'a mut self, handler: HandlerId, view: &'a M::View) -> Calling<'a, Observation>;

    /// Gives up the system, for the runner to drop.
    fn take(&mut self) -> Box<dyn Any>;

    /// False before `start`, and after a handler has taken the system by value and kept it.
    fn exists(&self) -> bool;
}
