//! The model of a file in which the system chooses its answers or moves by itself.

pub mod belief;
pub mod judge;
mod possibility;
pub mod rows;
pub mod trace;
