//! From an annotated module to Rust.
//!
//! The attribute and the command both begin with [`TestModule::load`], which parses the arguments
//! and the module and reads the model. [`generate()`] then binds the handlers and writes the enums,
//! the tables, the driver and the tests. [`expand()`] is the two together, with errors turned into
//! `compile_error!`s.

mod attribute;
mod calls;
mod driver;
mod enums;
mod error;
mod expand;
mod fingerprint;
mod function;
mod futures;
mod generate;
mod handlers;
mod manifest;
mod mistakes;
mod module;
mod oversights;
mod sight;
mod site;
mod sought;
pub mod stubs;
pub mod suite_file;
mod tables;
mod test_functions;
mod test_module;
mod tokens;
mod types;
mod walks;

pub use attribute::Attribute;
pub use error::SpannedError;
pub use expand::{Expansion, expand};
pub use generate::{Generated, generate, warnings};
pub use manifest::runtime_name;
pub use site::Site;
pub use test_module::{Earlier, Suite, TestModule};
