//! Where the system lives between calls, so that it outlasts a handler that fails.

/// Empty while a handler has the system by value. The box keeps a large system off the stack.
pub struct Slot<S>(Option<Box<S>>);

const EMPTY: &str = "no handler is called once the system is gone";

impl<S> Slot<S> {
    pub(super) fn empty() -> Self {
        Self(None)
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.is_some()
    }

    pub fn lend(&mut self) -> &mut S {
        self.0.as_mut().expect(EMPTY)
    }

    pub fn take(&mut self) -> S {
        *self.take_box()
    }

    pub(super) fn take_box(&mut self) -> Box<S> {
        self.0.take().expect(EMPTY)
    }

    /// Stores the system that a handler returned, if the handler returned one.
    pub fn restore(&mut self, system: Option<S>) {
        if let Some(system) = system {
            self.0 = Some(Box::new(system));
        }
    }
}
