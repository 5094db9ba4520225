//! Gives each attempt an async runtime of its own, so that no task outlives its attempt.
//!
//! A whole test is one future, which is polled inside one runtime after another. Where the test needs
//! a new runtime it awaits [`renew`], which makes [`resume`] return. That ends the generated function
//! with the `#[tokio::test]` attribute, and [`block_on`] calls the function again.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// The test keeps one runtime, or has none.
    Fixed,
    Unused,
    Used,
    Ending,
}

thread_local! {
    static STATUS: Cell<Status> = const { Cell::new(Status::Fixed) };
    static TEST: RefCell<Option<Pin<Box<dyn Future<Output = ()>>>>> = const { RefCell::new(None) };
}

/// Runs `test` to its end. `runtime` starts a runtime and awaits [`resume`] in it.
pub(crate) fn block_on<T: 'static>(runtime: fn(), test: impl Future<Output = T> + 'static) -> T {
    let result = Rc::new(Cell::new(None));
    let sender = Rc::clone(&result);
    TEST.set(Some(Box::pin(async move { sender.set(Some(test.await)) })));
    while TEST.with_borrow(Option::is_some) {
        STATUS.set(Status::Unused);
        runtime();
        let has_run =
            STATUS.replace(Status::Fixed) != Status::Unused || TEST.with_borrow(Option::is_none);
        assert!(has_run, "the `test` attribute did not run its function on the calling thread");
    }
    result.take().expect("the test has ended")
}

/// Polls the test until it ends or needs a new runtime.
pub async fn resume() {
    poll_fn(|context| {
        let Some(mut test) = TEST.take() else { return Poll::Ready(()) };
        if test.as_mut().poll(context).is_ready() {
            return Poll::Ready(());
        }
        TEST.set(Some(test));
        if STATUS.get() == Status::Ending { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

/// Whether an attempt has run in a runtime that can be replaced.
pub(crate) fn is_used() -> bool {
    STATUS.get() == Status::Used
}

/// Notes that an attempt begins.
pub(crate) fn mark_used() {
    if STATUS.get() == Status::Unused {
        STATUS.set(Status::Used);
    }
}

/// Shuts down a runtime that [`is_used`], and goes on in a new one.
pub(crate) async fn renew() {
    STATUS.set(Status::Ending);
    poll_fn(|_| if STATUS.get() == Status::Ending { Poll::Pending } else { Poll::Ready(()) }).await;
}
