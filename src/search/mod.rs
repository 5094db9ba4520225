//! Which steps to take, beyond the planned paths: random walks, shrinking, and the search for the
//! step that caused a failure.
//!
//! A new kind of walk goes in `walks`, as a [`crate::run::source::Source`] of steps.

pub mod diagnosis;
pub mod follow;
pub mod random;
pub mod shrink;
pub mod walks;
