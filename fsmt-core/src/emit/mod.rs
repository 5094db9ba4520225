//! From an annotated module to Rust.
//!
//! | Folder | Job |
//! |---|---|
//! | `parse` | reads the attribute's arguments, the module and the model that it names |
//! | `check` | matches the module's functions with the model, and reports mistakes |
//! | `code` | writes the enums, the tables, the calls to the handlers and the test functions |
//! | `store` | writes and reads checked-in suites |
//!
//! Each folder imports only those above it. The attribute and the command both begin with
//! [`TestModule::load`], and [`generate()`] does the rest. [`expand()`] is the two together, with
//! errors turned into `compile_error!`s. For `cargo fsmt learn`, a [`Learnable`] takes their place.

mod check;
mod code;
mod error;
mod expand;
mod generate;
mod learn;
mod parse;
mod store;

pub use check::stubs;
pub use error::SpannedError;
pub use expand::{Expansion, expand};
pub use generate::{Generated, generate, generate_for_type, warnings};
pub use learn::{LEARNING_VARIABLE, Learnable, Stimulus};
pub use parse::attribute::Attribute;
pub use parse::manifest::runtime_name;
pub use parse::outline::Outline;
pub use parse::site::Site;
pub use parse::test_module::{Earlier, Suite, TestModule};
pub use store::suite_file;
