//! Notices that several tests fail in the same way, so that only the first gives a full report.

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::model::cause::Cause;
use crate::report::describe::Describe;
use crate::report::subject::Subject;
use crate::run::attempt::Failure;
use crate::system::catch;

/// A failure that has a full report.
struct Reported {
    /// The module, the variant, the function that failed, and the event before it.
    place: (&'static str, usize, &'static str, String),
    cause: Cause,
    test: &'static str,
}

static REPORTED: Mutex<Vec<Reported>> = Mutex::new(Vec::new());

/// The name of an earlier test that failed in the same way. If there is none, this test becomes the
/// one that later tests refer to.
pub(super) fn first_test<T: Describe>(
    subject: &Subject,
    failure: &Failure<T>,
) -> Option<&'static str> {
    // A test that other code calls may have its report caught, and never printed.
    if subject.is_named_by_thread || thread::current().name() != Some(&subject.test_path()) {
        return None;
    }
    let attempt = &failure.attempt;
    let event = if attempt.is_at_end() { String::new() } else { attempt.trace.event() };
    let place = (subject.module.origin.module, subject.variant, attempt.callee(), event);
    let mut reported = REPORTED.lock().unwrap_or_else(PoisonError::into_inner);
    let is_same = |first: &&Reported| first.place == place && first.cause.is_like(&failure.cause);
    if let Some(first) = reported.iter().find(is_same) {
        return Some(first.test);
    }
    catch::mark_reported(&failure.cause);
    reported.push(Reported { place, cause: failure.cause.clone(), test: subject.name });
    None
}
