//! Shrinking: looks for a shorter path that fails in the same way.

pub mod choices;
mod edits;
mod short_cuts;
pub mod table;
mod trials;
pub mod typed;

pub(crate) use trials::{Shrinker, Shrunk, Trial, is_worthwhile, shrink};
