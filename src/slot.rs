//! Where the system lives between calls, so that it outlasts a handler that fails.
#![allow(missing_docs, reason = "public only for generated code")]

use crate::cause::Cause;

/// It is empty while a handler has the system by value. The box keeps a large one off the stack.
pub struct Slot<S>(Option<Box<S>>);

const EMPTY: &str = "no handler is called once the system is gone";

impl<S> Slot<S> {
    pub fn new(system: S) -> Self {
        Self(Some(Box::new(system)))
    }

    pub fn is_full(&self) -> bool {
        self.0.is_some()
    }

    pub fn lend(&mut self) -> &mut S {
        self.0.as_mut().expect(EMPTY)
    }

    pub fn take(&mut self) -> S {
        *self.0.take().expect(EMPTY)
    }

    /// Takes back what a handler returned, before its step is `judged`.
    pub fn restore(&mut self, system: Option<S>, judged: Result<(), Cause>) -> Result<(), Cause> {
        if let Some(system) = system {
            *self = Self::new(system);
        }
        judged.and(if self.is_full() { Ok(()) } else { Err(Cause::SystemLost) })
    }
}
