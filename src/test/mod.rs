//! One `#[test]`: its settings, the attempts that it makes, and its verdict.

mod context;
pub mod entry;
pub mod explore;
mod follow;
mod listener;
pub mod outcome;
mod repeats;
mod replay;
pub mod serve;
mod settings;
pub mod supervisor;
pub mod walks;
