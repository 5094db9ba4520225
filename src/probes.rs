//! Sorts what handlers return by type, with no trait for the user to implement.
//!
//! Generated code calls a method on a [`Probe`] behind several references. Method lookup peels
//! them off one at a time, so the impl with most references whose bounds hold is the one taken.
#![allow(missing_docs, reason = "public only for generated code")]

use std::fmt::{Debug, Display};
use std::future::{Ready, ready};

use crate::cause::{Cause, Error};

pub struct Probe<'a, T>(pub &'a T);

/// Unwraps a `Result`, describing its error with this function.
pub struct Fallible<E>(fn(E) -> Vec<String>);

impl<E> Fallible<E> {
    pub fn settle<T>(self, result: Result<T, E>) -> Result<T, Error> {
        result.map_err(|error| Error(self.0(error)))
    }
}

/// Passes on a value that is no `Result`.
pub struct Infallible;

impl Infallible {
    pub fn settle<T>(self, value: T) -> Result<T, Error> {
        Ok(value)
    }
}

/// Awaits a future, which would otherwise let a step pass without running.
pub struct Pending;

impl Pending {
    pub fn wait<F: Future>(self, future: F) -> F {
        future
    }
}

/// Passes on a value that is no future.
pub struct Finished;

impl Finished {
    pub fn wait<T>(self, value: T) -> Ready<T> {
        ready(value)
    }
}

/// A value that may hold an error further in, as what a timeout returns does.
pub trait Wrapped {
    type Error;
    fn error(&self) -> Option<&Self::Error>;
}

impl<T, E> Wrapped for Result<T, E> {
    type Error = E;
    fn error(&self) -> Option<&E> {
        self.as_ref().err()
    }
}

impl<W: Wrapped> Wrapped for Option<W> {
    type Error = W::Error;
    fn error(&self) -> Option<&W::Error> {
        self.as_ref()?.error()
    }
}

impl<W: Wrapped> Wrapped for &W {
    type Error = W::Error;
    fn error(&self) -> Option<&W::Error> {
        W::error(self)
    }
}

fn opaque<E>() -> Vec<String> {
    vec![format!("a value of type `{}`", std::any::type_name::<E>())]
}

/// What a result says that would be lost if nothing compared it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Nothing,
    False,
    Value,
}

/// A type whose values may say nothing at all.
pub trait Sparse {
    fn content(&self) -> Content;
}

impl Sparse for () {
    fn content(&self) -> Content {
        Content::Nothing
    }
}

impl Sparse for bool {
    fn content(&self) -> Content {
        if *self { Content::Nothing } else { Content::False }
    }
}

impl Sparse for str {
    fn content(&self) -> Content {
        if self.is_empty() { Content::Nothing } else { Content::Value }
    }
}

impl Sparse for String {
    fn content(&self) -> Content {
        self.as_str().content()
    }
}

impl<T: Sparse + ?Sized> Sparse for &T {
    fn content(&self) -> Content {
        T::content(self)
    }
}

impl<T: Sparse> Sparse for Option<T> {
    fn content(&self) -> Content {
        self.as_ref().map_or(Content::Nothing, T::content)
    }
}

/// An error is judged on its own.
impl<T: Sparse, E> Sparse for Result<T, E> {
    fn content(&self) -> Content {
        self.as_ref().map_or(Content::Nothing, T::content)
    }
}

/// The generated enum `State`.
pub trait Seen {
    fn state_name(&self) -> &'static str;
}

/// Names the states that `states` returns.
pub struct Lister<T>(fn(T) -> Option<Vec<&'static str>>);

impl<T> Lister<T> {
    pub fn list(self, value: T) -> Option<Vec<&'static str>> {
        self.0(value)
    }
}

/// What a check may return. Any other value would be ignored, and so hide a failure.
#[diagnostic::on_unimplemented(
    message = "a check cannot return `{Self}`",
    label = "return `()`, a `bool`, or a `Result` of either"
)]
pub trait Verdict {
    fn has_passed(self) -> bool;
}

impl Verdict for () {
    fn has_passed(self) -> bool {
        true
    }
}

impl Verdict for bool {
    fn has_passed(self) -> bool {
        self
    }
}

pub fn verdict(value: impl Verdict) -> Result<(), Cause> {
    if value.has_passed() { Ok(()) } else { Err(Cause::ReturnedFalse) }
}

pub mod traits {
    use super::{
        Content, Debug, Display, Error, Fallible, Finished, Infallible, Lister, Pending, Probe,
        Seen, Sparse, Verdict, Wrapped, opaque,
    };
    use crate::judge::Reply;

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

    pub trait FullInnerError {
        fn fsmt_inner_error(&self) -> Option<Error>;
    }

