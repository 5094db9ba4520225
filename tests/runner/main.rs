//! The runner, through the attribute. Each module holds a correct system that passes its suite,
//! and tests that plant a bug in it and call one of the generated tests.
#![deny(warnings)]

mod charts;
mod choices;
mod cleanup;
mod culprits;
mod data;
mod errors;
mod faults;
mod imports;
mod known;
mod names;
mod returns;
mod shrinking;
mod silence;
mod timeouts;
mod typed;
mod uncertainty;
mod vault;
mod walks;

use std::cell::{Cell, RefCell};

thread_local! {
    static BUG: Cell<&'static str> = const { Cell::new("") };
    static CALLS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

fn has(bug: &str) -> bool {
    BUG.get() == bug
}

fn log(call: impl Into<String>) {
    CALLS.with_borrow_mut(|calls| calls.push(call.into()));
}

/// How many systems this test has started.
fn starts() -> usize {
    CALLS.with_borrow(|calls| calls.iter().filter(|call| call.starts_with("start")).count())
}

/// What `test` reports once `bug` is planted, without the places in these files.
fn failure(bug: &'static str, test: impl FnOnce() + std::panic::UnwindSafe) -> String {
    BUG.set(bug);
    CALLS.take();
    let payload = std::panic::catch_unwind(test).expect_err("the bug went unnoticed");
    let tidy = |line: &str| match line.split_once(" at tests") {
        Some((before, _)) => format!("{before} at PLACE:\n"),
        None => format!("{line}\n"),
    };
    payload.downcast_ref::<String>().unwrap().lines().map(tidy).collect()
}

#[track_caller]
fn assert_says(report: &str, words: &str) {
    assert!(report.contains(words), "expected {words:?} in:\n{report}");
}
