//! The kinds of value that a handler may return, and what each kind is turned into.

use std::fmt::Debug;
use std::future::{Ready, ready};

use crate::model::observation::{Content, Error, Observation};

/// Holds a handler's result while method lookup sorts it by type.
pub struct Probe<'a, T>(pub &'a T);

/// Unwraps a `Result`, describing its error with this function.
pub struct Fallible<E>(pub(super) fn(E) -> Vec<String>);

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

/// The text for an error that has neither `Display` nor `Debug`.
pub(super) fn opaque<E>() -> Vec<String> {
    vec![format!("a value of type `{}`", std::any::type_name::<E>())]
}

/// A type with values that hold no information, such as empty text.
pub trait HasContent {
    fn content(&self) -> Content;
}

impl HasContent for () {
    fn content(&self) -> Content {
        Content::Nothing
    }
}

impl HasContent for bool {
    fn content(&self) -> Content {
        if *self { Content::Nothing } else { Content::Value }
    }
}

impl HasContent for str {
    fn content(&self) -> Content {
        if self.is_empty() { Content::Nothing } else { Content::Value }
    }
}

impl HasContent for String {
    fn content(&self) -> Content {
        self.as_str().content()
    }
}

impl<T: HasContent + ?Sized> HasContent for &T {
    fn content(&self) -> Content {
        T::content(self)
    }
}

/// The generated enum `State`.
pub trait StateName {
    fn state_name(&self) -> &'static str;
}

/// Names the states that `states` returns.
pub struct Lister<T>(pub(super) fn(T) -> Observation);

impl<T> Lister<T> {
    pub fn list(self, value: T) -> Observation {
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

pub fn verdict(value: impl Verdict) -> Observation {
    Observation::Verdict(value.has_passed())
}

/// What `observe` returned, on one line if that is short.
pub fn snapshot(value: &dyn Debug) -> Observation {
    let line = format!("{value:?}");
    Observation::Snapshot(if line.len() <= 80 { line } else { format!("{value:#?}") })
}
