//! What looking up a handler's name can give: a function with a way to call it, or nothing.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::results::Returns;
use crate::model::cause::Cause;
use crate::module::Presence;
use crate::system::outputs::IntoOutput;
use crate::system::slot::Slot;

/// What a handler's name stands for if the module has nothing of that name.
pub struct Missing;

/// Something with a handler's name, and the types that it would have to take: the system `S`, and
/// perhaps a reference to `T`, which is the step, the action or the model.
pub struct Candidate<'f, F, S, T>(&'f F, PhantomData<fn(S, T)>);

impl<'f, F, S, T> Candidate<'f, F, S, T> {
    pub fn new(function: &'f F, _: &Slot<S>) -> Self {
        Self(function, PhantomData)
    }

    pub(super) fn found<How, Arity>(&self) -> Found<'f, F, S, T, How, Arity> {
        Found(self.0, PhantomData)
    }
}

/// A function of `First` and perhaps a `&T`. `Arity` only keeps the two impls apart.
pub trait Function<'a, First, T, Arity> {
    type Output;
    fn invoke(&self, first: First, second: &'a T) -> Self::Output;
}

pub struct Arity<const TAKES_STEP: bool>;

impl<'a, F: Fn(A) -> R, A, T, R> Function<'a, A, T, Arity<false>> for F {
    type Output = R;
    fn invoke(&self, first: A, _: &'a T) -> R {
        self(first)
    }
}

impl<'a, F: Fn(A, &'a T) -> R, A, T: 'a, R> Function<'a, A, T, Arity<true>> for F {
    type Output = R;
    fn invoke(&self, first: A, second: &'a T) -> R {
        self(first, second)
    }
}

/// A way to hand the system to a function.
pub trait Passing<'a, S> {
    type Argument;
    fn pass(slot: &'a mut Slot<S>) -> Self::Argument;
}

pub struct Owned;
/// By a shared or mutable reference, after the system has been dereferenced `DEREFS` times.
pub struct Lent<const IS_MUT: bool, const DEREFS: usize>;

impl<'a, S> Passing<'a, S> for Owned {
    type Argument = S;
    fn pass(slot: &'a mut Slot<S>) -> S {
        slot.take()
    }
}

macro_rules! lend {
    ($how:ty, $argument:ty $(, where $($bounds:tt)*)?) => {
        impl<'a, S: 'a> Passing<'a, S> for $how $(where $($bounds)*)? {
            type Argument = $argument;
            fn pass(slot: &'a mut Slot<S>) -> $argument {
                slot.lend()
            }
        }
    };
}

lend!(Lent<true, 0>, &'a mut S);
lend!(Lent<false, 0>, &'a S);
lend!(Lent<true, 1>, &'a mut S::Target, where S: DerefMut);
lend!(Lent<false, 1>, &'a S::Target, where S: Deref);
lend!(Lent<true, 2>, &'a mut <S::Target as Deref>::Target, where S: DerefMut<Target: DerefMut>);
lend!(Lent<false, 2>, &'a <S::Target as Deref>::Target, where S: Deref<Target: Deref>);

/// A function that takes the system.
pub struct Found<'f, F, S, T, How, Arity>(&'f F, PhantomData<fn(S, T, How, Arity)>);

// Deriving these would require the parameters to be `Copy` too.
impl<F, S, T, How, Arity> Clone for Found<'_, F, S, T, How, Arity> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F, S, T, How, Arity> Copy for Found<'_, F, S, T, How, Arity> {}

impl<F, S, T, How, const TAKES_STEP: bool> Found<'_, F, S, T, How, Arity<TAKES_STEP>> {
    pub fn presence(&self) -> Presence {
        Presence::Present { takes_step: TAKES_STEP }
    }

    pub fn witness(&self) -> Yes {
        Yes
    }

    pub fn or<Other>(self, _: Other) -> Self {
        self
    }

    pub fn output<O, Marker>(&self, value: impl IntoOutput<O, Marker>) -> Result<O, Cause> {
        value.into_output()
    }

    pub fn call<'a>(&self, slot: &'a mut Slot<S>, second: &'a T) -> F::Output
    where
        How: Passing<'a, S>,
        F: Function<'a, How::Argument, T, Arity<TAKES_STEP>>,
    {
        self.0.invoke(How::pass(slot), second)
    }
}

impl<F, S, T, A, const IS_MUT: bool, const DEREFS: usize>
    Found<'_, F, S, T, Lent<IS_MUT, DEREFS>, A>
{
    pub fn split<R>(&self, value: R) -> (Option<S>, R) {
        (None, value)
    }
}

impl<F, S, T, A> Found<'_, F, S, T, Owned, A> {
    /// Separates the system from the rest of what the function returned.
    pub fn split<R: Returns<S, M>, M>(&self, value: R) -> (Option<S>, R::Rest) {
        value.split()
    }
}

/// No function that can be called. The runner never asks for it.
#[derive(Clone, Copy)]
pub struct Absent(pub(super) Presence);

impl Absent {
    pub fn presence(&self) -> Presence {
        self.0
    }

    pub fn witness(&self) -> No {
        No
    }

    pub fn or<T>(self, other: T) -> T {
        other
    }

    pub fn call<S, T>(&self, _: &mut Slot<S>, _: &T) {
        unreachable!("an absent handler was asked for");
    }

    pub fn output<O>(&self, (): ()) -> Result<O, Cause> {
        unreachable!("an absent handler was asked for");
    }

    pub fn split<S>(&self, (): ()) -> (Option<S>, ()) {
        (None, ())
    }
}

/// A function that the module has under a `cfg` that holds, which generated code calls by name.
#[derive(Clone, Copy)]
pub struct Written(pub Presence);

impl Written {
    pub fn presence(&self) -> Presence {
        self.0
    }

    pub fn witness(&self) -> Yes {
        Yes
    }
}

// Whether a function exists, as a type, so that a missing handler is a compile error.
pub struct Yes;
pub struct No;

impl Yes {
    pub fn or<T>(self, _: T) -> Self {
        self
    }
}

impl No {
    pub fn or<T>(self, other: T) -> T {
        other
    }
}
