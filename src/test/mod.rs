//! One `#[test]`: its settings, the attempts that it makes, and its verdict.

mod context;
pub mod entry;
mod listener;
pub mod outcome;
mod repeats;
mod settings;
pub mod supervisor;
pub mod walks;
