//! Polls handlers' futures and catches their panics.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::pin::pin;
use std::sync::{Arc, Once};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

use crate::cause::Cause;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_LOCATION: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Only a hook can learn where a panic happened or keep it quiet. This one passes everything on
/// to the hook before it, unless its own thread is shrinking.
fn install_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // The slot is gone if the panic comes while the thread ends.
            let _ = LAST_LOCATION
                .try_with(|last| last.replace(info.location().map(ToString::to_string)));
            if !IS_QUIET.get() {
                previous(info);
            }
        }));
    });
}

/// Keeps this thread's panics from being printed for as long as it lives.
pub(crate) struct Quiet {
    was_quiet: bool,
}

impl Quiet {
    pub fn begin() -> Self {
        Self { was_quiet: IS_QUIET.replace(true) }
    }
}

impl Drop for Quiet {
    fn drop(&mut self) {
        IS_QUIET.set(self.was_quiet);
    }
}

/// Runs `work` to its end or its panic.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Cause> {
    install_hook();
    LAST_LOCATION.take();
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
        let message = text.unwrap_or("(the panic's value is not text)").to_owned();
        Cause::Panic { message, location: LAST_LOCATION.take() }
    })
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// The executor for plain `#[test]`s: enough for futures that need no runtime of their own.
pub(crate) fn block_on<T>(future: impl Future<Output = T>) -> T {
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let mut future = pin!(future);
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(value) => return value,
            Poll::Pending => thread::park(),
        }
    }
}
