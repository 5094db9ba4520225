//! The ways in which a function may take the system, the first choice first.

use super::found::{Absent, Candidate, Found, Function, Lent, Missing, Owned, Passing};
use super::results::{GivesState, GivesSystem};
use crate::module::Presence;
use crate::system::probes::values::Probe;

/// A missing name is the usual case, and comes first so that the compiler skips the other traits.
pub trait IsMissing {
    fn fsmt_fit(&self) -> Absent {
        Absent(Presence::Absent)
    }
}

impl<S, T> IsMissing for &&&&&&&&&&Candidate<'_, Missing, S, T> {}

macro_rules! borrows {
    ($name:ident, $how:ty, $($references:tt)*) => {
        pub trait $name<'f, F, S, T, A> {
            fn fsmt_fit(&self) -> Found<'f, F, S, T, $how, A>;
        }

        impl<'a, 'f, F, S, T, A> $name<'f, F, S, T, A> for $($references)* Candidate<'f, F, S, T>
        where
            $how: Passing<'a, S>,
            F: Function<'a, <$how as Passing<'a, S>>::Argument, T, A>,
        {
            fn fsmt_fit(&self) -> Found<'f, F, S, T, $how, A> {
                self.found()
            }
        }
    };
}

borrows!(TakesMut, Lent<true, 0>, &&&&&&&&&);
borrows!(TakesRef, Lent<false, 0>, &&&&&&&&);
borrows!(TakesMutTarget, Lent<true, 1>, &&&&&&&);
borrows!(TakesRefTarget, Lent<false, 1>, &&&&&&);
borrows!(TakesMutInnerTarget, Lent<true, 2>, &&&&&);
borrows!(TakesRefInnerTarget, Lent<false, 2>, &&&&);

pub trait TakesAndReturns<'f, F, S, T, A, M> {
    fn fsmt_fit(&self) -> Found<'f, F, S, T, Owned, A>;
}

impl<'a, 'f, F, S, T, A, M> TakesAndReturns<'f, F, S, T, A, M> for &&&Candidate<'f, F, S, T>
where
    F: Function<'a, S, T, A, Output: GivesSystem<S, M>>,
{
    fn fsmt_fit(&self) -> Found<'f, F, S, T, Owned, A> {
        self.found()
    }
}

/// For a function that takes a reference to another type. If that is a `dyn` type, the system may
/// implement its trait, but stable Rust cannot ask without risking a compile error.
fn other<O: ?Sized>() -> Absent {
    Absent(if std::any::type_name::<O>().starts_with("dyn ") {
        Presence::Uncallable("it takes a `dyn` type; call it from a function of the module's own")
    } else {
        Presence::Unrelated
    })
}

pub trait TakesOtherMut<O: ?Sized, A> {
    fn fsmt_fit(&self) -> Absent {
        other::<O>()
    }
}

impl<'a, F, S, T, O: ?Sized + 'a, A> TakesOtherMut<O, A> for &&Candidate<'_, F, S, T> where
    F: Function<'a, &'a mut O, T, A>
{
}

pub trait TakesOtherRef<O: ?Sized, A> {
    fn fsmt_fit(&self) -> Absent {
        other::<O>()
    }
}

impl<'a, F, S, T, O: ?Sized + 'a, A> TakesOtherRef<O, A> for &Candidate<'_, F, S, T> where
    F: Function<'a, &'a O, T, A>
{
}

/// Anything else has a handler's name, but does not take the system.
pub trait IsUnrelated {
    fn fsmt_fit(&self) -> Absent {
        Absent(Presence::Unrelated)
    }
}

impl<F, S, T> IsUnrelated for Candidate<'_, F, S, T> {}

/// For `finish` and `teardown`, which keep the system.
pub trait Consumes<'f, F, S, T, A> {
    fn fsmt_consumer(&self) -> Found<'f, F, S, T, Owned, A>;
}

impl<'a, 'f, F: Function<'a, S, T, A>, S, T, A> Consumes<'f, F, S, T, A>
    for &Candidate<'f, F, S, T>
{
    fn fsmt_consumer(&self) -> Found<'f, F, S, T, Owned, A> {
        self.found()
    }
}

pub trait ConsumesNothing {
    fn fsmt_consumer(&self) -> Absent {
        Absent(Presence::Absent)
    }
}

impl<F, S, T> ConsumesNothing for Candidate<'_, F, S, T> {}

/// Many crates have a `state(&S)` of their own, which is not called unless it returns `State`.
pub trait ReturnsState<M> {
    fn fsmt_if_state(&self, presence: Presence) -> Presence {
        presence
    }
}

impl<'a, F, S, T, How, A, M> ReturnsState<M> for &Probe<'_, Found<'_, F, S, T, How, A>>
where
    How: Passing<'a, S>,
    F: Function<'a, How::Argument, T, A, Output: GivesState<M>>,
{
}

pub trait ReturnsNoState {
    fn fsmt_if_state(&self, presence: Presence) -> Presence {
        match presence {
            Presence::Present { .. } => {
                Presence::Uncallable("it does not return the module's `State`")
            }
            other => other,
        }
    }
}

impl<T> ReturnsNoState for Probe<'_, T> {}