    impl<T: Wrapped<Error: Debug + Display>> FullInnerError for &&&Probe<'_, T> {
        fn fsmt_inner_error(&self) -> Option<Error> {
            self.0.error().map(|error| Error(vec![format!("{error:?}"), error.to_string()]))
        }
    }

    pub trait DebugInnerError {
        fn fsmt_inner_error(&self) -> Option<Error>;
    }

    impl<T: Wrapped<Error: Debug>> DebugInnerError for &&Probe<'_, T> {
        fn fsmt_inner_error(&self) -> Option<Error> {
            self.0.error().map(|error| Error(vec![format!("{error:?}")]))
        }
    }

    pub trait OpaqueInnerError {
        fn fsmt_inner_error(&self) -> Option<Error>;
    }

    impl<T: Wrapped> OpaqueInnerError for &Probe<'_, T> {
        fn fsmt_inner_error(&self) -> Option<Error> {
            self.0.error().map(|_| Error(opaque::<T::Error>()))
        }
    }

    pub trait NoInnerError {
        fn fsmt_inner_error(&self) -> Option<Error> {
            None
        }
    }

    impl<T> NoInnerError for Probe<'_, T> {}

    pub trait SparseContent {
        fn fsmt_content(&self) -> Content;
    }

    impl<T: Sparse> SparseContent for &&Probe<'_, T> {
        fn fsmt_content(&self) -> Content {
            self.0.content()
        }
    }

    pub trait OptionalContent {
        fn fsmt_content(&self) -> Content;
    }

    impl<T> OptionalContent for &Probe<'_, Option<T>> {
        fn fsmt_content(&self) -> Content {
            if self.0.is_some() { Content::Value } else { Content::Nothing }
        }
    }

    pub trait AnyContent {
        fn fsmt_content(&self) -> Content {
            Content::Value
        }
    }

    impl<T> AnyContent for Probe<'_, T> {}

    // The next four pairs are for imported functions, whose types must not stop the build.

    pub trait IsVerdict {
        fn fsmt_verdict(&self) -> Option<bool>;
    }

    impl<T: Verdict + Copy> IsVerdict for &Probe<'_, T> {
        fn fsmt_verdict(&self) -> Option<bool> {
            Some(self.0.has_passed())
        }
    }

    pub trait NoVerdict {
        fn fsmt_verdict(&self) -> Option<bool> {
            None
        }
    }

    impl<T> NoVerdict for Probe<'_, T> {}

    pub trait IsState {
        fn fsmt_state(&self) -> &'static str;
    }

    impl<T: Seen> IsState for &Probe<'_, T> {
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

    impl<T: IntoIterator<Item: Seen>> AreStates<T> for &Probe<'_, T> {
        fn fsmt_states(&self) -> Lister<T> {
            Lister(|states| Some(states.into_iter().map(|state| state.state_name()).collect()))
        }
    }

    pub trait NoStates<T> {
        fn fsmt_states(&self) -> Lister<T> {
            Lister(|_| None)
        }
    }

    impl<T> NoStates<T> for Probe<'_, T> {}

    pub trait IsDebug {
        fn fsmt_debug(&self) -> Option<&dyn Debug>;
    }

    impl<T: Debug> IsDebug for &Probe<'_, T> {
        fn fsmt_debug(&self) -> Option<&dyn Debug> {
            Some(self.0)
        }
    }

    pub trait NoDebug {
        fn fsmt_debug(&self) -> Option<&dyn Debug> {
            None
        }
    }

    impl<T> NoDebug for Probe<'_, T> {}

    pub trait NoText {
        fn fsmt_text(&self) -> Reply {
            Reply::Unit
        }
    }

    impl NoText for &&&&Probe<'_, ()> {}

    pub trait DisplayOption {
        fn fsmt_text(&self) -> Reply;
    }

    impl<T: Display> DisplayOption for &&&Probe<'_, Option<T>> {
        fn fsmt_text(&self) -> Reply {
            self.0.as_ref().map_or(Reply::Absent, |value| Reply::Text(value.to_string()))
        }
    }

    pub trait DebugOption {
        fn fsmt_text(&self) -> Reply;
    }

    impl<T: Debug> DebugOption for &&Probe<'_, Option<T>> {
        fn fsmt_text(&self) -> Reply {
            self.0.as_ref().map_or(Reply::Absent, |value| Reply::Text(format!("{value:?}")))
        }
    }

    pub trait DisplayText {
        fn fsmt_text(&self) -> Reply;
    }

    impl<T: Display> DisplayText for &Probe<'_, T> {
        fn fsmt_text(&self) -> Reply {
            Reply::Text(self.0.to_string())
        }
    }

    /// The bound is on the method, so that a type with no text gets rustc's advice on `Debug`.
    pub trait DebugText<T> {
        fn fsmt_text(&self) -> Reply
        where
            T: Debug;
    }

    impl<T> DebugText<T> for Probe<'_, T> {
        fn fsmt_text(&self) -> Reply
        where
            T: Debug,
        {
            Reply::Text(format!("{:?}", self.0))
        }
    }

    /// An imported handler's result goes through this first, and so need not have a text.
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
}
