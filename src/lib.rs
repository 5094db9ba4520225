//! Model-based testing: describe a state machine, write a handler for each event, and get one
//! ordinary `#[test]` for each path.
//!
//! # Example
//!
//! The *model* says what each event should do in each state. This one is in the file
//! `tests/models/turnstile.toml`.
//!
//! ```toml
//! initial = "locked"
//! transitions = [
//!   { from = "locked", event = "coin", to = "open",   output = "green" },
//!   { from = "locked", event = "push", to = "locked", output = "red" },
//!   { from = "open",   event = "push", to = "locked", output = "click" },
//! ]
//! ```
//!
//! A module connects the model to your code. `start` builds a fresh system, and each `on_` function
//! sends one event and returns the system's answer.
//!
//! ```test_harness
//! #[derive(Default)]
//! pub struct Turnstile {
//!     is_open: bool,
//! }
//!
//! impl Turnstile {
//!     pub fn coin(&mut self) -> &'static str {
//!         self.is_open = true;
//!         "green"
//!     }
//!
//!     pub fn push(&mut self) -> &'static str {
//!         if std::mem::take(&mut self.is_open) { "click" } else { "red" }
//!     }
//! }
//!
//! #[fsmt::state_machine_tests(model = "tests/models/turnstile.toml", coverage = "faults")]
//! mod turnstile {
//!     use super::Turnstile;
//!
//!     fn start() -> Turnstile {
//!         Turnstile::default()
//!     }
//!
//!     fn on_coin(turnstile: &mut Turnstile) -> &'static str {
//!         turnstile.coin()
//!     }
//!
//!     fn on_push(turnstile: &mut Turnstile) -> &'static str {
//!         turnstile.push()
//!     }
//! }
//! ```
//!
//! `coverage = "faults"` asks for few, short paths that expose every wrong answer and every wrong
//! next state. `cargo test` runs each path as a test. If `push` forgot to lock the turnstile again,
//! the report would begin like this:
//!
//! ```text
//! path `locked_coin_push_push` failed at step 3 of 3
//!
//!   ok          start in locked
//!   ok       1  locked --coin--> open
//!   suspect  2  open --push--> locked
//!   FAILED   3  locked --push--> locked
//!
//! wrong output from `on_push`
//!     expected: "red"
//!       actual: "click"
//! ```
//!
//! The report goes on to name the step that probably caused the failure, and the shortest failing
//! path, which you can paste into the model as a regression test.
//!
//! # Where to go next
//!
//! - [`macro@state_machine_tests`] lists all the handlers and options. A handler can ask for the
//!   current [`Step`].
//! - [`Model`] is for a model in plain Rust, which suits a system that holds queues or maps.
//! - The command `cargo fsmt`, from the package `cargo-fsmt`, writes the module for a model, shows
//!   what a suite misses, edits a model in the browser, and learns a model from a running system.

// The folders are layers, listed from the top. Each imports only those that are listed after it.
#[allow(missing_docs, reason = "public only for generated code")]
mod test;

mod report;

mod search;

mod run;

#[allow(missing_docs, reason = "public only for generated code")]
mod system;

#[allow(missing_docs, reason = "public only for generated code")]
mod model;

#[allow(missing_docs, reason = "public only for generated code")]
mod module;

#[cfg(test)]
mod twins;

