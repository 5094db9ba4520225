//! A model of tokio's bounded `mpsc` channel, and the real channel behind the same actions.

pub mod model;
pub mod system;
pub mod task;
