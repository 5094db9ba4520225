//! The methods that generated code calls on a [`Probe`]. Each method has several traits, and the
//! trait for the most references is the first choice.

use std::fmt::{Debug, Display};

use super::values::{
    Fallible, Finished, Infallible, Lister, Pending, Probe, StateName, Verdict, opaque, snapshot,
};
use crate::model::observation::{Observation, Output};

pub trait IsFuture {
    fn fsmt_future(&self) -> Pending {
        Pending
    }
}

impl<T: Future> IsFuture for &Probe<'_, T> {}

pub trait NoFuture {
    fn fsmt_future(&self) -> Finished {
        Finished
    }
}

impl<T> NoFuture for Probe<'_, T> {}

pub trait FullError<E> {
    fn fsmt_result(&self) -> Fallible<E>;
}

impl<T, E: Display + Debug> FullError<E> for &&&&Probe<'_, Result<T, E>> {
    fn fsmt_result(&self) -> Fallible<E> {
        Fallible(|error| vec![format!("{error:#}"), error.to_string(), format!("{error:?}")])
    }
}

pub trait DisplayError<E> {
    fn fsmt_result(&self) -> Fallible<E>;
}

impl<T, E: Display> DisplayError<E> for &&&Probe<'_, Result<T, E>> {
    fn fsmt_result(&self) -> Fallible<E> {
        Fallible(|error| vec![format!("{error:#}"), error.to_string()])
    }
}

pub trait DebugError<E> {
    fn fsmt_result(&self) -> Fallible<E>;
}

impl<T, E: Debug> DebugError<E> for &&Probe<'_, Result<T, E>> {
    fn fsmt_result(&self) -> Fallible<E> {
        Fallible(|error| vec![format!("{error:?}")])
    }
}

pub trait OpaqueError<E> {
    fn fsmt_result(&self) -> Fallible<E>;
}

impl<T, E> OpaqueError<E> for &Probe<'_, Result<T, E>> {
    fn fsmt_result(&self) -> Fallible<E> {
        Fallible(|_| opaque::<E>())
    }
}

pub trait NoError {
    fn fsmt_result(&self) -> Infallible {
        Infallible
    }
}

impl<T> NoError for Probe<'_, T> {}

// The next four pairs are for imported functions. An import may only happen to share a handler's
// name, so no type that it returns may stop the build.

pub trait IsVerdict {
    fn fsmt_verdict(&self) -> Observation;
}

impl<T: Verdict + Copy> IsVerdict for &Probe<'_, T> {
    fn fsmt_verdict(&self) -> Observation {
        Observation::Verdict(self.0.has_passed())
    }
}

pub trait NoVerdict {
    fn fsmt_verdict(&self) -> Observation {
        Observation::Unreadable(
            "returns a value that nothing compares; return `()`, a `bool` or a `Result` of either",
        )
    }
}

impl<T> NoVerdict for Probe<'_, T> {}

pub trait IsState {
    fn fsmt_state(&self) -> &'static str;
}

impl<T: StateName> IsState for &Probe<'_, T> {
    fn fsmt_state(&self) -> &'static str {
        self.0.state_name()
    }
}

pub trait NoState {
    fn fsmt_state(&self) -> &'static str {
        unreachable!("a `state` that returns no `State` is not called")
    }
}

impl<T> NoState for Probe<'_, T> {}

pub trait AreStates<T> {
    fn fsmt_states(&self) -> Lister<T>;
}

impl<T: IntoIterator<Item: StateName>> AreStates<T> for &Probe<'_, T> {
    fn fsmt_states(&self) -> Lister<T> {
        Lister(|states| {
            Observation::States(states.into_iter().map(|state| state.state_name()).collect())
        })
    }
}

pub trait NoStates<T> {
    fn fsmt_states(&self) -> Lister<T> {
        Lister(|_| Observation::Unreadable("does not return the module's `State`s"))
    }
}

impl<T> NoStates<T> for Probe<'_, T> {}

pub trait IsDebug {
    fn fsmt_snapshot(&self) -> Observation;
}

impl<T: Debug> IsDebug for &Probe<'_, T> {
    fn fsmt_snapshot(&self) -> Observation {
        snapshot(self.0)
    }
}

pub trait NoDebug {
    fn fsmt_snapshot(&self) -> Observation {
        Observation::Unreadable("returns a value that is not `Debug`")
    }
}

impl<T> NoDebug for Probe<'_, T> {}

pub trait NoText {
    fn fsmt_text(&self) -> Output {
        Output::Unit
    }
}

impl NoText for &&&&Probe<'_, ()> {}

pub trait DisplayOption {
    fn fsmt_text(&self) -> Output;
}

impl<T: Display> DisplayOption for &&&Probe<'_, Option<T>> {
    fn fsmt_text(&self) -> Output {
        self.0.as_ref().map_or(Output::Absent, |value| Output::Text(value.to_string()))
    }
}

pub trait DebugOption {
    fn fsmt_text(&self) -> Output;
}

impl<T: Debug> DebugOption for &&Probe<'_, Option<T>> {
    fn fsmt_text(&self) -> Output {
        self.0.as_ref().map_or(Output::Absent, |value| Output::Text(format!("{value:?}")))
    }
}

pub trait DisplayText {
    fn fsmt_text(&self) -> Output;
}

impl<T: Display> DisplayText for &Probe<'_, T> {
    fn fsmt_text(&self) -> Output {
        Output::Text(self.0.to_string())
    }
}

/// The bound is on the method, so that a type with no text gets rustc's advice on `Debug`.
pub trait DebugText<T> {
    fn fsmt_text(&self) -> Output
    where
        T: Debug;
}

impl<T> DebugText<T> for Probe<'_, T> {
    fn fsmt_text(&self) -> Output
    where
        T: Debug,
    {
        Output::Text(format!("{:?}", self.0))
    }
}

/// The result of an imported handler goes through `fsmt_or_unit` first, which replaces a value that
/// has no text with `()`.
pub trait HasText<T> {
    fn fsmt_or_unit(&self) -> &T;
}

impl<T: Debug> HasText<T> for &&&Probe<'_, T> {
    fn fsmt_or_unit(&self) -> &T {
        self.0
    }
}

pub trait HasDisplay<T> {
    fn fsmt_or_unit(&self) -> &T;
}

impl<T: Display> HasDisplay<T> for &&Probe<'_, T> {
    fn fsmt_or_unit(&self) -> &T {
        self.0
    }
}

pub trait HasOptionalDisplay<T> {
    fn fsmt_or_unit(&self) -> &Option<T>;
}

impl<T: Display> HasOptionalDisplay<T> for &Probe<'_, Option<T>> {
    fn fsmt_or_unit(&self) -> &Option<T> {
        self.0
    }
}

pub trait HasNoText {
    fn fsmt_or_unit(&self) -> &() {
        &()
    }
}

impl<T> HasNoText for Probe<'_, T> {}
