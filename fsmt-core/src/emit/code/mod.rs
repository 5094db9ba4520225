//! Writes the Rust that an annotated module gains.

pub mod calls;
pub(crate) mod choices;
pub mod enums;
pub mod lookup;
pub mod runtimes;
pub mod system;
pub mod tables;
pub mod test_functions;
pub mod typed;
mod variables;
pub mod walks;