/// Adds a test for each path of a model to an inline module.
///
/// ```
/// # #[derive(Default)] pub struct Lamp { pub is_on: bool }
/// # impl Lamp { pub fn toggle(&mut self) { self.is_on = !self.is_on } }
/// #[fsmt::state_machine_tests(model = "tests/models/lamp.toml", max = 4)]
/// mod lamp {
///     use super::Lamp;
///
///     fn start() -> Lamp {
///         Lamp::default()
///     }
///
///     fn on_toggle(lamp: &mut Lamp) {
///         lamp.toggle();
///     }
///
///     fn state(lamp: &Lamp) -> State {
///         if lamp.is_on { State::Lit } else { State::Dark }
///     }
/// }
/// # fn main() { assert_eq!(lamp::State::Lit.name(), "lit") }
/// ```
///
/// The module gains the enums `Start` and `State`, each with `name()` and `from_name()`. The
/// system under test, `S`, is whatever `start` returns.
///
/// # Handlers
///
/// | Function | Needed | Called |
/// |---|---|---|
/// | `start(at: Start) -> S`, or `start() -> S` with one start state | yes | first |
/// | `on_EVENT(&mut S)` | for each event, unless `apply` exists | for each step |
/// | `apply(&mut S, &Step)` | no | for events with no `on_` function |
/// | `refuse_EVENT(&mut S)`, or `refuse(&mut S, &Step)` for all | with `unlisted = "refused"` | for an event that the state has no transition for |
/// | `defect_NAME(&S)` | for each marker | right after a step that activates the marker |
/// | `state(&S) -> State` | no | after `start` and each step; must equal the model's state |
/// | `states(&S) -> impl IntoIterator<Item = State>` | no | in place of `state`, for a model with regions |
/// | `check_STATE(&S)` | no | on being in that state or in a child of it |
/// | `invariant(&S)` | no | after `start` and each step |
/// | `observe(&S) -> impl Debug` | no; needs the `insta` feature | after `start` and each step, for a snapshot |
/// | `next_output(&mut S) -> Option<impl Display>` | if a move with `by = "system"` has an `output` | to read that output, without waiting |
/// | `pass_time(&mut S, Duration)` | no | to wait for such a move; the default sleeps |
/// | `finish(S)` | no | last, on success |
/// | `teardown(S)` | no | last, whenever `finish` is not |
///
/// Each may be `async`, and may return a `Result`, whose `Err` fails the test. Checks may take
/// `&mut S`; they and `refuse` functions may return a `bool`. Each but `start` may take
/// a trailing `&Step`. If an event's handler returns a value, that is compared, as text, with the
/// transition's `output`. An event's handler may instead take `S` by value and return it.
/// Handlers may be imported, or written by a macro.
///
/// # A model in Rust
///
/// With `model = Type`, where the type implements [`Model`], the module gains one test,
/// `fsmt_explore`, and the function `replay`, which pasted regression tests call.
///
/// | Function | Needed | Called |
/// |---|---|---|
/// | `start(&M) -> S`, or `start() -> S` with one start | yes | first |
/// | `apply(&mut S, &M::Action) -> M::Output`, or a `Result` of that | yes | for each step |
/// | `invariant(&S, &M)` | no | after `start` and each step |
/// | `finish(S, &M)` | no | last, on success |
/// | `teardown(S)` | no | last, whenever `finish` is not |
///
/// Its options are `steps`, the budget, which is 100,000 by default; `max`, which is 512; and `test`,
/// `timeout`, `shrink`, `variants`, `attributes` and `crate`.
///
/// # Options
///
/// | Option | Default | Meaning |
/// |---|---|---|
/// | `model` | | looked for under the package root, then beside the source file |
/// | `min`, `max` | 1; the least that leaves no avoidable gap | steps in a path, inclusive |
/// | `coverage` | `"transitions"` | or `"faults"`, `"conformance"`, `"conformance:K"`, `"starts"`, `"states"`, `"switch:N"`, `"pairs"`, `"pairs:D"` |
/// | `sees` | `"state"` with a `state` function, else `"outputs"` | what `"faults"` and `"conformance"` rely on tests to observe |
/// | `level` | | 1 is `"starts"`, 2 is `"transitions"` |
/// | `strategy` | `"compact"` | or `"fsmt"`, `"nsr"` |
/// | `effort` | `"normal"` | or `"quick"`, `"thorough"` |
/// | `tags` | | cover only transitions with one of these, as in `["smoke"]` |
/// | `gaps` | `"warn"` | or `"deny"`, `"allow"` |
/// | `out` | | a suite file that `cargo fsmt` writes, relative to the package root |
/// | `test` | `test` | the test attribute, such as `tokio::test` |
/// | `shrink` | `true` | whether a failure is rerun on shorter paths |
/// | `strict` | `false` | whether a result or a function that nothing checks is an error |
/// | `timeout` | | the most that one call of a handler may take, as in `"2s"` |
/// | `attributes(..)` | | put on each test, as in `attributes(ignore = "slow")` |
/// | `variants(..)` | | the suite once for each, as in `variants(memory, file)`; `start` takes a `Variant` first |
/// | `walks` | | adds a test of so many random paths |
/// | `attempts` | 50 | how often a test tries for a step that the system turns away from |
/// | `crate` | from `Cargo.toml` | the path to this crate, where it is only re-exported |
pub use fsmt_macros::state_machine_tests;
pub use model::step::{Step, Values};
pub use model::typed::model::Model;

