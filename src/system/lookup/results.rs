//! The results that hold the system or a state. Each `M` only keeps a trait's impls apart.

use crate::system::probes::values::StateName;

pub struct Plain;
pub struct Paired;
pub struct InResult<M>(M);
pub struct Now<M>(M);
pub struct Later<M>(M);

/// What a handler that takes the system by value may return.
pub trait Returns<S, M> {
    /// What a handler that borrows the system would have returned.
    type Rest;
    fn split(self) -> (Option<S>, Self::Rest);
}

impl<S> Returns<S, Plain> for S {
    type Rest = ();
    fn split(self) -> (Option<S>, ()) {
        (Some(self), ())
    }
}

impl<S, R> Returns<S, Paired> for (S, R) {
    type Rest = R;
    fn split(self) -> (Option<S>, R) {
        (Some(self.0), self.1)
    }
}

impl<S, T: Returns<S, M>, E, M> Returns<S, InResult<M>> for Result<T, E> {
    type Rest = Result<T::Rest, E>;
    fn split(self) -> (Option<S>, Self::Rest) {
        match self.map(T::split) {
            Ok((system, rest)) => (system, Ok(rest)),
            Err(error) => (None, Err(error)),
        }
    }
}

pub trait GivesSystem<S, M> {}

impl<S, T: Returns<S, M>, M> GivesSystem<S, Now<M>> for T {}
impl<S, F: Future<Output: Returns<S, M>>, M> GivesSystem<S, Later<M>> for F {}

pub trait GivesState<M> {}

impl<T: StateName> GivesState<Now<Plain>> for T {}
impl<T: StateName, E> GivesState<Now<InResult<Plain>>> for Result<T, E> {}
impl<F: Future<Output: GivesState<Now<M>>>, M> GivesState<Later<M>> for F {}
