//! Sorts what handlers return by type, with no trait for the user to implement.
//!
//! Generated code calls a method on a [`Probe`] behind several references. Method lookup peels
//! them off one at a time, so the impl with most references whose bounds hold is the one taken.
#![allow(missing_docs, reason = "public only for generated code")]

use std::fmt::{Debug, Display};
use std::future::{Ready, ready};

use crate::cause::Cause;

pub struct Probe<'a, T>(pub &'a T);

/// Unwraps a `Result`, describing its error with this function.
pub struct Fallible<E>(fn(E) -> String);

impl<E> Fallible<E> {
    pub fn settle<T>(self, result: Result<T, E>) -> Result<T, Cause> {
        result.map_err(|error| Cause::ReturnedError(self.0(error)))
    }
}

/// Passes on a value that is no `Result`.
pub struct Infallible;

impl Infallible {
    pub fn settle<T>(self, value: T) -> Result<T, Cause> {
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

fn opaque<E>() -> String {
    format!("a value of type `{}`", std::any::type_name::<E>())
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
    use super::{Debug, Display, Fallible, Finished, Infallible, Pending, Probe, Wrapped, opaque};
    use crate::trial::Reply;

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

    pub trait DisplayError<E> {
        fn fsmt_result(&self) -> Fallible<E>;
    }

    impl<T, E: Display> DisplayError<E> for &&&Probe<'_, Result<T, E>> {
        fn fsmt_result(&self) -> Fallible<E> {
            Fallible(|error| format!("{error:#}"))
        }
    }

    pub trait DebugError<E> {
        fn fsmt_result(&self) -> Fallible<E>;
    }

    impl<T, E: Debug> DebugError<E> for &&Probe<'_, Result<T, E>> {
        fn fsmt_result(&self) -> Fallible<E> {
            Fallible(|error| format!("{error:?}"))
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

    pub trait DebugInnerError {
        fn fsmt_inner_error(&self) -> Option<String>;
    }

    impl<T: Wrapped<Error: Debug>> DebugInnerError for &&Probe<'_, T> {
        fn fsmt_inner_error(&self) -> Option<String> {
            self.0.error().map(|error| format!("{error:?}"))
        }
    }

    pub trait OpaqueInnerError {
        fn fsmt_inner_error(&self) -> Option<String>;
    }

    impl<T: Wrapped> OpaqueInnerError for &Probe<'_, T> {
        fn fsmt_inner_error(&self) -> Option<String> {
            self.0.error().map(|_| opaque::<T::Error>())
        }
    }

    pub trait NoInnerError {
        fn fsmt_inner_error(&self) -> Option<String> {
            None
        }
    }

    impl<T> NoInnerError for Probe<'_, T> {}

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
}