/// What generated code calls. Not a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::__origin as origin;
    pub use crate::Model;
    pub use crate::model::cause::Cause;
    pub use crate::model::observation::{Answer, Observation, Output};
    pub use crate::model::step::Step;
    pub use crate::model::typed::Typed;
    pub use crate::system::handlers::{Starter, calling};
    pub use crate::system::interface::System;
    pub use crate::system::outputs::output;
    pub use crate::system::probes::layers::Layer;
    pub use crate::system::probes::values::{Probe, StateName, snapshot, verdict};
    pub use crate::system::runtime::resume;
    pub use crate::system::sleep::sleep;
    pub use crate::test::entry::Test;
    pub use crate::test::outcome::{Outcome, cannot_record, list_gaps};
    pub use crate::test::supervisor::supervised;
    #[cfg(feature = "insta")]
    pub use insta;

    /// The types that the static tables are written in.
    pub mod tables {
        pub use crate::model::choices::rows::{By, Choices, Rule, Timer};
        pub use crate::model::step::Variable;
        pub use crate::model::table::packed::Packed;
        pub use crate::model::table::rows::*;
        pub use crate::module::*;
        pub use crate::test::explore::Explore;
        pub use crate::test::serve::{Input, Inputs};
        pub use crate::test::walks::Walks;
    }

    /// For handlers whose signatures the attribute cannot see.
    pub mod lookup {
        pub use crate::system::lookup::found::{Arity, Candidate, Missing, No, Written, Yes};
        pub use crate::system::lookup::start::call as start;
    }

    /// The traits whose methods sort handlers and their results by type.
    pub mod probes {
        pub use crate::system::lookup::fits::*;
        pub use crate::system::probes::layers::{
            AnyContent, IsInnermost, KnownContent, OpensDebug, OpensDisplay, OpensFull, OpensOpaque,
        };
        pub use crate::system::probes::traits::*;
    }
}

// A macro, so that it describes the user's crate and not this one.
#[doc(hidden)]
#[macro_export]
macro_rules! __origin {
    () => {
        $crate::__private::tables::Origin {
            package: ::core::option_env!("CARGO_PKG_NAME"),
            module: ::core::module_path!(),
            file: ::core::file!(),
            is_integration_test: ::core::option_env!("CARGO_TARGET_TMPDIR").is_some(),
            is_binary: ::core::option_env!("CARGO_BIN_NAME").is_some(),
        }
    };
}

// A macro, so that insta stores the snapshots beside the user's file.
#[cfg(feature = "insta")]
#[doc(hidden)]
#[macro_export]
macro_rules! __recorder {
    ($($if_found:tt)*) => {
        |name: &str, text: &str| {
            $crate::__private::insta::with_settings!({ omit_expression => true }, {
                $crate::__private::insta::assert_snapshot!(name, text);
            });
        }
    };
}

#[cfg(not(feature = "insta"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __recorder {
    () => {
        ::core::compile_error!(
            "`observe` records snapshots, which needs the `insta` feature: add \
             `features = [\"insta\"]` to the dependency on fsmt in Cargo.toml"
        )
    };
    (if_found, $is_strict:literal) => {
        |_, _| $crate::__private::cannot_record($is_strict)
    };
}
