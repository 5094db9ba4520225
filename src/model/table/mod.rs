//! The model of a file, which the attribute writes out as static tables.

pub mod judge;
pub mod markers;
pub mod packed;
pub mod rows;
pub mod trace;
