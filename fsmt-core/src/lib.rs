//! What the `fsmt` attribute and `cargo fsmt` share. This crate is their inside: its API may
//! change in any release.
//!
//! Data flows one way, a module a stage, and no stage imports a later one:
//!
//! ```text
//! text --read--> Model --lower--> Graph --plan--> Plan --name--> Suite --emit--> Rust
//! ```

#![allow(missing_docs, reason = "no user calls this crate, so a comment must say more than a name")]

pub mod diagnostic;
pub mod emit;
pub mod fault;
pub mod graph;
pub mod model;
pub mod options;
pub mod plan;
mod reachable;
pub mod read;
pub mod seeded;
pub mod source;
pub mod step;
pub mod suite;
pub mod text;
pub mod verify;
