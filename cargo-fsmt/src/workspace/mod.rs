//! The commands that work on a Cargo workspace.

mod discover;
mod embedded;
pub mod expand;
pub mod generate;
pub mod init;
pub mod learn;
mod metadata;
pub mod modules;
