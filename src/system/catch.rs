//! Catches handlers' panics, with their messages and places.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, Once, PoisonError};

use crate::model::cause::Cause;

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<Option<Panic>> = const { RefCell::new(None) };
}

/// The panics that a failure's report has shown, which need not be printed again.
static REPORTED: Mutex<Vec<Panic>> = Mutex::new(Vec::new());

#[derive(Clone, PartialEq)]
struct Panic {
    message: String,
    location: Option<String>,
}

fn message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    text.unwrap_or("(the panic's value is not text)").to_owned()
}

/// Keeps the same panic in other tests from being printed.
pub(crate) fn mark_reported(cause: &Cause) {
    if let Cause::Panic { message, location } = cause.clone() {
        REPORTED.lock().unwrap_or_else(PoisonError::into_inner).push(Panic { message, location });
    }
}

/// Only a panic hook can learn where a panic happened, or keep its message from being printed. This
/// hook calls the previous one too, unless the panicking thread is shrinking or a report has shown
/// the panic.
fn install_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let location = info.location().map(ToString::to_string);
            let panic = Panic { message: message(info.payload()), location };
            let is_reported = IS_CATCHING.get()
                && REPORTED.lock().unwrap_or_else(PoisonError::into_inner).contains(&panic);
            // The thread-local is gone if the panic comes while the thread ends.
            let _ = LAST_PANIC.try_with(|last| last.replace(Some(panic)));
            if !IS_QUIET.get() && !is_reported {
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
    LAST_PANIC.take();
    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    result.map_err(|payload| {
        let message = message(&*payload);
        // `resume_unwind` calls no hook, so the last panic on this thread may be another one.
        let last = LAST_PANIC.take().filter(|last| last.message == message);
        Cause::Panic { message, location: last.and_then(|last| last.location) }
    })
}
