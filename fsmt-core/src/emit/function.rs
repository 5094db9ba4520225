//! What the attribute needs to know of a function: its signature. The body is never parsed.

use proc_macro2::{Ident, Span, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, FnArg, ReturnType, Signature, Token, Type, Visibility, token};

use super::tokens::start_of;

pub(super) struct Function {
    pub name: Ident,
    pub is_async: bool,
    /// Whether it has `#[test]`, or the like of `#[tokio::test]`.
    pub is_test: bool,
    pub parameters: Vec<Type>,
    pub returns: Option<Type>,
    /// What kept its signature from being read, in which case only its name is known.
    pub syntax_error: Option<syn::Error>,
}

impl Function {
    /// Reads `fn NAME` from a function whose signature has this error.
    pub fn half_typed(input: ParseStream<'_>, error: syn::Error) -> syn::Result<Self> {
        input.parse::<Token![fn]>()?;
        Ok(Self {
            name: input.parse()?,
            is_async: false,
            is_test: false,
            parameters: Vec::new(),
            returns: None,
            syntax_error: Some(error),
        })
    }

    /// Where to report a mistake in what it returns.
    pub fn result_span(&self) -> Span {
        self.returns.as_ref().map_or_else(|| self.name.span(), start_of)
    }
}

impl Parse for Function {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<Visibility>()?;
        let signature: Signature = input.parse()?;
        if input.peek(token::Brace) {
            input.parse::<TokenTree>()?;
        }
        let mut segments = attributes.iter().flat_map(|attribute| &attribute.path().segments);
        let parameters = signature.inputs.into_iter().filter_map(|parameter| match parameter {
            FnArg::Typed(typed) => Some(*typed.ty),
            FnArg::Receiver(_) => None,
        });
        Ok(Self {
            name: signature.ident,
            is_async: signature.asyncness.is_some(),
            is_test: segments.any(|segment| segment.ident == "test"),
            parameters: parameters.collect(),
            returns: match signature.output {
                ReturnType::Default => None,
                ReturnType::Type(_, returned) => Some(*returned),
            },
            syntax_error: None,
        })
    }
}
