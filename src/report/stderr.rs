//! Messages that must be seen even if the test never ends.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

/// Writes past the test harness, which holds back what `eprintln!` prints until the test is over.
pub(crate) fn say(text: &str) {
    // There is nowhere to report that standard error is closed.
    _ = std::io::stderr().write_all(format!("{}\n", text.trim_end()).as_bytes());
}

/// Prints one warning about each `topic`, however many tests and steps give one.
pub(crate) fn warn(topic: &str, text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(topic.to_owned()) {
        say(&format!("warning: {topic} {text}"));
    }
}
