//! Catches handlers' panics, with their messages and places.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::model::cause::Cause;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_LOCATION: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Only a panic hook can learn where a panic happened, or keep its message from being printed. This
/// hook calls the previous one too, unless the panicking thread is shrinking.
fn install_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // The thread-local is gone if the panic comes while the thread ends.
            let _ = LAST_LOCATION
                .try_with(|last| last.replace(info.location().map(ToString::to_string)));
            if !IS_QUIET.get() {
                previous(info);
            }
        }));
    });
}

/// While this value lives, the panics of its thread are not printed.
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

/// Runs `work`, and turns a panic into a cause.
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
