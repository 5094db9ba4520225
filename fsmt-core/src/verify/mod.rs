//! Checks a plan and works out its gaps.
//!
//! The verifier shares no search logic with the planners, so a planner that misses a goal causes an
//! error and not a weaker suite. It does share the graph, the fault catalogue and the mutants with
//! them, and cannot catch a mistake in those. The tests against plain interpreters, in
//! `tests/core/interpreter.rs` and `tests/core/faults.rs`, check them.

mod conformance;
mod faults;
mod gap;
mod gaps;
mod known;
mod limiting;
mod metrics;
mod reach;
mod sequences;
mod suite;
mod validity;

pub use crate::options::Range;
pub use faults::Score;
pub use gap::{Gap, Reason, Subject};
pub use known::{Avoiding, KnownPath};
pub use metrics::Metrics;
pub use suite::{obstacles, verify};
pub use validity::{check_size, fault, has_path, why_no_path};
