//! Finds the step that caused a failure, which may be well before the step that failed.
//!
//! Suppose that `open` should lead to `opened` but leaves the door `closed`, and that no check looks
//! at the state. The step passes, and the test fails later, when `close` is refused. To find `open`,
//! each single fault of an earlier step is planted in the table, and the failed attempt and the
//! trials of shrinking are replayed on the result. A fault is a suspect if nothing that passed rules
//! it out, and it accounts for the failure. Suspects are ranked by how much they must assume, and
//! then the latest step comes first.

pub mod evidence;
pub mod fault;
pub mod replay;
pub mod suspects;
