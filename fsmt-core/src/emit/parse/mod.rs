//! Reads the attribute's arguments, the annotated module, and the model that the arguments name.

pub mod annotated;
pub mod attribute;
pub mod function;
pub mod futures;
pub mod manifest;
pub mod module;
pub mod outline;
mod scopes;
pub mod site;
pub mod step_fields;
pub mod test_module;
pub mod tokens;
pub mod types;
