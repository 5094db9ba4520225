//! Looks for an `Err` inside a value, through any mix of `Result`, `Option` and references.
//!
//! No trait can do so by recursion, because the innermost type implements nothing of ours. So
//! generated code calls `fsmt_open` several times, and each call removes one layer if there is one.
//! For `Some(Ok(Err(e)))` the third call finds `e`, and later calls keep it.

use std::convert::Infallible;
use std::fmt::{Debug, Display};

use super::values::{HasContent, opaque};
use crate::model::observation::{Content, Error};

/// What is left of a value: something of type `T`, nothing after a `None`, or an error.
pub struct Layer<'a, T: ?Sized>(Result<Option<&'a T>, Error>);

impl<'a, T: ?Sized> Layer<'a, T> {
    pub fn of(value: &'a T) -> Self {
        Self(Ok(Some(value)))
    }

    pub fn error(self) -> Option<Error> {
        self.0.err()
    }
}

impl<'a, W: Wrapper + ?Sized> Layer<'a, W> {
    fn open(&self, describe: fn(&W::Error) -> Vec<String>) -> Layer<'a, W::Inner> {
        Layer(self.0.clone().and_then(|wrapper| match wrapper {
            Some(wrapper) => wrapper.inner().map_err(|error| Error(describe(error))),
            None => Ok(None),
        }))
    }
}

pub trait Wrapper {
    type Inner: ?Sized;
    type Error;
    fn inner(&self) -> Result<Option<&Self::Inner>, &Self::Error>;
}

impl<T, E> Wrapper for Result<T, E> {
    type Inner = T;
    type Error = E;
    fn inner(&self) -> Result<Option<&T>, &E> {
        self.as_ref().map(Some)
    }
}

impl<T> Wrapper for Option<T> {
    type Inner = T;
    type Error = Infallible;
    fn inner(&self) -> Result<Option<&T>, &Infallible> {
        Ok(self.as_ref())
    }
}

/// A reference or a box counts only as what it points to.
macro_rules! transparent {
    ($($pointer:ty),*) => {$(
        impl<W: Wrapper> Wrapper for $pointer {
            type Inner = W::Inner;
            type Error = W::Error;
            fn inner(&self) -> Result<Option<&W::Inner>, &W::Error> {
                W::inner(self)
            }
        }
    )*};
}

transparent!(&W, &mut W, Box<W>);

/// One choice of `fsmt_open`, for errors with these bounds.
macro_rules! opens {
    ($name:ident, [$($references:tt)*], [$($bounds:tt)*], $describe:expr) => {
        pub trait $name<'a, W: Wrapper> {
            fn fsmt_open(&self) -> Layer<'a, W::Inner>;
        }

        impl<'a, W: Wrapper<Error: $($bounds)*>> $name<'a, W> for $($references)* Layer<'a, W> {
            fn fsmt_open(&self) -> Layer<'a, W::Inner> {
                self.open($describe)
            }
        }
    };
}

opens!(OpensFull, [&&&&], [Debug + Display], |error| vec![format!("{error:?}"), error.to_string()]);
opens!(OpensDebug, [&&&], [Debug], |error| vec![format!("{error:?}")]);
opens!(OpensDisplay, [&&], [Display], |error| vec![error.to_string()]);
opens!(OpensOpaque, [&], [Sized], |_| opaque::<W::Error>());

pub trait IsInnermost<'a, T: ?Sized> {
    fn fsmt_open(&self) -> Layer<'a, T>;
}

impl<'a, T: ?Sized> IsInnermost<'a, T> for Layer<'a, T> {
    fn fsmt_open(&self) -> Self {
        Self(self.0.clone())
    }
}

pub trait KnownContent {
    fn fsmt_content(&self) -> Content;
}

impl<T: HasContent + ?Sized> KnownContent for &Layer<'_, T> {
    fn fsmt_content(&self) -> Content {
        if let Ok(Some(value)) = self.0 { value.content() } else { Content::Nothing }
    }
}

pub trait AnyContent {
    fn fsmt_content(&self) -> Content;
}

impl<T: ?Sized> AnyContent for Layer<'_, T> {
    fn fsmt_content(&self) -> Content {
        if let Ok(Some(_)) = self.0 { Content::Value } else { Content::Nothing }
    }
}
