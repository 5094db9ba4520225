//! Property tests that also check their generators.
//!
//! A property holds trivially if its generator never makes a hard case. So each property notes the
//! kinds of case that it checks, and its test then asserts that each kind occurred.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// How often each kind of case occurred.
#[derive(Default)]
pub struct Seen(BTreeMap<String, usize>);

impl Seen {
    pub fn note(&mut self, kind: impl Into<String>) {
        *self.0.entry(kind.into()).or_default() += 1;
    }

    pub fn note_if(&mut self, has_occurred: bool, kind: &str) {
        if has_occurred {
            self.note(kind);
        }
    }

    #[track_caller]
    pub fn assert_each(&self, at_least: usize, kinds: &[&str]) {
        for kind in kinds {
            let count = self.0.get(*kind).copied().unwrap_or(0);
            assert!(count >= at_least, "too few cases of {kind:?} in {:?}", self.0);
        }
    }
}

/// Checks `property` on `cases` inputs from a fixed seed, and returns what the property noted.
#[must_use]
#[track_caller]
pub fn check<S: Strategy>(
    cases: u32,
    inputs: S,
    property: impl Fn(S::Value, &mut Seen) -> TestCaseResult,
) -> Seen {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        // Each try starts a process, so shrinking is slow.
        max_shrink_iters: 200,
        ..Config::default()
    };
    let seen = RefCell::new(Seen::default());
    let result =
        TestRunner::new(config).run(&inputs, |input| property(input, &mut seen.borrow_mut()));
    if let Err(error) = result {
        panic!("{error}");
    }
    seen.into_inner()
}
