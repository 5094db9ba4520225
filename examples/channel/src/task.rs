//! A stand-in for a task, for futures that a test polls by hand.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};

#[derive(Default)]
pub struct Task(Arc<Flag>);

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::SeqCst);
    }
}

impl Task {
    /// Calls `poll` with this task's waker. Only wake-ups from now on count.
    pub fn poll<T>(&self, poll: impl FnOnce(&mut Context<'_>) -> T) -> T {
        self.0.0.store(false, Ordering::SeqCst);
        poll(&mut Context::from_waker(&Waker::from(Arc::clone(&self.0))))
    }

    pub fn is_woken(&self) -> bool {
        self.0.0.load(Ordering::SeqCst)
    }
}
