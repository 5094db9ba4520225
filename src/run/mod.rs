//! Takes steps on a system, and has the model judge each result.
//!
//! The order of calls, clean-up and timeouts are decided here, once for every kind of model and for
//! every source of steps.

pub mod attempt;
pub mod monitor;
pub mod runner;
pub mod source;
mod watchdog;
