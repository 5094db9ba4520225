//! Matches the module's functions with the model, and reports where the two disagree.

pub mod choices;
pub mod handlers;
pub mod mistakes;
pub mod stubs;
pub mod typed;
pub mod unchecked;
pub mod visibility;
