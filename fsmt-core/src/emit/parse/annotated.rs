//! What every annotated module has, whether its model is a file or a Rust type.

use proc_macro2::TokenStream;

use super::attribute::Attribute;
use super::module::Module;
use super::site::Site;
use crate::emit::error::SpannedError;
use crate::model::Model;
use crate::suite::names::Names;

/// The functions that a module with a model in Rust may have, apart from `teardown`.
const TYPED_HANDLERS: [&str; 4] = ["start", "apply", "invariant", "finish"];

#[derive(Clone, Copy)]
pub(crate) struct Annotated<'m> {
    pub attribute: &'m Attribute,
    pub syntax: &'m Module,
    pub site: &'m Site,
    /// The model and its identifiers, if it is a file.
    pub file: Option<(&'m Model, &'m Names)>,
    /// Whether the module serves `cargo fsmt learn`, and has no suite.
    pub is_learned: bool,
}

impl Annotated<'_> {
    /// The names that a handler may have, apart from `teardown`.
    pub fn handler_names(self) -> Vec<String> {
        match self.file {
            Some((_, names)) => names.handlers(),
            None => TYPED_HANDLERS.map(str::to_owned).to_vec(),
        }
    }
}

/// Parses the attribute's `arguments` and the `item` that it is on, and reports the mistakes in both.
pub(crate) fn parse(
    arguments: TokenStream,
    item: TokenStream,
) -> Result<(Attribute, Module), Vec<SpannedError>> {
    match (Attribute::parse(arguments), Module::new(item)) {
        (Ok(attribute), Ok(syntax)) => Ok((attribute, syntax)),
        (attribute, syntax) => {
            Err(attribute.err().into_iter().flatten().chain(syntax.err()).collect())
        }
    }
}
