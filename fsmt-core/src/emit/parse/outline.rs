//! What an annotated module asks for, read without unfolding its model or checking its handlers.

use std::path::PathBuf;

use proc_macro2::TokenStream;

use super::annotated;
use super::attribute::Attribute;
use super::module::Module;
use super::site::Site;
use super::test_module::with_defaults;
use crate::emit::error::SpannedError;
use crate::options::Options;
use crate::read;

/// An annotated module whose model may be missing or may have errors, as while it is edited.
pub struct Outline {
    /// The model's file, or where it would be created. `None` for a model in Rust.
    pub model: Option<PathBuf>,
    attribute: Attribute,
    syntax: Module,
}

impl Outline {
    /// Reads the attribute's `arguments` and the `item` that the attribute is on.
    pub fn read(
        arguments: TokenStream,
        item: TokenStream,
        site: &Site,
    ) -> Result<Self, Vec<SpannedError>> {
        let (attribute, syntax) = annotated::parse(arguments, item)?;
        let name = &attribute.model;
        let file = || site.find_model(name).unwrap_or_else(|_| site.package_root.join(name));
        Ok(Self { model: attribute.model_type.is_none().then(file), attribute, syntax })
    }

    /// The planning options, with the module's defaults filled in.
    pub fn options(&self) -> Options {
        let model =
            self.model.as_ref().and_then(|path| read::file(path, &self.attribute.model).ok());
        with_defaults(self.attribute.options.clone(), &self.syntax, model.as_ref())
    }

    /// Whether the module's tests are in a checked-in suite.
    pub fn is_checked_in(&self) -> bool {
        self.attribute.out.is_some()
    }
}
