//! Takes a planned path on a system that may leave it.

pub mod follower;
pub mod routes;
mod waits;
