//! Text for people: the report of a failure, and the messages of a running test.
//!
//! A new kind of report goes here. No folder below this one formats a report.

pub mod cause;
pub mod choices;
pub mod coverage;
pub mod describe;
pub mod failure;
pub mod live;
mod rerun;
pub mod stderr;
pub mod subject;
pub mod table;
pub mod text;
mod typed;
