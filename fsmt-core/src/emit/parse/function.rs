//! What the attribute needs to know of a function: its signature. The body is never parsed.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, FnArg, ReturnType, Signature, Token, Type, Visibility, token};

use super::tokens::start_of;
use super::types;

pub(crate) struct Function {
    pub name: Ident,
    pub attributes: Vec<Attribute>,
    pub is_generic: bool,
    pub is_async: bool,
    /// Whether the function has `#[test]`, or an attribute such as `#[tokio::test]`.
    pub is_test: bool,
    pub parameters: Vec<Type>,
    /// What each parameter is bound to.
    pub patterns: Vec<TokenStream>,
    pub returns: Option<Type>,
    pub body: TokenStream,
    /// Why the signature could not be read, in which case only the name is known.
    pub syntax_error: Option<syn::Error>,
}

impl Function {
    /// Reads `fn NAME` from a function whose signature has this error.
    pub fn half_typed(input: ParseStream<'_>, error: syn::Error) -> syn::Result<Self> {
        input.parse::<Token![fn]>()?;
        Ok(Self {
            name: input.parse()?,
            attributes: Vec::new(),
            is_generic: false,
            is_async: false,
            is_test: false,
            parameters: Vec::new(),
            patterns: Vec::new(),
            returns: None,
            body: TokenStream::new(),
            syntax_error: Some(error),
        })
    }

    /// The predicate of the function's `#[cfg]`s, if it has any.
    pub fn condition(&self) -> Option<TokenStream> {
        let cfgs = self.attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        let predicates: Vec<&TokenStream> =
            cfgs.filter_map(|cfg| Some(&cfg.meta.require_list().ok()?.tokens)).collect();
        (!predicates.is_empty()).then(|| quote!(all(#(all(#predicates)),*)))
    }

    pub fn takes_step(&self) -> bool {
        self.parameters.len() > 1
    }

    /// Whether the function may take the system by value. Only the compiler can be sure, since an
    /// alias of a reference is spelled like an owned type.
    pub fn may_consume(&self) -> bool {
        !self.is_generic && self.parameters.first().is_some_and(types::may_be_owned)
    }

    /// Where to report a mistake in the function's result.
    pub fn result_span(&self) -> Span {
        self.returns.as_ref().map_or_else(|| self.name.span(), start_of)
    }
}

impl Parse for Function {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<Visibility>()?;
        let signature: Signature = input.parse()?;
        let body: Option<TokenTree> =
            input.peek(token::Brace).then(|| input.parse()).transpose()?;
        let mut segments = attributes.iter().flat_map(|attribute| &attribute.path().segments);
        let parameters = signature.inputs.into_iter().filter_map(|parameter| match parameter {
            FnArg::Typed(typed) => Some((typed.pat.into_token_stream(), *typed.ty)),
            FnArg::Receiver(_) => None,
        });
        let (patterns, parameters) = parameters.unzip();
        Ok(Self {
            name: signature.ident,
            is_generic: signature.generics.type_params().next().is_some(),
            is_async: signature.asyncness.is_some(),
            is_test: segments.any(|segment| segment.ident == "test"),
            parameters,
            patterns,
            returns: match signature.output {
                ReturnType::Default => None,
                ReturnType::Type(_, returned) => Some(*returned),
            },
            body: body.into_token_stream(),
            syntax_error: None,
            attributes,
        })
    }
}
