//! Errors that point into the user's Rust.

use proc_macro2::Span;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// A mistake, and the Rust tokens that it is reported at.
#[derive(Clone, Debug)]
pub struct SpannedError {
    /// For a mistake in the model, this is the option that names it.
    pub span: Span,
    /// The messages. Each may have a place in the model as well.
    pub found: Diagnostics,
    /// Code to paste that corrects the mistake.
    pub stub: Option<String>,
}

impl SpannedError {
    /// Reports what was `found` at the tokens of `span`.
    pub fn new(span: Span, found: impl Into<Diagnostics>) -> Self {
        Self { span, found: found.into(), stub: None }
    }

    pub(super) fn with_help(
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self::new(span, Diagnostic::error(message).help(help))
    }
}
