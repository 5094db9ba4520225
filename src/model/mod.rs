//! What is allowed: the model's interface, and the models that stand behind it.
//!
//! A new kind of check goes here. Nothing in this folder calls a handler.

pub mod call;
pub mod cause;
pub mod choices;
pub mod observation;
pub mod specification;
pub mod step;
pub mod table;
pub mod typed;
