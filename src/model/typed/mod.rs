//! A model that is written as a Rust type.

mod judge;
pub mod model;
pub mod trace;

pub use judge::Typed;
