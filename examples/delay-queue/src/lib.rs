//! A model of tokio-util's `DelayQueue`, and the real queue behind the same actions.

pub mod model;
pub mod system;
