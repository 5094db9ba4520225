//! Calls functions whose signatures the attribute cannot see, such as imported ones.
//!
//! Generated code names the function where a glob import of the module shadows a [`Missing`] of
//! that name. As in [`crate::probes`], method lookup then picks the first way to pass the system
//! that fits. The result is a [`Found`] or an [`Absent`], which have the same methods.
#![allow(missing_docs, reason = "public only for generated code")]

pub mod fits;
pub mod results;
pub mod start;

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::machine::Presence;
use crate::slot::Slot;
use crate::step::Step;
use results::Returns;

/// What a name stands for where the module has nothing by it.
pub struct Missing;

/// Something with a handler's name, and the type of the system that it would have to take.
pub struct Candidate<'f, F, S>(&'f F, PhantomData<fn(S)>);

impl<'f, F, S> Candidate<'f, F, S> {
    pub fn new(function: &'f F, _: &Slot<S>) -> Self {
        Self(function, PhantomData)
    }

    fn found<How, Arity>(&self) -> Found<'f, F, S, How, Arity> {
        Found(self.0, PhantomData)
    }
}

/// A function of `First` and perhaps a step. `Arity` only keeps the two impls apart.
pub trait Function<'a, First, Arity> {
    type Output;
    fn invoke(&self, first: First, step: &'a Step) -> Self::Output;
}

pub struct Arity<const TAKES_STEP: bool>;

impl<'a, F: Fn(A) -> R, A, R> Function<'a, A, Arity<false>> for F {
    type Output = R;
    fn invoke(&self, first: A, _: &'a Step) -> R {
        self(first)
    }
}

impl<'a, F: Fn(A, &'a Step) -> R, A, R> Function<'a, A, Arity<true>> for F {
    type Output = R;
    fn invoke(&self, first: A, step: &'a Step) -> R {
        self(first, step)
    }
}

/// A way to hand the system to a function.
pub trait Passing<'a, S> {
    type Argument;
    fn pass(slot: &'a mut Slot<S>) -> Self::Argument;
}

pub struct Owned;
/// By a reference of this kind, to what the system dereferences to in so many steps.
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
pub struct Found<'f, F, S, How, Arity>(&'f F, PhantomData<fn(S, How, Arity)>);

impl<F, S, How, const TAKES_STEP: bool> Found<'_, F, S, How, Arity<TAKES_STEP>> {
    pub fn presence(&self) -> Presence {
        Presence::Present { takes_step: TAKES_STEP }
    }

    pub fn witness(&self) -> Yes {
        Yes
    }

    pub fn or<T>(self, _: T) -> Self {
        self
    }

    pub fn call<'a>(&self, slot: &'a mut Slot<S>, step: &'a Step) -> F::Output
    where
        How: Passing<'a, S>,
        F: Function<'a, How::Argument, Arity<TAKES_STEP>>,
    {
        self.0.invoke(How::pass(slot), step)
    }
}

impl<F, S, A, const IS_MUT: bool, const DEREFS: usize> Found<'_, F, S, Lent<IS_MUT, DEREFS>, A> {
    pub fn split<R>(&self, value: R) -> (Option<S>, R) {
        (None, value)
    }
}

impl<F, S, A> Found<'_, F, S, Owned, A> {
    /// Parts the system from the rest of what the function returned.
    pub fn split<R: Returns<S, M>, M>(&self, value: R) -> (Option<S>, R::Rest) {
        value.split()
    }
}

/// No function that can be called. The runner never asks for it.
pub struct Absent(Presence);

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

    pub fn call<S>(&self, _: &mut Slot<S>, _: &Step) {
        unreachable!("an absent handler was asked for");
    }

    pub fn split<S>(&self, (): ()) -> (Option<S>, ()) {
        (None, ())
    }
}

/// A function that the module has under a `cfg` that holds, and that the driver calls by name.
pub struct Written(pub Presence);

impl Written {
    pub fn presence(&self) -> Presence {
        self.0
    }

    pub fn witness(&self) -> Yes {
        Yes
    }
}

// Whether a function exists, as a type, so that the lack of one is a compile error.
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
