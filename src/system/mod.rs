//! What happened: calls the user's handlers, and turns their results into observations.
//!
//! A new kind of handler, or a new type that a handler may return, goes here. Nothing in this folder
//! knows what the model expects.

pub mod catch;
pub mod executor;
pub mod handlers;
pub mod interface;
pub mod lookup;
pub mod outputs;
pub mod probes;
pub mod runtime;
pub mod sleep;
pub mod slot;
